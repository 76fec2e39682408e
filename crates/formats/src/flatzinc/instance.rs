//! The result of reading a file.

use lattice_core::Model;

use super::output::Outputs;
use crate::error::Warning;

/// The contents of a FlatZinc file.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) model: Model,
    pub(super) outputs: Outputs,
    pub(super) lines: Vec<u32>,
    pub(super) warnings: Vec<Warning>,
}

impl Instance {
    /// The problem.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What the file asks to have printed.
    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    /// The line on which the constraint at `index` of [`Model::constraints`] starts.
    pub fn line(&self, index: usize) -> Option<usize> {
        self.lines.get(index).map(|line| *line as usize)
    }

    /// The annotations that are not followed, with one warning for each name.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The problem and its outputs, so that a solver can own the first.
    pub fn into_parts(self) -> (Model, Outputs) {
        (self.model, self.outputs)
    }
}
