//! Each fast technique as a contractor of its own.

use std::sync::Arc;

use lattice_core::{Failure, Outcome, RealInterval};

use super::affine::Fit;
use super::graph::{Graph, store};
use super::newton::Operator;
use super::packed::Packed;
use super::relaxation::Relaxer;
use super::shaver::Shaver;
use super::smear::Smear;
use super::sweep::Sweeper;
use crate::contractor::require_non_empty;
use crate::{Contractor, Cut, Effort, System};

/// Hull consistency on a rewritten form of the system, until no interval loses 4% of its width.
///
/// Sums are flattened, equal products are shared, and the powers of one variable in a sum are narrowed
/// together as a polynomial. It is several times as fast as [`Hc4`](crate::Hc4) and often stronger, but
/// its bounds are a few doubles wider. It advises cuts by smear.
#[derive(Clone, Debug)]
pub struct HullConsistency {
    pub(super) graph: Arc<Graph>,
    pub(super) sweeper: Sweeper,
    pub(super) smear: Smear,
    pub(super) values: Vec<Packed>,
}

impl HullConsistency {
    /// Rewrites the system.
    pub fn new(system: &System) -> Self {
        let graph = system.graph();
        Self { sweeper: Sweeper::new(&graph), smear: Smear::new(&graph), values: Vec::new(), graph }
    }

    pub(super) fn start(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.sweeper.load(&self.graph, sides, &mut self.values)?;
        self.resume(effort)
    }

    pub(super) fn resume(&mut self, effort: &mut Effort<'_>) -> Outcome {
        self.sweeper.run(&self.graph, &mut self.values, 0.96, effort)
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

/// Shaving: cuts each variable into slices, drops those at its ends that [`HullConsistency`] refutes, and narrows
/// all variables to the hull of what the other slices leave.
#[derive(Clone, Debug)]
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
        let HullConsistency { graph, sweeper, values, .. } = &mut self.propagation;
        for variable in 0..sides.len() {
            if !effort.is_interrupted() {
                self.shaver.run(graph, sweeper, values, variable, self.slices, effort)?;
            }
        }
        store(values, sides);
        Ok(())
    }
}

/// Narrows each variable to its range in a linear relaxation of all the constraints.
///
/// The simplex method only proposes multipliers. Each bound is then computed from them with every rounding
/// error accounted for. A system too large for a dense table is only propagated.
#[derive(Clone, Debug)]
pub struct LinearRelaxation {
    propagation: HullConsistency,
    relaxer: Relaxer,
}

impl LinearRelaxation {
    /// Prepares the relaxation, which is built anew on each box.
    pub fn new(system: &System) -> Self {
        let propagation = HullConsistency::new(system);
        Self { relaxer: Relaxer::new(&propagation.graph), propagation }
    }
}

impl Contractor for LinearRelaxation {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.propagation.start(sides, effort)?;
        self.relaxer.run(&self.propagation.graph, &mut self.propagation.values, Fit::Secant, effort)?;
        store(&self.propagation.values, sides);
        Ok(())
    }

    fn advise_point(&self) -> Option<&[f64]> {
        self.relaxer.minimizer()
    }
}

/// One step of the preconditioned multivariate interval Newton method on the equations.
///
/// It converges quadratically near a regular root, and does nothing on a box where a function is undefined or
/// jumps. There may be fewer or more equations than variables. A sparse system is factored along its band.
#[derive(Clone, Debug)]
pub struct Newton {
    graph: Arc<Graph>,
    operator: Operator,
    packed: Vec<Packed>,
}

impl Newton {
    /// Prepares the sparse Jacobian.
    pub fn new(system: &System) -> Self {
        let graph = system.graph();
        Self { operator: Operator::new(&graph), packed: Vec::new(), graph }
    }
}

impl Contractor for Newton {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        assert_eq!(sides.len(), self.graph.dimension, "a box needs one side for each variable of the system");
        require_non_empty(sides)?;
        self.packed.clear();
        self.packed.extend(sides.iter().map(|&side| Packed::from(side)));
        if self.operator.step(&self.graph, &self.packed, effort)?.is_some() {
            for (side, image) in sides.iter_mut().zip(&self.operator.image) {
                *side =
                    Some(side.intersection(image.unpack())).filter(|side| !side.is_empty()).ok_or(Failure)?;
            }
        }
        Ok(())
    }
}
