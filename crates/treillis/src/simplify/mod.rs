//! Rewriting a model into a smaller one with the same solutions.

use lattice_core::{Model, Solution};
use pc::Interrupt;
use search::RangeError;

/// The way back from the variables of a simplified model to those of the original.
#[derive(Debug, Default)]
pub(crate) struct Mapping {}

impl Mapping {
    pub(crate) fn restore(&self, solution: Solution) -> Solution {
        solution
    }

    pub(crate) fn restore_error(&self, error: RangeError) -> RangeError {
        error
    }
}

pub(crate) fn simplify(model: Model, _: &Interrupt) -> (Model, Mapping) {
    (model, Mapping::default())
}
