//! Which constraint narrowed what, and why propagation failed.

mod display;
mod propagation;
mod recording;
mod steps;

pub use propagation::Trace;
pub use steps::{Cause, Narrowed, TraceEnding, TraceStep};
