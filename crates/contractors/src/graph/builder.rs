//! Builds the graph of primitives. It folds constants, and stores equal subexpressions once (hash-consing).

use std::collections::{HashMap, HashSet};

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary};

use super::constraint::{ConstraintOrigin, Sense};
use super::dag::{Graph, GraphNode};
use super::primitive::{Fractions, Primitive, PrimitiveGraph};

#[derive(PartialEq, Eq, Hash)]
enum PrimitiveKey {
    Double(u64),
    Unary(RealUnary, usize),
    Binary(RealBinary, usize, usize),
}

pub(crate) struct GraphBuilder {
    dimension: usize,
    nodes: Vec<Primitive>,
    known: HashMap<PrimitiveKey, usize>,
    required: Vec<(usize, Sense, ConstraintOrigin)>,
    fractions: Fractions,
}

impl GraphBuilder {
    pub(crate) fn new(dimension: usize) -> Self {
        Self {
            dimension,
            nodes: vec![Primitive::Variable; dimension],
            known: HashMap::new(),
            required: Vec::new(),
            fractions: Fractions::new(),
        }
    }

    /// Starts from the nodes of `graph`, with each variable replaced by the node that `replace` gives.
    /// Returns the new position of each node.
    pub(crate) fn copy(
        graph: &PrimitiveGraph,
        mut replace: impl FnMut(&mut Self, usize) -> usize,
    ) -> (Self, Vec<usize>) {
        let mut builder = Self::new(graph.dimension);
        let mut moved: Vec<usize> = Vec::with_capacity(graph.nodes.len());
        for (position, node) in graph.nodes.iter().enumerate() {
            moved.push(match *node {
                Primitive::Variable => replace(&mut builder, position),
                Primitive::Constant(value) => builder.constant(value),
                Primitive::Unary(operator, x) => builder.unary(operator, moved[x]),
                Primitive::Binary(operator, x, y) => builder.binary(operator, moved[x], moved[y]),
            });
        }
        (builder, moved)
    }

    fn intern(&mut self, key: PrimitiveKey, node: Primitive) -> usize {
        *self.known.entry(key).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    fn value(&self, position: usize) -> Option<RealInterval> {
        if let Primitive::Constant(value) = self.nodes[position] { Some(value) } else { None }
    }

    /// Two constants with the same wide enclosure may be different numbers, so only doubles are shared.
    pub(crate) fn constant(&mut self, value: RealInterval) -> usize {
        if value.is_point() {
            return self.intern(PrimitiveKey::Double(value.low().to_bits()), Primitive::Constant(value));
        }
        self.nodes.push(Primitive::Constant(value));
        self.nodes.len() - 1
    }

    /// Adds a constant whose exact value may be known.
    pub(crate) fn fraction(
        &mut self,
        enclosure: RealInterval,
        exact: impl FnOnce() -> Option<Rational>,
    ) -> usize {
        let position = self.constant(enclosure);
        self.note(position, |_| exact())
    }

    /// Keeps the exact value of a node, if it is a constant but no double.
    fn note(&mut self, position: usize, exact: impl FnOnce(&Self) -> Option<Rational>) -> usize {
        if self.value(position).is_some_and(|value| !value.is_point())
            && let Some(exact) = exact(self)
        {
            self.fractions.insert(position, exact);
        }
        position
    }

    fn exact(&self, position: usize) -> Option<Rational> {
        match self.value(position)? {
            value if value.is_point() => Rational::from_f64(value.low()),
            _ => self.fractions.get(&position).cloned(),
        }
    }

    /// Adds an operator, or the constant that it folds to.
    fn operation(&mut self, key: PrimitiveKey, node: Primitive, folded: Option<RealInterval>) -> usize {
        match folded {
            Some(value) if value.is_point() => self.constant(value),
            _ => self.intern(key, folded.map_or(node, Primitive::Constant)),
        }
    }

    pub(crate) fn unary(&mut self, operator: RealUnary, x: usize) -> usize {
        let operator = match operator {
            RealUnary::IntegerPower(1) => return x,
            RealUnary::IntegerPower(2) => RealUnary::Square,
            other => other,
        };
        let folded = self.value(x).filter(|&x| operator.is_total(x)).map(|x| operator.forward(x));
        let position =
            self.operation(PrimitiveKey::Unary(operator, x), Primitive::Unary(operator, x), folded);
        self.note(position, |this| operator.exact(&this.exact(x)?))
    }

    pub(crate) fn binary(&mut self, operator: RealBinary, x: usize, y: usize) -> usize {
        use RealBinary::{Add, Maximum, Minimum, Multiply, Subtract};
        match operator {
            Multiply if x == y => return self.unary(RealUnary::Square, x),
            Subtract if self.value(y) == Some(RealInterval::ZERO) => return x,
            // x − x is zero for a leaf. An operator may be undefined somewhere, and the constraint is false there.
            Subtract if x == y && self.nodes[x].arguments().next().is_none() => {
                return self.constant(RealInterval::ZERO);
            }
            _ => {}
        }
        let commutes = matches!(operator, Add | Multiply | Minimum | Maximum);
        let (x, y) = if commutes && y < x { (y, x) } else { (x, y) };
        let constants = self.value(x).zip(self.value(y));
        let folded = constants.filter(|&(x, y)| operator.is_total(x, y)).map(|(x, y)| operator.forward(x, y));
        let position =
            self.operation(PrimitiveKey::Binary(operator, x, y), Primitive::Binary(operator, x, y), folded);
        self.note(position, |this| operator.exact(&this.exact(x)?, &this.exact(y)?))
    }

    /// Adds a constraint.
    pub(crate) fn require(&mut self, root: usize, sense: Sense, origin: ConstraintOrigin) {
        self.required.push((root, sense, origin));
    }

    /// Drops repeated constraints and unused nodes.
    pub(crate) fn finish(self) -> PrimitiveGraph {
        self.finish_with_fractions().0
    }

    pub(crate) fn finish_with_fractions(mut self) -> (PrimitiveGraph, Fractions) {
        let mut seen = HashSet::new();
        self.required.retain(|&(root, sense, _)| seen.insert((root, sense)));
        let mut used: Vec<bool> = self.nodes.iter().map(|node| *node == Primitive::Variable).collect();
        self.required.iter().for_each(|&(root, ..)| used[root] = true);
        for position in (0..used.len()).rev() {
            if used[position] {
                self.nodes[position].arguments().for_each(|argument| used[argument] = true);
            }
        }
        let (mut nodes, mut moved) = (Vec::new(), vec![0; used.len()]);
        for (position, &node) in self.nodes.iter().enumerate().filter(|&(position, _)| used[position]) {
            moved[position] = nodes.len();
            nodes.push(match node {
                Primitive::Unary(operator, x) => Primitive::Unary(operator, moved[x]),
                Primitive::Binary(operator, x, y) => Primitive::Binary(operator, moved[x], moved[y]),
                leaf => leaf,
            });
        }
        self.required.iter_mut().for_each(|(root, ..)| *root = moved[*root]);
        let fractions = self.fractions.into_iter().filter(|entry| used[entry.0]);
        let fractions = fractions.map(|(position, value)| (moved[position], value)).collect();
        (Graph::new(self.dimension, nodes, &self.required), fractions)
    }
}
