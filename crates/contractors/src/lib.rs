//! Contractors for systems of real equations and inequalities.
//!
//! A [`System`] is compiled from a model. A [`Contractor`] narrows a box of it without losing a solution.
//!
//! | contractor | method |
//! |---|---|
//! | [`Decomposition`] | Primitive constraints with inverse functions, in any [`Order`], with a [`Trace`] |
//! | [`Hc4`] | The same fixpoint, constraint by constraint |
//! | [`BoxConsistency`] | Functional box consistency, by bisection or by the constraint Newton method |
//! | [`RelationalConsistency`] | Relational box consistency, by probing with any other contractor |
//! | [`HullConsistency`], [`Shaving`] | Fast hull consistency, and slices refuted by it |
//! | [`Newton`], [`LinearRelaxation`] | All equations, or all constraints, at once |
//! | [`Adaptive`] | The last four, each as long as it pays |
//!
//! A [`Prover`] shows that a box holds exactly one solution, and a [`PointFinder`] that it holds at least one.

mod agenda;
mod builder;
mod combination;
mod compile;
mod contractor;
mod cut;
mod decomposition;
mod derivative;
mod elimination;
mod fast;
mod functional;
mod hc4;
mod outermost;
mod projection;
mod relational;
mod revise;
mod system;
mod trace;

pub use agenda::Order;
pub use compile::SystemError;
pub use contractor::{Contractor, Effort, Fixpoint, Sequence, Tolerance};
pub use cut::Cut;
pub use decomposition::{Atom, Decomposition};
pub use fast::{
    Adaptive, HullConsistency, Isolation, LinearRelaxation, Newton, PointFinder, Prover, Root, Shaving,
};
pub use functional::BoxConsistency;
pub use hc4::Hc4;
pub use outermost::Resolution;
pub use projection::Extension;
pub use relational::RelationalConsistency;
pub use system::{System, Verdict};
pub use trace::Trace;

/// What `pc::real::shave` shares with box consistency. It is no part of the interface.
#[doc(hidden)]
pub mod bisection {
    pub use crate::contractor::MOST_ROUNDS;
    pub use crate::outermost::{Test, narrow_bounds};
}
