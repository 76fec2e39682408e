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
mod instance;
mod lexer;
mod machine;
mod matrix;
mod reader;
mod scalar;
mod scopes;
mod statements;
mod writer;

use std::io::Read;

use crate::error::ReadError;
pub use instance::Instance;
pub use writer::{to_string, write};

/// Reads Minibex from a stream, which needs no buffer. Errors call it `name`.
///
/// # Errors
///
/// Gives the first fault in the text, or the failure of `input`.
pub fn read(name: &str, mut input: impl Read) -> Result<Instance, ReadError> {
    statements::read(name, &mut input).map_err(|error| error.in_file(name))
}

/// Reads Minibex from a string.
///
/// # Errors
///
/// Gives the first fault in the text.
pub fn parse(text: &str) -> Result<Instance, ReadError> {
    read("", text.as_bytes())
}
