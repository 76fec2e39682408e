//! The auxiliary variables that a completion adds to those of its model.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use lattice_core::{Hold, Integer, Variable};

use crate::Difference;

/// The variables of a sum with their coefficients.
pub(crate) type Summands = Vec<(Integer, Variable)>;

/// The variables beyond the model's, which name terms and the sums that the domain tracks.
pub(crate) struct Names {
    pub(crate) sums: HashMap<Summands, (Variable, Hold)>,
    pub(crate) related: Related,
    /// The indices of these variables.
    pub(crate) reserved: Range<usize>,
    /// Whether the indices after them are in use, so that no name can be added.
    pub(crate) is_closed: bool,
}

impl Names {
    pub(super) fn from_index(first: usize) -> Self {
        Self { sums: HashMap::new(), related: Related::default(), reserved: first..first, is_closed: false }
    }

    /// `x − y`, with its name if it has one.
    pub(crate) fn difference(&self, x: Variable, y: Variable) -> Difference {
        let difference = Difference::new(x, y);
        difference.named(self.sums.get(&difference.summands()).copied())
    }
}

/// Which variables the domain relates: those of the sums that it took, and so on from sum to sum.
#[derive(Default)]
pub(crate) struct Related {
    /// A union-find forest.
    parents: HashMap<Variable, Variable>,
    /// The first variable of each sum, with each of the others.
    neighbours: BTreeSet<[Variable; 2]>,
}

impl Related {
    pub(crate) fn add(&mut self, sum: &[(Integer, Variable)]) {
        for (_, variable) in sum {
            self.parents.entry(*variable).or_insert(*variable);
        }
        for pair in sum.iter().skip(1).map(|(_, other)| [sum[0].1, *other]) {
            self.neighbours.insert(pair);
            let [first, second] = pair.map(|variable| self.class(variable));
            self.parents.insert(first.max(second), first.min(second));
        }
    }

    /// Whether the variable stands in a sum that the domain took.
    pub(crate) fn contains(&self, variable: Variable) -> bool {
        self.parents.contains_key(&variable)
    }

    /// All those variables, in no order.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.parents.keys().copied()
    }

    /// The other variables of the sums that start with this one. A sum lists its variables in order.
    pub(crate) fn later_neighbours(&self, variable: Variable) -> impl Iterator<Item = Variable> + '_ {
        let pairs = self.neighbours.range([variable; 2]..);
        pairs.take_while(move |[first, _]| *first == variable).map(|[_, other]| *other)
    }

    /// The first of the variables that are connected to this one.
    pub(crate) fn class(&mut self, mut variable: Variable) -> Variable {
        while let Some(&parent) = self.parents.get(&variable).filter(|parent| **parent != variable) {
            let grandparent = self.parents[&parent];
            self.parents.insert(variable, grandparent);
            variable = grandparent;
        }
        variable
    }
}
