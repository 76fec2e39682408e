//! The activity of atoms: how often and how lately each took part in a conflict.
//!
//! This is VSIDS (Moskewicz and others, *Chaff*, 2001), with the growing increment of Eén and Sörensson, *An
//! Extensible SAT-solver* (2003).

use super::trail::NONE;

/// Each conflict counts this much more than the one before.
const GROWTH: f64 = 1.0 / 0.97;
const GREATEST: f64 = 1e100;

/// A binary heap of numbered items by their activity. An item that was never bumped stays out of it.
#[derive(Clone)]
pub(super) struct Activity {
    scores: Vec<f64>,
    places: Vec<u32>,
    heap: Vec<u32>,
    increment: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self { scores: Vec::new(), places: Vec::new(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Activity {
    pub(super) fn declare(&mut self) {
        self.scores.push(0.0);
        self.places.push(NONE);
    }

    /// The activity of an item, as a number of conflicts that happened just now.
    pub(super) fn of(&self, item: u32) -> f64 {
        self.scores[item as usize] / self.increment
    }

    /// Adds the worth of so many present conflicts.
    #[inline]
    pub(super) fn bump(&mut self, item: u32, conflicts: f64) {
        self.scores[item as usize] += conflicts * self.increment;
        if self.places[item as usize] != NONE {
            self.sift_up(self.places[item as usize] as usize, item);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment *= GROWTH;
        if self.increment > GREATEST {
            self.increment /= GREATEST;
            self.scores.iter_mut().for_each(|score| *score /= GREATEST);
        }
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, item: u32) {
        if self.places[item as usize] == NONE && self.scores[item as usize] > 0.0 {
            self.heap.push(item);
            self.sift_up(self.heap.len() - 1, item);
        }
    }

    pub(super) fn top(&self) -> Option<u32> {
        self.heap.first().copied()
    }

    pub(super) fn pop(&mut self) {
        self.places[self.heap.swap_remove(0) as usize] = NONE;
        let Some(&item) = self.heap.first() else { return };
        let (mut place, score) = (0, |item: u32| self.scores[item as usize]);
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).is_some_and(|right| score(*right) > score(left));
            let child = 2 * place + 1 + usize::from(right);
            if score(self.heap[child]) <= score(item) {
                break;
            }
            self.heap[place] = self.heap[child];
            self.places[self.heap[place] as usize] = place as u32;
            place = child;
        }
        (self.heap[place], self.places[item as usize]) = (item, place as u32);
    }

    fn sift_up(&mut self, mut place: usize, item: u32) {
        let score = self.scores[item as usize];
        while place > 0 && self.scores[self.heap[(place - 1) / 2] as usize] < score {
            self.heap[place] = self.heap[(place - 1) / 2];
            self.places[self.heap[place] as usize] = place as u32;
            place = (place - 1) / 2;
        }
        (self.heap[place], self.places[item as usize]) = (item, place as u32);
    }
}
