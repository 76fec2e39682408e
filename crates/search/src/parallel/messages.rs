//! What the coordinator and the worker pools say to each other.

use std::time::Duration;

use super::fingerprint::Fingerprint;
use super::wire::{Bytes, wire};
use crate::bound::LowerBound;

/// The number under which the coordinator keeps a subproblem while a worker has it.
pub(super) type TaskId = u64;

/// Stands for the whole problem, on which a racer works without being given it. No subproblem has this number.
pub(super) const WHOLE: TaskId = 0;

/// How workers are to behave. The coordinator decides it, since only it knows the limits and the checkpoint.
#[derive(Clone, Copy, Debug)]
pub(super) struct Policy {
    /// Whether every report must say what is left, for a checkpoint.
    pub(super) is_tracked: bool,
    /// Whether only one solution is wanted, so that it does no harm if two workers find the same.
    pub(super) wants_one: bool,
    /// How long a worker keeps a subproblem to itself, so that tiny ones are not divided.
    pub(super) donation_delay: Duration,
    /// How long results are gathered before they are reported.
    pub(super) batching: Duration,
    /// The time between reports when there is nothing to tell but counts.
    pub(super) heartbeat: Duration,
    /// The most nodes between two reports.
    pub(super) nodes: u64,
}

#[derive(Clone, Debug)]
pub(super) enum Command {
    /// Starts the pool of a rank.
    Begin(Policy),
    Explore(TaskId, Bytes),
    /// Asks the pool to donate so many more subproblems.
    Share(usize),
    /// The best result so far, which bounds everyone's search.
    Best(Bytes),
    /// So many bytes of a rank's messages have been dealt with.
    Received(usize),
    Stop,
    /// Every rank has said goodbye, so what a rank sends from now on is for the next search.
    Release,
}

#[derive(Debug)]
pub(super) enum Message {
    /// A rank has read the problem, and has so many threads.
    Hello(Fingerprint, usize),
    Report(Report),
    Failed(String),
    /// The last message of a pool.
    Goodbye,
}

impl Message {
    pub(super) fn frees_a_worker(&self) -> bool {
        matches!(self, Self::Report(Report { remainder: Remainder::Nothing, .. }))
    }
}

/// One step in the exploration of a subproblem: what it held before is now in `results`, `donations` and `remainder`, and
/// nowhere twice. The coordinator applies a report as a whole, so its state can be saved between any two.
#[derive(Debug)]
pub(super) struct Report {
    pub(super) task: TaskId,
    pub(super) results: Vec<Bytes>,
    pub(super) donations: Vec<Bytes>,
    pub(super) remainder: Remainder,
    /// Holds for the results, the donations and the remainder.
    pub(super) bound: LowerBound,
    /// The work since the last report.
    pub(super) counts: Counts,
}

#[derive(Debug)]
pub(super) enum Remainder {
    /// The worker goes on, and nobody needs to know with what.
    Unreported,
    /// The worker goes on with this.
    Open(Bytes),
    /// The worker has stopped, and this is unexplored.
    Abandoned(Bytes),
    Nothing,
}

/// The counts of every kind of search.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub(super) nodes: u64,
    pub(super) failures: u64,
    pub(super) restarts: u64,
    /// The splits of a search on boxes, or the ties of a depth-first one. Checkpoints have one place for the two.
    pub(super) splits_or_ties: u64,
    pub(super) propagations: u64,
    pub(super) changes: u64,
    pub(super) fallbacks: u64,
    /// The work of a search on boxes, or in the same way the nogoods of a depth-first one.
    pub(super) work: u64,
    pub(super) peak_depth: usize,
}

impl Counts {
    pub(super) fn plus(self, other: Self) -> Self {
        self.combine(other, u64::saturating_add)
    }

    pub(super) fn since(self, earlier: Self) -> Self {
        self.combine(earlier, u64::saturating_sub)
    }

    fn combine(self, other: Self, operation: fn(u64, u64) -> u64) -> Self {
        Self {
            nodes: operation(self.nodes, other.nodes),
            failures: operation(self.failures, other.failures),
            restarts: operation(self.restarts, other.restarts),
            splits_or_ties: operation(self.splits_or_ties, other.splits_or_ties),
            propagations: operation(self.propagations, other.propagations),
            changes: operation(self.changes, other.changes),
            fallbacks: operation(self.fallbacks, other.fallbacks),
            work: operation(self.work, other.work),
            peak_depth: self.peak_depth.max(other.peak_depth),
        }
    }
}

wire!(struct Policy { is_tracked, wants_one, donation_delay, batching, heartbeat, nodes });
wire!(struct Report { task, results, donations, remainder, bound, counts });
wire!(struct Counts { nodes, failures, restarts, splits_or_ties, propagations, changes, fallbacks, work, peak_depth });
wire!(enum Remainder { 0 => Unreported, 1 => Open(remainder), 2 => Abandoned(remainder), 3 => Nothing });
wire!(enum Message { 0 => Hello(fingerprint, threads), 1 => Report(report), 2 => Failed(why), 3 => Goodbye });
wire!(enum Command {
    0 => Begin(policy),
    1 => Explore(task, subproblem),
    2 => Share(count),
    3 => Best(result),
    4 => Received(bytes),
    5 => Stop,
    6 => Release,
});
