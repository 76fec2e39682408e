//! Searching a model on a domain that is picked at run time.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::Instant;

use lattice_core::{Model, Solution};
use pc::Interrupt;
use search::{Ending, Learning, Limit, Limits};

use super::backend::Setup;
use super::configuration::{Configuration, DomainChoice, Preparation};
use super::named_domain::{Choice, NamedDomain, Origin};
use super::summary::{Event, Summary};
use crate::error::Error;
use crate::presolve::{Postsolve, SetDecoder, encode_sets, presolve, relax_views};
use crate::unbounded::UnboundednessProver;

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
    observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    NamedDomain::from(configuration.domain).solve(model, configuration, limits, observer)
}

impl NamedDomain {
    /// Like [`treillis::solve`](crate::solve), on this domain.
    ///
    /// # Errors
    ///
    /// Fails if the model is refused, or if the answer may lie beyond the domain's numbers.
    pub fn solve(
        &self,
        model: Model,
        configuration: &Configuration,
        limits: &Limits,
        mut observer: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        solve_observed(self, model, configuration, limits, &mut observer)
    }
}

/// Not generic, so that it is compiled once, here.
fn solve_observed(
    domain: &NamedDomain,
    model: Model,
    configuration: &Configuration,
    limits: &Limits,
    observer: Observer<'_>,
) -> Result<Summary, Error> {
    let started = Instant::now();
    model.check()?;
    let limits = limits.clone().starting_at(started);
    let (model, decoder) = without_sets(domain, model, configuration);
    let (model, postsolve) = prepare(domain, model, configuration, &limits.interrupt());
    let Choice { backend, options, selection } = domain.choose(&model, configuration);
    let footprint = &OnceLock::new();
    let setup =
        Setup { model: &model, options: &options, configuration, limits: &limits, started, footprint };
    let mut solver = backend.solver(&setup)?;
    let mut summary = Summary::new(&model, footprint);
    // Only a proof of unboundedness needs the model from here on.
    let model = UnboundednessProver::applies_to(&model).then_some(model);
    let find = |cone, limits: &Limits| find_solution(domain, cone, limits);
    let mut prover = model.as_ref().map(|model| UnboundednessProver::new(model, &limits, &find));
    let mut outcome = Ok(());
    if observer(Event::Started(&selection)).is_continue() {
        outcome = solver.search(&mut summary, &mut |solution, summary| {
            let Some(solution) = solution else { return observer(Event::Progress(summary)) };
            let prover = prover
                .as_mut()
                .filter(|_| summary.objective_bound.is_none())
                .map(|prover| (prover, solution.clone()));
            observer(Event::Solution(decoder.decode(postsolve.restore(solution)), summary))?;
            prover.map_or(ControlFlow::Continue(()), |(prover, solution)| prover.observe(solution))
        });
    }
    if prover.is_some_and(|prover| prover.conclude(outcome.is_err())) {
        return Ok(Summary { ending: Some(Ending::Stopped(Limit::Unbounded)), ..summary });
    }
    outcome.map_err(|error| decoder.decode_error(error))?;
    summary.ending.get_or_insert(Ending::Stopped(Limit::Cancelled));
    Ok(summary)
}

/// The first solution of a model that the prover of unboundedness has made.
pub(super) fn find_solution(domain: &NamedDomain, model: Model, limits: &Limits) -> Option<Solution> {
    if domain.origin == Origin::Loader {
        // It may be written for the variables of one model.
        return None;
    }
    let mut found = None;
    let mut keep = |event: Event<'_>| {
        let Event::Solution(solution, _) = event else { return ControlFlow::Continue(()) };
        found = Some(solution);
        ControlFlow::Break(())
    };
    solve_observed(domain, model, &Configuration::default(), limits, &mut keep).ok()?;
    found
}

/// Encodes the sets of the model as Booleans, if that can be done and learning gains by it.
pub(super) fn without_sets(
    domain: &NamedDomain,
    model: Model,
    configuration: &Configuration,
) -> (Model, SetDecoder) {
    // A user's brancher is promised the variables of the model as it was written.
    let is_wanted = domain.origin == Origin::ReadyMade(DomainChoice::Auto)
        && configuration.preparation == Preparation::Simplify
        && configuration.learning != Learning::Off
        && configuration.brancher.is_none();
    let encoded = is_wanted.then(|| encode_sets(&model, configuration.guidance)).flatten();
    encoded.unwrap_or_else(|| (model, SetDecoder::default()))
}

/// Presolves the model, if the configuration asks for that.
pub(super) fn prepare(
    domain: &NamedDomain,
    model: Model,
    configuration: &Configuration,
    interrupt: &Interrupt,
) -> (Model, Postsolve) {
    match configuration.preparation {
        Preparation::Simplify => {
            let (mut model, postsolve) = presolve(model, interrupt);
            if domain.origin == Origin::ReadyMade(DomainChoice::Auto) {
                relax_views(&mut model);
            }
            (model, postsolve)
        }
        Preparation::AsWritten => (model, Postsolve::default()),
    }
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(Event<'_>) -> ControlFlow<()>;
