//! Branch and prune, with a contractor of the caller's choice.

use lattice_core::Paving;
use pc::real::{Contractor, System};

use super::bisection::BoxSearch;
use super::paver::Paver;
use crate::accuracy::Width;

/// Contracts a box, tries to prove something of it, and otherwise splits it.
///
/// [`Parallelism::branch_and_prune`](crate::parallel::Parallelism::branch_and_prune) runs it on threads and saves it.
///
/// ```
/// use lattice_core::{BoxKind, Model, Terms};
/// use pc::real::{Adaptive, System};
/// use search::real::BranchAndPrune;
///
/// let mut model = Model::new();
/// let x = model.real(-2.0..=2.0);
/// model.post((x * x * x).equals(x));
/// let system = System::new(&model)?;
/// let mut search = BranchAndPrune::new(&system, Adaptive::new(&system));
/// search.run(&|| false);
/// assert_eq!(search.finish().of_kind(BoxKind::Unique).count(), 3);
/// # Ok::<(), pc::real::SystemError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BranchAndPrune<C> {
    pub(crate) paver: Paver,
    pub(crate) contractor: C,
}

impl<C: Contractor> BranchAndPrune<C> {
    /// Starts with the system's domain as the only open box.
    pub fn new(system: &System, contractor: C) -> Self {
        Self { paver: Paver::new(system), contractor }
    }

    /// Sets the width below which a side is not split.
    #[must_use]
    pub fn with_precision(mut self, precision: Width) -> Self {
        self.paver.bisector().precision = precision.get();
        self
    }

    /// Stops once so many boxes that are not pending have been found.
    #[must_use]
    pub fn with_box_limit(mut self, box_limit: usize) -> Self {
        self.paver.set_box_limit(box_limit);
        self
    }

    /// Stops once the findings hold about so many intervals, which bounds the memory. The default is 2²⁰.
    #[must_use]
    pub fn with_capacity(mut self, capacity: usize) -> Self {
        self.paver.capacity = capacity;
        self
    }

    /// Explores until no box is open, a limit is reached or `interrupt` answers true. Tells whether no box is
    /// open. It can be called again to go on.
    pub fn run(&mut self, interrupt: &dyn Fn() -> bool) -> bool {
        self.paver.run(&mut self.contractor, interrupt);
        self.paver.open().len() == 0
    }

    /// The result. Boxes that are still open become pending.
    pub fn finish(self) -> Paving {
        self.paver.finish()
    }
}
