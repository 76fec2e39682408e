//! Chooses the variable to split or shave by its smear: how much it contributes to the widths of the constraints.
//!
//! It is a variant of SmearSumRel, from Trombettoni, Araya, Neveu and Chabert, "Inner regions and interval
//! linearizations for global optimization" (2011).

use lattice_core::{RealBinary, RealInterval, RealUnary};

use crate::arithmetic::packed::Packed;
use crate::graph::packed_node::{PackedGraph, PackedNode, UnaryFunction};
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;

/// Ranks variables. Each constraint shares a score of one among its variables, in proportion to width times slope.
///
/// The width of a slope counts ten times as much as its size, since a linear relaxation is exact on a steep line.
#[derive(Clone, Debug)]
pub(crate) struct Smear {
    slopes: Vec<[Packed; 2]>,
    adjoints: Vec<Packed>,
    scores: Vec<f64>,
    /// The variables, from the highest score.
    pub(crate) ranking: Vec<usize>,
}

impl Smear {
    pub(crate) fn new(graph: &PackedGraph) -> Self {
        Self {
            slopes: vec![[Packed::entire(); 2]; graph.nodes.len()],
            adjoints: vec![Packed::entire(); graph.nodes.len()],
            scores: vec![0.0; graph.dimension],
            ranking: (0..graph.dimension).collect(),
        }
    }

    pub(crate) fn rank(&mut self, graph: &PackedGraph, values: &[Packed], effort: &mut Effort<'_>) {
        for (position, node) in graph.nodes.iter().enumerate().skip(graph.dimension) {
            if !matches!(node, PackedNode::Sum(_)) {
                self.slopes[position] = node.slopes(values, values[position]);
            }
        }
        self.scores.fill(0.0);
        for constraint in graph.essential_constraints() {
            effort.spend(constraint.tape.len());
            if !constraint.is_equation() && graph.nodes[constraint.root].forward(values).high() < 0.0 {
                continue;
            }
            graph.differentiate(constraint, &self.slopes, &mut self.adjoints);
            let smear = |variable: usize| {
                let slope = self.adjoints[variable];
                (slope.width() + 0.1 * slope.magnitude()).min(1e150) * values[variable].width().min(1e150)
            };
            let total: f64 = constraint.variables().iter().map(|&variable| smear(variable)).sum();
            if total > 0.0 {
                constraint
                    .variables()
                    .iter()
                    .for_each(|&variable| self.scores[variable] += smear(variable) / total);
            }
        }
        self.ranking.sort_unstable_by(|&a, &b| self.scores[b].total_cmp(&self.scores[a]).then(a.cmp(&b)));
    }

    /// Splits the best-ranked of the `sides` that can be split, around a gap if it has one.
    pub(crate) fn cut(
        &self,
        graph: &PackedGraph,
        values: &[Packed],
        sides: &[RealInterval],
        precision: f64,
    ) -> Option<Cut> {
        if sides.iter().any(|side| !side.is_bounded()) {
            return Cut::widest(sides, precision);
        }
        let cut = self
            .ranking
            .iter()
            .filter(|&&side| side < sides.len())
            .find_map(|&side| Cut::bisect(sides, side, precision))?;
        let side = cut.side();
        // A side that spans many orders of magnitude is split at the geometric mean of its bounds.
        let (low, high) = (sides[side].low(), sides[side].high());
        let (near, far) = (low.abs().min(high.abs()).max(1.0), sides[side].magnitude());
        let is_vast = far > 1e10 * near;
        let cut = Cut::at(sides, side, (near.sqrt() * far.sqrt()).copysign(low + high))
            .filter(|_| is_vast)
            .unwrap_or(cut);
        let gaps = graph.parents(side).iter().filter_map(|&parent| {
            let result = values[parent];
            let union = match graph.nodes[parent] {
                PackedNode::Function(UnaryFunction::Square, _)
                    if result.low() > 0.0 && sides[side].contains(0.0) =>
                {
                    RealUnary::Square.backward_union(result.unpack(), sides[side])
                }
                PackedNode::Function(UnaryFunction::Power(exponent), _)
                    if result.low() > 0.0 && sides[side].contains(0.0) =>
                {
                    RealUnary::IntegerPower(exponent as i32).backward_union(result.unpack(), sides[side])
                }
                PackedNode::Function(UnaryFunction::Sinusoid(sinusoid), _) if sides[side].width() > 1.0 => {
                    sinusoid.operator().backward_union(result.unpack(), sides[side])
                }
                PackedNode::Function(UnaryFunction::Tight(operator), _)
                    if sides[side].width() > 1.0 || sides[side].contains(0.0) =>
                {
                    operator.backward_union(result.unpack(), sides[side])
                }
                PackedNode::Product(x, y) if !result.contains_zero() && sides[side].contains(0.0) => {
                    let other = values[if x == side { y } else { x }].unpack();
                    RealBinary::Multiply.backward_union(result.unpack(), sides[side], other).0
                }
                _ => return None,
            };
            union.gap()
        });
        let widest = gaps.max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
        widest.and_then(|gap| Cut::around_gap(sides, side, gap)).or(Some(cut))
    }
}
