//! Constraints that may be violated at a cost.

use super::{Formula, Formulas, Scope, Solution, Term};
use crate::Variable;

/// A constraint that may be violated at a cost.
#[derive(Clone, Debug)]
pub struct SoftConstraint {
    name: String,
    weight: u64,
    violation: Variable,
}

impl SoftConstraint {
    /// The name that it was posted with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it costs to violate it.
    pub fn weight(&self) -> u64 {
        self.weight
    }

    /// The Boolean that is true exactly where its formula is false.
    pub fn violation(&self) -> Variable {
        self.violation
    }
}

/// The soft constraints of a model or a solver, in the order of posting.
///
/// ```
/// use lattice_core::{Model, Terms};
///
/// let mut model = Model::new();
/// let start = model.integer(8..=17);
/// model.post_soft("not before ten", start.at_least(10), 3);
/// model.post_soft("over by nine", (start + 1).at_most(9), 2);
/// model.minimize(model.soft_constraints().penalty());
/// assert_eq!(model.soft_constraints().iter().map(|soft| soft.weight()).sum::<u64>(), 5);
/// ```
#[doc(alias = "MaxSAT", alias = "weighted CSP")]
#[derive(Clone, Debug, Default)]
pub struct SoftConstraints(Vec<SoftConstraint>);

impl SoftConstraints {
    /// Each of them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &SoftConstraint> {
        self.0.iter()
    }

    /// The sum of the weights of those that are violated, as a term to minimise.
    pub fn penalty(&self) -> Term {
        Term::linear(self.iter().map(|soft| (soft.weight, soft.violation)))
    }

    /// Those that `solution` violates.
    pub fn violated<'a>(&'a self, solution: &Solution) -> Vec<&'a SoftConstraint> {
        self.iter().filter(|soft| solution.value(soft.violation) == Some(1)).collect()
    }

    /// For a solver: lists one more, and gives the constraint that defines its Boolean, which is still to be posted.
    #[doc(hidden)]
    pub fn add(&mut self, name: &str, formula: Formula, weight: u64, violation: Variable) -> Formula {
        self.0.push(SoftConstraint { name: name.into(), weight, violation });
        // An equivalence, so that a solution that is not optimal is told right as well.
        (!violation).if_and_only_if(formula)
    }

    /// For a solver: drops those whose Booleans were taken back.
    #[doc(hidden)]
    pub fn keep_to(&mut self, scope: &Scope) {
        while self.0.pop_if(|soft| scope.check(&soft.violation.into()).is_err()).is_some() {}
    }
}
