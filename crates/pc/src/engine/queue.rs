//! The propagators that wait to run, cheapest first.

use std::collections::VecDeque;

use crate::Cost;

/// The position of a propagator in its arena.
pub(crate) type PropagatorId = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// In the queue, or running.
    Busy,
    Entailed,
}

#[derive(Default)]
pub(super) struct Queue {
    states: Vec<(State, Cost)>,
    waiting: [VecDeque<PropagatorId>; 4],
    /// The entailed propagators, latest last.
    entailed: Vec<PropagatorId>,
}

impl Queue {
    /// Registers the next propagator of the arena, and schedules it.
    pub(super) fn add(&mut self, cost: Cost) {
        self.states.push((State::Idle, cost));
        self.schedule(self.states.len() as PropagatorId - 1);
    }

    pub(super) fn remove_last(&mut self) {
        self.states.pop();
    }

    #[inline(always)]
    pub(super) fn schedule(&mut self, propagator: PropagatorId) {
        let (state, cost) = &mut self.states[propagator as usize];
        if *state == State::Idle {
            *state = State::Busy;
            self.waiting[*cost as usize].push_back(propagator);
        }
    }

    /// The next propagator. Nothing schedules it until it is released or retired.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<PropagatorId> {
        self.waiting.iter_mut().find_map(VecDeque::pop_front)
    }

    #[inline(always)]
    pub(super) fn release(&mut self, propagator: PropagatorId) {
        self.states[propagator as usize].0 = State::Idle;
    }

    #[inline(always)]
    pub(super) fn retire(&mut self, propagator: PropagatorId) {
        self.states[propagator as usize].0 = State::Entailed;
        self.entailed.push(propagator);
    }

    #[inline(always)]
    pub(super) fn is_retired(&self, propagator: PropagatorId) -> bool {
        self.states[propagator as usize].0 == State::Entailed
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.waiting.iter().all(VecDeque::is_empty)
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = PropagatorId> {
        self.waiting.iter().flatten().copied()
    }

    #[inline]
    pub(super) fn retired(&self) -> usize {
        self.entailed.len()
    }

    /// Empties the queue, and wakes all but the first `retired` of the entailed propagators from their sleep.
    #[inline]
    pub(super) fn restore(&mut self, retired: usize) {
        while let Some(propagator) = self.pop() {
            self.release(propagator);
        }
        for propagator in self.entailed.drain(retired..) {
            self.states[propagator as usize].0 = State::Idle;
        }
    }
}
