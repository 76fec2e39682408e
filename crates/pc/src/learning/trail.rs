//! The log of narrowings, and the bounds and holes to which they have led.

use lattice_core::{Atom, Relation, Sort, Variable, range_window};

/// The position of no entry. What has no entry holds at the root.
pub(super) const NONE: u32 = u32::MAX;

/// The bound of a side that has none.
pub(super) const UNBOUNDED: i64 = -i64::MAX;

/// Holes are followed one by one in a variable whose first bounds are less than this far apart.
const TABLED_SPAN: u64 = 1 << 16;

/// Why a narrowing happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A decision, or anything else from outside. It has no explanation.
    Given,
    /// It holds for the rest of the search, whatever is decided.
    Fact,
    /// It follows from all that was given.
    Consequence,
    /// The domain drew it from a narrowing that it was told.
    Domain,
    /// The domain or its companion drew it when it was asked to tighten.
    Tightening,
    /// A bound stepped over values that were gone.
    Holes,
    /// The two bounds met.
    Bounds,
    /// A bound follows from the variable's value.
    Value,
    /// A learned nogood, by its place in the arena.
    Nogood(u32),
    /// A clause of the model, by its place among the clauses' literals.
    Clause {
        start: u32,
        length: u32,
    },
    /// A watch of a variable, by its place in the pool.
    Watch {
        index: u32,
        place: u32,
    },
    Propagator(u32),
}

/// A side of a variable's range. Upper bounds are stored negated, so that both sides only rise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// Turns a value into what this side stores, and back.
    #[inline(always)]
    pub(super) fn facing(self, value: i64) -> i64 {
        if self == Self::Lower { value } else { value.saturating_neg() }
    }

    /// The atom that this side has reached `bound`.
    #[inline(always)]
    pub(super) fn atom(self, index: u32, bound: i64) -> Atom {
        let relation = if self == Self::Lower { Relation::AtLeast } else { Relation::AtMost };
        Atom::new(Variable::new(index, Sort::Integer), relation, self.facing(bound))
    }

    /// How far this side must rise to make `atom` true, which is a bound on it or a hole.
    #[inline(always)]
    pub(super) fn threshold(self, atom: Atom) -> i64 {
        self.facing(atom.value()) + i64::from(atom.relation() == Relation::NotEqual)
    }
}

/// What an entry says of its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Bound(Side),
    Fixed,
    Hole,
    /// It lies within its present element, which atoms cannot describe. Analysis resolves through such an entry, and
    /// never negates it.
    Element,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) value: i64,
    /// For a bound, the one that it replaced.
    pub(super) before: i64,
    pub(super) index: u32,
    /// The last entry of the same kind on the same variable.
    pub(super) previous: u32,
    /// For a bound, one that is 2 ^ `rank` − 1 entries back in that chain. These are the jumps of Myers, *An Applicative
    /// Random-Access Stack* (1983): where bounds creep, finding an earlier one still takes few steps.
    jump: u32,
    rank: u8,
    pub(super) level: u32,
    pub(super) cause: Cause,
    pub(super) kind: Kind,
}

impl Entry {
    /// What it says. For an element, that is a placeholder which only names the variable.
    pub(super) fn atom(&self) -> Atom {
        let variable = Variable::new(self.index, Sort::Integer);
        match self.kind {
            Kind::Bound(side) => side.atom(self.index, self.value),
            Kind::Fixed => Atom::equal(variable, self.value),
            Kind::Hole => Atom::not_equal(variable, self.value),
            Kind::Element => Atom::at_least(variable, UNBOUNDED),
        }
    }
}

/// What is known of one variable, and its latest entry of each kind.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub(super) bounds: [i64; 2],
    pub(super) latest: [u32; 2],
    /// The bounds when recording first began.
    pub(super) first: [i64; 2],
    pub(super) fixed: u32,
    pub(super) hole: u32,
    pub(super) element: u32,
    /// Where its bits start among the holes, if it ever had one.
    words: u32,
}

impl State {
    #[inline(always)]
    pub(super) fn range(&self) -> (i64, i64) {
        (self.bounds[0], -self.bounds[1])
    }

    /// The number of values between the first bounds, less one.
    #[inline(always)]
    pub(super) fn span(&self) -> u64 {
        (-self.first[1]).abs_diff(self.first[0])
    }

    #[inline(always)]
    pub(super) fn is_tabled(&self) -> bool {
        self.span() < TABLED_SPAN
    }

    #[inline(always)]
    pub(super) fn has_holes(&self) -> bool {
        self.words != NONE
    }
}

#[derive(Clone, Default)]
pub(super) struct Trail {
    pub(super) states: Vec<State>,
    /// The bounds of each variable at the root.
    pub(super) roots: Vec<[i64; 2]>,
    pub(super) entries: Vec<Entry>,
    /// The positions of the entries that were [given](Cause::Given).
    pub(super) given: Vec<u32>,
    /// The number of saved states now, and at the root. Nothing is logged at the root.
    pub(super) level: u32,
    pub(super) root: u32,
    /// A bit for each hole, counted from the variable's first lower bound.
    holes: Vec<u64>,
    /// For each word of holes, where the positions of their 64 entries start, if one was ever logged.
    blocks: Vec<u32>,
    positions: Vec<u32>,
}

impl Trail {
    pub(super) fn declare(&mut self, bounds: [i64; 2]) {
        let (latest, first) = ([NONE; 2], bounds);
        self.states.push(State {
            bounds,
            latest,
            first,
            fixed: NONE,
            hole: NONE,
            element: NONE,
            words: NONE,
        });
        self.roots.push(bounds);
    }

    /// Appends an entry and gives its position, unless this is the root.
    #[inline(always)]
    fn log(&mut self, index: u32, kind: Kind, [before, value]: [i64; 2], previous: u32, cause: Cause) -> u32 {
        if self.level == self.root {
            return NONE;
        }
        let position = self.entries.len() as u32;
        if matches!(cause, Cause::Given) {
            self.given.push(position);
        }
        let (mut jump, mut rank) = (previous, 1);
        if let Some(last) = self.entries.get(previous as usize).filter(|_| matches!(kind, Kind::Bound(_)))
            && let Some(further) =
                self.entries.get(last.jump as usize).filter(|further| further.rank == last.rank)
        {
            (jump, rank) = (further.jump, last.rank + 1);
        }
        self.entries.push(Entry {
            value,
            before,
            index,
            previous,
            jump,
            rank,
            level: self.level,
            cause,
            kind,
        });
        position
    }

    #[inline(always)]
    pub(super) fn raise(&mut self, index: u32, side: Side, bound: i64, cause: Cause) {
        let (state, at) = (&self.states[index as usize], side as usize);
        let position = self.log(index, Kind::Bound(side), [state.bounds[at], bound], state.latest[at], cause);
        let state = &mut self.states[index as usize];
        (state.bounds[at], state.latest[at]) = (bound, position);
        if position == NONE {
            self.roots[index as usize][at] = bound;
        }
    }

    /// Logs that a variable has one value, unless a bound says as much or that is logged already.
    #[inline(always)]
    pub(super) fn fix(&mut self, index: u32, value: i64, cause: Cause) {
        let state = &self.states[index as usize];
        if state.first[0] < value && value < -state.first[1] && state.fixed == NONE {
            self.states[index as usize].fixed = self.log(index, Kind::Fixed, [value; 2], NONE, cause);
        }
    }

    /// Logs a new hole between the bounds of a tabled variable.
    pub(super) fn remove(&mut self, index: u32, value: i64, cause: Cause) {
        let position = self.log(index, Kind::Hole, [value; 2], self.states[index as usize].hole, cause);
        let state = &mut self.states[index as usize];
        if !state.has_holes() {
            state.words = self.holes.len() as u32;
            self.holes.resize(self.holes.len() + state.span() as usize / 64 + 1, 0);
            self.blocks.resize(self.holes.len(), NONE);
        }
        state.hole = position;
        let offset = (value - state.first[0]) as usize;
        let word = state.words as usize + offset / 64;
        self.holes[word] |= 1 << (offset % 64);
        if self.blocks[word] == NONE && position != NONE {
            self.blocks[word] = self.positions.len() as u32;
            self.positions.extend([NONE; 64]);
        }
        if self.blocks[word] != NONE {
            self.positions[self.blocks[word] as usize + offset % 64] = position;
        }
    }

    pub(super) fn narrow_element(&mut self, index: u32, cause: Cause) {
        let previous = self.states[index as usize].element;
        self.states[index as usize].element = self.log(index, Kind::Element, [0; 2], previous, cause);
    }

    /// Undoes the last entry, which the caller has taken off.
    #[inline(always)]
    pub(super) fn undo(&mut self, entry: &Entry) {
        let state = &mut self.states[entry.index as usize];
        match entry.kind {
            Kind::Bound(side) => {
                (state.bounds[side as usize], state.latest[side as usize]) = (entry.before, entry.previous);
            }
            Kind::Fixed => state.fixed = NONE,
            Kind::Element => state.element = entry.previous,
            Kind::Hole => {
                state.hole = entry.previous;
                let offset = (entry.value - state.first[0]) as usize;
                self.holes[state.words as usize + offset / 64] &= !(1 << (offset % 64));
            }
        }
    }

    /// The holes among the 64 values that start `64 · word` above the first lower bound.
    #[inline(always)]
    pub(super) fn holes(&self, state: &State, word: usize) -> u64 {
        if state.has_holes() { self.holes[state.words as usize + word] } else { 0 }
    }

    #[inline(always)]
    pub(super) fn is_hole(&self, state: &State, value: i64) -> bool {
        let offset = value.wrapping_sub(state.first[0]) as u64;
        state.has_holes()
            && offset <= state.span()
            && self.holes(state, offset as usize / 64) >> (offset % 64) & 1 == 1
    }

    /// Whether `atom` is x = c for a hole c.
    pub(super) fn is_on_hole(&self, atom: Atom) -> bool {
        atom.relation() == Relation::Equal
            && self.is_hole(&self.states[atom.variable().index()], atom.value())
    }

    /// The entry of a hole, if `value` is one.
    #[inline]
    pub(super) fn hole(&self, state: &State, value: i64) -> Option<u32> {
        self.is_hole(state, value).then(|| {
            let offset = (value - state.first[0]) as usize;
            match self.blocks[state.words as usize + offset / 64] {
                NONE => NONE,
                block => self.positions[block as usize + offset % 64],
            }
        })
    }

    /// One spelling for atoms that mean the same: at an end of the first bounds, a value is a bound.
    #[inline(always)]
    pub(super) fn normalised(&self, atom: Atom) -> Atom {
        let (variable, value) = (atom.variable(), atom.value());
        if !matches!(atom.relation(), Relation::Equal | Relation::NotEqual) {
            return atom;
        }
        let bound = match self.states[variable.index()].first {
            [low, _] if value == low => Atom::at_most(variable, value),
            [_, high] if value == -high => Atom::at_least(variable, value),
            _ => return atom,
        };
        if atom.relation() == Relation::Equal { bound } else { !bound }
    }

    #[inline]
    pub(super) fn is_true(&self, atom: Atom) -> bool {
        let state = &self.states[atom.variable().index()];
        let ((low, high), value) = (state.range(), atom.value());
        match atom.relation() {
            Relation::AtLeast => low >= value,
            Relation::AtMost => high <= value,
            Relation::Equal => low == value && high == value && !self.is_hole(state, value),
            _ => value < low || high < value || self.is_hole(state, value),
        }
    }

    /// The entry by which a normalised atom became true, if it is true.
    #[inline(always)]
    pub(super) fn position(&self, atom: Atom) -> Option<u32> {
        let (state, value) = (&self.states[atom.variable().index()], atom.value());
        let side = match atom.relation() {
            Relation::AtLeast => Side::Lower,
            Relation::AtMost => Side::Upper,
            Relation::Equal => return (state.range() == (value, value)).then_some(state.fixed),
            _ => match self.hole(state, value) {
                Some(position) => return Some(position),
                None if value < state.bounds[0] => Side::Lower,
                None => Side::Upper,
            },
        };
        let threshold = side.facing(value).saturating_add(i64::from(atom.relation() == Relation::NotEqual));
        if state.bounds[side as usize] < threshold {
            return None;
        }
        let latest = state.latest[side as usize];
        let earliest = self.earliest(latest, |_, entry| entry.before >= threshold);
        Some(earliest.map_or(latest, |entry| entry.previous))
    }

    /// The earliest entry that `is_late`, in the chain of bounds that ends at `position`. All after it are late too.
    #[inline(always)]
    fn earliest(&self, position: u32, is_late: impl Fn(u32, &Entry) -> bool) -> Option<&Entry> {
        let late =
            |position: u32| self.entries.get(position as usize).filter(|entry| is_late(position, entry));
        let mut entry = late(position)?;
        while let Some(previous) = late(entry.previous) {
            entry = late(entry.jump).unwrap_or(previous);
        }
        Some(entry)
    }

    /// A bound as it was just before the entry at `moment`.
    #[inline(always)]
    pub(super) fn bound_at(&self, index: usize, side: Side, moment: u32) -> i64 {
        let state = &self.states[index];
        let latest = state.latest[side as usize];
        if latest < moment {
            return state.bounds[side as usize];
        }
        self.earliest(latest, |position, _| position >= moment)
            .map_or(state.bounds[side as usize], |entry| entry.before)
    }

    /// The entries of the holes of a variable from `low` to `high`, but for those of the root.
    #[inline]
    pub(super) fn holes_between(&self, state: &State, low: i64, high: i64) -> impl Iterator<Item = u32> {
        let (first, start) = (state.first[0], state.words as usize);
        let (low, high) = (low.max(first), high.min(-state.first[1]));
        let words = match state.hole != NONE && low <= high {
            true => (low - first) as usize / 64..(high - first) as usize / 64 + 1,
            false => 0..0,
        };
        words.filter(move |word| self.blocks[start + word] != NONE).flat_map(move |word| {
            let bits = self.holes[start + word] & range_window(low, high, first + 64 * word as i64);
            let ones = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
                .take_while(|bits| *bits != 0);
            let positions = &self.positions[self.blocks[start + word] as usize..];
            ones.map(move |bits| positions[bits.trailing_zeros() as usize])
                .filter(|position| *position != NONE)
        })
    }

    /// The holes that a variable had just before `moment`, among the 64 values from `base`.
    pub(super) fn holes_at(&self, state: &State, base: i64, moment: u32) -> u64 {
        let offset = i128::from(base) - i128::from(state.first[0]);
        if !state.has_holes() || offset <= -64 || offset > state.span().into() {
            return 0;
        }
        let word = |word: i128| {
            if (0..=i128::from(state.span() / 64)).contains(&word) {
                self.holes(state, word as usize)
            } else {
                0
            }
        };
        let pair =
            u128::from(word(offset.div_euclid(64))) | u128::from(word(offset.div_euclid(64) + 1)) << 64;
        let holes = (pair >> offset.rem_euclid(64)) as u64;
        if state.hole < moment || state.hole == NONE {
            return holes;
        }
        let later = self.holes_between(state, base, base + 63).filter(|position| *position >= moment);
        later.fold(holes, |holes, position| holes & !(1 << (self.entries[position as usize].value - base)))
    }
}
