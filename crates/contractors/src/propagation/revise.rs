//! HC4-revise on the graph of primitives: evaluates a constraint upward, then projects its range back down.
//!
//! It follows Benhamou, Goualard, Granvilliers and Puget, "Revising hull and box consistency" (1999). HC4 and box
//! consistency run whole passes, and the decomposition projects one node at a time.

use lattice_core::{Failure, Outcome, RealInterval, RealUnion};

use crate::arithmetic::boxes::require_non_empty;
use crate::graph::constraint::Constraint;
use crate::graph::primitive::Primitive;
use crate::interface::cut::Cut;
use crate::system::definition::System;

/// The interval of each node, and for each variable the widest gap that a reverse operator has left in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct NodeIntervals {
    pub(crate) values: Vec<RealInterval>,
    gaps: Vec<(f64, f64)>,
}

impl NodeIntervals {
    pub(crate) fn load(&mut self, system: &System, sides: &[RealInterval]) -> Outcome {
        system.load(sides, &mut self.values);
        self.gaps.clear();
        self.gaps.resize(sides.len(), (0.0, 0.0));
        require_non_empty(sides)
    }

    pub(crate) fn store(&self, sides: &mut [RealInterval]) {
        sides.copy_from_slice(&self.values[..sides.len()]);
    }

    pub(crate) fn meet(&mut self, position: usize, value: RealInterval) -> Outcome {
        self.values[position] = self.values[position].intersection(value);
        if self.values[position].is_empty() { Err(Failure) } else { Ok(()) }
    }

    fn meet_union(&mut self, position: usize, union: RealUnion) -> Outcome {
        if let (Some(gap), Some(widest)) = (union.gap(), self.gaps.get_mut(position)) {
            let side = self.values[position];
            if gap.1 - gap.0 > widest.1 - widest.0 || !side.contains(widest.0) || !side.contains(widest.1) {
                *widest = gap;
            }
        }
        self.meet(position, union.intersection(self.values[position]).hull())
    }

    /// Narrows the arguments of a node by its inverse functions.
    pub(crate) fn backward(&mut self, node: Primitive, position: usize) -> Outcome {
        let result = self.values[position];
        match node {
            Primitive::Variable | Primitive::Constant(_) => Ok(()),
            Primitive::Unary(operator, x) => {
                self.meet_union(x, operator.backward_union(result, self.values[x]))
            }
            Primitive::Binary(operator, x, y) => {
                let (left, right) = operator.backward_union(result, self.values[x], self.values[y]);
                self.meet_union(x, left)?;
                self.meet_union(y, right)
            }
        }
    }

    /// HC4-revise. The nodes for which `is_kept` holds start from their present value, the others afresh.
    pub(crate) fn revise(
        &mut self,
        system: &System,
        constraint: &Constraint,
        is_kept: impl Fn(usize) -> bool,
    ) -> Outcome {
        for &position in constraint.operations() {
            if !is_kept(position) {
                self.values[position] = RealInterval::ENTIRE;
            }
            self.meet(position, system.nodes()[position].forward(&self.values))?;
        }
        self.meet(constraint.root, constraint.sense.range())?;
        constraint
            .operations()
            .iter()
            .rev()
            .try_for_each(|&position| self.backward(system.nodes()[position], position))
    }

    /// A split around the gap that takes the largest share of its side.
    pub(crate) fn cut_at_gap(&self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        let wide = self.gaps.iter().enumerate().filter(|&(side, _)| sides[side].width() >= precision);
        let cuts = wide.filter_map(|(side, &gap)| {
            Some(((gap.1 - gap.0) / sides[side].width(), Cut::around_gap(sides, side, gap)?))
        });
        cuts.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cut)| cut)
    }
}
