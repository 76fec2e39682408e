//! Search over any domain: enumeration, and branch and bound.
//!
//! A [`Solver`] holds a model's propagators on a domain of your choice, and [`Solver::solutions`] explores it
//! depth first. Search lives outside the lattice traits, so it works on a lattice of your own unchanged.
//!
//! [`real`] encloses the solutions of systems over the reals, and [`parallel`] runs any of these searches on threads
//! and clusters, with checkpoints.

mod accuracy;
mod answer;
mod archive;
mod assumptions;
mod bound;
mod brancher;
mod branching;
mod cores;
mod decision;
mod depth_first;
mod erased;
mod incremental;
mod learning;
mod limits;
mod nogoods;
mod objective;
mod objectives;
pub mod parallel;
mod portfolio;
pub mod real;
mod reals;
mod restarts;
mod session;
mod solutions;
mod solver;
mod space;
mod state;

pub use answer::{Answer, SolveError};
pub use brancher::Brancher;
pub use decision::Decision;
pub use erased::ErasedSolver;
pub use learning::Learning;
pub use limits::{Ending, Limit, Limits, Progress, RangeError, Statistics};
pub use objectives::ParetoFront;
pub use portfolio::{Fragment, Neighbourhood, Portfolio};
pub use solutions::Solutions;
pub use solver::Solver;
pub use state::{Guidance, Optimisation};
