//! Dispatch to a solver whose domain is picked at run time, ready-made or a user's.
//!
//! A [`NamedDomain`] hides its type behind a [`Backend`](backend::Backend), which is all that is compiled for each
//! domain. So a backend only builds its solver, and leaves presolve and everything else to code that is not generic.

mod backend;
mod brancher;
mod catalogue;
mod configuration;
mod cycles;
mod erased;
mod incremental;
mod lattices;
mod named_domain;
mod parallel;
mod propagation;
mod ready_made;
mod settings;
mod solving;
mod summary;
mod workbench;

pub use brancher::{NamedBrancher, Node};
pub use catalogue::Catalogue;
pub use configuration::{Configuration, DomainChoice, Preparation};
pub use erased::Remaining;
pub use named_domain::NamedDomain;
pub use parallel::solve as solve_in_parallel;
pub use propagation::{Propagation, propagate};
pub use settings::{Setting, SettingError, Stage};
pub use solving::solve;
pub use summary::{Event, Selection, Summary};
pub use workbench::Workbench;
