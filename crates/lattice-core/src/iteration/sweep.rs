//! The iteration itself, on the positions of a weak topological order.
//!
//! It is Bourdoncle's recursive strategy with an explicit stack, and it visits only the positions whose inputs have
//! changed. A head widens only by what comes back along its own loop, as in Amato and Scozzari, *Localizing Widening
//! and Narrowing* (2013), so an inner loop does not widen the counter of an outer one.

use std::collections::{BTreeMap, BTreeSet};

use super::order::{Link, NONE, Place};
use crate::{Widen, Widening};

/// A loop that nests at most this deep is *short*. It is solved afresh, descending passes included, whenever it is
/// entered. That is the most precise, and exponential in the depth, so a *tall* loop goes on from its earlier states.
const SHORT: u32 = 3;

/// The state that an edge, given by its index, makes of a state at its source.
pub(super) type Transfer<'a, L, X> = &'a mut dyn FnMut(usize, &L) -> Result<L, X>;

/// Items grouped by position, in one array.
struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    fn new(positions: usize, pairs: impl DoubleEndedIterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; positions + 1];
        pairs.clone().for_each(|(position, _)| starts[position as usize] += 1);
        (1..=positions).for_each(|position| starts[position] += starts[position - 1]);
        let mut items = vec![T::default(); starts[positions] as usize];
        for (position, item) in pairs.rev() {
            starts[position as usize] -= 1;
            items[starts[position as usize] as usize] = item;
        }
        Self { starts, items }
    }

    fn of(&self, position: u32) -> &[T] {
        &self.items[self.starts[position as usize] as usize..self.starts[position as usize + 1] as usize]
    }
}

/// A loop that is being solved.
struct Frame {
    head: u32,
    /// How many descending passes it has begun, once it is stable.
    descents: Option<usize>,
}

pub(super) struct Sweep<'a, L, X> {
    places: &'a [Place],
    /// The source and the index of each edge that enters a position.
    incoming: Groups<(u32, u32)>,
    outgoing: Groups<u32>,
    transfer: Transfer<'a, L, X>,
    widening: &'a Widening,
    passes: usize,
    starts: BTreeMap<u32, L>,
    states: Vec<L>,
    /// How often each head has been widened.
    steps: Vec<usize>,
    /// The positions whose inputs have changed since they were last computed.
    stale: BTreeSet<u32>,
    frames: Vec<Frame>,
}

impl<'a, L: Widen, X> Sweep<'a, L, X> {
    pub(super) fn new<E>(
        places: &'a [Place],
        links: &[Link<E>],
        starts: BTreeMap<u32, L>,
        transfer: Transfer<'a, L, X>,
        (widening, passes): (&'a Widening, usize),
    ) -> Self {
        let incoming =
            links.iter().enumerate().map(|(index, link)| (link.target, (link.source, index as u32)));
        Self {
            places,
            incoming: Groups::new(places.len(), incoming),
            outgoing: Groups::new(places.len(), links.iter().map(|link| (link.source, link.target))),
            transfer,
            widening,
            passes,
            stale: starts.keys().copied().collect(),
            starts,
            states: vec![L::bottom(); places.len()],
            steps: vec![0; places.len()],
            frames: Vec::new(),
        }
    }

    /// The state at each position.
    pub(super) fn run(mut self) -> Result<Vec<L>, X> {
        let mut cursor = 0;
        loop {
            let head = self.frames.last().map_or(NONE, |frame| frame.head);
            let end = self.places.get(head as usize).map_or(self.places.len() as u32, |place| place.end);
            cursor = match self.stale.range(cursor..end).next().copied() {
                Some(position) => self.visit(position, head)?,
                None if head == NONE => return Ok(self.states),
                None if self.goes_round(head)? => head + 1,
                None => {
                    self.stale.remove(&head);
                    self.frames.pop();
                    end
                }
            };
        }
    }

    /// Computes `position`, or enters the loops between it and the one at `open`. Says where to go on.
    fn visit(&mut self, position: u32, open: u32) -> Result<u32, X> {
        let parent = |inner: &u32| Some(self.places[*inner as usize].parent).filter(|outer| *outer != open);
        // Only an irreducible loop is entered elsewhere than at its head.
        let around: Vec<u32> = std::iter::successors(parent(&position), parent).collect();
        for head in around.into_iter().rev() {
            if self.places[head as usize].height <= SHORT {
                return self.enter(head);
            }
            self.open(head);
        }
        if self.places[position as usize].height > 0 {
            return self.enter(position);
        }
        self.stale.remove(&position);
        let state = self.entering(position)?;
        self.update(position, state);
        Ok(position + 1)
    }

    fn enter(&mut self, head: u32) -> Result<u32, X> {
        let Place { end, height, .. } = self.places[head as usize];
        let entering = self.entering(head)?;
        if height <= SHORT {
            for position in head..end {
                self.steps[position as usize] = 0;
                if !self.states[position as usize].is_bottom() {
                    self.stale.insert(position);
                    self.replace(position, L::bottom());
                }
            }
        }
        self.stale.remove(&head);
        if self.open(head) {
            self.descend(head, &entering)?;
        } else if !entering.is_within(&self.states[head as usize]) {
            self.replace(head, self.states[head as usize].join(&entering));
        }
        Ok(head + 1)
    }

    /// Pushes the frame of a loop, and says whether it only takes part in a descending pass of the tall loop around it.
    fn open(&mut self, head: u32) -> bool {
        let is_tall = self.places[head as usize].height > SHORT;
        let descends = is_tall && self.frames.last().is_some_and(|outer| outer.descents.is_some());
        self.frames.push(Frame { head, descents: descends.then_some(self.passes) });
        descends
    }

    /// Updates the head of the innermost open loop after a pass over its body, and says whether to pass again.
    fn goes_round(&mut self, head: u32) -> Result<bool, X> {
        let (top, Place { end, height, .. }) = (self.frames.len() - 1, self.places[head as usize]);
        if self.frames[top].descents.is_none() && self.stale.remove(&head) {
            let (returning, step) = (self.gather(head, L::bottom(), true)?, self.steps[head as usize]);
            if !returning.is_within(&self.states[head as usize]) {
                self.steps[head as usize] += 1;
                if self.update(head, self.widening.apply(step, &self.states[head as usize], &returning)) {
                    return Ok(true);
                }
            }
        }
        // An inner tall loop will be entered again with more states, so it descends with the outermost one.
        let descents = self.frames[top].descents.unwrap_or(0);
        if descents == self.passes || height > SHORT && top > 0 {
            return Ok(false);
        }
        self.frames[top].descents = Some(descents + 1);
        let entering = self.entering(head)?;
        let has_shrunk = self.descend(head, &entering)?;
        if height > SHORT + 1 {
            self.stale.extend((head + 1..end).filter(|inner| self.places[*inner as usize].height > SHORT));
        }
        Ok(has_shrunk || height > SHORT + 1)
    }

    /// Meets a head with all that reaches it. Both hold every reachable state, whether the edges are monotone or not.
    fn descend(&mut self, head: u32, entering: &L) -> Result<bool, X> {
        let image = self.gather(head, entering.clone(), true)?;
        Ok(self.update(head, self.states[head as usize].meet(&image)))
    }

    /// What reaches a position from earlier ones, or starts there.
    fn entering(&mut self, position: u32) -> Result<L, X> {
        self.gather(position, self.starts.get(&position).map_or_else(L::bottom, L::clone), false)
    }

    /// Joins to `state` what reaches a position along its backward edges, or along its forward ones.
    fn gather(&mut self, position: u32, mut state: L, backward: bool) -> Result<L, X> {
        for &(source, edge) in self.incoming.of(position) {
            let before = &self.states[source as usize];
            if (source >= position) == backward && !before.is_bottom() {
                let after = (self.transfer)(edge as usize, before)?;
                state = if state.is_bottom() { after } else { state.join(&after) };
            }
        }
        Ok(state)
    }

    /// Replaces a state if the new one differs, and says whether it does.
    fn update(&mut self, position: u32, state: L) -> bool {
        let differs = state != self.states[position as usize];
        if differs {
            self.replace(position, state);
        }
        differs
    }

    fn replace(&mut self, position: u32, state: L) {
        self.states[position as usize] = state;
        self.stale.extend(self.outgoing.of(position));
    }
}
