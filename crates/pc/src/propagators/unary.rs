//! What a lattice cannot hold of a unary constraint.

use std::sync::Arc;

use lattice_core::{Domain, IntegerLattice, IntegerSet, Lattice, Outcome, Variable};

use crate::{Context, Cost, Propagator, Status};

/// `variable ⊑ set`, applied again at each change until the lattice holds it.
pub(crate) struct UnaryConstraint {
    pub(crate) variable: Variable,
    pub(crate) set: Arc<IntegerSet>,
}

/// Narrows `variable` to `set`, and says whether the lattice now holds that.
pub(crate) fn restrict<D: Domain>(domain: &mut D, variable: Variable, set: &IntegerSet) -> Outcome<bool> {
    let narrowed = domain.project(variable).restrict(set);
    domain.embed(variable, &narrowed)?;
    let element = domain.project(variable);
    Ok(D::Integer::PRECISION.holds_holes() && element.hull().to_i64().is_some()
        || set.covers(&element.hull())
        || !D::Integer::PRECISION.is_convex() && element.restrict(&set.complement()).is_bottom())
}

impl<D: Domain> Propagator<D> for UnaryConstraint {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(16);
        Ok(if restrict(domain, self.variable, &self.set)? { Status::Entailed } else { Status::Open })
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
