//! The auxiliary variables that a completion adds to those of its model.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use lattice_core::{Hold, Integer, Variable};

use crate::Difference;

/// The variables of a sum with their coefficients.
pub(crate) type Summands = Vec<(Integer, Variable)>;

/// The variables beyond the model's, which name terms and the sums that the domain tracks.
pub(crate) struct Names {
    pub(crate) sums: HashMap<Summands, (Variable, Hold)>,
    /// The variables of the sums that the domain took.
    pub(crate) related: HashSet<Variable>,
    /// The indices of these variables.
    pub(crate) reserved: Range<usize>,
    /// Whether the indices after them are in use, so that no name can be added.
    pub(crate) is_closed: bool,
}

impl Names {
    pub(super) fn from_index(first: usize) -> Self {
        Self { sums: HashMap::new(), related: HashSet::new(), reserved: first..first, is_closed: false }
    }

    /// `x − y`, with its name if it has one.
    pub(crate) fn difference(&self, x: Variable, y: Variable) -> Difference {
        let difference = Difference::new(x, y);
        difference.named(self.sums.get(&difference.summands()).copied())
    }
}
