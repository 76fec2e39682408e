//! Solvers whose domain is picked at run time. Five of them are compiled in, which is why they are a feature.

mod configuration;
mod cycles;
mod parallel;
mod propagation;
mod simplify;
mod solving;
mod workbench;

pub use configuration::{Configuration, DomainChoice, Preparation, Selection};
pub use parallel::solve as solve_in_parallel;
pub use propagation::{Propagation, Remaining, propagate};
pub use solving::{Event, Summary, solve};
pub use workbench::Workbench;
