//! Real variables: every solution enclosed in boxes, each with what is proved about it.
//!
//! [`RealSolver`] is the ready-made configuration. The contractors and searches that it is made of are
//! re-exported here, for those who want to combine their own.

pub use pc::real::*;
pub use search::real::*;

pub use crate::real_solver::{Consistency, RealSolver};
