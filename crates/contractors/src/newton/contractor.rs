//! The interval Newton operator as a contractor.

use std::sync::Arc;

use lattice_core::{Failure, Outcome, RealInterval};

use super::operator::NewtonOperator;
use crate::arithmetic::boxes::require_non_empty;
use crate::arithmetic::packed::Packed;
use crate::graph::packed_node::PackedGraph;
use crate::interface::contractor::Contractor;
use crate::interface::effort::Effort;
use crate::system::definition::System;

/// One step of the preconditioned multivariate interval Newton method on the equations.
///
/// It converges quadratically near a regular root, and does nothing on a box where a function is undefined or
/// jumps. There may be fewer or more equations than variables. A sparse system is factored along its band.
#[derive(Clone, Debug)]
#[doc(alias = "Hansen-Sengupta")]
pub struct Newton {
    graph: Arc<PackedGraph>,
    operator: NewtonOperator,
    packed: Vec<Packed>,
}

impl Newton {
    /// Prepares the sparse Jacobian.
    pub fn new(system: &System) -> Self {
        let graph = system.packed_graph();
        Self { operator: NewtonOperator::new(&graph), packed: Vec::new(), graph }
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
