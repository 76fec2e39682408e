//! FlatZinc, as MiniZinc 2.6 to 2.10 write it.
//!
//! The reader makes one pass and builds no syntax tree: each item goes into the [`Model`] as it ends.
//!
//! ```
//! use lattice_core::{Assigned, Solution};
//!
//! let instance = formats::flatzinc::parse(
//!     "var 1..9: x :: output_var;
//!      constraint int_times(x, x, 49);
//!      solve satisfy;",
//! )?;
//! assert_eq!(instance.line(0), Some(2));
//!
//! let solution = Solution::from_iter([Assigned::Integer(7.into())]);
//! let mut text = Vec::new();
//! instance.outputs().write_solution(&solution, &mut text)?;
//! assert_eq!(text, b"x = 7;\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod annotations;
mod builtins;
mod call;
mod copies;
mod declarations;
mod lexer;
mod literals;
mod naming;
mod output;
mod reader;
mod value;

use std::io::Read;

use lattice_core::Model;

use crate::{ReadError, Warning};
pub use output::{Entry, Output, Outputs};

/// The contents of a FlatZinc file.
#[derive(Clone, Debug)]
pub struct Instance {
    model: Model,
    outputs: Outputs,
    lines: Vec<u32>,
    warnings: Vec<Warning>,
}

impl Instance {
    /// The problem.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What the file asks to have printed.
    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    /// The line on which the constraint at `index` of [`Model::constraints`] starts.
    pub fn line(&self, index: usize) -> Option<usize> {
        self.lines.get(index).map(|line| *line as usize)
    }

    /// The search annotations that are not known, and so are not followed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The problem and its outputs, so that a solver can own the first.
    pub fn into_parts(self) -> (Model, Outputs) {
        (self.model, self.outputs)
    }
}

/// Reads FlatZinc from a stream, which needs no buffer. Errors call it `name`.
///
/// # Errors
///
/// Gives the first fault in the text, or the failure of `input`.
pub fn read(name: &str, input: impl Read) -> Result<Instance, ReadError> {
    lexer::Lexer::new(input)
        .and_then(|lexer| reader::read(name, lexer, None))
        .map_err(|error| error.in_file(name))
}

/// Like [`read`], and also gives the name of each variable, by its index.
///
/// # Errors
///
/// As for `read`.
pub fn read_with_names(name: &str, input: impl Read) -> Result<(Instance, Vec<String>), ReadError> {
    let mut names = Vec::new();
    let instance = lexer::Lexer::new(input).and_then(|lexer| reader::read(name, lexer, Some(&mut names)));
    Ok((instance.map_err(|error| error.in_file(name))?, names))
}

/// Reads FlatZinc from a string.
///
/// # Errors
///
/// Gives the first fault in the text.
pub fn parse(text: &str) -> Result<Instance, ReadError> {
    read("", text.as_bytes())
}
