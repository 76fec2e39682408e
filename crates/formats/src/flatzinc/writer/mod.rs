//! Writes a model as FlatZinc, with MiniZinc's standard predicates alone.
//!
//! Flattening gives a new variable to each subterm that needs one, and the same to equal subterms. Each is a total
//! function of the model's variables, so solutions correspond one to one. Partial operators are made total as by Frisch and
//! Stuckey, *The Proper Treatment of Undefinedness in Constraint Languages* (2009): a term carries a literal that says
//! whether it is defined, and an operand at which it is not is replaced by a harmless one.

mod document;
mod file;
mod flattening;
mod integers;
mod literals;
mod logic;
mod reals;
mod search;
mod shapes;
mod variables;

pub use document::{to_string, write};
