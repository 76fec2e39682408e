//! All that is compiled for each domain: loading a model into it, and handing the solver on without its type.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use lattice_core::{Domain, Model, ModelError, Solution};
use pc::{Options, Pc};
use search::parallel::{self, Fingerprint, Parallelism, Standing};
use search::real::Width;
use search::{
    ErasedSolver, Guidance, Learning, Limits, Optimisation, Portfolio, Progress, RangeError, Solver,
};

use super::brancher::Node;
use super::configuration::Configuration;
use super::erased::Erased;
use super::summary::{Footprint, Summary};
use crate::presolve::Postsolve;

/// What a solver is made from.
pub(super) struct Setup<'a> {
    pub(super) model: &'a Model,
    pub(super) options: &'a Options,
    pub(super) configuration: &'a Configuration,
    pub(super) limits: &'a Limits,
    pub(super) started: Instant,
    /// Receives that of the first solver to be built.
    pub(super) footprint: &'a OnceLock<Footprint>,
}

/// A domain whose type is hidden.
pub(super) trait Backend: Send + Sync {
    fn propagators(&self, model: &Model, options: Options) -> Result<Box<dyn Erased>, ModelError>;

    fn solver(&self, setup: &Setup<'_>) -> Result<Box<dyn AnySolver>, ModelError>;

    fn search_in_parallel(
        &self,
        setup: &Setup<'_>,
        postsolve: &Arc<Postsolve>,
        parallelism: &Parallelism<'_>,
        fingerprint: Fingerprint,
        observer: &mut dyn FnMut(Option<Solution>, &Standing) -> ControlFlow<()>,
    ) -> Result<Standing, parallel::Error>;
}

type Load<D> = dyn Fn(&Model, Options) -> Result<Solver<D>, ModelError> + Send + Sync;

/// How a model gets into the domain `D`.
pub(super) enum Loader<D> {
    /// This makes the empty domain.
    Empty(Box<dyn Fn() -> D + Send + Sync>),
    /// This does it all.
    Whole(Box<Load<D>>),
}

impl<D: Domain> Loader<D> {
    /// The one place where the settings of search pass from a configuration to a solver.
    fn load(&self, setup: &Setup<'_>) -> Result<Solver<D>, ModelError> {
        let Setup { model, options, configuration, .. } = *setup;
        let mut solver = match self {
            Self::Empty(make) => Solver::with_options(make(), model, options.clone())?,
            Self::Whole(load) => load(model, options.clone())?,
        };
        solver.set_limits(setup.limits.clone());
        solver.set_seed(configuration.seed);
        // A setting that is left at its default does not undo what a user's loader has chosen.
        if configuration.guidance != Guidance::default() {
            solver.set_guidance(configuration.guidance);
        }
        if configuration.guidance == Guidance::Free && solver.portfolio().is_none() {
            solver.set_portfolio(Portfolio::new(model));
        }
        if configuration.learning != Learning::default() || solver.learning() == Learning::Off {
            solver.set_learning(configuration.learning);
        }
        if configuration.optimisation != Optimisation::default() {
            solver.set_optimisation(configuration.optimisation);
        }
        if configuration.precision != Width::default() {
            solver.set_precision(configuration.precision);
        }
        if let Some(brancher) = &configuration.brancher {
            let mut decide = brancher.on(model);
            solver.set_brancher(move |pc: &Pc<D>| decide(Node(pc)));
        }
        let _ = setup.footprint.set(Footprint::of(&solver, setup.started));
        Ok(solver)
    }
}

impl<D: Domain> Backend for Loader<D> {
    fn propagators(&self, model: &Model, options: Options) -> Result<Box<dyn Erased>, ModelError> {
        Ok(Box::new(match self {
            Self::Empty(make) => Pc::with_options(make(), model, options)?,
            Self::Whole(load) => load(model, options)?.into_pc(),
        }))
    }

    fn solver(&self, setup: &Setup<'_>) -> Result<Box<dyn AnySolver>, ModelError> {
        Ok(Box::new(self.load(setup)?))
    }

    fn search_in_parallel(
        &self,
        setup: &Setup<'_>,
        postsolve: &Arc<Postsolve>,
        parallelism: &Parallelism<'_>,
        fingerprint: Fingerprint,
        observer: &mut dyn FnMut(Option<Solution>, &Standing) -> ControlFlow<()>,
    ) -> Result<Standing, parallel::Error> {
        let solver = || {
            let mut solver = self.load(setup)?;
            solver.map_solutions(restorer(Arc::clone(postsolve)));
            Ok(solver)
        };
        parallelism.solve(fingerprint, setup.limits, solver, observer)
    }
}

/// Not generic, so that there is one type of closure for all domains.
fn restorer(postsolve: Arc<Postsolve>) -> impl Fn(Solution) -> Solution {
    move |solution| postsolve.restore(solution)
}

/// Is shown each solution, and now and then none.
pub(super) type Report<'a> = &'a mut dyn FnMut(Option<Solution>, &Summary) -> ControlFlow<()>;

/// A [`Solver`] on any domain.
pub(super) trait AnySolver {
    /// Searches until the end or until `report` breaks, and keeps `summary` up to date.
    fn search(&mut self, summary: &mut Summary, report: Report<'_>) -> Result<(), RangeError>;

    fn erase(self: Box<Self>) -> ErasedSolver;
}

impl<D: Domain> AnySolver for Solver<D> {
    fn erase(self: Box<Self>) -> ErasedSolver {
        (*self).into()
    }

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
