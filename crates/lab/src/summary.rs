//! What a search found and what it cost, in a form that does not name its domain.

use std::time::{Duration, Instant};

use treillis::lattice_core::{Domain, Integer, ModelError, RealInterval};
use treillis::search::{Ending, Limits, Solver, Statistics};

use crate::record::Objective;

pub(crate) struct SearchSummary {
    pub(crate) ending: Option<Ending>,
    pub(crate) objective: Option<Objective>,
    pub(crate) statistics: Statistics,
    pub(crate) preparation: Duration,
    /// The bytes of the propagators, and those of the domain.
    pub(crate) memory: [usize; 2],
}

/// Loads a solver of the user's and runs it to its end or its limits.
pub(crate) fn search_with<D: Domain>(
    load: impl FnOnce() -> Result<Solver<D>, ModelError>,
    limits: Limits,
    seed: u64,
) -> Result<SearchSummary, String> {
    let started = Instant::now();
    let mut solver = load().map_err(|error| error.to_string())?;
    solver.set_limits(limits);
    solver.set_seed(seed);
    let memory = [solver.pc().propagator_memory(), solver.pc().domain().memory()];
    let preparation = started.elapsed();
    solver.solutions().try_for_each(|solution| solution.map(drop)).map_err(|error| error.to_string())?;
    let objective = best(solver.objective(), solver.real_objective());
    Ok(SearchSummary {
        ending: solver.ending(),
        objective,
        statistics: solver.statistics(),
        preparation,
        memory,
    })
}

pub(crate) fn best(integer: Option<&Integer>, real: Option<RealInterval>) -> Option<Objective> {
    integer
        .map(|value| Objective::Integer(value.to_string()))
        .or(real.map(|value| Objective::Real(ends(&value))))
}

/// The bounds of an interval, with the largest doubles in place of the infinities that JSON lacks.
pub(crate) fn ends(side: &RealInterval) -> [f64; 2] {
    [side.low(), side.high()].map(|end| end.clamp(f64::MIN, f64::MAX))
}
