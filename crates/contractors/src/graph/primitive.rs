//! The nodes of the graph as written: one for each operator, in the tight arithmetic of `RealInterval`.

use std::collections::HashMap;

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary};

use super::dag::{Graph, GraphNode};

/// The constraints as they were written, with one node for each operator.
pub(crate) type PrimitiveGraph = Graph<Primitive>;

/// The exact values of the constants that are fractions but no doubles, by position.
pub(crate) type Fractions = HashMap<usize, Rational>;

/// A leaf or one operator. Its arguments are the positions of earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Primitive {
    /// The side of the box with the same position.
    Variable,
    Constant(RealInterval),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

impl GraphNode for Primitive {
    fn arguments(&self) -> impl Iterator<Item = usize> {
        match *self {
            Self::Variable | Self::Constant(_) => [None, None],
            Self::Unary(_, x) => [Some(x), None],
            Self::Binary(_, x, y) => [Some(x), Some(y)],
        }
        .into_iter()
        .flatten()
    }
}

impl Primitive {
    /// Encloses the node's value from those of its arguments. A variable gives the whole line.
    pub(crate) fn forward(self, values: &[RealInterval]) -> RealInterval {
        match self {
            Self::Variable => RealInterval::ENTIRE,
            Self::Constant(value) => value,
            Self::Unary(operator, x) => operator.forward(values[x]),
            Self::Binary(operator, x, y) => operator.forward(values[x], values[y]),
        }
    }

    /// Whether the node is defined and makes no jump on the values of its arguments.
    pub(crate) fn is_continuous(self, values: &[RealInterval]) -> bool {
        match self {
            Self::Variable | Self::Constant(_) => true,
            Self::Unary(operator, x) => operator.is_continuous(values[x]),
            Self::Binary(operator, x, y) => operator.is_continuous(values[x], values[y]),
        }
    }
}
