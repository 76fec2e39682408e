//! Proofs that a box holds a solution.

mod active_set;
mod existence;
pub(crate) mod feasibility;
pub(crate) mod root;
pub(crate) mod uniqueness;
