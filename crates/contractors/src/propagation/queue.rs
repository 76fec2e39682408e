//! The propagation queue: the operators that a chaotic iteration still has to apply.
//!
//! Any fair order reaches the same fixpoint, as Apt shows in "The essence of constraint propagation" (1999). The
//! two-phase order is that of van Emden, "Computing functional and relational box consistency by structured
//! propagation in atomic constraint systems" (2001).

use std::collections::{BTreeSet, VecDeque};

use crate::interface::tolerance::MOST_ROUNDS;

/// The order of a chaotic iteration. Every order is fair, so all reach the same fixpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// First in, first out.
    #[default]
    Queue,
    /// Sweeps from the first operator to the last, then back. On a decomposition the first sweep is the
    /// functional segment that evaluates the expressions, and the second is the inverse one.
    TwoPhase,
    /// Picks among the waiting operators at random.
    RandomFair {
        /// The same seed gives the same order.
        seed: u64,
    },
}

/// The operators that wait to be applied, each at most once.
#[derive(Clone, Debug, Default)]
pub(crate) struct PropagationQueue {
    order: Order,
    is_waiting: Vec<bool>,
    queue: VecDeque<usize>,
    sorted: BTreeSet<usize>,
    /// The last operator of the present sweep, and how many sweeps came before it.
    cursor: Option<usize>,
    phase: usize,
    last_phase: usize,
    random: u64,
    turns_left: usize,
}

impl PropagationQueue {
    /// Makes all of `count` operators wait. `phases` truncates a two-phase iteration.
    pub(crate) fn restart(&mut self, order: Order, count: usize, phases: Option<usize>) {
        self.order = order;
        self.is_waiting.clear();
        self.is_waiting.resize(count, false);
        self.queue.clear();
        self.sorted.clear();
        (self.cursor, self.phase, self.last_phase) = (None, 1, phases.unwrap_or(usize::MAX));
        self.random = if let Order::RandomFair { seed } = order { seed } else { 0 };
        self.turns_left = count.saturating_mul(MOST_ROUNDS);
        (0..count).for_each(|operator| self.push(operator));
    }

    pub(crate) fn push(&mut self, operator: usize) {
        if !std::mem::replace(&mut self.is_waiting[operator], true) {
            if self.order == Order::TwoPhase {
                self.sorted.insert(operator);
            } else {
                self.queue.push_back(operator);
            }
        }
    }

    /// The next operator. `None` at the fixpoint, after the last phase, or once the rounds have run out.
    pub(crate) fn pop(&mut self) -> Option<usize> {
        self.turns_left = self.turns_left.checked_sub(1)?;
        let operator = match self.order {
            Order::Queue => self.queue.pop_front(),
            Order::TwoPhase => self.sweep(),
            Order::RandomFair { .. } => {
                self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                self.queue.swap_remove_back((((self.random >> 32) * self.queue.len() as u64) >> 32) as usize)
            }
        }?;
        self.is_waiting[operator] = false;
        Some(operator)
    }

    fn sweep(&mut self) -> Option<usize> {
        while self.phase <= self.last_phase && !self.sorted.is_empty() {
            let next = if self.phase % 2 == 1 {
                self.sorted.range(self.cursor.map_or(0, |cursor| cursor + 1)..).next()
            } else {
                self.sorted.range(..self.cursor.unwrap_or(usize::MAX)).next_back()
            };
            self.cursor = next.copied();
            match self.cursor {
                Some(operator) => return self.sorted.take(&operator),
                None => self.phase += 1,
            }
        }
        None
    }
}
