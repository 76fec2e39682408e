//! The ready-made solver for models whose variables are all real: it picks a contractor and a search.

use std::num::NonZeroUsize;

use lattice_core::{Goal, Model, Optimum, Paving, PavingStatistics, RealInterval};
use pc::real::*;
use search::Limits;
use search::parallel::{Error, Fingerprint, Parallelism};
use search::real::{BranchAndBound, BranchAndPrune, Gap, Width};

/// Which contractor narrows the boxes. Whichever it is, narrow boxes are then tried for a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consistency {
    /// [`Adaptive`], on the system with redundant equations. The fastest by far.
    #[default]
    Auto,
    /// [`Decomposition`] into primitive constraints.
    Decomposition,
    /// [`Hc4`].
    Hc4,
    /// [`BoxConsistency::newton`].
    BoxNewton(Extension),
    /// [`BoxConsistency::bisection`].
    BoxBisection,
    /// [`RelationalConsistency`], with probes that run to their fixpoint or for so many phases.
    BoxRelational(Option<NonZeroUsize>),
    /// [`BoxConsistency::by_form`].
    ByForm,
    /// [`Shaving`] into ten slices.
    Shaving,
    /// [`Newton`].
    Newton,
    /// [`LinearRelaxation`].
    Linear,
}

/// Solves or optimises a model whose variables are all real.
///
/// ```
/// use lattice_core::{BoxKind, Model, Terms};
/// use treillis::real::RealSolver;
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-10.0..=10.0), model.real(-10.0..=10.0));
/// model.post((x * x + y * y).equals(1.0));
/// model.post(y.equals(x * x));
/// let paving = RealSolver::new().solve(&model)?;
/// assert!(paving.is_complete);
/// assert_eq!(paving.of_kind(BoxKind::Unique).count(), 2);
/// # Ok::<(), treillis::real::SystemError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RealSolver {
    consistency: Consistency,
    order: Order,
    precision: Width,
    gap: Gap,
    box_limit: Option<usize>,
}

impl RealSolver {
    /// The default configuration.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the contractor.
    #[must_use]
    pub fn with_consistency(self, consistency: Consistency) -> Self {
        Self { consistency, ..self }
    }

    /// Sets the order of iteration, for the contractors that have one.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Sets the width below which a side is not split.
    #[must_use]
    pub fn with_precision(self, precision: Width) -> Self {
        Self { precision, ..self }
    }

    /// Sets how narrowly an optimum is enclosed, as a share of it, or of one if that is larger.
    #[must_use]
    pub fn with_gap(self, gap: Gap) -> Self {
        Self { gap, ..self }
    }

    /// Stops a search for all solutions once it has found so many boxes.
    #[must_use]
    pub fn with_box_limit(self, boxes: usize) -> Self {
        Self { box_limit: Some(boxes), ..self }
    }

    /// The contractor that the search runs on each box. It stops short of its fixpoint where a split gains more.
    pub fn contractor(&self, system: &System) -> Box<dyn Contractor + Send> {
        if self.consistency != Consistency::Auto {
            return self.named(system, Tolerance::new(0.02), Resolution::Adaptive(0.01));
        }
        let adaptive = Adaptive::new(&system.with_redundant_equations());
        if system.is_determined() || system.objective_side().is_some() {
            return Box::new(adaptive);
        }
        // Tight bounds let a box that reaches the very border of a region be proved inner.
        Box::new(adaptive.then(Hc4::new(system).with_tolerance(Tolerance::new(0.1))))
    }

    /// The contractor that [`propagate`](Self::propagate) runs, which goes on to its fixpoint.
    pub fn fixpoint_contractor(&self, system: &System) -> Box<dyn Contractor + Send> {
        let (tolerance, resolution) = match self.consistency {
            Consistency::Decomposition | Consistency::Hc4 => (Tolerance::EXACT, Resolution::Canonical),
            _ => (Tolerance::new(1e-6), Resolution::Absolute(self.precision.get().min(1.0) / 16.0)),
        };
        self.named(system, tolerance, resolution)
    }

    fn named(
        &self,
        system: &System,
        tolerance: Tolerance,
        resolution: Resolution,
    ) -> Box<dyn Contractor + Send> {
        let functional = |contractor: BoxConsistency| {
            contractor.with_order(self.order).with_tolerance(tolerance).with_resolution(resolution)
        };
        let decomposition = || Decomposition::new(system).with_order(self.order);
        match self.consistency {
            Consistency::Decomposition => Box::new(decomposition().with_tolerance(tolerance)),
            Consistency::Hc4 => Box::new(Hc4::new(system).with_order(self.order).with_tolerance(tolerance)),
            Consistency::BoxNewton(extension) => {
                Box::new(functional(BoxConsistency::newton(system, extension)))
            }
            Consistency::BoxBisection => Box::new(functional(BoxConsistency::bisection(system))),
            Consistency::ByForm => Box::new(functional(BoxConsistency::by_form(system, Extension::Natural))),
            Consistency::BoxRelational(phases) => {
                let probe = decomposition().with_tolerance(tolerance);
                let probe = if let Some(phases) = phases { probe.truncated(phases) } else { probe };
                Box::new(
                    RelationalConsistency::new(probe).with_tolerance(tolerance).with_resolution(resolution),
                )
            }
            Consistency::Shaving => Box::new(Shaving::new(system, 10).to_fixpoint(tolerance)),
            Consistency::Newton => Box::new(Newton::new(system).to_fixpoint(tolerance)),
            Consistency::Linear => Box::new(LinearRelaxation::new(system).to_fixpoint(tolerance)),
            Consistency::Auto => {
                let by_form = functional(BoxConsistency::by_form(system, Extension::Natural));
                let adaptive = Adaptive::new(&system.with_redundant_equations());
                Box::new(adaptive.to_fixpoint(Tolerance::new(0.01)).then(by_form))
            }
        }
    }

    /// Contracts the domains without search. `None` if that shows that there is no solution.
    ///
    /// # Errors
    ///
    /// Fails unless the model is a system of real constraints.
    pub fn propagate(&self, model: &Model) -> Result<Option<Vec<RealInterval>>, SystemError> {
        self.propagate_until(model, &|| false)
    }

    /// Like [`propagate`](Self::propagate), but returns what it has once `interrupt` answers true.
    ///
    /// # Errors
    ///
    /// Fails unless the model is a system of real constraints.
    pub fn propagate_until(
        &self,
        model: &Model,
        interrupt: &dyn Fn() -> bool,
    ) -> Result<Option<Vec<RealInterval>>, SystemError> {
        let system = System::new(model)?;
        let mut sides = system.domain().to_vec();
        let mut contractor = self.fixpoint_contractor(&system);
        Ok(contractor.contract(&mut sides, &mut Effort::interruptible(interrupt)).ok().map(|()| sides))
    }

    /// Encloses every solution, or the optimum if the model has an objective.
    ///
    /// # Errors
    ///
    /// Fails unless the model is a system of real constraints.
    pub fn solve(&self, model: &Model) -> Result<Paving, SystemError> {
        self.solve_until(model, &|| false)
    }

    /// Like [`solve`](Self::solve), but stops soon after `interrupt` answers true.
    ///
    /// # Errors
    ///
    /// Fails unless the model is a system of real constraints.
    pub fn solve_until(&self, model: &Model, interrupt: &dyn Fn() -> bool) -> Result<Paving, SystemError> {
        if model.goal().objective().is_none() {
            let mut search = self.branch_and_prune(&System::new(model)?);
            search.run(interrupt);
            return Ok(search.finish());
        }
        let mut search = self.branch_and_bound(&System::with_objective(model)?)?;
        search.run(interrupt);
        Ok(oriented(search.finish(), model))
    }

    fn branch_and_bound(
        &self,
        system: &System,
    ) -> Result<BranchAndBound<Box<dyn Contractor + Send>>, SystemError> {
        Ok(BranchAndBound::new(system, self.contractor(system))?
            .with_precision(self.precision)
            .with_gap(self.gap))
    }

    /// The search for all solutions, to be run in instalments.
    pub fn branch_and_prune(&self, system: &System) -> BranchAndPrune<Box<dyn Contractor + Send>> {
        let search = BranchAndPrune::new(system, self.contractor(system)).with_precision(self.precision);
        if let Some(boxes) = self.box_limit { search.with_box_limit(boxes) } else { search }
    }
}

/// Turns the minimum of the opposite of a maximised objective into its maximum.
fn oriented(mut paving: Paving, model: &Model) -> Paving {
    if let (Goal::Maximize(_), Some(Optimum::Minimum(opposite))) = (model.goal(), paving.optimum) {
        paving.optimum = Some(Optimum::Maximum(-opposite));
    }
    paving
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
        let fingerprint =
            if parallelism.is_local() { Fingerprint::default() } else { Fingerprint::of(model) };
        // The answer depends on these two settings. Checkpoints store their digest, so their form is frozen.
        let fingerprint = fingerprint.with_setting(&(self.precision.get(), self.gap.get()));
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
        Ok(oriented(paving, model))
    }
}
