//! Contractors for systems of real equations and inequalities.
//!
//! A [`System`] is compiled from a model. A [`Contractor`] narrows a box of it without losing a solution.
//!
//! | contractor | method |
//! |---|---|
//! | [`Decomposition`] | Primitive constraints with inverse functions, in any [`Order`], with a [`Trace`] |
//! | [`Hc4`] | The same fixpoint, constraint by constraint, with the tightest bounds |
//! | [`BoxConsistency`] | Functional box consistency, by bisection or by the constraint Newton method |
//! | [`RelationalConsistency`] | Relational box consistency, by probing with any other contractor |
//! | [`HullConsistency`], [`Shaving`] | Incremental HC4 on a rewritten system, and slices refuted by it |
//! | [`Newton`], [`LinearRelaxation`] | All equations, or all constraints, at once |
//! | [`Adaptive`] | The last four, each as long as it pays |
//!
//! A [`Prover`] shows that a box holds exactly one solution, and a [`PointFinder`] that it holds at least one.
//! [`Descent`] seeks good points for it by local search.
//! [`shave_bounds`] probes the bounds of variables that are kept elsewhere than in a box.

mod adaptive;
mod algebra;
mod arithmetic;
mod box_consistency;
mod graph;
mod interface;
mod newton;
mod optimization;
mod proof;
mod propagation;
mod relaxation;
mod shaving;
mod system;

pub use adaptive::contractor::Adaptive;
pub use box_consistency::functional::BoxConsistency;
pub use box_consistency::outermost::Resolution;
pub use box_consistency::probing::{Shavable, shave_bounds};
pub use box_consistency::projection::Extension;
pub use box_consistency::relational::RelationalConsistency;
pub use interface::contractor::{Contractor, Fixpoint, Sequence};
pub use interface::cut::Cut;
pub use interface::effort::Effort;
pub use interface::tolerance::Tolerance;
pub use newton::contractor::Newton;
pub use optimization::descent::Descent;
pub use proof::feasibility::PointFinder;
pub use proof::root::Root;
pub use proof::uniqueness::{Isolation, Prover};
pub use propagation::decomposition::{Atom, Decomposition};
pub use propagation::hc4::Hc4;
pub use propagation::hull_consistency::HullConsistency;
pub use propagation::queue::Order;
pub use propagation::trace::Trace;
pub use relaxation::contractor::LinearRelaxation;
pub use shaving::Shaving;
pub use system::compile::SystemError;
pub use system::definition::{System, Verdict};
