//! Depth-first search with binary branching, branch and bound, and restarts, on any domain.
//!
//! The state is restored by the domain's trail. Only the first branch of a decision has a saved state of its own.
//! After each solution of an optimisation problem, the search goes on from where it is under a tighter bound.

mod assuming;
mod audit;
mod backjumping;
mod core_guided;
mod driver;
mod excursion;
mod explore;
mod leaf;
mod members;
mod on_restart;
mod restarting;
mod runs;
mod sharing;
mod subproblem;
mod trading;
mod tree;

pub(crate) use driver::DepthFirst;
pub(crate) use explore::{Explore, Explorer};
pub(crate) use subproblem::{Branch, Subproblem};
