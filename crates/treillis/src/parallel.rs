//! The ready-made configurations on several threads and machines, with checkpoints.
//!
//! [`solve`] and [`RealSolver::solve_in_parallel`] pick the domain as their plain forms do. For a domain or a
//! propagator of your own, see [`Parallelism::solve`].

use lattice_core::{Model, Paving, PavingStatistics};
use pc::real::System;
use search::Limits;
pub use search::parallel::*;

#[cfg(feature = "ready-made")]
pub use crate::ready::solve_in_parallel as solve;
use crate::real::RealSolver;

pub(crate) fn fingerprint(model: &Model, parallelism: &Parallelism<'_>) -> Fingerprint {
    if parallelism.is_local() { Fingerprint::default() } else { Fingerprint::of(model) }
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
