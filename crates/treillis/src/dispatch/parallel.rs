//! Searching a model with a ready-made configuration, on several threads and machines.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use lattice_core::{Domain, Model, ModelError, Solution};
use pc::{Disequality, Interrupt, Multiplication, Options};
use search::parallel::{Error, Fingerprint, Parallelism, Standing};
use search::{Ending, Limit, Limits, Solver};

use super::configuration::{Configuration, DomainChoice, Preparation};
use super::selection::{Job, Selection};
use super::solving::{self, Event, Footprint, Observer, Summary, find_solution, prepare};
use crate::error;
use crate::presolve::Postsolve;
use crate::unbounded::UnboundednessProver;

/// Like [`treillis::solve`](crate::solve), with the threads, the ranks and the checkpoint of `parallelism`.
///
/// The solutions, or the optimum, are those of one thread. Their order, and which one comes first, may differ.
/// `observer` runs on the caller's thread. A model with a [meta-search](lattice_core::OnRestart) is searched on that
/// thread alone.
///
/// ```
/// use std::num::NonZeroUsize;
/// use std::ops::ControlFlow;
/// use treillis::parallel::{self, Parallelism};
/// use treillis::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(1..), model.integer(1..));
/// model.post((x * y).equals(91));
/// model.minimize(x + y);
///
/// let two = Parallelism::new().with_threads(NonZeroUsize::new(2).unwrap());
/// let summary = parallel::solve(model, &Configuration::default(), &Limits::new(), &two, |_| ControlFlow::Continue(()))?;
/// assert_eq!((summary.ending, summary.objective), (Some(Ending::Complete), Some(20.into())));
/// # Ok::<(), parallel::Error>(())
/// ```
///
/// # Errors
///
/// Fails as `treillis::solve` does, if the checkpoint or a rank has another model or configuration, or if the
/// checkpoint cannot be read or written. A meta-search fails with a checkpoint or on several ranks.
pub fn solve(
    model: Model,
    configuration: &Configuration,
    limits: &Limits,
    parallelism: &Parallelism<'_>,
    mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    solve_observed(model, configuration, limits, parallelism, &mut observer)
}

/// Not generic, so that the solvers are compiled once, here.
fn solve_observed(
    model: Model,
    configuration: &Configuration,
    limits: &Limits,
    parallelism: &Parallelism<'_>,
    observer: Observer<'_>,
) -> Result<Summary, Error> {
    let is_meta_search = !model.strategy().on_restart.is_empty();
    if is_meta_search && !parallelism.is_local() {
        return Err(Error::MetaSearch);
    }
    if is_meta_search || parallelism.is_sequential() {
        return solving::solve(model, configuration, limits, observer).map_err(|error| match error {
            error::Error::Model(error) => error.into(),
            error::Error::Range(error) => error.into(),
        });
    }
    let started = Instant::now();
    model.check()?;
    let limits = limits.clone().starting_at(started);
    let written = if parallelism.is_local() { Fingerprint::default() } else { Fingerprint::of(&model) };
    let written = with_settings(written, configuration);
    let (model, postsolve, fingerprint) = rewrite(model, written, configuration, &limits, parallelism);

    let footprint = OnceLock::new();
    let summarise = |standing: &Standing| Summary {
        ending: standing.ending,
        objective: standing.objective.clone(),
        real_objective: standing.real_objective,
        objective_bound: standing.objective_bound.clone(),
        statistics: standing.statistics,
        ..Summary::new(&model, footprint.get().copied().unwrap_or_default())
    };
    let mut prover = UnboundednessProver::applies_to(&model)
        .then(|| UnboundednessProver::new(&model, &limits, find_solution));
    let mut latest = Standing::default();
    let outcome = configuration.choose(&model).run(ParallelSearch {
        model: &model,
        postsolve: Arc::new(postsolve),
        configuration,
        limits: &limits,
        parallelism,
        fingerprint,
        started,
        footprint: &footprint,
        observer: &mut |notice| match notice {
            Notice::Selected(selection) => observer(Event::Started(selection)),
            Notice::Standing(None, standing) => observer(Event::Progress(&summarise(standing))),
            Notice::Standing(Some(solution), standing) => {
                let solution = solution.belonging_to(model.scope());
                let prover = prover
                    .as_mut()
                    .filter(|_| standing.objective_bound.is_none())
                    .map(|prover| (prover, solution.clone()));
                observer(Event::Solution(solution, &summarise(standing)))?;
                prover.map_or(ControlFlow::Continue(()), |(prover, solution)| {
                    latest = standing.clone();
                    prover.observe(solution)
                })
            }
        },
    });
    let is_out_of_range = matches!(outcome, Err(Error::Range(_)));
    if (outcome.is_ok() || is_out_of_range) && prover.is_some_and(|prover| prover.conclude(is_out_of_range)) {
        let summary = summarise(&outcome.unwrap_or(latest));
        return Ok(Summary { ending: Some(Ending::Stopped(Limit::Unbounded)), ..summary });
    }
    Ok(summarise(&outcome?))
}

/// Adds the settings that a checkpoint must be resumed with. The others only order the search or change its strength.
///
/// Checkpoints store the digest of this text, so it is frozen. A later setting that matters is added by a further
/// `with_setting`, and only where it differs from its default.
fn with_settings(fingerprint: Fingerprint, configuration: &Configuration) -> Fingerprint {
    let Configuration { domain, options, precision, .. } = configuration;
    let domain = match domain {
        DomainChoice::Auto => "Auto",
        DomainChoice::Interval => "Interval",
        DomainChoice::Bitset => "Bitset",
        DomainChoice::BigInt => "BigInt",
        DomainChoice::Octagon => "Octagon",
    };
    let multiplication =
        if options.multiplication == Multiplication::Arithmetic { "Arithmetic" } else { "Exact" };
    let disequality = if options.disequality == Disequality::Decomposed { "Decomposed" } else { "Dedicated" };
    fingerprint
        .with_setting(&format_args!("({domain}, {multiplication}, {disequality}, {:?})", precision.get()))
}

/// The model to search, the way back from its solutions, and its fingerprint.
fn rewrite(
    model: Model,
    written: Fingerprint,
    configuration: &Configuration,
    limits: &Limits,
    parallelism: &Parallelism<'_>,
) -> (Model, Postsolve, Fingerprint) {
    if parallelism.is_local() {
        let (model, postsolve) = prepare(model, configuration, &limits.interrupt());
        return (model, postsolve, written);
    }
    if configuration.preparation != Preparation::AsWritten {
        // Other ranks and later runs must come to the same model, wherever a limit strikes.
        let (rewritten, postsolve) = prepare(model.clone(), configuration, &Interrupt::new());
        let fingerprint = written.with_rewriting(&rewritten);
        if parallelism.can_rewrite(fingerprint) {
            return (rewritten, postsolve, fingerprint);
        }
    }
    (model, Postsolve::default(), written)
}

/// Made outside the job, so that there is one type of closure for all domains.
fn restorer(postsolve: Arc<Postsolve>) -> impl Fn(Solution) -> Solution {
    move |solution| postsolve.restore(solution)
}

/// What a job tells the caller.
enum Notice<'a> {
    Selected(&'a Selection),
    Standing(Option<Solution>, &'a Standing),
}

struct ParallelSearch<'a> {
    model: &'a Model,
    postsolve: Arc<Postsolve>,
    configuration: &'a Configuration,
    limits: &'a Limits,
    parallelism: &'a Parallelism<'a>,
    fingerprint: Fingerprint,
    started: Instant,
    /// That of the first solver to be built.
    footprint: &'a OnceLock<Footprint>,
    observer: &'a mut dyn FnMut(Notice<'_>) -> ControlFlow<()>,
}

impl Job for ParallelSearch<'_> {
    type Output = Result<Standing, Error>;

    fn run<D: Domain>(
        self,
        domain: &(dyn Fn() -> D + Sync),
        options: Options,
        selection: Selection,
    ) -> Self::Output {
        let Self {
            model,
            postsolve,
            configuration,
            limits,
            parallelism,
            fingerprint,
            started,
            footprint,
            observer,
        } = self;
        let solver = || -> Result<Solver<D>, ModelError> {
            let (mut solver, postsolve) =
                (configuration.load(domain(), model, options.clone())?, Arc::clone(&postsolve));
            solver.map_solutions(restorer(postsolve));
            let _ = footprint.set(Footprint::of(&solver, started));
            Ok(solver)
        };
        let start = observer(Notice::Selected(&selection));
        parallelism.solve(fingerprint, limits, solver, |solution, standing| {
            start?;
            observer(Notice::Standing(solution, standing))
        })
    }
}
