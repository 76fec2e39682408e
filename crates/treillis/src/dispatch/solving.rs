//! Searching a model with a ready-made configuration.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use lattice_core::{Assigned, Domain, Integer, Model, ModelError, RealInterval, Solution};
use pc::{Interrupt, Options};
use search::{Ending, Limit, Limits, Progress, RangeError, Solver, Statistics};

use super::configuration::{Configuration, DomainChoice, Preparation};
use super::selection::{Job, Selection};
use crate::error::Error;
use crate::presolve::{Postsolve, presolve, relax_views};
use crate::unbounded::UnboundednessProver;

/// What [`solve`] tells its caller while it runs.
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
    pub(super) fn new(model: &Model, footprint: Footprint) -> Self {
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

/// Searches `model` and hands each solution to `observer`, which may stop the search by breaking.
///
/// Without a limit on solutions it enumerates all of them, or goes on to a proved optimum or to a proof that
/// the objective [is unbounded](Summary::is_unbounded). The model is taken
/// by value so that its memory can be freed as it is loaded.
///
/// ```
/// use std::ops::ControlFlow;
/// use treillis::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(1..), model.integer(1..));
/// model.post((x * y).equals(91));
/// model.minimize(x + y);
///
/// let summary = treillis::solve(model, &Configuration::default(), &Limits::new(), |_| ControlFlow::Continue(()))?;
/// assert_eq!((summary.ending, summary.objective), (Some(Ending::Complete), Some(20.into())));
/// # Ok::<(), treillis::Error>(())
/// ```
///
/// # Errors
///
/// Fails if the model is refused, or if the answer may lie beyond the domain's numbers.
pub fn solve(
    model: Model,
    configuration: &Configuration,
    limits: &Limits,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    solve_observed(model, configuration, limits, &mut observer)
}

/// Not generic, so that the solvers are compiled once, here.
fn solve_observed(
    model: Model,
    configuration: &Configuration,
    limits: &Limits,
    observer: Observer<'_>,
) -> Result<Summary, Error> {
    let started = Instant::now();
    model.check()?;
    let limits = limits.clone().starting_at(started);
    let (model, postsolve) = prepare(model, configuration, &limits.interrupt());
    let choice = configuration.choose(&model);
    let (mut solver, footprint, selection) =
        choice.run(Load { model: &model, configuration, limits: &limits, started })?;
    let mut summary = Summary::new(&model, footprint);
    // Only a proof of unboundedness needs the model from here on.
    let model = UnboundednessProver::applies_to(&model).then_some(model);
    let mut prover = model.as_ref().map(|model| UnboundednessProver::new(model, &limits, find_solution));
    let mut outcome = Ok(());
    if observer(Event::Started(&selection)).is_continue() {
        outcome = solver.search(&mut summary, &mut |solution, summary| {
            let Some(solution) = solution else { return observer(Event::Progress(summary)) };
            let prover = prover
                .as_mut()
                .filter(|_| summary.objective_bound.is_none())
                .map(|prover| (prover, solution.clone()));
            observer(Event::Solution(postsolve.restore(solution), summary))?;
            prover.map_or(ControlFlow::Continue(()), |(prover, solution)| prover.observe(solution))
        });
    }
    if prover.is_some_and(|prover| prover.conclude(outcome.is_err())) {
        return Ok(Summary { ending: Some(Ending::Stopped(Limit::Unbounded)), ..summary });
    }
    outcome?;
    summary.ending.get_or_insert(Ending::Stopped(Limit::Cancelled));
    Ok(summary)
}

/// The first solution of a model that the prover of unboundedness has made.
pub(super) fn find_solution(model: Model, limits: &Limits) -> Option<Solution> {
    let mut found = None;
    let mut keep = |event: Event<'_>| {
        let Event::Solution(solution, _) = event else { return ControlFlow::Continue(()) };
        found = Some(solution);
        ControlFlow::Break(())
    };
    solve_observed(model, &Configuration::default(), limits, &mut keep).ok()?;
    found
}

/// Presolves the model, if the configuration asks for that.
pub(super) fn prepare(
    model: Model,
    configuration: &Configuration,
    interrupt: &Interrupt,
) -> (Model, Postsolve) {
    match configuration.preparation {
        Preparation::Simplify => {
            let (mut model, postsolve) = presolve(model, interrupt);
            if configuration.domain == DomainChoice::Auto {
                relax_views(&mut model);
            }
            (model, postsolve)
        }
        Preparation::AsWritten => (model, Postsolve::default()),
    }
}

impl Configuration {
    pub(super) fn load<D: Domain>(
        &self,
        domain: D,
        model: &Model,
        options: Options,
    ) -> Result<Solver<D>, ModelError> {
        let mut solver = Solver::with_options(domain, model, options)?;
        solver.set_guidance(self.guidance);
        solver.set_seed(self.seed);
        solver.set_precision(self.precision);
        Ok(solver)
    }
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(Event<'_>) -> ControlFlow<()>;

/// Is shown each solution, and now and then none.
type Report<'a> = &'a mut dyn FnMut(Option<Solution>, &Summary) -> ControlFlow<()>;

/// A [`Solver`] on any domain.
trait AnySolver {
    /// Searches until the end or until `report` breaks, and keeps `summary` up to date.
    fn search(&mut self, summary: &mut Summary, report: Report<'_>) -> Result<(), RangeError>;
}

impl<D: Domain> AnySolver for Solver<D> {
    fn search(&mut self, summary: &mut Summary, report: Report<'_>) -> Result<(), RangeError> {
        let mut search = self.solutions();
        loop {
            let progress = search.advance()?;
            summary.statistics = search.statistics();
            summary.objective = search.objective().cloned();
            summary.real_objective = search.real_objective();
            summary.objective_bound = search.objective_bound();
            let solution = match progress {
                Progress::Ended(ending) => {
                    summary.ending = Some(ending);
                    return Ok(());
                }
                Progress::Solution(solution) => Some(solution),
                _ => None,
            };
            if report(solution, summary).is_break() {
                return Ok(());
            }
        }
    }
}

struct Load<'a> {
    model: &'a Model,
    configuration: &'a Configuration,
    limits: &'a Limits,
    started: Instant,
}

impl Job for Load<'_> {
    type Output = Result<(Box<dyn AnySolver>, Footprint, Selection), ModelError>;

    fn run<D: Domain>(
        self,
        domain: &(dyn Fn() -> D + Sync),
        options: Options,
        selection: Selection,
    ) -> Self::Output {
        let mut solver = self.configuration.load(domain(), self.model, options)?;
        solver.set_limits(self.limits.clone());
        let footprint = Footprint::of(&solver, self.started);
        Ok((Box::new(solver), footprint, selection))
    }
}
