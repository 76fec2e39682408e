//! The constraints that run straight from a watch list.

use super::tags::{Tags, TagsMark};
use lattice_core::Variable;

use super::watches::Watch;
use crate::propagators::global::Demon;
use crate::propagators::specialised::{BoundLiterals, Clauses, Literal, RemovalLiterals, ValueLiterals};

/// The constraints that watches refer to and that never enter the queue.
#[derive(Default)]
pub(crate) struct WatchedConstraints {
    pub(crate) clauses: Clauses,
    pub(crate) bound_literals: Vec<BoundLiterals>,
    pub(crate) removal_literals: Vec<RemovalLiterals>,
    pub(crate) value_literals: Vec<ValueLiterals>,
    pub(crate) demons: Vec<Demon>,
    /// Where these constraints, and the propagators, came from.
    pub(crate) tags: Tags,
}

#[derive(Clone, Copy)]
pub(crate) struct WatchedMark([u32; 6], TagsMark);

impl WatchedConstraints {
    pub(crate) fn mark(&self) -> WatchedMark {
        let (literals, lists) = self.clauses.lengths();
        WatchedMark(
            [
                literals,
                lists,
                self.bound_literals.len(),
                self.removal_literals.len(),
                self.value_literals.len(),
                self.demons.len(),
            ]
            .map(|n| n as u32),
            self.tags.mark(),
        )
    }

    pub(crate) fn truncate(&mut self, mark: WatchedMark) {
        let [literals, lists, bound_literals, removal_literals, value_literals, demons] =
            mark.0.map(|length| length as usize);
        self.tags.truncate(mark.1);
        self.clauses.truncate(literals, lists);
        self.bound_literals.truncate(bound_literals);
        self.removal_literals.truncate(removal_literals);
        self.value_literals.truncate(value_literals);
        self.demons.truncate(demons);
    }

    /// Appends the variables of the constraint that `watch` refers to, and says whether they are known.
    pub(super) fn variables(&self, watch: Watch, variables: &mut Vec<Variable>) -> bool {
        let variable = |literal: Literal| literal.variable();
        match watch {
            Watch::BoundLiterals(group) => {
                variables.extend(self.bound_literals[group as usize].literals().map(variable))
            }
            Watch::RemovalLiterals(group) => {
                variables.extend(self.removal_literals[group as usize].literals().map(variable));
            }
            Watch::ValueLiterals(group) => {
                variables.extend(self.value_literals[group as usize].literals().map(variable))
            }
            Watch::Demon { demon, .. } | Watch::DemonWhile { demon, .. } => {
                self.demons[demon as usize].variables(variables);
            }
            Watch::Clauses(_) => return false,
            _ => {}
        }
        true
    }

    pub(crate) fn memory(&self) -> usize {
        self.clauses.memory()
            + size_of_val(&*self.demons)
            + self.tags.memory()
            + self.bound_literals.iter().map(BoundLiterals::memory).sum::<usize>()
            + self.removal_literals.iter().map(RemovalLiterals::memory).sum::<usize>()
            + self.value_literals.iter().map(ValueLiterals::memory).sum::<usize>()
    }
}
