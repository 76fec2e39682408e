//! Branch and bound over the reals, with a contractor of the caller's choice.

use lattice_core::Paving;
use pc::real::{Contractor, System, SystemError};

use super::bisection::BoxSearch;
use super::minimizer::Minimizer;
use crate::accuracy::{Gap, Width};

/// Explores the box with the least lower bound first, and drops what cannot beat the best proved solution.
///
/// Equations are met exactly, not within a tolerance.
///
/// ```
/// use lattice_core::{Model, Optimum, Terms};
/// use pc::real::{Adaptive, System};
/// use search::real::BranchAndBound;
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-2.0..=2.0), model.real(-2.0..=2.0));
/// model.post((x * x + y * y).equals(2.0));
/// model.minimize(x + y);
/// let system = System::with_objective(&model)?;
/// let mut search = BranchAndBound::new(&system, Adaptive::new(&system))?;
/// search.run(&|| false);
/// let Some(Optimum::Minimum(minimum)) = search.finish().optimum else { unreachable!() };
/// assert!(minimum.contains(-2.0) && minimum.width() < 1e-5);
/// # Ok::<(), pc::real::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BranchAndBound<C> {
    pub(crate) minimizer: Minimizer,
    pub(crate) contractor: C,
}

impl<C: Contractor> BranchAndBound<C> {
    /// Starts with the system's domain as the only open box.
    ///
    /// # Errors
    ///
    /// Fails unless the system comes from [`System::with_objective`].
    pub fn new(system: &System, contractor: C) -> Result<Self, SystemError> {
        Ok(Self { minimizer: Minimizer::new(system)?, contractor })
    }

    /// Sets the width below which a side is not split.
    #[must_use]
    pub fn with_precision(mut self, precision: Width) -> Self {
        self.minimizer.bisector().precision = precision.get();
        self
    }

    /// Sets how narrowly the minimum is enclosed.
    #[must_use]
    pub fn with_gap(mut self, gap: Gap) -> Self {
        self.minimizer.gap = gap.get().min(1.0);
        self
    }

    /// Stops once the open boxes hold so many intervals, which bounds the memory. The default is 2²³.
    #[must_use]
    pub fn with_capacity(mut self, capacity: usize) -> Self {
        self.minimizer.capacity = capacity;
        self
    }

    /// Explores until the gap is closed, the capacity is reached, no progress can be made or `interrupt`
    /// answers true. Tells whether the search is complete. It can be called again to go on.
    pub fn run(&mut self, interrupt: &dyn Fn() -> bool) -> bool {
        self.minimizer.explore_root(&mut self.contractor, interrupt);
        self.minimizer.run(&mut self.contractor, interrupt);
        self.minimizer.is_complete()
    }

    /// The enclosure of the minimum, which is right even if the search is not complete, and the best solution.
    pub fn finish(self) -> Paving {
        self.minimizer.finish()
    }
}
