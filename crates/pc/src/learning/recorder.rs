//! The recorder: it keeps the trail, the literals and the nogoods in step, and propagates the nogoods.

use lattice_core::{Atom, Change, Events, Failure, Outcome, Relation};

use super::literals::{Literal, Literals};
use super::nogood::Nogood;
use super::nogoods::{Nogoods, Visit};
use super::trail::{Cause, Kind, NONE, Side, Trail};

/// The most entries on the trail, which is about 200 MiB. Bounds that creep would fill any memory.
const MOST_ENTRIES: usize = 1 << 22;

/// A failure, as analysis needs it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict {
    pub(super) cause: Cause,
    /// The false atom that the cause asked for, if that is known.
    pub(super) denied: Option<Atom>,
    /// The variable that had no value left, or [`NONE`].
    pub(super) index: u32,
}

/// Where the assumptions lie on the trail.
#[derive(Clone)]
pub(super) struct Assumed {
    pub(super) level: u32,
    /// The position of the first assumption's first entry, and then where the entries of each end.
    pub(super) ends: Vec<u32>,
    /// Whether the last of them had no value left.
    pub(super) is_refused: bool,
    /// Whether something rests on their level as a whole, so that analysis cannot tell which of them it needs.
    pub(super) is_opaque: bool,
}

#[derive(Clone)]
pub(crate) struct Recorder {
    pub(super) trail: Trail,
    pub(super) literals: Literals,
    pub(super) nogoods: Nogoods,
    /// What is at work now.
    pub(crate) cause: Cause,
    pub(super) conflict: Option<Conflict>,
    /// The number of entries at each saved state above the root.
    marks: Vec<u32>,
    /// The levels above the root at which constraints were posted.
    pub(super) posted: Vec<u32>,
    /// How many variables the model has. Search does not branch on the others, which name terms.
    pub(super) principal: usize,
    /// Atoms that the nogoods imply and that the domain has not been told.
    pub(crate) implied: Vec<Atom>,
    /// What the domain has just reported.
    pub(super) reported: Vec<Change>,
    /// What is logged and not passed on yet, and where each variable stands in that.
    pub(super) changes: Vec<Change>,
    pub(super) places: Vec<u32>,
    pub(super) steps: u64,
    /// The level at which the results of probes are being applied, or [`NONE`].
    probing: u32,
    pub(super) assumed: Option<Assumed>,
    /// Whether the root may know more than the domain, having been carried down from a state that was left.
    pub(super) is_ahead: bool,
    /// Whether the root has failed.
    pub(super) is_refuted: bool,
}

impl Recorder {
    /// A recorder without variables.
    pub(crate) fn new() -> Self {
        Self {
            trail: Trail::default(),
            literals: Literals::new(0),
            nogoods: Nogoods::default(),
            cause: Cause::Given,
            conflict: None,
            marks: Vec::new(),
            posted: Vec::new(),
            principal: 0,
            implied: Vec::new(),
            reported: Vec::new(),
            changes: Vec::new(),
            steps: 0,
            probing: NONE,
            places: Vec::new(),
            assumed: None,
            is_ahead: false,
            is_refuted: false,
        }
    }

    /// Adds the next variable, at the root.
    pub(super) fn declare(&mut self, bounds: [i64; 2]) {
        self.trail.declare(bounds);
        self.literals.declare();
        self.places.push(NONE);
    }

    pub(crate) fn root(&self) -> usize {
        self.trail.root as usize
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.trail.states.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.trail.entries.len() > MOST_ENTRIES
    }

    /// Moves the root of a recorder that is at its root.
    pub(crate) fn move_root(&mut self, level: usize) {
        (self.trail.level, self.trail.root) = (level as u32, level as u32);
    }

    pub(crate) fn save(&mut self) {
        self.marks.push(self.trail.entries.len() as u32);
        self.trail.level += 1;
    }

    /// Returns to the last saved state, and says whether there was one above the root.
    pub(crate) fn restore(&mut self) -> bool {
        let Some(mark) = self.marks.pop() else { return false };
        self.steps += (self.trail.entries.len() - mark as usize) as u64;
        while self.trail.entries.len() > mark as usize {
            let Some(entry) = self.trail.entries.pop() else { break };
            match entry.kind {
                Kind::Bound(side) => {
                    self.literals.pass::<false>(entry.index, side, [entry.before, entry.value], &self.trail);
                }
                Kind::Hole => self.literals.puncture::<false>(entry.atom()),
                _ => {}
            }
            self.trail.undo(&entry);
        }
        self.trail.level -= 1;
        while self.trail.given.pop_if(|position| *position >= mark).is_some() {}
        self.posted.pop_if(|level| *level > self.trail.level);
        self.nogoods.leave(self.trail.level);
        self.assumed.take_if(|assumed| assumed.level > self.trail.level);
        self.changes.drain(..).for_each(|change| self.places[change.variable.index()] = NONE);
        self.literals.truths.queue.clear();
        self.implied.clear();
        self.conflict = None;
        true
    }

    /// Notes that a constraint is posted here, so that what is learned from now on goes when it does.
    pub(crate) fn note_posting(&mut self) {
        self.note_opaque();
        if self.trail.level > self.trail.root && self.posted.last() != Some(&self.trail.level) {
            self.posted.push(self.trail.level);
        }
    }

    /// Notes a failure of the present cause, unless more is known of it already.
    #[cold]
    pub(crate) fn fail(&mut self, denied: Option<Atom>, index: Option<usize>) -> Failure {
        let index = index.map_or(NONE, |index| index as u32);
        self.conflict.get_or_insert(Conflict { cause: self.cause, denied, index });
        Failure
    }

    /// Keeps a change for the engine, which hears of each variable once.
    #[inline(always)]
    pub(super) fn owe(&mut self, change: Change) {
        match &mut self.places[change.variable.index()] {
            place @ &mut NONE => {
                *place = self.changes.len() as u32;
                self.changes.push(change);
            }
            place => self.changes[*place as usize].events |= change.events | Events::ANY,
        }
    }

    #[inline]
    pub(crate) fn take_changes(&mut self, changes: &mut Vec<Change>) {
        self.changes.iter().for_each(|change| self.places[change.variable.index()] = NONE);
        changes.append(&mut self.changes);
    }

    /// Logs a side that rises to `bound`, which does not cross the other.
    #[inline(always)]
    pub(super) fn raise(&mut self, index: u32, side: Side, bound: i64, cause: Cause) {
        let before = self.trail.states[index as usize].bounds[side as usize];
        self.trail.raise(index, side, bound, cause);
        self.literals.pass::<true>(index, side, [before, bound], &self.trail);
        let (low, high) = self.trail.states[index as usize].range();
        if low == high {
            self.trail.fix(index, low, Cause::Bounds);
        }
    }

    /// Logs a new hole between the bounds of a tabled variable.
    pub(super) fn remove(&mut self, atom: Atom, cause: Cause) {
        self.trail.remove(atom.variable().index() as u32, atom.value(), cause);
        self.literals.puncture::<true>(atom);
    }

    /// Logs that the present cause narrows a variable in a way that no atom describes.
    pub(super) fn narrow_element(&mut self, index: usize) {
        self.trail.narrow_element(index as u32, self.cause);
    }

    /// Says whether what narrows this level from outside is the result of probes, and so no decision.
    pub(crate) fn set_probing(&mut self, is_probing: bool) {
        self.probing = if is_probing { self.trail.level } else { NONE };
    }

    /// The cause of a narrowing that no propagator made.
    pub(crate) fn outside(&self) -> Cause {
        if self.probing == self.trail.level { Cause::Consequence } else { Cause::Given }
    }

    /// Logs a narrowing from outside that is no atom.
    pub(crate) fn give_element(&mut self, variable: lattice_core::Variable) {
        self.trail.narrow_element(variable.index() as u32, self.outside());
    }

    /// Logs that the present cause makes `atom` true, before the domain is told. So the atom is kept even if the
    /// lattice cannot hold it.
    pub(crate) fn impose(&mut self, atom: Atom) -> Outcome {
        let (atom, cause) = (self.trail.normalised(atom), self.cause);
        if self.trail.is_true(!atom) {
            return Err(self.fail(Some(atom), None));
        }
        let (index, value) = (atom.variable().index() as u32, atom.value());
        let state = &self.trail.states[index as usize];
        let (low, high) = state.range();
        // A value that is gone for good moves a bound only because the bound has come to it, which is no fact.
        let step = if matches!(cause, Cause::Fact) { Cause::Holes } else { cause };
        match atom.relation() {
            _ if self.trail.is_true(atom) => {}
            Relation::AtLeast => self.raise(index, Side::Lower, value, cause),
            Relation::AtMost => self.raise(index, Side::Upper, -value, cause),
            Relation::Equal => {
                self.trail.fix(index, value, cause);
                for (side, bound) in [(Side::Lower, low), (Side::Upper, high)] {
                    if bound != value {
                        self.raise(index, side, side.facing(value), Cause::Value);
                    }
                }
            }
            _ if value == low => self.raise(index, Side::Lower, value + 1, step),
            _ if value == high => self.raise(index, Side::Upper, 1 - value, step),
            _ if state.is_tabled() => self.remove(atom, cause),
            _ => self.narrow_element(index as usize),
        }
        Ok(())
    }

    /// Logs a value that is barred beside an interval, where no report of the domain would show it.
    pub(crate) fn bar(&mut self, atom: Atom) {
        let state = &self.trail.states[atom.variable().index()];
        let (low, high) = state.range();
        if low < atom.value() && atom.value() < high {
            let _ = self.impose(atom);
        }
    }

    #[inline(always)]
    pub(crate) fn has_work(&self) -> bool {
        !self.literals.truths.queue.is_empty() || !self.implied.is_empty()
    }

    /// Visits the nogoods of the literals that have become true, and gathers what they imply.
    pub(crate) fn propagate(&mut self) -> Outcome {
        self.nogoods.fit(&self.literals);
        let mut next = 0;
        while let Some(&literal) = self.literals.truths.queue.get(next) {
            next += 1;
            let mut cursor = 0;
            while let Visit::Unit(start, last) =
                self.nogoods.visit(literal, &mut cursor, &self.literals.truths)
            {
                self.deny(last, Cause::Nogood(start))?;
            }
        }
        self.literals.truths.queue.clear();
        Ok(())
    }

    #[inline]
    fn deny(&mut self, literal: Literal, cause: Cause) -> Outcome<Atom> {
        self.cause = cause;
        if self.literals.truths.is_true(literal) && matches!(cause, Cause::Nogood(_)) {
            return Err(self.fail(None, None));
        }
        let atom = self.literals.atom(!literal);
        self.implied.push(atom);
        self.impose(atom).map(|()| atom)
    }

    /// Stores a nogood, and denies its last atom if all the others are true.
    pub(crate) fn learn(&mut self, nogood: &Nogood, scope: u32) -> Outcome<Option<Atom>> {
        if self.nogoods.is_full() && !self.has_work() {
            self.nogoods.reduce(&mut self.trail, &mut self.literals);
        }
        let mut literals: Vec<Literal> =
            nogood.atoms.iter().map(|atom| self.literals.number(*atom, &self.trail)).collect();
        if let ([only], 0) = (&literals[..], scope) {
            let only = *only;
            if self.trail.level > self.trail.root {
                // The denial is undone with this level, and the nogood is not.
                self.nogoods.add(&[only, Literal::TRUE], 0, 0);
            }
            return self.deny(only, Cause::Fact).map(Some);
        }
        literals.resize(literals.len().max(2), Literal::TRUE);
        // The watches go on the literals that backtracking opens first.
        let lateness = |literal: &Literal| match *literal {
            Literal::TRUE => 0,
            _ => self.trail.position(self.literals.atom(*literal)).map_or(u32::MAX, |at| at.wrapping_add(1)),
        };
        for front in 0..2 {
            let latest = (front..literals.len()).rev().max_by_key(|place| lateness(&literals[*place]));
            literals.swap(front, latest.unwrap_or(front));
        }
        let start = self.nogoods.add(&literals, nogood.distance, scope);
        match self.literals.truths.is_true(literals[1]) {
            true => self.deny(literals[0], Cause::Nogood(start)).map(Some),
            false => Ok(None),
        }
    }

    /// Stores a nogood that was not found here, unless one of its atoms is false or could not be watched.
    pub(crate) fn adopt(&mut self, atoms: &[Atom]) -> Outcome {
        let is_watchable = |atom: &Atom| {
            matches!(atom.relation(), Relation::AtLeast | Relation::AtMost)
                || self.trail.states[atom.variable().index()].is_tabled()
        };
        if !atoms.iter().all(|atom| is_watchable(atom) && !self.trail.is_true(!*atom)) {
            return Ok(());
        }
        let is_at_root = self.trail.level == self.trail.root;
        let needed = atoms.iter().filter(|atom| !(is_at_root && self.trail.is_true(**atom)));
        let mut nogood = Nogood { distance: atoms.len() as u32, ..Nogood::default() };
        for atom in needed.map(|atom| self.trail.normalised(*atom)) {
            if !nogood.atoms.contains(&atom) {
                nogood.atoms.push(atom);
            }
        }
        if nogood.atoms.is_empty() {
            self.cause = Cause::Fact;
            return Err(self.fail(None, None));
        }
        self.learn(&nogood, 0).map(drop)
    }

    /// The work since this was last called.
    pub(crate) fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps) + std::mem::take(&mut self.nogoods.visits)
    }

    pub(crate) fn most_active(&mut self) -> Option<Atom> {
        self.literals.most_active()
    }

    /// The nogoods that hold as long as the root does and lie over at most `distance` levels.
    pub(crate) fn nogoods(&self, distance: usize) -> Vec<Vec<Atom>> {
        let is_wanted = |start: &u32| {
            self.nogoods.scope(*start) == 0 && self.nogoods.distance(*start) as usize <= distance
        };
        let atoms = |start| {
            let literals = self.nogoods.literals(start).filter(|literal| *literal != Literal::TRUE);
            literals.map(|literal| self.literals.atom(literal)).collect()
        };
        self.nogoods.starts().filter(is_wanted).map(atoms).collect()
    }

    pub(crate) fn memory(&self) -> usize {
        size_of_val(&*self.trail.states)
            + size_of_val(&*self.trail.entries)
            + self.literals.memory()
            + self.nogoods.memory()
    }
}

impl std::fmt::Debug for Recorder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Recorder").field("nogoods", &self.nogoods.count()).finish_non_exhaustive()
    }
}
