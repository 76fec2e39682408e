//! Finding the explanation and the variables of each cause on the trail.

use lattice_core::{Atom, Domain, Reason, Sort, Variable};

use super::arena::ArenaEntry;
use super::state::{Culprit, Pc};
use super::watched::WatchedConstraints;
use super::watches::Watch;
use crate::learning::{Cause, Causes, Trust};
use crate::propagators::specialised::{Index, Literal};

impl<D: Domain> Causes for Pc<D> {
    fn explain(&mut self, cause: Cause, reason: &mut dyn Reason) -> bool {
        match cause {
            Cause::Propagator(id) => self.propagators[id as usize].as_propagator().explain(reason),
            Cause::Watch { index, place } => {
                explain_watch(Index(index).into(), self.watches.at(place as usize), &mut self.watched, reason)
            }
            Cause::Clause { start, length } => {
                // The clause was unit, so only on a relational domain can the assumption be on another variable.
                let mut literals = self.watched.clauses.at(start, length);
                literals.all(|literal| reason.add_if_true((!literal).atom()))
            }
            Cause::Tightening => {
                self.tightener.as_mut().is_some_and(|own| own.explain(&self.context, reason))
            }
            Cause::Domain => D::RELATIONAL && self.domain.explain(reason),
            _ => false,
        }
    }

    fn variables(&self, cause: Cause, variables: &mut Vec<Variable>) -> Trust {
        // Exact values of reals, and the relations in a domain, are knowledge that no variable shows.
        let mut is_certain =
            !(D::RELATIONAL || D::holds(Sort::Real) && self.scope.sorts().any(|sort| sort == Sort::Real));
        match cause {
            Cause::Propagator(id) => {
                variables.extend(self.variables_of(id as usize));
                is_certain &= !matches!(self.propagators[id as usize], ArenaEntry::Foreign { .. });
            }
            Cause::Watch { index, place } => {
                let (variable, watch) = (Index(index).into(), self.watches.at(place as usize));
                variables.extend(self.variables_behind(Culprit::Watch(variable, watch)));
                if !self.watched.variables(watch, variables) {
                    return Trust::None;
                }
            }
            Cause::Clause { start, length } => {
                variables.extend(self.watched.clauses.at(start, length).map(Literal::variable));
            }
            Cause::Tightening => {
                variables.extend(self.tightener.iter().flat_map(|tightener| tightener.variables()));
                is_certain = false;
            }
            Cause::Domain => {}
            _ => return Trust::None,
        }
        if D::RELATIONAL {
            variables.extend(
                self.names.related.variables().chain(self.names.sums.values().map(|(name, _)| *name)),
            );
            variables.sort_unstable();
            variables.dedup();
        }
        if is_certain { Trust::Certain } else { Trust::Presumed }
    }

    fn cost(&self, cause: Cause) -> usize {
        match cause {
            _ if D::RELATIONAL => usize::MAX,
            Cause::Tightening => usize::MAX,
            Cause::Propagator(id) => match &self.propagators[id as usize] {
                ArenaEntry::Boxed(_) | ArenaEntry::Foreign { .. } => 8 * self.variables_of(id as usize).len(),
                _ => self.variables_of(id as usize).len(),
            },
            _ => 1,
        }
    }
}

/// Explains a watch that was visited for a change of `variable`.
fn explain_watch(
    variable: Variable,
    watch: Watch,
    watched: &mut WatchedConstraints,
    reason: &mut dyn Reason,
) -> bool {
    let mut denied = |atom: Atom| reason.add_if_true(!atom);
    let is_violated = match watch {
        Watch::Assert(literal) => denied(literal.atom()),
        Watch::Either(first, second) => denied(first.atom()) && denied(second.atom()),
        Watch::AtLeast(other, value) => denied(Atom::at_least(other.into(), value)),
        Watch::AtMost(other, value) => denied(Atom::at_most(other.into(), value)),
        Watch::Exactly(other, value) => denied(Atom::equal(other.into(), value)),
        Watch::Without(other, value) => denied(Atom::not_equal(other.into(), value)),
        Watch::Differ(other, offset) | Watch::Apart(other, offset) => {
            is_at_offset(variable, other, offset, reason)
        }
        Watch::Bar(other, _, offset) => is_at_offset(variable, other, offset.into(), reason),
        Watch::Order(first, second, offset) => {
            is_out_of_order(first.into(), second.into(), offset.into(), reason)
        }
        Watch::Raise(other, offset) => return is_out_of_order(variable, other.into(), offset, reason),
        Watch::Lower(other, offset) => return is_out_of_order(other.into(), variable, -offset, reason),
        Watch::RaiseIf(guard, other, offset) => {
            return reason.add_if_true(guard.atom())
                && is_out_of_order(variable, other.into(), offset.into(), reason);
        }
        Watch::LowerIf(guard, other, offset) => {
            return reason.add_if_true(guard.atom())
                && is_out_of_order(other.into(), variable, -i64::from(offset), reason);
        }
        Watch::BoundLiterals(group) => {
            return watched.bound_literals[group as usize].explain(variable, reason);
        }
        Watch::RemovalLiterals(group) => {
            return watched.removal_literals[group as usize].explain(variable, reason);
        }
        Watch::ValueLiterals(group) => watched.value_literals[group as usize].explain(variable, reason),
        Watch::Demon { demon, position } => {
            return watched.demons[demon as usize].explain(position as usize, reason);
        }
        Watch::DemonWhile { demon, position, .. } => {
            return watched.demons[demon as usize].explain(position.into(), reason);
        }
        _ => false,
    };
    // These watches are visited because their variable was fixed.
    is_violated && reason.fixed(variable).map(|value| reason.add(Atom::equal(variable, value))).is_some()
}

/// Blames `other` for being the value of `variable` plus `offset`, if it is.
fn is_at_offset(variable: Variable, other: Index, offset: i64, reason: &mut dyn Reason) -> bool {
    reason.fixed(variable).is_some_and(|value| reason.add_if_true(Atom::equal(other.into(), value + offset)))
}

/// Blames two bounds that violate `first + offset ≤ second`, if they do.
fn is_out_of_order(first: Variable, second: Variable, offset: i64, reason: &mut dyn Reason) -> bool {
    let (low, high) = (reason.lower(first), reason.upper(second));
    if low.saturating_add(offset) <= high {
        return false;
    }
    // Any cut from `least` to `low` will do. Best is one at which either side costs nothing.
    let least = high + 1 - offset;
    let cut = if reason.free_bounds(first).0 >= least {
        least
    } else if reason.free_bounds(second).1 < low + offset {
        low
    } else {
        least + (low - least) / 2
    };
    reason.add(Atom::at_least(first, cut));
    reason.add(Atom::at_most(second, cut + offset - 1));
    true
}
