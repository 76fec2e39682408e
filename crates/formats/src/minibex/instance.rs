//! The result of reading a file.

use lattice_core::Model;

use crate::error::Warning;

/// The contents of a Minibex file.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(super) model: Model,
    pub(super) names: Vec<String>,
    pub(super) lines: Vec<u32>,
    pub(super) warnings: Vec<Warning>,
}

impl Instance {
    /// The problem. Its variables are all real, in the order of declaration, with matrices row by row.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The name of each variable, by its index: `x`, or `x(2)` and `x(2,3)` for an entry of an array.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The line on which the constraint at `index` of [`Model::constraints`] starts.
    pub fn line(&self, index: usize) -> Option<usize> {
        self.lines.get(index).map(|line| *line as usize)
    }

    /// What is valid but looks like a slip, or means something else to Ibex.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The problem and the names of its variables, so that a solver can own the first.
    pub fn into_parts(self) -> (Model, Vec<String>) {
        (self.model, self.names)
    }
}
