//! The text of one node, with places for its operands.

use std::borrow::Cow;
use std::fmt::Display;

use super::words;
use crate::model::Expression;
use crate::model::names::Names;

/// How tightly a node binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Equivalence,
    Implication,
    /// `or` and `xor`.
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Sum,
    /// A minus sign binds so too, since `-x*y` has the same value however it is read.
    Product,
    Power,
    Atom,
}

pub(super) enum Piece<'a> {
    Text(Cow<'static, str>),
    /// It needs parentheses if it binds less tightly than this.
    Operand(&'a Expression, Precedence),
}

pub(super) struct Layout<'a> {
    pub(super) precedence: Precedence,
    pub(super) pieces: Vec<Piece<'a>>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(precedence: Precedence) -> Self {
        Self { precedence, pieces: Vec::new() }
    }

    /// A constant or a name.
    pub(super) fn word(text: String) -> Self {
        let is_number = text.starts_with(|letter: char| letter.is_ascii_digit());
        let is_compound = text.starts_with('-') || (is_number && text.contains('/'));
        Self::new(if is_compound { Precedence::Product } else { Precedence::Atom }).text(text)
    }

    pub(super) fn call(function: impl Display, arguments: &'a [Expression]) -> Self {
        Self::new(Precedence::Atom).text(format!("{function}(")).separated(arguments).text(")")
    }

    pub(super) fn text(mut self, text: impl Into<Cow<'static, str>>) -> Self {
        self.pieces.push(Piece::Text(text.into()));
        self
    }

    pub(super) fn operand(mut self, operand: &'a Expression, least: Precedence) -> Self {
        self.pieces.push(Piece::Operand(operand, least));
        self
    }

    pub(super) fn separated(self, terms: impl IntoIterator<Item = &'a Expression>) -> Self {
        terms.into_iter().enumerate().fold(self, |layout, (position, term)| {
            layout.text(if position == 0 { "" } else { ", " }).operand(term, Precedence::Equivalence)
        })
    }

    /// `[a, b, c]`, or the name of the array that has just these entries.
    pub(super) fn list(
        self,
        terms: impl IntoIterator<Item = &'a Expression, IntoIter: ExactSizeIterator + Clone>,
        names: &Names,
    ) -> Self {
        let terms = terms.into_iter();
        match array_of(terms.clone(), names) {
            Some((name, _)) => self.text(name),
            None => self.text("[").separated(terms).text("]"),
        }
    }
}

/// The name and the first index of the array that has just these entries.
pub(super) fn array_of<'a>(
    terms: impl ExactSizeIterator<Item = &'a Expression> + Clone,
    names: &Names,
) -> Option<(String, i64)> {
    let variable = |term: &Expression| if let Expression::Variable(x) = term { Some(*x) } else { None };
    names.array_of(terms.map(variable)).map(|(name, first)| (words::name(name), first))
}
