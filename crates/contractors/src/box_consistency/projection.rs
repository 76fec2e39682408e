//! The interval projection of a constraint: a function of one variable, with intervals for the others.
//!
//! It and its Newton step follow Cruz, "Associating narrowing functions to constraints" (2015).

use lattice_core::{RealBinary, RealInterval};

use super::outermost::SliceTest;
use crate::arithmetic::boxes::interval;
use crate::arithmetic::derivative;
use crate::graph::constraint::Constraint;
use crate::graph::dag::GraphNode;
use crate::graph::primitive::Primitive;
use crate::interface::effort::Effort;
use crate::system::definition::System;

/// How the constraint Newton method encloses a projection on an interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extension {
    /// Evaluates the expression as it is written. Best on wide intervals.
    #[default]
    Natural,
    /// `f(m) + f′(X)·(X − m)`, which is tighter on narrow intervals. Where the function is not continuous or
    /// its slope is unbounded, the natural extension stands in.
    MeanValue,
}

/// Storage that projections reuse.
#[derive(Clone, Debug, Default)]
pub(crate) struct ProjectionBuffers {
    values: Vec<RealInterval>,
    slopes: Vec<RealInterval>,
    /// The nodes that depend on the variable. Only these are evaluated again.
    dependent: Vec<usize>,
}

pub(crate) struct Projection<'a, 'b> {
    nodes: &'a [Primitive],
    constraint: &'a Constraint,
    variable: usize,
    /// `None` for plain bisection.
    newton: Option<Extension>,
    /// Whether the nodes that do not depend on the variable are defined throughout.
    rest_is_continuous: bool,
    buffers: &'a mut ProjectionBuffers,
    effort: &'a mut Effort<'b>,
}

impl<'a, 'b> Projection<'a, 'b> {
    pub(crate) fn new(
        system: &'a System,
        constraint: &'a Constraint,
        (sides, variable): (&[RealInterval], usize),
        newton: Option<Extension>,
        buffers: &'a mut ProjectionBuffers,
        effort: &'a mut Effort<'b>,
    ) -> Self {
        let nodes = system.nodes();
        let ProjectionBuffers { values, slopes, dependent } = buffers;
        values.resize(nodes.len(), RealInterval::ENTIRE);
        slopes.resize(nodes.len(), RealInterval::ZERO);
        dependent.clear();
        for &side in constraint.variables() {
            (values[side], slopes[side]) = (sides[side], RealInterval::from_i64((side == variable).into()));
        }
        let mut rest_is_continuous = true;
        for &position in constraint.operations() {
            let node = nodes[position];
            if node.arguments().any(|argument| slopes[argument] != RealInterval::ZERO) {
                slopes[position] = RealInterval::ENTIRE;
                dependent.push(position);
            } else {
                (values[position], slopes[position]) = (node.forward(values), RealInterval::ZERO);
                rest_is_continuous &= node.is_continuous(values);
            }
        }
        effort.spend(constraint.tape.len());
        Self { nodes, constraint, variable, newton, rest_is_continuous, buffers, effort }
    }

    fn evaluate(&mut self, piece: RealInterval) -> RealInterval {
        let ProjectionBuffers { values, dependent, .. } = self.buffers;
        values[self.variable] = piece;
        for &position in dependent.iter() {
            values[position] = self.nodes[position].forward(values);
        }
        self.effort.spend(dependent.len() + 1);
        values[self.constraint.root]
    }

    /// The derivative on the piece that was last evaluated, by forward automatic differentiation.
    /// `None` where the mean-value theorem does not apply.
    fn differentiate(&mut self) -> Option<RealInterval> {
        let ProjectionBuffers { values, slopes, dependent } = self.buffers;
        self.effort.spend(3 * dependent.len());
        for &position in dependent.iter() {
            let (node, value) = (self.nodes[position], values[position]);
            slopes[position] = match node {
                _ if !node.is_continuous(values) => return None,
                Primitive::Unary(operator, x) => derivative::unary(operator, values[x], value) * slopes[x],
                Primitive::Binary(operator, x, y) => {
                    let [left, right] = derivative::binary(operator, values[x], values[y], value);
                    left * slopes[x] + right * slopes[y]
                }
                Primitive::Variable | Primitive::Constant(_) => slopes[position],
            };
        }
        Some(slopes[self.constraint.root]).filter(|slope| self.rest_is_continuous && slope.is_bounded())
    }

    fn may_hold(&self, value: RealInterval) -> bool {
        !value.intersection(self.constraint.sense.range()).is_empty()
    }

    /// One Newton step towards the values that satisfy the relation. It does not look for a zero: the
    /// outermost solution of an inequality may be the edge of a function's domain instead.
    fn newton_step(&mut self, piece: RealInterval) -> Option<RealInterval> {
        let slope = piece.is_bounded().then(|| self.differentiate())??;
        let centre = interval(piece.midpoint(), piece.midpoint());
        let wanted = self.constraint.sense.range() - self.evaluate(centre);
        let (offsets, _) = RealBinary::Multiply.backward(wanted, piece - centre, slope);
        Some(piece.intersection(centre + offsets))
    }
}

impl SliceTest for Projection<'_, '_> {
    fn narrow(&mut self, piece: RealInterval) -> RealInterval {
        let natural = self.evaluate(piece);
        let if_possible = if self.may_hold(natural) { piece } else { RealInterval::EMPTY };
        match self.newton {
            Some(Extension::Natural) if !if_possible.is_empty() => {
                let narrowed = self.newton_step(piece).unwrap_or(piece);
                let is_new = narrowed != piece && !narrowed.is_empty();
                if is_new && !self.accepts(narrowed) { RealInterval::EMPTY } else { narrowed }
            }
            // The Newton step is empty exactly if the mean-value extension misses the relation.
            Some(Extension::MeanValue) if !natural.is_empty() => {
                self.newton_step(piece).unwrap_or(if_possible)
            }
            _ => if_possible,
        }
    }

    fn converges(&self) -> bool {
        self.newton.is_some()
    }

    fn accepts(&mut self, piece: RealInterval) -> bool {
        if self.newton == Some(Extension::MeanValue) {
            return !self.narrow(piece).is_empty();
        }
        let value = self.evaluate(piece);
        self.may_hold(value)
    }

    fn is_interrupted(&mut self) -> bool {
        self.effort.is_interrupted()
    }
}
