//! The meaning of a [`Model`](lattice_core::Model), by evaluation on single points and by brute force.
//!
//! Every operator and global constraint is evaluated from its definition, on 128-bit integers, exact fractions
//! and lists of members. No arithmetic is shared with a lattice or a propagator, so that the two cannot be wrong
//! in the same way. Where the oracle cannot be exact it says [`Undecided`], and never guesses.
//!
//! ```
//! use consistency::oracle::Oracle;
//! use lattice_core::{Model, SetTerms, Terms};
//!
//! let mut model = Model::new();
//! let (size, set) = (model.integer(2..=9), model.set(1..=3));
//! model.post(set.cardinality().equals(size) & set.has_member(1));
//!
//! let solutions = Oracle::new(&model)?.solutions()?;
//! let sets: Vec<String> = solutions.iter().map(|solution| solution.set(set).unwrap().to_string()).collect();
//! assert_eq!(solutions.len(), 3, "{sets:?}");
//! # Ok::<(), consistency::oracle::Undecided>(())
//! ```

mod checker;
mod enclosure;
mod enumeration;
mod globals;
mod model;
mod operators;
pub(crate) mod program;
pub(crate) mod value;

pub use checker::{Checker, Judgement};
pub use model::{Oracle, evaluate};
pub use value::Undecided;
