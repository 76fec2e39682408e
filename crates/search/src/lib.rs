//! Search over any domain: enumeration, and branch and bound.
//!
//! A [`Solver`] holds a model's propagators on a domain of your choice, and [`Solver::solutions`] explores it
//! depth first. Search lives outside the lattice traits, so it works on a lattice of your own unchanged.
//!
//! [`real`] encloses the solutions of systems over the reals, and [`parallel`] runs any of these searches on threads
//! and clusters, with checkpoints.

mod brancher;
mod branching;
mod decision;
mod limits;
mod objective;
pub mod parallel;
pub mod real;
mod reals;
mod restarts;
mod solutions;
mod solver;

pub use brancher::Brancher;
pub use decision::Decision;
pub use limits::{Ending, Limit, Limits, RangeError, Statistics};
pub use solutions::{Progress, Solutions};
pub use solver::{Guidance, Solver};
