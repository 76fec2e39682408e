//! The declarations and constraints that are written so far.

use std::collections::HashMap;
use std::fmt::{Display, Write};
use std::rc::Rc;

use super::shapes::{Literal, Operand, Range};
use crate::writing::Written;

/// How the name of each new variable starts. It is MiniZinc's own, which no variable of the model is given.
pub(super) const INTRODUCED: &str = "X_INTRODUCED_";

#[derive(Default)]
pub(super) struct File {
    pub(super) declarations: String,
    pub(super) constraints: String,
    /// The annotations of the model's constraint that is being written.
    pub(super) annotations: String,
    /// The variable that holds the result of each call.
    results: HashMap<(Rc<str>, Rc<str>), Operand>,
    introduced: usize,
}

// Writing to a string does not fail.
impl File {
    pub(super) fn declare(&mut self, declaration: impl Display) {
        let _ = writeln!(self.declarations, "{declaration};");
    }

    /// Writes a constraint that says part of what the model's does.
    pub(super) fn post(&mut self, call: impl Display) {
        let _ = writeln!(self.constraints, "constraint {call}{};", self.annotations);
    }

    /// Writes a constraint that only defines a new variable.
    pub(super) fn post_definition(&mut self, call: impl Display) {
        let _ = writeln!(self.constraints, "constraint {call};");
    }

    /// The variable for what `key` describes, and whether it is new, so that it must still be defined.
    pub(super) fn introduce(&mut self, key: (Rc<str>, Rc<str>), range: &Range) -> Written<(Operand, bool)> {
        if let Some(known) = self.results.get(&key) {
            return Ok((known.clone(), false));
        }
        let variable = Operand::new(format!("{INTRODUCED}{}_", self.introduced), range.clone());
        self.declare(format_args!("var {}: {variable} :: var_is_introduced", range.declaration()?));
        self.introduced += 1;
        self.results.insert(key, variable.clone());
        Ok((variable, true))
    }

    /// The variable that holds the result of a call.
    pub(super) fn result(
        &mut self,
        predicate: &Rc<str>,
        arguments: &Rc<str>,
        range: &Range,
    ) -> Written<Operand> {
        let (result, is_new) = self.introduce((predicate.clone(), arguments.clone()), range)?;
        if is_new {
            self.post_definition(format_args!("{predicate}({arguments}, {result})"));
        }
        Ok(result)
    }

    /// A literal as an argument, for which a negated one needs a variable.
    pub(super) fn boolean(&mut self, literal: Literal) -> Written<Operand> {
        match literal {
            Literal::Known(truth) => Ok(Operand::new(truth.to_string(), Range::Boolean)),
            Literal::Open(variable, true) => Ok(Operand::new(variable, Range::Boolean)),
            Literal::Open(variable, false) => self.result(&"bool_not".into(), &variable, &Range::Boolean),
        }
    }
}
