//! The system of constraints that contractors are built from.

pub(crate) mod bounds;
pub(crate) mod compile;
pub(crate) mod definition;
pub(crate) mod redundancy;
