//! The commands that run the lab's experiments.

pub(crate) mod compare;
mod configurations;
mod options;
pub(crate) mod strength;

pub(crate) use configurations::CONFIGURATIONS;
