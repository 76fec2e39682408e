//! Reasoning by cases: save the state, assume something, propagate, look, and restore.
//!
//! Constructive disjunction joins what the sides of a disjunction leave, and singleton consistency and shaving remove
//! what a probe refutes. They see a completion through a trait object, so they are compiled once for all domains.

mod completion;
mod constructive;
mod disjunction;
mod prober;
mod session;
mod singleton;

pub(crate) use completion::{Element, Probed, Values};
pub(crate) use prober::Prober;
