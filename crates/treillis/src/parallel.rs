//! The ready-made configurations on several threads and machines, with checkpoints.
//!
//! [`solve`] and [`RealSolver::solve_in_parallel`](crate::real::RealSolver::solve_in_parallel)
//! pick the domain as their plain forms do. For a domain or a
//! propagator of your own, see
//! [`NamedDomain::solve_in_parallel`](crate::NamedDomain::solve_in_parallel) and [`Parallelism::solve`].

pub use search::parallel::*;

#[cfg(feature = "dispatch")]
pub use crate::dispatch::solve_in_parallel as solve;
