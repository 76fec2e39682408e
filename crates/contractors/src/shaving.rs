//! Shaving with constructive disjunction, on the rewritten graph.
//!
//! It follows 3BCID, from Trombettoni and Chabert, "Constructive interval disjunction" (2007).

use lattice_core::{Failure, Outcome, RealInterval};

use crate::arithmetic::packed::Packed;
use crate::graph::packed_node::PackedGraph;
use crate::interface::contractor::Contractor;
use crate::interface::effort::Effort;
use crate::propagation::hull_consistency::HullConsistency;
use crate::propagation::incremental::{IncrementalHc4, loss, store};
use crate::system::definition::System;

/// The propagation of a slice ends once every interval keeps this share of its width.
const KEPT_SHARE: f64 = 0.8;

/// Shaving: cuts each variable into slices, drops those at its ends that [`HullConsistency`] refutes, and narrows
/// all variables to the hull of what the other slices leave.
#[derive(Clone, Debug)]
#[doc(alias = "3BCID", alias = "CID")]
pub struct Shaving {
    propagation: HullConsistency,
    shaver: Shaver,
    slices: usize,
}

impl Shaving {
    /// Cuts into at least two `slices`.
    pub fn new(system: &System, slices: usize) -> Self {
        Self { propagation: HullConsistency::new(system), shaver: Shaver::default(), slices: slices.max(2) }
    }
}

impl Contractor for Shaving {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.propagation.start(sides, effort)?;
        let HullConsistency { graph, hc4, values, .. } = &mut self.propagation;
        for variable in 0..sides.len() {
            if !effort.is_interrupted() {
                self.shaver.run(graph, hc4, values, variable, self.slices, effort)?;
            }
        }
        store(values, sides);
        Ok(())
    }
}

/// Shaves one variable at a time, and reuses its storage.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shaver {
    probe: Vec<Packed>,
    /// The hull of the probes that survived.
    hull: Vec<Packed>,
}

impl Shaver {
    /// Propagates one slice of a variable, and adds what is left to the hull.
    fn survives(
        &mut self,
        graph: &PackedGraph,
        hc4: &mut IncrementalHc4,
        values: &[Packed],
        (variable, slice): (usize, Packed),
        effort: &mut Effort<'_>,
    ) -> bool {
        effort.spend(4 + values.len() / 8);
        values.clone_into(&mut self.probe);
        self.probe[variable] = slice;
        hc4.touch(variable);
        if hc4.run(graph, &mut self.probe, KEPT_SHARE, effort).is_err() {
            return false;
        }
        if self.hull.is_empty() {
            std::mem::swap(&mut self.hull, &mut self.probe);
        } else {
            self.hull.iter_mut().zip(&self.probe).for_each(|(hull, &value)| *hull = hull.hull(value));
        }
        true
    }

    /// Refutes slices from both ends of a variable, then narrows every node to the hull of the first slices
    /// that survive and of the part between them. Returns the sum of the shares that the variables lost.
    pub(crate) fn run(
        &mut self,
        graph: &PackedGraph,
        hc4: &mut IncrementalHc4,
        values: &mut [Packed],
        variable: usize,
        slices: usize,
        effort: &mut Effort<'_>,
    ) -> Outcome<f64> {
        let side = values[variable];
        if !side.is_moderate() || side.width() <= 1e-13 * side.magnitude() + 1e-40 {
            return Ok(0.0);
        }
        let mark = |index: usize| match index {
            _ if index == slices => side.high(),
            _ => (side.low() + side.width() * (index as f64 / slices as f64)).min(side.high()),
        };
        self.hull.clear();
        let mut survives = |from: usize, to: usize| {
            self.survives(graph, hc4, values, (variable, Packed::new(mark(from), mark(to))), effort)
        };
        let first = (0..slices).find(|&index| survives(index, index + 1)).ok_or(Failure)?;
        let last = (first + 1..slices).rfind(|&index| survives(index, index + 1)).unwrap_or(first);
        if last > first + 1 {
            survives(first + 1, last);
        }
        let gain = loss(&values[..graph.dimension], &self.hull);
        values.copy_from_slice(&self.hull);
        Ok(gain)
    }
}
