//! Why a model has no solution: minimal sets of constraints that conflict, and the cheapest set to give up.
//!
//! A *conflict* is a set of constraints that has no solution within the declared domains. It is *minimal*, or a minimal
//! unsatisfiable subset (MUS), if it has one without any of its members. A *repair* is a set of constraints without
//! which the model has a solution. [`Explainer`] finds both, on any domain.
//!
//! ```
//! use treillis::conflicts::{Diagnosis, Explainer};
//! use treillis::prelude::*;
//!
//! let mut model = Model::new();
//! let (start, end) = (model.integer(0..=24), model.integer(0..=24));
//! model.named("opening").post(start.at_least(9));
//! model.named("not at noon").post(start.differs_from(12));
//! model.named("length").post(end.equals(start + 8));
//! model.named("closing").post(end.at_most(16));
//!
//! let diagnosis = Explainer::new(&model, &Configuration::default()).diagnose()?;
//! let Diagnosis::Conflict(conflict) = diagnosis else { panic!("the day is too short") };
//! assert_eq!(conflict.to_string(), "opening, length, closing");
//! assert!(conflict.is_minimal());
//! # Ok::<(), treillis::Error>(())
//! ```

mod answers;
mod assuming;
mod checking;
mod enumeration;
mod explainer;
mod groups;
mod hitting_sets;
mod oracle;
mod reals;
mod repair;
mod shrinking;
mod submodel;
mod subsets;

pub use answers::{Conflict, Diagnosis, Progress, Repair};
pub use explainer::{Conflicts, Explainer};
pub use groups::Group;
pub use oracle::Verdict;
pub use shrinking::{Shrunk, shrink};
