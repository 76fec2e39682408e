//! What only minimisation needs: local search for upper bounds, and an outer approximation for lower ones.

mod branching;
mod cholesky;
pub(crate) mod descent;
mod diophantine;
mod envelopes;
mod escape;
mod growth;
mod local;
mod monomials;
pub(crate) mod outer;
mod program;
mod ranges;
mod recession;
