//! The coordinator's account of every open subproblem, and of who needs one.

use std::collections::{BTreeMap, VecDeque};

use super::messages::{Order, Rest, Ticket};
use super::wire::Bytes;

/// When the stock of a cluster runs low, each worker is asked for so many subproblems.
const SHARES: usize = 4;

#[derive(Clone, Copy, Default)]
struct Rank {
    threads: usize,
    /// How many subproblems it has been asked for and has not given yet.
    owed: usize,
}

pub(super) struct Ledger {
    stock: VecDeque<Bytes>,
    /// What is left of the subproblems that workers have, as last told.
    lent: BTreeMap<Ticket, Bytes>,
    pub(super) tickets: Ticket,
    ranks: Vec<Rank>,
    pub(super) workers: usize,
    /// The rank of each idle worker.
    idle: VecDeque<usize>,
    /// The ranks that owe nothing.
    unasked: Vec<usize>,
}

impl Ledger {
    pub(super) fn new(ranks: usize, open: Vec<Bytes>) -> Self {
        Self {
            stock: open.into(),
            lent: BTreeMap::new(),
            tickets: 0,
            ranks: vec![Rank::default(); ranks],
            workers: 0,
            idle: VecDeque::new(),
            unasked: Vec::new(),
        }
    }

    pub(super) fn enrol(&mut self, rank: usize, threads: usize) {
        self.ranks[rank].threads = threads;
        self.workers += threads;
        self.idle.extend(std::iter::repeat_n(rank, threads));
        self.unasked.extend((threads > 0).then_some(rank));
    }

    pub(super) fn add(&mut self, subproblem: Bytes) {
        self.stock.push_back(subproblem);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stock.is_empty() && self.lent.is_empty()
    }

    /// Those in progress come first, so that one thread resumes where it was.
    pub(super) fn open(&self) -> impl Iterator<Item = &Bytes> {
        self.lent.values().chain(&self.stock)
    }

    /// `None` if no such subproblem is lent.
    pub(super) fn record(
        &mut self,
        rank: usize,
        ticket: Ticket,
        gifts: Vec<Bytes>,
        rest: Rest,
    ) -> Option<()> {
        let lent = self.lent.get_mut(&ticket)?;
        match rest {
            Rest::Untold => {}
            Rest::Open(rest) | Rest::Abandoned(rest) => *lent = rest,
            Rest::Nothing => {
                self.lent.remove(&ticket);
                self.idle.push_back(rank);
            }
        }
        let owed = &mut self.ranks[rank].owed;
        *owed = owed.checked_sub(gifts.len())?;
        self.unasked.extend((*owed == 0 && !gifts.is_empty()).then_some(rank));
        self.stock.extend(gifts);
        Some(())
    }

    /// Gives idle workers what is in stock, and asks busy ones for more if that runs low.
    pub(super) fn dispatch(&mut self, send: &mut dyn FnMut(usize, Order)) {
        let count = self.idle.len().min(self.stock.len());
        for (rank, subproblem) in self.idle.drain(..count).zip(self.stock.drain(..count)) {
            self.tickets += 1;
            self.lent.insert(self.tickets, subproblem.clone());
            send(rank, Order::Explore(self.tickets, subproblem));
        }
        if let [only] = &mut self.ranks[..] {
            // Threads answer within microseconds, so they need no stock, and search keeps closer to its order.
            if self.idle.len() > only.owed {
                send(0, Order::Share(self.idle.len() - only.owed));
                only.owed = self.idle.len();
            }
            self.unasked.clear();
        } else if self.stock.len() < self.workers {
            for index in self.unasked.drain(..) {
                let rank = &mut self.ranks[index];
                rank.owed = SHARES * rank.threads;
                send(index, Order::Share(rank.owed));
            }
        }
    }
}
