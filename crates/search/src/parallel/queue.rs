//! The work queue: every open subproblem, whether it waits or a worker has it, and the workers that are idle.

use std::collections::{BTreeMap, VecDeque};

use super::messages::{Command, Remainder, TaskId};
use super::wire::Bytes;
use crate::bound::{self, LowerBound};

/// When the queue of a cluster runs low, each worker is asked for so many subproblems.
const SHARES: usize = 4;

#[derive(Clone, Copy, Default)]
struct Rank {
    threads: usize,
    /// How many subproblems it has been asked for and has not given yet.
    owed: usize,
}

struct Open {
    subproblem: Bytes,
    /// A checkpoint does not keep it, so it is unknown until a worker has looked at the subproblem.
    bound: LowerBound,
}

pub(super) struct WorkQueue {
    waiting: VecDeque<Open>,
    /// What is left of the subproblems that workers have, as last reported.
    assigned: BTreeMap<TaskId, Open>,
    pub(super) assignments: TaskId,
    ranks: Vec<Rank>,
    pub(super) workers: usize,
    /// The rank of each idle worker.
    idle: VecDeque<usize>,
    /// The ranks that have donated all that they were asked for.
    unasked: Vec<usize>,
    /// What the racers have shown of the whole problem: a bound, and whether nothing is left of it.
    whole_bound: LowerBound,
    is_settled: bool,
}

impl WorkQueue {
    pub(super) fn new(ranks: usize, open: Vec<Bytes>) -> Self {
        Self {
            waiting: open.into_iter().map(|subproblem| Open { subproblem, bound: None }).collect(),
            assigned: BTreeMap::new(),
            assignments: 0,
            ranks: vec![Rank::default(); ranks],
            workers: 0,
            idle: VecDeque::new(),
            unasked: Vec::new(),
            whole_bound: None,
            is_settled: false,
        }
    }

    pub(super) fn register(&mut self, rank: usize, threads: usize) {
        self.ranks[rank].threads = threads;
        self.workers += threads;
        self.idle.extend(std::iter::repeat_n(rank, threads));
        self.unasked.extend((threads > 0).then_some(rank));
    }

    pub(super) fn add(&mut self, subproblem: Bytes) {
        self.waiting.push_back(Open { subproblem, bound: None });
    }

    pub(super) fn is_empty(&self) -> bool {
        self.is_settled || (self.waiting.is_empty() && self.assigned.is_empty())
    }

    /// Those in progress come first, so that one thread resumes where it was.
    pub(super) fn open(&self) -> impl Iterator<Item = &Bytes> {
        self.assigned.values().chain(&self.waiting).filter(|_| !self.is_settled).map(|open| &open.subproblem)
    }

    /// A bound for all the open subproblems, unless there is none.
    pub(super) fn bound(&self) -> Option<&LowerBound> {
        let least = bound::least(self.assigned.values().chain(&self.waiting).map(|open| &open.bound))?;
        Some(if self.whole_bound > *least { &self.whole_bound } else { least })
    }

    /// Takes what a racer has learned of the whole problem.
    pub(super) fn record_race(&mut self, bound: LowerBound, remainder: &Remainder) {
        bound::raise(&mut self.whole_bound, bound);
        self.is_settled |= matches!(remainder, Remainder::Nothing);
    }

    /// Takes what a worker has learned of its subproblem. `None` if no such subproblem is assigned.
    pub(super) fn raise_bound(&mut self, task: TaskId, bound: LowerBound) -> Option<()> {
        self.assigned.get_mut(&task).map(|assigned| bound::raise(&mut assigned.bound, bound))
    }

    /// `None` if no such subproblem is assigned.
    pub(super) fn record(
        &mut self,
        rank: usize,
        task: TaskId,
        donations: Vec<Bytes>,
        remainder: Remainder,
    ) -> Option<()> {
        let assigned = self.assigned.get_mut(&task)?;
        let bound = assigned.bound.clone();
        match remainder {
            Remainder::Unreported => {}
            Remainder::Open(remainder) | Remainder::Abandoned(remainder) => assigned.subproblem = remainder,
            Remainder::Nothing => {
                self.assigned.remove(&task);
                self.idle.push_back(rank);
            }
        }
        let owed = &mut self.ranks[rank].owed;
        *owed = owed.checked_sub(donations.len())?;
        self.unasked.extend((*owed == 0 && !donations.is_empty()).then_some(rank));
        self.waiting
            .extend(donations.into_iter().map(|subproblem| Open { subproblem, bound: bound.clone() }));
        Some(())
    }

    /// Gives idle workers the subproblems that wait, and asks busy ones for more if few are left.
    pub(super) fn dispatch(&mut self, send: &mut dyn FnMut(usize, Command)) {
        let count = self.idle.len().min(self.waiting.len());
        for (rank, open) in self.idle.drain(..count).zip(self.waiting.drain(..count)) {
            self.assignments += 1;
            send(rank, Command::Explore(self.assignments, open.subproblem.clone()));
            self.assigned.insert(self.assignments, open);
        }
        if let [only] = &mut self.ranks[..] {
            // Threads answer within microseconds, so none need wait, and search keeps closer to its order.
            if self.idle.len() > only.owed {
                send(0, Command::Share(self.idle.len() - only.owed));
                only.owed = self.idle.len();
            }
            self.unasked.clear();
        } else if self.waiting.len() < self.workers {
            for index in self.unasked.drain(..) {
                let rank = &mut self.ranks[index];
                rank.owed = SHARES * rank.threads;
                send(index, Command::Share(rank.owed));
            }
        }
    }
}
