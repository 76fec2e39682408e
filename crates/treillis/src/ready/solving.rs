//! Searching a model with a ready-made configuration.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use lattice_core::{Domain, Integer, Model, ModelError, RealInterval, Solution};
use pc::{Interrupt, Options};
use search::{Ending, Limit, Limits, Progress, Solver, Statistics};

use super::configuration::Job;
use super::simplify::{self, Mapping};
use crate::{Configuration, Error, Preparation, Selection};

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
    /// The counts of the search.
    pub statistics: Statistics,
    /// The time spent on simplifying and loading the model.
    pub preparation: Duration,
    /// The number of variables after simplification.
    pub variables: usize,
    /// The number of constraints after simplification.
    pub constraints: usize,
    /// The memory of the propagators when search started, in bytes.
    pub propagator_memory: usize,
    /// The memory of the domain when search started, in bytes.
    pub domain_memory: usize,
}

/// Searches `model` and hands each solution to `observer`, which may stop the search by breaking.
///
/// Without a limit on solutions it enumerates all of them, or goes on to a proved optimum. The model is taken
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
    let (model, mapping) = prepare(model, configuration, &limits.interrupt());
    configuration.choose(&model).run(Search { model, mapping, configuration, limits, observer, started })
}

pub(crate) fn prepare(
    model: Model,
    configuration: &Configuration,
    interrupt: &Interrupt,
) -> (Model, Mapping) {
    match configuration.preparation {
        Preparation::Simplify => {
            let (mut model, mapping) = simplify::simplify(model, interrupt);
            if configuration.domain == crate::DomainChoice::Auto {
                simplify::relax_views(&mut model);
            }
            (model, mapping)
        }
        Preparation::AsWritten => (model, Mapping::default()),
    }
}

impl Configuration {
    pub(crate) fn load<D: Domain>(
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

pub(crate) type Observer<'a> = &'a mut dyn FnMut(Event<'_>) -> ControlFlow<()>;

struct Search<'a, 'b> {
    model: Model,
    mapping: Mapping,
    configuration: &'a Configuration,
    limits: Limits,
    observer: Observer<'b>,
    started: Instant,
}

impl Job for Search<'_, '_> {
    type Output = Result<Summary, Error>;

    fn run<D: Domain>(
        self,
        domain: impl Fn() -> D + Sync,
        options: Options,
        selection: Selection,
    ) -> Self::Output {
        let Self { model, mapping, configuration, limits, observer, started } = self;
        let mut solver = configuration.load(domain(), &model, options)?;
        solver.set_limits(limits);
        let mut summary = Summary {
            ending: None,
            objective: None,
            real_objective: None,
            statistics: Statistics::default(),
            preparation: started.elapsed(),
            variables: model.scope().variables().len(),
            constraints: model.constraints().len(),
            propagator_memory: solver.pc().propagator_memory(),
            domain_memory: solver.pc().domain().memory(),
        };
        drop(model);
        let mut flow = observer(Event::Started(&selection));
        let mut search = solver.solutions();
        while flow.is_continue() {
            let progress = search.advance()?;
            summary.statistics = search.statistics();
            summary.objective = search.objective().cloned();
            summary.real_objective = search.real_objective();
            flow = match progress {
                Progress::Solution(solution) => {
                    observer(Event::Solution(mapping.restore(solution), &summary))
                }
                Progress::Ended(ending) => return Ok(Summary { ending: Some(ending), ..summary }),
                _ => observer(Event::Progress(&summary)),
            };
        }
        Ok(Summary { ending: Some(Ending::Stopped(Limit::Cancelled)), ..summary })
    }
}
