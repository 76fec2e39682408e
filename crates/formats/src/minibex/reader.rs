//! The state of the parser, which statements and expressions share.

use super::lexer::Lexer;
use super::machine::Machine;
use super::scopes::Scopes;
use crate::error::{ReadError, Result};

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
    /// A keyword may be in any letter case, so a name of the file's own that looks like one comes first.
    pub(super) fn is_at(&self, keyword: &str) -> bool {
        self.lexer.is(keyword) && self.scopes.get(self.lexer.site).is_none()
    }

    pub(super) fn is_at_section(&self) -> bool {
        SECTIONS.iter().any(|keyword| self.is_at(keyword))
    }

    pub(super) fn accept(&mut self, keyword: &str) -> Result<bool> {
        if self.is_at(keyword) { self.lexer.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.accept(keyword)? { Ok(()) } else { Err(self.lexer.expected(&format!("`{keyword}`"))) }
    }
}
