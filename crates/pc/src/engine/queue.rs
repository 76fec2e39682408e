//! The propagators that wait to run, cheapest first.

use crate::Cost;

/// The position of a propagator in its arena.
pub(crate) type PropagatorId = u32;

/// Bits, so that a propagator is marked without a branch on whether it was.
#[derive(Clone, Copy, PartialEq, Eq)]
struct State(u8);

impl State {
    const IDLE: Self = Self(0);
    /// In the queue, or running.
    const BUSY: Self = Self(1);
    const ENTAILED: Self = Self(3);
}

/// The waiting propagators of one cost, first in and first out.
#[derive(Default)]
struct Ring {
    /// A power of two of places, and more than `members`, so that the place at `back` is always free.
    places: Box<[PropagatorId]>,
    front: usize,
    back: usize,
    /// How many propagators have this cost.
    members: usize,
}

impl Ring {
    fn admit(&mut self) {
        self.members += 1;
        if self.members >= self.places.len() {
            let mut places: Vec<PropagatorId> = self.waiting().collect();
            (self.front, self.back) = (0, places.len());
            places.resize((self.members + 1).next_power_of_two(), 0);
            self.places = places.into();
        }
    }

    #[inline(always)]
    fn place(&self, position: usize) -> usize {
        position & self.places.len().wrapping_sub(1)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.front == self.back
    }

    #[inline(always)]
    fn waiting(&self) -> impl Iterator<Item = PropagatorId> {
        (0..self.back.wrapping_sub(self.front))
            .map(|step| self.places[self.place(self.front.wrapping_add(step))])
    }
}

#[derive(Default)]
pub(super) struct Queue {
    states: Vec<(State, Cost)>,
    rings: [Ring; 4],
    /// The entailed propagators, latest last.
    entailed: Vec<PropagatorId>,
}

impl Queue {
    /// Registers the next propagator of the arena, and schedules it.
    pub(super) fn add(&mut self, cost: Cost) {
        self.rings[cost as usize].admit();
        self.states.push((State::IDLE, cost));
        self.schedule(self.states.len() as PropagatorId - 1);
    }

    pub(super) fn remove_last(&mut self) {
        if let Some((_, cost)) = self.states.pop() {
            self.rings[cost as usize].members -= 1;
        }
    }

    #[inline(always)]
    pub(super) fn schedule(&mut self, propagator: PropagatorId) {
        let (state, cost) = &mut self.states[propagator as usize];
        let ring = &mut self.rings[*cost as usize];
        let is_new = *state == State::IDLE;
        state.0 |= State::BUSY.0;
        let back = ring.back;
        ring.places[ring.place(back)] = propagator;
        ring.back = back.wrapping_add(is_new.into());
    }

    /// The next propagator. Nothing schedules it until it is released or retired.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<PropagatorId> {
        let ring = self.rings.iter_mut().find(|ring| !ring.is_empty())?;
        let propagator = ring.places[ring.place(ring.front)];
        ring.front = ring.front.wrapping_add(1);
        Some(propagator)
    }

    #[inline(always)]
    pub(super) fn release(&mut self, propagator: PropagatorId) {
        self.states[propagator as usize].0 = State::IDLE;
    }

    #[inline(always)]
    pub(super) fn retire(&mut self, propagator: PropagatorId) {
        self.states[propagator as usize].0 = State::ENTAILED;
        self.entailed.push(propagator);
    }

    #[inline(always)]
    pub(super) fn is_retired(&self, propagator: PropagatorId) -> bool {
        self.states[propagator as usize].0 == State::ENTAILED
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.rings.iter().all(Ring::is_empty)
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = PropagatorId> {
        self.rings.iter().flat_map(Ring::waiting)
    }

    #[inline]
    pub(super) fn retired(&self) -> usize {
        self.entailed.len()
    }

    /// Empties the queue, and wakes all but the first `retired` of the entailed propagators from their sleep.
    #[inline]
    pub(super) fn restore(&mut self, retired: usize) {
        for ring in &mut self.rings {
            ring.waiting().for_each(|propagator| self.states[propagator as usize].0 = State::IDLE);
            ring.front = ring.back;
        }
        for propagator in self.entailed.drain(retired..) {
            self.states[propagator as usize].0 = State::IDLE;
        }
    }
}
