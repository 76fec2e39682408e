//! The scratch space of a [lifted](super::lifted) constraint: one exact set for each of its variables.

use std::borrow::Cow;

use lattice_core::{Change, Domain, Events, IntegerLattice, IntegerSet, Lattice, Outcome, Sort, Variable};

#[derive(Default)]
pub(super) struct ExactStore {
    sets: Vec<IntegerSet>,
    trail: Vec<(Variable, IntegerSet)>,
    /// The length of the trail at each saved state.
    levels: Vec<usize>,
    changed: Vec<Variable>,
    unreported: Vec<Events>,
}

impl Domain for ExactStore {
    type Integer = IntegerSet;

    const RELATIONAL: bool = false;

    fn holds(sort: Sort) -> bool {
        sort == Sort::Integer
    }

    fn declare(&mut self, variable: Variable) {
        let length = self.sets.len().max(variable.index() + 1);
        self.sets.resize_with(length, IntegerSet::top);
        self.unreported.resize(length, Events::NONE);
    }

    fn project(&self, variable: Variable) -> Cow<'_, IntegerSet> {
        Cow::Borrowed(&self.sets[variable.index()])
    }

    fn embed(&mut self, variable: Variable, element: &IntegerSet) -> Outcome {
        let set = &mut self.sets[variable.index()];
        if set.is_subset(element) {
            return Ok(());
        }
        let before = set.clone();
        let events = set.narrow_to(before.intersection(element))?;
        if !self.levels.is_empty() {
            self.trail.push((variable, before));
        }
        if self.unreported[variable.index()] == Events::NONE {
            self.changed.push(variable);
        }
        self.unreported[variable.index()] |= events;
        Ok(())
    }

    fn save(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn restore(&mut self) {
        let Some(length) = self.levels.pop() else { return };
        self.take_changes(&mut Vec::new());
        for (variable, before) in self.trail.drain(length..).rev() {
            self.sets[variable.index()] = before;
        }
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        for variable in self.changed.drain(..) {
            changes.push(Change::new(variable, std::mem::take(&mut self.unreported[variable.index()])));
        }
    }
}
