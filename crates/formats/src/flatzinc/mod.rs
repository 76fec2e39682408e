//! FlatZinc, as MiniZinc 2.6 to 2.10 write it: in its text form, or as JSON if the file starts with `{`.
//!
//! The reader makes one pass and builds no syntax tree: each item goes into the [`Model`](lattice_core::Model) as it ends.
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

mod annotation;
mod builder;
mod builtins;
mod call;
mod copies;
mod declarations;
mod ignored;
mod instance;
mod json;
mod lexer;
mod literals;
mod naming;
mod on_restart;
mod output;
mod registry;
mod search;
mod symbols;
mod text;
mod value;
mod writer;

use std::io::Read;

use crate::error::ReadError;
use builder::Builder;
pub use instance::Instance;
use lexer::{Lexer, Token};
pub use output::{Entry, Output, Outputs};
pub use registry::{Registry, RegistryError};
pub use writer::{to_string, write};

/// Reads FlatZinc from a stream, which needs no buffer. Errors call it `name`.
///
/// # Errors
///
/// Gives the first fault in the text, or the failure of `input`.
pub fn read(name: &str, input: impl Read) -> Result<Instance, ReadError> {
    Registry::new().read(name, input)
}

impl Registry {
    /// Like [`read`], for a file that may use these predicates.
    ///
    /// # Errors
    ///
    /// As for `read`. Arguments that a predicate refuses are a fault in the text.
    pub fn read(&self, name: &str, mut input: impl Read) -> Result<Instance, ReadError> {
        Ok(build(name, &mut input, Builder::new(self))?.finish(name))
    }

    /// Like [`read`](Self::read), and also gives what every declared name stands for, whether it is printed or not.
    ///
    /// # Errors
    ///
    /// As for `read`.
    pub fn read_with_declarations(
        &self,
        name: &str,
        mut input: impl Read,
    ) -> Result<(Instance, Outputs), ReadError> {
        let builder = build(name, &mut input, Builder::new(self))?;
        let declared = builder.declared_names();
        Ok((builder.finish(name), declared))
    }
}

/// Like [`read`], and also lists the [name](lattice_core::Model::name) of each variable, by its index.
///
/// # Errors
///
/// As for `read`.
pub fn read_with_names(name: &str, mut input: impl Read) -> Result<(Instance, Vec<String>), ReadError> {
    let instance = read(name, &mut input)?;
    let scope = instance.model().scope();
    let names =
        scope.variables().map(|x| scope.name(x).map_or_else(|| format!("#{}", x.index()), Into::into));
    let names = names.collect();
    Ok((instance, names))
}

fn build(name: &str, input: &mut dyn Read, builder: Builder) -> Result<Builder, ReadError> {
    let parse = |lexer: Lexer<'_>| match lexer.token {
        Token::Symbol(b'{') => json::read(lexer, builder),
        _ => text::read(lexer, builder),
    };
    Lexer::new(input).and_then(parse).map_err(|error| error.in_file(name))
}

/// Reads FlatZinc from a string.
///
/// # Errors
///
/// Gives the first fault in the text.
pub fn parse(text: &str) -> Result<Instance, ReadError> {
    read("", text.as_bytes())
}
