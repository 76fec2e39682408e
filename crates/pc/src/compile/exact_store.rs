//! The scratch space of a [lifted](super::lifted) constraint: the exact values of each of its variables.

use std::borrow::Cow;

use lattice_core::{
    Change, Domain, Events, Failure, IntegerLattice, IntegerSet, Lattice, Outcome, RealInterval, SetInterval,
    Sort, Value, Variable,
};

/// The domain on which a constraint runs when it has no code for the solver's own: it holds any set of integers, and
/// the plain intervals of reals and of sets. A propagator that is written for any domain never needs to name it.
#[derive(Debug, Default)]
pub struct ExactStore {
    elements: Vec<Element>,
    trail: Vec<(Variable, Element)>,
    /// The length of the trail at each saved state.
    levels: Vec<usize>,
    changed: Vec<Variable>,
    unreported: Vec<Events>,
}

/// What is known of one variable.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Element {
    Integer(IntegerSet),
    Real(RealInterval),
    Set(Box<SetInterval>),
}

impl ExactStore {
    fn meet<V: Value>(&mut self, variable: Variable, held: &V, other: &V, wrap: fn(V) -> Element) -> Outcome {
        let narrowed = held.meet(other);
        if narrowed.is_bottom() {
            return Err(Failure);
        } else if narrowed == *held {
            return Ok(());
        }
        if self.unreported[variable.index()] == Events::NONE {
            self.changed.push(variable);
        }
        self.unreported[variable.index()] |= held.events_until(&narrowed);
        let before = std::mem::replace(&mut self.elements[variable.index()], wrap(narrowed));
        if !self.levels.is_empty() {
            self.trail.push((variable, before));
        }
        Ok(())
    }
}

impl Domain for ExactStore {
    type Integer = IntegerSet;

    const RELATIONAL: bool = false;

    fn holds(_: Sort) -> bool {
        true
    }

    fn declare(&mut self, variable: Variable) {
        let length = self.elements.len().max(variable.index() + 1);
        self.elements.resize(length, Element::Integer(IntegerSet::top()));
        self.unreported.resize(length, Events::NONE);
    }

    fn project(&self, variable: Variable) -> Cow<'_, IntegerSet> {
        match &self.elements[variable.index()] {
            Element::Integer(members) => Cow::Borrowed(members),
            _ => Cow::Owned(IntegerSet::top()),
        }
    }

    fn embed(&mut self, variable: Variable, element: &IntegerSet) -> Outcome {
        let held = self.project(variable);
        if held.is_subset(element) {
            return Ok(());
        }
        let held = held.into_owned();
        self.meet(variable, &held, element, Element::Integer)
    }

    fn lower(&self, variable: Variable) -> i64 {
        self.project(variable).ranges().first().map_or(i64::MAX, IntegerLattice::lower)
    }

    fn upper(&self, variable: Variable) -> i64 {
        self.project(variable).ranges().last().map_or(i64::MIN, IntegerLattice::upper)
    }

    fn project_real(&self, variable: Variable) -> RealInterval {
        match &self.elements[variable.index()] {
            Element::Integer(members) => members.real_hull(),
            Element::Real(interval) => *interval,
            Element::Set(_) => RealInterval::ENTIRE,
        }
    }

    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        if variable.sort() == Sort::Integer {
            return self.embed(variable, &self.project(variable).meet_real(interval));
        }
        self.meet(variable, &self.project_real(variable), &interval, Element::Real)
    }

    fn project_set(&self, variable: Variable) -> SetInterval {
        match &self.elements[variable.index()] {
            Element::Set(interval) => SetInterval::clone(interval),
            _ => SetInterval::top(),
        }
    }

    fn embed_set(&mut self, variable: Variable, interval: &SetInterval) -> Outcome {
        self.meet(variable, &self.project_set(variable), interval, |narrowed| Element::Set(narrowed.into()))
    }

    fn save(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn restore(&mut self) {
        let Some(length) = self.levels.pop() else { return };
        self.take_changes(&mut Vec::new());
        for (variable, before) in self.trail.drain(length..).rev() {
            self.elements[variable.index()] = before;
        }
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        for variable in self.changed.drain(..) {
            changes.push(Change::new(variable, std::mem::take(&mut self.unreported[variable.index()])));
        }
    }
}
