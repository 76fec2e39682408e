//! The state of the parser, which statements and expressions share.

use super::lexer::{Lexer, Token};
use super::machine::Machine;
use super::scopes::Scopes;
use crate::error::{ReadError, Result};
use crate::limits::NESTING;

const SECTIONS: [&str; 7] =
    ["constants", "variables", "function", "minimize", "maximize", "constraints", "end"];

pub(super) struct Reader<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) scopes: Scopes,
    pub(super) machine: Machine,
    /// The warnings so far, which do not name the file yet.
    pub(super) warnings: Vec<ReadError>,
    /// The name of each variable.
    pub(super) names: Vec<String>,
    /// How many variables are entries of arrays.
    pub(super) implicit_variables: usize,
}

impl Reader<'_> {
    /// Keywords may be in any letter case, and Ibex lacks `maximize`. So a word that is a keyword only to us may be a
    /// name of the file's own, which then comes first.
    pub(super) fn is_at(&mut self, keyword: &str) -> Result<bool> {
        if !self.lexer.is(keyword) || self.scopes.get(self.lexer.site).is_some() {
            return Ok(false);
        }
        Ok(is_reserved(self.lexer.text()) || !self.starts_definition()?)
    }

    /// Whether the tokens after the current word show that it is a name that is being defined.
    fn starts_definition(&mut self) -> Result<bool> {
        Ok(match self.lexer.peek(1)? {
            (Token::Symbol(b'=' | b','), _) => true,
            (Token::Symbol(b';'), _) => !self.lexer.is("end"),
            (Token::Symbol(b'['), _) => !self.is_interval_ahead()?,
            (Token::Word, site) => self.lexer.spelling(site) == b"in",
            _ => false,
        })
    }

    /// Whether the bracket after the current token opens an interval `[a, b]`, and not a size `[n]`.
    fn is_interval_ahead(&mut self) -> Result<bool> {
        let mut depth = 0_usize;
        for distance in 2..NESTING {
            match self.lexer.peek(distance)?.0 {
                Token::Symbol(b',') if depth == 0 => return Ok(true),
                Token::Symbol(b']') if depth == 0 => break,
                Token::Symbol(b'(' | b'[') => depth += 1,
                Token::Symbol(b')' | b']') => depth = depth.saturating_sub(1),
                Token::End => break,
                _ => {}
            }
        }
        Ok(false)
    }

    pub(super) fn is_at_section(&mut self) -> Result<bool> {
        let keyword = SECTIONS.iter().find(|keyword| self.lexer.is(keyword));
        keyword.map_or(Ok(false), |keyword| self.is_at(keyword))
    }

    pub(super) fn accept(&mut self, keyword: &str) -> Result<bool> {
        if self.is_at(keyword)? { self.lexer.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.accept(keyword)? { Ok(()) } else { Err(self.lexer.expected(&format!("`{keyword}`"))) }
    }
}

/// Whether Ibex too takes this spelling of a keyword for one: in lower case, in upper case, or capitalised.
fn is_reserved(keyword: &[u8]) -> bool {
    let is_usual =
        keyword[1..].iter().all(u8::is_ascii_lowercase) || keyword.iter().all(u8::is_ascii_uppercase);
    is_usual && !keyword.eq_ignore_ascii_case(b"maximize")
}
