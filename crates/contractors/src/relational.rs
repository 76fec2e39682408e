//! Box consistency of a whole system, by probing.

use lattice_core::{Outcome, RealInterval};

use super::contractor::{MOST_ROUNDS, require_non_empty};
use super::outermost::{Test, narrow_bounds};
use super::{Contractor, Effort, Resolution, Tolerance};

/// Relational box consistency, van Emden's ZERO2: moves each bound inward to the first narrow piece on which
/// another contractor, the *probe*, does not fail.
///
/// With a [`Decomposition`](super::Decomposition) as the probe this is his definition. If that is
/// [truncated](super::Decomposition::truncated) after one phase, it computes functional box consistency.
#[derive(Clone, Debug)]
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

struct Probing<'a, 'b, C> {
    consistency: &'a mut RelationalConsistency<C>,
    sides: &'a [RealInterval],
    side: usize,
    effort: &'a mut Effort<'b>,
}

impl<C: Contractor> Test for Probing<'_, '_, C> {
    fn narrow(&mut self, piece: RealInterval) -> RealInterval {
        if self.consistency.probe(self.sides, self.side, piece, self.effort) {
            piece
        } else {
            RealInterval::EMPTY
        }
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
        let mut quiet = 0;
        for side in (0..sides.len()).cycle().take(sides.len().saturating_mul(MOST_ROUNDS)) {
            if quiet == sides.len() || effort.is_interrupted() {
                break;
            }
            let before = sides[side];
            let others = sides.iter().enumerate().filter(|&(other, _)| other != side);
            let width = self.resolution.width(before, others.map(|(_, &other)| other));
            sides[side] =
                narrow_bounds(before, width, &mut Probing { consistency: self, sides, side, effort })?;
            quiet = if self.tolerance.is_progress(before, sides[side]) { 0 } else { quiet + 1 };
        }
        Ok(())
    }
}
