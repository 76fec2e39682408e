//! When a search stops early, and how it ended.

use std::time::{Duration, Instant};

use lattice_core::{Solution, Variable};
use pc::{Cancellation, Interrupt};

/// When to give up. Each search has the whole of every limit.
///
/// ```
/// use std::time::Duration;
///
/// let limits = search::Limits::new().with_time(Duration::from_secs(10)).with_solutions(3);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Limits {
    time: Option<Duration>,
    nodes: Option<u64>,
    solutions: Option<u64>,
    interrupt: Interrupt,
    cancellations: Interrupt,
}

/// The limit that stopped a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    Time,
    /// The nodes were used up.
    Nodes,
    /// Enough solutions were found.
    Solutions,
    /// It was cancelled.
    Cancelled,
    /// The objective was proved to be unbounded, so no solution is optimal; see [`Ending::is_unbounded`].
    Unbounded,
    /// The model's own [meta-search](lattice_core::OnRestart) can only repeat itself, or has ended without a solution.
    MetaSearch,
}

/// How a search ended.
#[doc(alias = "Status")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// Nothing is left to explore: every solution was given, or the last one is optimal.
    Complete,
    /// Part of the problem is unexplored.
    Stopped(Limit),
}

impl Ending {
    /// Whether the search stopped on a proof that the objective is unbounded. The ready-made solvers of the crate
    /// `treillis` look for one. A [`Solver`](crate::Solver) does not, as it may have propagators beyond its model.
    pub fn is_unbounded(self) -> bool {
        self == Self::Stopped(Limit::Unbounded)
    }
}

/// What [`Solutions::advance`](crate::Solutions::advance) came to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A solution.
    Solution(Solution),
    /// Nothing yet.
    Searching,
    /// The search is over.
    Ended(Ending),
}

/// A part of the problem could not be explored, because its numbers are beyond what the domain holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a solution may need numbers beyond the range of the domain")]
#[non_exhaustive]
pub struct RangeError {
    /// The variable that the domain could not fix, if the fault lies with one.
    pub variable: Option<Variable>,
}

/// The message, with the variable at fault if there is one.
impl lattice_core::DisplayWithNames for RangeError {
    fn fmt_with_names(
        &self,
        scope: &lattice_core::Scope,
        formatter: &mut std::fmt::Formatter<'_>,
    ) -> std::fmt::Result {
        write!(formatter, "{self}")?;
        self.variable.map_or(Ok(()), |variable| write!(formatter, ", for {}", scope.display(&variable)))
    }
}

impl Limits {
    /// No limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops this long after the search starts, even inside a slow fixpoint.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Stops at this instant, whenever the search starts.
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { interrupt: self.interrupt.with_deadline(deadline), ..self }
    }

    /// Stops after this many nodes.
    #[must_use]
    pub fn with_nodes(self, nodes: u64) -> Self {
        Self { nodes: Some(nodes), ..self }
    }

    /// Stops after this many solutions.
    #[must_use]
    pub fn with_solutions(self, solutions: u64) -> Self {
        Self { solutions: Some(solutions), ..self }
    }

    /// Stops when `cancellation` is thrown.
    #[must_use]
    pub fn with_cancellation(self, cancellation: Cancellation) -> Self {
        let cancellations = self.cancellations.with_cancellation(cancellation.clone());
        Self { interrupt: self.interrupt.with_cancellation(cancellation), cancellations, ..self }
    }

    /// Counts the time from `start`, and not from when a search starts.
    #[must_use]
    pub fn starting_at(self, start: Instant) -> Self {
        match self.time.and_then(|time| start.checked_add(time)) {
            Some(deadline) => Self { time: None, ..self }.with_deadline(deadline),
            None => self,
        }
    }

    /// The limits of time and cancellation, for a search that starts now.
    pub fn interrupt(&self) -> Interrupt {
        self.clone().starting_at(Instant::now()).interrupt
    }

    /// Which limit made the [`interrupt`](Self::interrupt) due.
    pub fn interruption(&self) -> Limit {
        if self.cancellations.is_due() { Limit::Cancelled } else { Limit::Time }
    }

    /// What is left of the limits on counts, after so many nodes and solutions.
    pub(crate) fn after(&self, nodes: u64, solutions: u64) -> Self {
        let nodes = self.nodes.map(|limit| limit.saturating_sub(nodes));
        Self { nodes, solutions: self.solutions.map(|limit| limit.saturating_sub(solutions)), ..self.clone() }
    }

    pub(crate) fn most_nodes(&self) -> Option<u64> {
        self.nodes
    }

    pub(crate) fn most_solutions(&self) -> Option<u64> {
        self.solutions
    }

    /// The limit on a count that `statistics` has reached, if any.
    #[inline]
    pub(crate) fn reached(&self, statistics: &Statistics) -> Option<Limit> {
        if self.solutions.is_some_and(|limit| statistics.solutions >= limit) {
            Some(Limit::Solutions)
        } else {
            self.nodes.is_some_and(|limit| statistics.nodes >= limit).then_some(Limit::Nodes)
        }
    }
}

/// Counts of one search.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Nodes that were propagated, the root included.
    pub nodes: u64,
    /// Nodes that failed.
    pub failures: u64,
    /// Solutions found.
    pub solutions: u64,
    /// Returns to the root.
    pub restarts: u64,
    /// Nogoods that were learned from conflicts.
    pub nogoods: u64,
    /// The most decisions in force at once.
    pub peak_depth: usize,
    /// The work of propagation.
    pub propagation: pc::Statistics,
    /// The time since the search started.
    pub elapsed: Duration,
}

impl Statistics {
    /// Whether the answer rests on a tie: search took two reals as equal that it could neither tell apart nor compute
    /// exactly, such as √2 · √2 and 2. If they differ after all, a solution may be false or missing.
    pub fn rests_on_tie(&self) -> bool {
        self.propagation.ties > 0
    }
}
