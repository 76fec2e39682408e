//! Dispatch to the ready-made solvers, whose domain is picked at run time.
//!
//! Five domains are compiled in, which is why this is a feature. A [`Job`](selection::Job) is compiled for each of them,
//! so it only builds its solver, and leaves all else to code that is not generic.

mod configuration;
mod cycles;
mod parallel;
mod propagation;
mod selection;
mod solving;
mod workbench;

pub use configuration::{Configuration, DomainChoice, Preparation};
pub use parallel::solve as solve_in_parallel;
pub use propagation::{Propagation, propagate};
pub use selection::Selection;
pub use solving::{Event, Summary, solve};
pub use workbench::{Remaining, Workbench};
