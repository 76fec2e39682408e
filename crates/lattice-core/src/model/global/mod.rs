//! Global constraints: formulas over many integer terms, each with a propagator of its own.
//!
//! ```
//! use lattice_core::{Model, View, global};
//!
//! let mut model = Model::new();
//! let queens = model.integers(8, 0..8);
//! model.post_through(View::Lattice, global::all_different(&queens));
//! model.post(global::all_different(queens.iter().zip(0..).map(|(row, column)| *row + column)));
//! model.post(global::all_different(queens.iter().zip(0..).map(|(row, column)| *row - column)));
//! assert!(model.check().is_ok());
//! ```
//!
//! An argument is any integer term, and the constraint is false where one is undefined. Like every formula, a
//! global may be negated, reified or nested; it then runs as its [decomposition](Global::decompose).

mod constraints;
mod decomposition;

pub use constraints::*;

pub use super::automaton::Automaton;
pub use super::global_operator::{Empty, Global};
