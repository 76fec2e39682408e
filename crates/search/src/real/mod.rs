//! Search over the reals: branch and prune for all solutions, branch and bound for the best.

pub(crate) mod bisection;
mod clusters;
mod findings;
mod incumbent;
mod minimize;
pub(crate) mod minimizer;
pub(crate) mod paver;
mod prune;

pub use minimize::BranchAndBound;
pub use prune::BranchAndPrune;

pub use crate::accuracy::{AccuracyError, Gap, Width};
