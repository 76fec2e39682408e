//! The ready-made configurations on several threads and machines, with checkpoints.
//!
//! [`solve`] and [`RealSolver::solve_in_parallel`] pick the domain as their plain forms do. For a domain or a
//! propagator of your own, see [`Parallelism::solve`].

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::Instant;

use lattice_core::{Domain, Model, ModelError, Paving, PavingStatistics, Solution};
use pc::real::System;
use pc::{Interrupt, Options};
pub use search::parallel::*;
use search::{Limits, Solver};

use crate::configuration::Job;
use crate::real::RealSolver;
use crate::solving::{Observer, prepare};
use crate::{Configuration, Event, Selection, Summary};

/// Like [`treillis::solve`](crate::solve), with the threads, the ranks and the checkpoint of `parallelism`.
///
/// The solutions, or the optimum, are those of one thread. Their order, and which one comes first, may differ.
/// `observer` runs on the caller's thread.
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
/// checkpoint cannot be read or written.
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
    if parallelism.is_sequential() {
        return crate::solve(model, configuration, limits, observer).map_err(|error| match error {
            crate::Error::Model(error) => error.into(),
            crate::Error::Range(error) => error.into(),
        });
    }
    let started = Instant::now();
    model.check()?;
    let limits = limits.clone().starting_at(started);
    let written = fingerprint(&model, parallelism);
    // Other ranks and later runs must come to the same model, wherever a limit strikes.
    let interrupt = if parallelism.is_local() { limits.interrupt() } else { Interrupt::new() };
    let (model, mapping) = prepare(model, configuration, &interrupt);
    // The seed and the guidance only order the search, so a resumed one may change them.
    let settings = Configuration { seed: 0, guidance: Default::default(), ..configuration.clone() };
    let fingerprint = written.with_setting(&(settings, fingerprint(&model, parallelism)));

    let memory = OnceLock::new();
    let summarise = |standing: &Standing| {
        let (preparation, propagator_memory, domain_memory) = memory.get().copied().unwrap_or_default();
        Summary {
            ending: standing.ending,
            objective: standing.objective.clone(),
            real_objective: standing.real_objective,
            statistics: standing.statistics,
            preparation,
            variables: model.scope().variables().len(),
            constraints: model.constraints().len(),
            propagator_memory,
            domain_memory,
        }
    };
    let standing = configuration.choose(&model).run(Shared {
        model: &model,
        configuration,
        limits: &limits,
        parallelism,
        fingerprint,
        loaded: &|propagators, domain| _ = memory.set((started.elapsed(), propagators, domain)),
        observer: &mut |news| match news {
            News::Selected(selection) => observer(Event::Started(selection)),
            News::Standing(None, standing) => observer(Event::Progress(&summarise(standing))),
            News::Standing(Some(solution), standing) => {
                observer(Event::Solution(mapping.restore(solution), &summarise(standing)))
            }
        },
    })?;
    Ok(summarise(&standing))
}

fn fingerprint(model: &Model, parallelism: &Parallelism<'_>) -> Fingerprint {
    if parallelism.is_local() { Fingerprint::default() } else { Fingerprint::of(model) }
}

enum News<'a> {
    Selected(&'a Selection),
    Standing(Option<Solution>, &'a Standing),
}

struct Shared<'a> {
    model: &'a Model,
    configuration: &'a Configuration,
    limits: &'a Limits,
    parallelism: &'a Parallelism<'a>,
    fingerprint: Fingerprint,
    /// Is told the memory of each solver's propagators and domain.
    loaded: &'a (dyn Fn(usize, usize) + Sync),
    observer: &'a mut dyn FnMut(News<'_>) -> ControlFlow<()>,
}

impl Job for Shared<'_> {
    type Output = Result<Standing, Error>;

    fn run<D: Domain>(
        self,
        domain: impl Fn() -> D + Sync,
        options: Options,
        selection: Selection,
    ) -> Self::Output {
        let Self { model, configuration, limits, parallelism, fingerprint, loaded, observer } = self;
        let solver = || -> Result<Solver<D>, ModelError> {
            let solver = configuration.load(domain(), model, options.clone())?;
            loaded(solver.pc().propagator_memory(), solver.pc().domain().memory());
            Ok(solver)
        };
        let start = observer(News::Selected(&selection));
        parallelism.solve(fingerprint, limits, solver, |solution, standing| {
            start?;
            observer(News::Standing(solution, standing))
        })
    }
}

impl RealSolver {
    /// Like [`solve`](Self::solve), with limits and with the threads, the ranks and the checkpoint of
    /// `parallelism`. `observer` is shown the counts now and then.
    ///
    /// The roots are those of one thread. Their boxes, and the way a region is cut into boxes, may differ.
    ///
    /// # Errors
    ///
    /// Fails unless the model is a system of real constraints, if the checkpoint or a rank has another model,
    /// precision or gap, or if the checkpoint cannot be read or written.
    pub fn solve_in_parallel(
        &self,
        model: &Model,
        limits: &Limits,
        parallelism: &Parallelism<'_>,
        mut observer: impl FnMut(&PavingStatistics),
    ) -> Result<Paving, Error> {
        self.solve_observed(model, limits, parallelism, &mut observer)
    }

    fn solve_observed(
        &self,
        model: &Model,
        limits: &Limits,
        parallelism: &Parallelism<'_>,
        observer: &mut dyn FnMut(&PavingStatistics),
    ) -> Result<Paving, Error> {
        let is_optimised = model.goal().objective().is_some();
        let system = if is_optimised { System::with_objective(model) } else { System::new(model) }?;
        let fingerprint = fingerprint(model, parallelism).with_setting(&self.tolerances());
        if !is_optimised {
            return parallelism.branch_and_prune(
                fingerprint,
                limits,
                || self.branch_and_prune(&system),
                observer,
            );
        }
        let paving =
            parallelism.branch_and_bound(fingerprint, limits, || self.branch_and_bound(&system), observer)?;
        Ok(crate::real::oriented(paving, model))
    }
}
