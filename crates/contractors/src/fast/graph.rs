//! A system as a graph of packed intervals, which the fast contractors share.

use lattice_core::{Failure, Outcome, RealInterval};

use super::lowering::lower;
use super::node::Node;
use super::packed::Packed;
use crate::system::{Relation, Role, System};

/// A constraint: a node that must lie in a range.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(super) root: usize,
    pub(super) range: Packed,
    pub(super) is_equation: bool,
    pub(super) role: Role,
    /// The nodes below the root and the root, in ascending order. Variables come first.
    pub(super) tape: Vec<usize>,
    pub(super) variable_count: usize,
}

impl Row {
    pub(super) fn variables(&self) -> &[usize] {
        &self.tape[..self.variable_count]
    }

    pub(super) fn operations(&self) -> &[usize] {
        &self.tape[self.variable_count..]
    }
}

#[derive(Debug)]
pub(crate) struct Graph {
    pub(super) dimension: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) rows: Vec<Row>,
    /// The nodes that take each node as an argument.
    pub(super) parents: Vec<Vec<usize>>,
    /// What the constraints say of each node directly.
    ranges: Vec<Packed>,
}

impl Graph {
    pub(crate) fn new(system: &System) -> Self {
        let (nodes, roots) = lower(system);
        let mut parents = vec![Vec::new(); nodes.len()];
        for (position, node) in nodes.iter().enumerate() {
            node.arguments().for_each(|argument| parents[argument].push(position));
        }
        let (mut ranges, mut last_row) = (vec![Packed::entire(); nodes.len()], vec![usize::MAX; nodes.len()]);
        let mut rows = Vec::with_capacity(roots.len());
        for (index, (condition, root)) in system.conditions().iter().zip(roots).enumerate() {
            let range = Packed::from(condition.relation.range());
            ranges[root] = ranges[root].meet(range);
            let (mut tape, mut next) = (vec![root], 0);
            while let Some(&position) = tape.get(next) {
                let is_new = |&argument: &usize| std::mem::replace(&mut last_row[argument], index) != index;
                tape.extend(nodes[position].arguments().filter(is_new));
                next += 1;
            }
            tape.sort_unstable();
            let variable_count = tape.partition_point(|&position| position < system.dimension());
            let is_equation = condition.relation == Relation::Equal;
            rows.push(Row { root, range, is_equation, role: condition.role, tape, variable_count });
        }
        Self { dimension: system.dimension(), nodes, rows, parents, ranges }
    }

    /// Sets `values` to what the constraints and the box say directly.
    pub(super) fn load(&self, sides: &[RealInterval], values: &mut Vec<Packed>) -> Outcome {
        assert_eq!(sides.len(), self.dimension, "a box needs one side for each variable of the system");
        values.clone_from(&self.ranges);
        for (value, &side) in values.iter_mut().zip(sides) {
            *value = value.meet(side.into());
            if value.is_empty() {
                return Err(Failure);
            }
        }
        Ok(())
    }

    /// The constraints that the model states, and that of the objective.
    pub(super) fn essential_rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(|row| row.role != Role::Redundant)
    }

    /// Encloses the gradient of a row in the first entries of `adjoints`, at the row's variables.
    /// `slopes` holds the partial derivatives of its nodes.
    pub(super) fn differentiate(&self, row: &Row, slopes: &[[Packed; 2]], adjoints: &mut [Packed]) {
        row.tape.iter().for_each(|&position| adjoints[position] = Packed::point(0.0));
        adjoints[row.root] = Packed::point(1.0);
        for &position in row.operations().iter().rev() {
            let (adjoint, [left, right]) = (adjoints[position], slopes[position]);
            match self.nodes[position] {
                Node::Variable | Node::Constant(_) => {}
                Node::Sum(ref sum) => {
                    let adjoint = Packed(Packed::padded(adjoint.0, sum.padding));
                    for summand in &sum.summands {
                        adjoints[summand.node] = adjoints[summand.node] + adjoint.scale(summand.weight);
                    }
                }
                Node::Function(_, x) => adjoints[x] = adjoints[x] + adjoint * left,
                Node::Product(x, y) | Node::Quotient(x, y) | Node::Tight(_, x, y) => {
                    adjoints[x] = adjoints[x] + adjoint * left;
                    adjoints[y] = adjoints[y] + adjoint * right;
                }
            }
        }
    }
}

pub(super) fn store(values: &[Packed], sides: &mut [RealInterval]) {
    sides.iter_mut().zip(values).for_each(|(side, value)| *side = value.unpack());
}
