//! Exact decisions on reals whose values are fixed by integers and literals.
//!
//! Intervals of doubles cannot tell 0.1 · 7 from 0.7. So each constraint that has reals is also evaluated on
//! fractions, beside the propagator that narrows its intervals. An equation that is linear in its one unknown gives
//! that variable a value, which is how exactness passes along a chain of definitions.
//!
//! A value that is no fraction, such as √2, is known by an interval. A *tie* is a comparison of known values whose
//! intervals leave it open. Search takes its sides as equal, which gives each point one truth value, and counts it.

mod boxes;
mod declared;
mod evaluation;
mod facts;
mod network;
mod number;
mod pinning;
mod program;
mod propagator;
mod value;

pub use boxes::{ExactTest, ExactVerdict};
pub(crate) use declared::declared_bounds;
pub(crate) use facts::Pin;
pub(crate) use network::Origin;
pub(crate) use pinning::{Leaf, pin};
pub(crate) use propagator::ExactReals;
