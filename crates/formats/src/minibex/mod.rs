//! Minibex, the language in which Ibex takes systems over the reals.
//!
//! Each statement is compiled to code for a stack machine, which runs it at once to unroll loops, sums,
//! functions and matrices into scalar constraints. Neither step recurses.
//!
//! ```
//! let instance = formats::minibex::parse(
//!     "Variables x[2] in [-1, 1];
//!      Constraints
//!        x' * x = 1;
//!        x(2) = x(1)^2;
//!      end",
//! )?;
//! assert_eq!(instance.names(), ["x(1)", "x(2)"]);
//! assert_eq!(instance.model().constraints().len(), 2);
//! assert_eq!(instance.line(1), Some(4));
//! # Ok::<(), formats::ReadError>(())
//! ```

mod budget;
mod code;
mod constant;
mod expressions;
mod lexer;
mod machine;
mod matrix;
mod scalar;
mod scopes;
mod statements;

use std::io::Read;

use lattice_core::Model;

use crate::{ReadError, Warning};

/// The contents of a Minibex file.
#[derive(Clone, Debug)]
pub struct Instance {
    model: Model,
    names: Vec<String>,
    lines: Vec<u32>,
    warnings: Vec<Warning>,
}

impl Instance {
    /// The problem. Its variables are all real, in the order of declaration, with matrices row by row.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The name of each variable, by its index: `x`, or `x(2)` and `x(2,3)` for an entry of an array.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The line on which the constraint at `index` of [`Model::constraints`] starts.
    pub fn line(&self, index: usize) -> Option<usize> {
        self.lines.get(index).map(|line| *line as usize)
    }

    /// What is valid but looks like a slip, or means something else to Ibex.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The problem and the names of its variables, so that a solver can own the first.
    pub fn into_parts(self) -> (Model, Vec<String>) {
        (self.model, self.names)
    }
}

/// Reads Minibex from a stream, which needs no buffer. Errors call it `name`.
///
/// # Errors
///
/// Gives the first fault in the text, or the failure of `input`.
pub fn read(name: &str, input: impl Read) -> Result<Instance, ReadError> {
    lexer::Lexer::new(input)
        .and_then(|lexer| statements::read(name, lexer))
        .map_err(|error| error.in_file(name))
}

/// Reads Minibex from a string.
///
/// # Errors
///
/// Gives the first fault in the text.
pub fn parse(text: &str) -> Result<Instance, ReadError> {
    read("", text.as_bytes())
}
