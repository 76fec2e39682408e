//! Incremental HC4 as a contractor. Shaving, the relaxation and the adaptive contractor start from it.

use std::sync::Arc;

use lattice_core::{Outcome, RealInterval};

use super::incremental::{IncrementalHc4, store};
use super::smear::Smear;
use crate::arithmetic::packed::Packed;
use crate::graph::packed_node::PackedGraph;
use crate::interface::contractor::Contractor;
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;
use crate::system::definition::System;

/// Propagation ends once every interval keeps this share of its width.
const KEPT_SHARE: f64 = 0.96;

/// Hull consistency on a rewritten form of the system, until no interval loses 4% of its width.
///
/// Sums are flattened, equal products are shared, and the powers of one variable in a sum are narrowed
/// together as a polynomial. It is several times as fast as [`Hc4`](crate::Hc4) and often stronger, but
/// its bounds are a few doubles wider. It advises splits by smear.
#[derive(Clone, Debug)]
#[doc(alias = "HC4")]
pub struct HullConsistency {
    pub(crate) graph: Arc<PackedGraph>,
    pub(crate) hc4: IncrementalHc4,
    pub(crate) smear: Smear,
    pub(crate) values: Vec<Packed>,
}

impl HullConsistency {
    /// Rewrites the system.
    pub fn new(system: &System) -> Self {
        let graph = system.packed_graph();
        Self { hc4: IncrementalHc4::new(&graph), smear: Smear::new(&graph), values: Vec::new(), graph }
    }

    /// Loads a box and propagates it.
    pub(crate) fn start(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.hc4.load(&self.graph, sides, &mut self.values)?;
        self.resume(effort)
    }

    /// Propagates the variables that were narrowed since.
    pub(crate) fn resume(&mut self, effort: &mut Effort<'_>) -> Outcome {
        self.hc4.run(&self.graph, &mut self.values, KEPT_SHARE, effort)
    }
}

impl Contractor for HullConsistency {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.start(sides, effort)?;
        store(&self.values, sides);
        Ok(())
    }

    /// Works on any box, so it can advise for another contractor.
    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        let effort = &mut Effort::new();
        self.start(sides, effort).ok()?;
        self.smear.rank(&self.graph, &self.values, effort);
        self.smear.cut(&self.graph, &self.values, sides, precision)
    }
}
