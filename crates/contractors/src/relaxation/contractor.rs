//! The linear relaxation as a contractor.

use lattice_core::{Outcome, RealInterval};

use super::affine::Approximation;
use super::program::AffineRelaxation;
use crate::interface::contractor::Contractor;
use crate::interface::effort::Effort;
use crate::propagation::hull_consistency::HullConsistency;
use crate::propagation::incremental::store;
use crate::system::definition::System;

/// Narrows each variable to its range in a linear relaxation of all the constraints.
///
/// The simplex method only proposes multipliers. Each bound is then computed from them with every rounding
/// error accounted for. A system too large for a dense tableau is only propagated.
#[derive(Clone, Debug)]
#[doc(alias = "polytope hull", alias = "OBBT")]
pub struct LinearRelaxation {
    propagation: HullConsistency,
    relaxation: AffineRelaxation,
}

impl LinearRelaxation {
    /// Prepares the relaxation, which is built anew on each box.
    pub fn new(system: &System) -> Self {
        let propagation = HullConsistency::new(system);
        Self { relaxation: AffineRelaxation::new(&propagation.graph), propagation }
    }
}

impl Contractor for LinearRelaxation {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.propagation.start(sides, effort)?;
        self.relaxation.run(
            &self.propagation.graph,
            &mut self.propagation.values,
            Approximation::Chebyshev,
            effort,
        )?;
        store(&self.propagation.values, sides);
        Ok(())
    }

    fn advise_point(&self) -> Option<&[f64]> {
        self.relaxation.minimizer()
    }
}
