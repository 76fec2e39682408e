//! Proofs that a box holds a solution.

pub(crate) mod feasibility;
pub(crate) mod root;
pub(crate) mod uniqueness;
