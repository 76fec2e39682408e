//! [`Relaxation`]: linear constraints with exact coefficients, over variables and columns of its own.

use crate::{Atom, Rational, RealInterval, Variable};

/// A quantity in a [`LinearConstraint`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Column {
    /// An integer or real variable.
    Variable(Variable),
    /// One where the atom holds, and zero elsewhere.
    Truth(Atom),
    /// The [auxiliary](Relaxation::auxiliary) of this number.
    Auxiliary(usize),
}

/// `low ≤ Σ coefficient · column ≤ high`, where a side that is `None` is infinite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinearConstraint {
    /// Each column once, in order, with a coefficient that is not zero.
    pub terms: Vec<(Rational, Column)>,
    /// The lower side.
    pub low: Option<Rational>,
    /// The upper side.
    pub high: Option<Rational>,
}

/// A conjunction of linear constraints, which a domain can [absorb](crate::Domain::absorb_relaxation).
///
/// It allows an assignment to the variables if its auxiliaries have values that satisfy all of it. Write one with
/// [`require`](Self::require), or derive one from any formulas with [`of`](Self::of).
///
/// ```
/// use lattice_core::{Column, Model, Rational, Relaxation};
///
/// let mut model = Model::new();
/// let (x, n) = (model.real(0.0..=9.0), model.integer(0..=9));
/// let tenth = Rational::from_decimal("0.1").unwrap();
///
/// // x/10 − n ≤ 0
/// let mut relaxation = Relaxation::new();
/// relaxation.require([(tenth, Column::Variable(x)), ((-1).into(), Column::Variable(n))], None, Some(0.into()));
/// assert_eq!(relaxation.constraints().len(), 1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Relaxation {
    pub(super) constraints: Vec<LinearConstraint>,
    auxiliaries: Vec<(RealInterval, bool)>,
}

impl Relaxation {
    /// No constraint.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `low ≤ Σ coefficient · column ≤ high`. A column may be given more than once.
    pub fn require(
        &mut self,
        terms: impl IntoIterator<Item = (Rational, Column)>,
        low: Option<Rational>,
        high: Option<Rational>,
    ) {
        let mut terms = terms.into_iter().collect();
        collect_like_terms(&mut terms);
        self.constraints.push(LinearConstraint { terms, low, high });
    }

    /// Its constraints.
    pub fn constraints(&self) -> &[LinearConstraint] {
        &self.constraints
    }

    /// The range of an auxiliary and whether it is an integer, if there is one of this number.
    pub fn auxiliary(&self, number: usize) -> Option<(RealInterval, bool)> {
        self.auxiliaries.get(number).copied()
    }

    /// The variables that it speaks of, each once and in order.
    pub fn variables(&self) -> Vec<Variable> {
        let terms = self.constraints.iter().flat_map(|constraint| &constraint.terms);
        let mut variables: Vec<Variable> = terms
            .filter_map(|(_, column)| match column {
                Column::Variable(variable) => Some(*variable),
                Column::Truth(atom) => Some(atom.variable()),
                Column::Auxiliary(_) => None,
            })
            .collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub(super) fn add_auxiliary(&mut self, range: RealInterval, is_integer: bool) -> Column {
        self.auxiliaries.push((range, is_integer));
        Column::Auxiliary(self.auxiliaries.len() - 1)
    }
}

/// Sorts by column, adds up the terms of each, and drops zeros.
pub(super) fn collect_like_terms(terms: &mut Vec<(Rational, Column)>) {
    terms.sort_unstable_by_key(|(_, column)| *column);
    terms.dedup_by(|next, kept| {
        if next.1 == kept.1 {
            kept.0 = kept.0.plus(&next.0);
        }
        next.1 == kept.1
    });
    terms.retain(|(coefficient, _)| *coefficient != Rational::ZERO);
}
