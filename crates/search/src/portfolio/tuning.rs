//! Which neighbourhood is searched next, how large it is, and in which order.
//!
//! Neighbourhoods are weighed by their success, as in Ropke and Pisinger, *An Adaptive Large Neighborhood Search
//! Heuristic for the Pickup and Delivery Problem with Time Windows* (2006).

use super::shares::{Share, Shares};

/// The failures that one neighbourhood may take at first, and after how many fruitless ones that has doubled.
const FAILURES: u64 = 50;
const PATIENCE: u64 = 100;

/// How a neighbourhood is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// By the model's phases, with the values that those choose.
    Model,
    /// By the conflicts, with the values of the best solution first.
    Conflicts,
}

/// One search of a neighbourhood.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub(super) neighbourhood: usize,
    pub(crate) order: Order,
    pub(crate) learns: bool,
    /// How many failures it may take.
    pub(crate) failures: u64,
}

/// The share of the problem that a neighbourhood frees. It settles where half of the searches come to their end.
#[derive(Clone, Copy)]
struct Size {
    share: f64,
    changes: f64,
}

impl Size {
    fn change(&mut self, grows: bool) {
        self.changes += 1.0;
        let factor = 1.0 + (1.0 / self.changes.sqrt()).max(0.08);
        // To scale the odds moves a small share and a large one alike.
        let odds = self.share / (1.0 - self.share) * if grows { factor } else { 1.0 / factor };
        self.share = (odds / (1.0 + odds)).clamp(1e-4, 0.98);
    }
}

pub(super) struct Tuning {
    neighbourhoods: Shares,
    orders: Shares,
    /// For each neighbourhood, without learning and with it.
    sizes: Vec<[Size; 2]>,
    /// The attempts since one has found a solution.
    fruitless: u64,
}

impl Tuning {
    pub(super) fn new(neighbourhoods: usize) -> Self {
        let shares = |count| Shares::new(vec![Share::new(0.02, 1.0, 0.2); count], 0.9);
        let sizes = vec![[Size { share: 0.2, changes: 0.0 }; 2]; neighbourhoods];
        Self { neighbourhoods: shares(neighbourhoods), orders: shares(2), sizes, fruitless: 0 }
    }

    /// `None` if there is no neighbourhood.
    pub(super) fn next(&mut self, orders: &[Order], learns: bool) -> Option<Attempt> {
        const ORDERS: [Order; 2] = [Order::Model, Order::Conflicts];
        let neighbourhood = self.neighbourhoods.next(&|_| true)?;
        let order = ORDERS[self.orders.next(&|order| orders.contains(&ORDERS[order]))?];
        Some(Attempt {
            neighbourhood,
            order,
            learns,
            failures: FAILURES + FAILURES * self.fruitless / PATIENCE,
        })
    }

    pub(super) fn size(&self, attempt: Attempt) -> f64 {
        self.sizes[attempt.neighbourhood][usize::from(attempt.learns)].share
    }

    pub(super) fn record(&mut self, attempt: Attempt, work: u64, has_improved: bool, is_exhausted: bool) {
        let payment = f64::from(u8::from(has_improved));
        self.neighbourhoods.charge(attempt.neighbourhood, work, payment);
        self.orders.charge(attempt.order as usize, work, payment);
        self.fruitless = if has_improved { self.fruitless / 2 } else { self.fruitless + 1 };
        if is_exhausted || !has_improved {
            self.sizes[attempt.neighbourhood][usize::from(attempt.learns)].change(is_exhausted);
        }
    }
}
