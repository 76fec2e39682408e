//! Core-guided optimisation: the sum behind an objective, and how cores rewrite it.

mod definitions;
mod reformulation;

pub(crate) use definitions::Definitions;
pub(crate) use reformulation::Reformulation;
