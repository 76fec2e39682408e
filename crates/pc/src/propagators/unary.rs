//! What a lattice cannot hold of a unary constraint.

use std::sync::Arc;

use lattice_core::{Atom, Domain, Hull, IntegerLattice, IntegerSet, Lattice, Outcome, Reason, Variable};

use crate::{Context, Cost, Propagator, Status};

/// `variable ⊑ set`, applied again at each change until the lattice holds it.
pub(crate) struct UnaryConstraint {
    pub(crate) variable: Variable,
    pub(crate) set: Arc<IntegerSet>,
    /// Whether the set may rest on a decision, and so cannot be taken for granted in an explanation.
    pub(crate) is_decided: bool,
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

/// Blames `variable` for having no value in `set`, if it has none. Its bounds are weakened up to the next members.
pub(crate) fn is_outside(variable: Variable, set: &IntegerSet, reason: &mut dyn Reason) -> bool {
    /// The most members between the bounds that are looked at.
    const MOST: u64 = 1 << 12;
    let (low, high) = (reason.lower(variable), reason.upper(variable));
    if low <= -Atom::LIMIT || high >= Atom::LIMIT {
        return false;
    }
    let inside = set.intersection(&Hull::new(low, high).into());
    let mut values = inside.ranges().iter().flat_map(|range| range.lower()..=range.upper());
    if inside.count() > MOST || !values.all(|value| reason.add_if_true(Atom::not_equal(variable, value))) {
        return false;
    }
    let (below, above) = (set.intersection(&(..=low - 1).into()), set.intersection(&(high + 1..).into()));
    if !below.is_empty() {
        reason.add(Atom::at_least(variable, below.upper().max(-Atom::LIMIT) + 1));
    }
    if !above.is_empty() {
        reason.add(Atom::at_most(variable, above.lower().min(Atom::LIMIT) - 1));
    }
    true
}

impl<D: Domain> Propagator<D> for UnaryConstraint {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(16);
        Ok(if restrict(domain, self.variable, &self.set)? { Status::Entailed } else { Status::Open })
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        !self.is_decided && is_outside(self.variable, &self.set, reason)
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
