//! Box consistency of a whole system, by probing slices with another contractor.
//!
//! It follows Definition 15 of van Emden, "Computing functional and relational box consistency by structured
//! propagation in atomic constraint systems" (2001).

use lattice_core::{Outcome, RealInterval};

use super::outermost::Resolution;
use super::probing::{Shavable, shave_bounds};
use crate::arithmetic::boxes::require_non_empty;
use crate::interface::contractor::Contractor;
use crate::interface::effort::Effort;
use crate::interface::tolerance::Tolerance;

/// Relational box consistency, van Emden's ZERO2: moves each bound inward to the first narrow piece on which
/// another contractor, the *probe*, does not fail.
///
/// With a [`Decomposition`](crate::Decomposition) as the probe this is his definition. If that is
/// [truncated](crate::Decomposition::truncated) after one phase, it computes functional box consistency.
#[derive(Clone, Debug)]
#[doc(alias = "ZERO2", alias = "3B")]
pub struct RelationalConsistency<C> {
    probe: C,
    resolution: Resolution,
    tolerance: Tolerance,
    scratch: Vec<RealInterval>,
}

impl<C: Contractor> RelationalConsistency<C> {
    /// Seeks canonical bounds, to the exact fixpoint.
    pub fn new(probe: C) -> Self {
        Self { probe, resolution: Resolution::Canonical, tolerance: Tolerance::EXACT, scratch: Vec::new() }
    }

    /// Sets how finely bounds are sought.
    #[must_use]
    pub fn with_resolution(self, resolution: Resolution) -> Self {
        Self { resolution, ..self }
    }

    /// Sets how much a variable must shrink for the others to be probed again.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Whether the probe survives when `side` is restricted to `piece`. The box is left as it is.
    pub fn probe(
        &mut self,
        sides: &[RealInterval],
        side: usize,
        piece: RealInterval,
        effort: &mut Effort<'_>,
    ) -> bool {
        sides.clone_into(&mut self.scratch);
        self.scratch[side] = sides[side].intersection(piece);
        require_non_empty(&self.scratch).and_then(|()| self.probe.contract(&mut self.scratch, effort)).is_ok()
    }
}

/// A box whose slices are probed by a contractor.
struct ProbedBox<'a, 'b, C> {
    consistency: &'a mut RelationalConsistency<C>,
    sides: &'a mut [RealInterval],
    effort: &'a mut Effort<'b>,
}

impl<C: Contractor> Shavable for ProbedBox<'_, '_, C> {
    fn dimension(&self) -> usize {
        self.sides.len()
    }

    fn side(&self, index: usize) -> RealInterval {
        self.sides[index]
    }

    fn probe(&mut self, index: usize, slice: RealInterval) -> bool {
        self.consistency.probe(self.sides, index, slice, self.effort)
    }

    fn narrow(&mut self, index: usize, side: RealInterval) -> Outcome {
        self.sides[index] = side;
        Ok(())
    }

    fn is_interrupted(&mut self) -> bool {
        self.effort.is_interrupted()
    }
}

impl<C: Contractor> Contractor for RelationalConsistency<C> {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        if sides.is_empty() {
            return self.probe.contract(sides, effort);
        }
        let (resolution, tolerance) = (self.resolution, self.tolerance);
        shave_bounds(&mut ProbedBox { consistency: self, sides, effort }, resolution, tolerance)
    }
}
