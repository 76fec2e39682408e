//! The general propagator: `t ⊑ u` under any connectives, for any sort and any lattice.
//!
//! It follows Talbot's propagators completion, and generalises HC4-revise (Benhamou, Goualard, Granvilliers and
//! Puget, 1999) from real intervals to any lattice. A formula is laid out as a *tape*: an array of instructions,
//! each after its operands. A run evaluates the tape forward, meets the root with what is required of it, and
//! pushes that backward to the variables. It uses nothing but lattice operations, so its strength is that of the
//! lattice.

mod integers;
mod passes;
mod predicates;
mod products;
mod program;
mod propagator;
mod reals;
mod registers;
mod sets;
mod truths;

pub(crate) use passes::Requirement;
pub(crate) use propagator::{Tape, is_plain};
