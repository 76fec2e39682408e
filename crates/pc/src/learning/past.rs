//! The state at an earlier moment of the trail, as explainers see it.

use lattice_core::{Atom, Reason, Relation, Sort, Variable, range_window};

use super::trail::{Cause, NONE, Side, Trail, UNBOUNDED};

/// An atom that is blamed, and the entry that made it true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Premise {
    pub(super) position: u32,
    pub(super) atom: Atom,
}

pub(super) struct Past<'a> {
    pub(super) trail: &'a Trail,
    /// The position of the first entry that has not happened yet.
    pub(super) moment: u32,
    pub(super) premises: &'a mut Vec<Premise>,
    assumption: Option<Atom>,
    /// The variable of the assumption or [`NONE`], and the bounds to which it confines that.
    assumed: (u32, [i64; 2]),
    /// Whether an atom was blamed that is not true.
    pub(super) is_wrong: bool,
}

impl<'a> Past<'a> {
    pub(super) fn new(trail: &'a Trail, moment: u32, premises: &'a mut Vec<Premise>) -> Self {
        Self { trail, moment, premises, assumption: None, assumed: (NONE, [UNBOUNDED; 2]), is_wrong: false }
    }

    pub(super) fn assume(&mut self, assumption: Option<Atom>) {
        self.assumption = assumption;
        self.assumed = assumption.map_or((NONE, [UNBOUNDED; 2]), |atom| {
            let value = atom.value();
            let bounds = match atom.relation() {
                Relation::AtLeast => [value, UNBOUNDED],
                Relation::AtMost => [UNBOUNDED, -value],
                Relation::Equal => [value, -value],
                _ => [UNBOUNDED; 2],
            };
            (atom.variable().index() as u32, bounds)
        });
    }

    /// A user's explainer may name any variable at all.
    #[inline(always)]
    fn knows(&self, variable: Variable) -> bool {
        variable.index() < self.trail.states.len()
    }

    #[inline(always)]
    fn under_assumption(&self, variable: Variable, side: Side, bound: i64) -> i64 {
        if variable.index() as u32 == self.assumed.0 {
            bound.max(self.assumed.1[side as usize])
        } else {
            bound
        }
    }

    #[inline(always)]
    fn bound(&self, variable: Variable, side: Side) -> i64 {
        if !self.knows(variable) {
            return UNBOUNDED;
        }
        self.under_assumption(variable, side, self.trail.bound_at(variable.index(), side, self.moment))
    }

    /// Blames a normalised atom that the assumption has no part in.
    #[inline(always)]
    pub(super) fn blame(&mut self, atom: Atom) {
        match self.trail.position(atom) {
            Some(NONE) => {}
            Some(position) if position < self.moment => self.blame_entry(position, atom),
            _ => self.is_wrong = true,
        }
    }

    #[inline(always)]
    pub(super) fn blame_entry(&mut self, position: u32, atom: Atom) {
        if !matches!(self.trail.entries[position as usize].cause, Cause::Fact) {
            self.premises.push(Premise { position, atom });
        }
    }

    /// Blames the holes of a variable from `low` to `high`.
    pub(super) fn blame_holes(&mut self, index: usize, low: i64, high: i64) {
        let (trail, moment) = (self.trail, self.moment);
        for position in
            trail.holes_between(&trail.states[index], low, high).filter(|position| *position < moment)
        {
            self.blame_entry(position, trail.entries[position as usize].atom());
        }
    }

    /// Blames all that is known of a variable. Unless `in_full`, a value stands for the elements that came before it.
    pub(super) fn blame_state(&mut self, index: usize, in_full: bool) {
        let variable = Variable::new(index as u32, Sort::Integer);
        let (state, low, high) = (&self.trail.states[index], self.lower(variable), self.upper(variable));
        let before = self.premises.len();
        if low == high {
            self.add(Atom::equal(variable, low));
        } else {
            self.add(Atom::at_least(variable, low));
            self.add(Atom::at_most(variable, high));
        }
        let is_fixed = low == high && self.assumed.0 != index as u32 && !in_full;
        let fixed_at = self.premises.get(before).filter(|_| is_fixed).map_or(0, |premise| premise.position);
        self.blame_holes(index, low, high);
        let mut position = state.element;
        while position != NONE && position >= self.moment {
            position = self.trail.entries[position as usize].previous;
        }
        if position != NONE && position >= fixed_at {
            self.premises.push(Premise { position, atom: self.trail.entries[position as usize].atom() });
        }
    }

    /// Blames everything that was given.
    pub(super) fn blame_decisions(&mut self) {
        for &position in self.trail.given.iter().take_while(|position| **position < self.moment) {
            self.premises.push(Premise { position, atom: self.trail.entries[position as usize].atom() });
        }
    }
}

impl Reason for Past<'_> {
    fn assumption(&self) -> Option<Atom> {
        self.assumption
    }

    #[inline]
    fn lower(&self, variable: Variable) -> i64 {
        self.bound(variable, Side::Lower)
    }

    #[inline]
    fn upper(&self, variable: Variable) -> i64 {
        -self.bound(variable, Side::Upper)
    }

    #[inline]
    fn contains(&self, variable: Variable, value: i64) -> bool {
        if !self.knows(variable) {
            return true;
        }
        let hole = self.trail.hole(&self.trail.states[variable.index()], value);
        hole.is_none_or(|position| position != NONE && position >= self.moment)
            && self.lower(variable) <= value.max(UNBOUNDED)
            && value <= self.upper(variable)
    }

    fn window(&self, variable: Variable, base: i64) -> u64 {
        let holes = self
            .trail
            .states
            .get(variable.index())
            .map_or(0, |state| self.trail.holes_at(state, base, self.moment));
        range_window(self.lower(variable), self.upper(variable), base) & !holes
    }

    #[inline]
    fn free_bounds(&self, variable: Variable) -> (i64, i64) {
        let [low, high] = self.trail.roots.get(variable.index()).copied().unwrap_or([UNBOUNDED; 2]);
        (
            self.under_assumption(variable, Side::Lower, low),
            -self.under_assumption(variable, Side::Upper, high),
        )
    }

    #[inline]
    fn add(&mut self, mut atom: Atom) {
        let variable = atom.variable();
        if !self.knows(variable) {
            self.is_wrong = true;
            return;
        }
        if variable.index() as u32 == self.assumed.0
            && let Some(assumption) = self.assumption
        {
            if assumption.implies(atom) {
                return;
            }
            // The assumption supplies one side of a value.
            match (atom.relation(), assumption.relation()) {
                (Relation::Equal, Relation::AtLeast) if assumption.value() == atom.value() => {
                    atom = Atom::at_most(variable, atom.value());
                }
                (Relation::Equal, Relation::AtMost) if assumption.value() == atom.value() => {
                    atom = Atom::at_least(variable, atom.value());
                }
                _ => {}
            }
        }
        match atom.relation() {
            Relation::AtLeast if atom.value() <= UNBOUNDED => {}
            _ => self.blame(self.trail.normalised(atom)),
        }
    }

    fn add_state(&mut self, variable: Variable) {
        match self.knows(variable) {
            true => self.blame_state(variable.index(), true),
            false => self.is_wrong = true,
        }
    }

    fn mark(&self) -> usize {
        self.premises.len()
    }

    fn take_back(&mut self, mark: usize) {
        self.premises.truncate(mark);
    }
}
