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
    pub(super) declared: Vec<usize>,
    pub(super) assumptions: Vec<(usize, String)>,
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

    /// Whether the constraint at `index` of [`Model::constraints`] is part of a declaration, as the range of
    /// `var 1..3: y = x` is, and so of no constraint item.
    pub fn is_declared(&self, index: usize) -> bool {
        self.declared.binary_search(&index).is_ok()
    }

    /// The Booleans that `fzn_assume` was given, each as its index in [`Model::constraints`] and its identifier. The
    /// model requires them to hold.
    pub fn assumptions(&self) -> impl ExactSizeIterator<Item = (usize, &str)> {
        self.assumptions.iter().map(|(index, identifier)| (*index, identifier.as_str()))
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
