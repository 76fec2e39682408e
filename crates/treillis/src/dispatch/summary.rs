//! What a search tells its caller.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use lattice_core::{Assigned, Domain, Integer, Model, RealInterval, Solution};
use search::{Ending, Solver, Statistics};

/// The domain that a configuration comes to for one model, and why.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The domain's type, as a user would write it.
    pub domain: &'static str,
    /// Why it was picked.
    pub reason: &'static str,
}

/// What [`solve`](crate::solve) tells its caller while it runs.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The model is loaded, and search is about to start.
    Started(&'a Selection),
    /// A solution; under an objective, a better one than the last.
    Solution(Solution, &'a Summary),
    /// Search goes on. This comes about once in a thousand nodes.
    Progress(&'a Summary),
}

/// How a search stands, or how it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// How it ended; `None` while it runs.
    pub ending: Option<Ending>,
    /// The objective's value in the best solution.
    pub objective: Option<Integer>,
    /// The same for a real objective.
    pub real_objective: Option<RealInterval>,
    /// A value of the objective that no solution beats; see [`Solver::objective_bound`].
    pub objective_bound: Option<Assigned>,
    /// The counts of the search.
    pub statistics: Statistics,
    /// The time spent on presolving and loading the model.
    pub preparation: Duration,
    /// The number of variables after presolve.
    pub variables: usize,
    /// The number of constraints after presolve.
    pub constraints: usize,
    /// The memory of the propagators when search started, in bytes.
    pub propagator_memory: usize,
    /// The memory of the domain when search started, in bytes.
    pub domain_memory: usize,
}

impl Summary {
    /// Whether the objective was proved to be unbounded, so that no solution is optimal.
    pub fn is_unbounded(&self) -> bool {
        self.ending.is_some_and(Ending::is_unbounded)
    }

    /// That of a search of `model` that has not begun.
    pub(super) fn new(model: &Model, footprint: &OnceLock<Footprint>) -> Self {
        let footprint = footprint.get().copied().unwrap_or_default();
        Self {
            ending: None,
            objective: None,
            real_objective: None,
            objective_bound: None,
            statistics: Statistics::default(),
            preparation: footprint.time,
            variables: model.scope().variables().len(),
            constraints: model.constraints().len(),
            propagator_memory: footprint.propagators,
            domain_memory: footprint.domain,
        }
    }
}

/// The time and the bytes that it took to load a model.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    time: Duration,
    propagators: usize,
    domain: usize,
}

impl Footprint {
    pub(super) fn of<D: Domain>(solver: &Solver<D>, started: Instant) -> Self {
        let pc = solver.pc();
        Self { time: started.elapsed(), propagators: pc.propagator_memory(), domain: pc.domain().memory() }
    }
}
