//! Searching a model on a domain that is picked at run time, on several threads and machines.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use lattice_core::{Model, Solution};
use pc::{Disequality, Interrupt, Multiplication};
use search::parallel::{Error, Fingerprint, Parallelism, Standing};
use search::{Ending, Limit, Limits};

use super::backend::Setup;
use super::configuration::{Configuration, DomainChoice, Preparation};
use super::named_domain::{Choice, NamedDomain, Origin};
use super::solving::{Observer, find_solution, prepare, without_sets};
use super::summary::{Event, Summary};
use crate::error;
use crate::presolve::{Postsolve, SetDecoder};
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
    observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    NamedDomain::from(configuration.domain).solve_in_parallel(
        model,
        configuration,
        limits,
        parallelism,
        observer,
    )
}

impl NamedDomain {
    /// Like [`parallel::solve`](crate::parallel::solve), on this domain.
    ///
    /// # Errors
    ///
    /// As for `parallel::solve`. A checkpoint fits only a domain of the same name.
    pub fn solve_in_parallel(
        &self,
        model: Model,
        configuration: &Configuration,
        limits: &Limits,
        parallelism: &Parallelism<'_>,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        solve_observed(self, model, configuration, limits, parallelism, &mut observer)
    }
}

/// Not generic, so that it is compiled once, here.
fn solve_observed(
    domain: &NamedDomain,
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
        return domain.solve(model, configuration, limits, observer).map_err(|error| match error {
            error::Error::Model(error) => error.into(),
            error::Error::Range(error) => error.into(),
        });
    }
    let started = Instant::now();
    model.check()?;
    let limits = limits.clone().starting_at(started);
    let written = if parallelism.is_local() { Fingerprint::default() } else { Fingerprint::of(&model) };
    let written = with_settings(written, domain, configuration);
    // Checkpoints and other ranks know the sets as they were written, whether they learn or not.
    let (model, decoder) = if parallelism.is_local() {
        without_sets(domain, model, configuration)
    } else {
        (model, SetDecoder::default())
    };
    let (model, postsolve, fingerprint) =
        rewrite(domain, model, written, configuration, &limits, parallelism);

    let footprint = &OnceLock::new();
    let summarise = |standing: &Standing| Summary {
        ending: standing.ending,
        objective: standing.objective.clone(),
        real_objective: standing.real_objective,
        objective_bound: standing.objective_bound.clone(),
        statistics: standing.statistics,
        ..Summary::new(&model, footprint)
    };
    let find = |cone, limits: &Limits| find_solution(domain, cone, limits);
    let mut prover =
        UnboundednessProver::applies_to(&model).then(|| UnboundednessProver::new(&model, &limits, &find));
    let mut latest = Standing::default();
    let Choice { backend, options, selection } = domain.choose(&model, configuration);
    let setup =
        Setup { model: &model, options: &options, configuration, limits: &limits, started, footprint };
    let start = observer(Event::Started(&selection));
    let mut report = |solution: Option<Solution>, standing: &Standing| {
        start?;
        let Some(solution) = solution else { return observer(Event::Progress(&summarise(standing))) };
        let solution = solution.belonging_to(model.scope());
        let prover = prover
            .as_mut()
            .filter(|_| standing.objective_bound.is_none())
            .map(|prover| (prover, solution.clone()));
        observer(Event::Solution(decoder.decode(solution), &summarise(standing)))?;
        prover.map_or(ControlFlow::Continue(()), |(prover, solution)| {
            latest = standing.clone();
            prover.observe(solution)
        })
    };
    let outcome =
        backend.search_in_parallel(&setup, &Arc::new(postsolve), parallelism, fingerprint, &mut report);
    let is_out_of_range = matches!(outcome, Err(Error::Range(_)));
    if (outcome.is_ok() || is_out_of_range) && prover.is_some_and(|prover| prover.conclude(is_out_of_range)) {
        let summary = summarise(&outcome.unwrap_or(latest));
        return Ok(Summary { ending: Some(Ending::Stopped(Limit::Unbounded)), ..summary });
    }
    match outcome {
        Err(Error::Range(error)) => Err(decoder.decode_error(error).into()),
        outcome => Ok(summarise(&outcome?)),
    }
}

/// Adds the settings that a checkpoint must be resumed with. The others only order the search or change its strength.
///
/// Checkpoints store the digest of this text, so it is frozen. A later setting that matters is added by a further
/// `with_setting`, and only where it differs from its default.
fn with_settings(
    fingerprint: Fingerprint,
    domain: &NamedDomain,
    configuration: &Configuration,
) -> Fingerprint {
    let Configuration { options, precision, .. } = configuration;
    let domain = match domain.origin {
        Origin::ReadyMade(DomainChoice::Auto) => "Auto",
        Origin::ReadyMade(DomainChoice::Interval) => "Interval",
        Origin::ReadyMade(DomainChoice::Bitset) => "Bitset",
        Origin::ReadyMade(DomainChoice::BigInt) => "BigInt",
        Origin::ReadyMade(DomainChoice::Octagon) => "Octagon",
        Origin::ReadyMade(DomainChoice::Linear) => "Linear",
        Origin::Shipped | Origin::Type | Origin::Loader => &format!("{:?}", domain.name()),
    };
    let multiplication =
        if options.multiplication == Multiplication::Arithmetic { "Arithmetic" } else { "Exact" };
    let disequality = if options.disequality == Disequality::Decomposed { "Decomposed" } else { "Dedicated" };
    fingerprint
        .with_setting(&format_args!("({domain}, {multiplication}, {disequality}, {:?})", precision.get()))
}

/// The model to search, the way back from its solutions, and its fingerprint.
fn rewrite(
    domain: &NamedDomain,
    model: Model,
    written: Fingerprint,
    configuration: &Configuration,
    limits: &Limits,
    parallelism: &Parallelism<'_>,
) -> (Model, Postsolve, Fingerprint) {
    if parallelism.is_local() {
        let (model, postsolve) = prepare(domain, model, configuration, &limits.interrupt());
        return (model, postsolve, written);
    }
    if configuration.preparation != Preparation::AsWritten {
        // Other ranks and later runs must come to the same model, wherever a limit strikes.
        let (rewritten, postsolve) = prepare(domain, model.clone(), configuration, &Interrupt::new());
        let fingerprint = written.with_rewriting(&rewritten);
        if parallelism.can_rewrite(fingerprint) {
            return (rewritten, postsolve, fingerprint);
        }
    }
    (model, Postsolve::default(), written)
}
