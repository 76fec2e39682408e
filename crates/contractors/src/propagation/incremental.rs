//! Incremental HC4 on the rewritten graph, in packed arithmetic.
//!
//! Every node keeps its interval. Sweeps run up and down the graph and visit only the nodes that a change has
//! marked, so a probe pays only for what its variable touches. Propagating node by node on one shared graph is the
//! idea of Vu, Schichl and Sam-Haroud, "Interval propagation and search on directed acyclic graphs for numerical
//! constraint solving" (2009).

use lattice_core::{Failure, Outcome, RealInterval};

use crate::arithmetic::lanes::{Lanes, Native};
use crate::arithmetic::packed::Packed;
use crate::graph::dag::GraphNode;
use crate::graph::packed_node::{PackedGraph, PackedNode};
use crate::interface::effort::Effort;

/// A set of nodes, one bit for each.
#[derive(Clone, Debug)]
struct NodeSet(Vec<u64>);

impl NodeSet {
    #[inline(always)]
    fn insert(&mut self, node: usize) {
        self.0[node / 64] |= 1 << (node % 64);
    }
}

/// The nodes that wait for the next sweep in each direction.
#[derive(Clone, Debug)]
struct Worklist {
    upward: NodeSet,
    downward: NodeSet,
    /// The parents of each node, as the index and the bits of each word of a set. `starts` delimits the nodes.
    parents: Vec<(usize, u64)>,
    starts: Vec<usize>,
    /// The share of its width that a node must keep for its parents not to be evaluated again.
    kept: f64,
    dimension: usize,
}

impl Worklist {
    #[inline(always)]
    fn wake_parents(&mut self, node: usize) {
        for &(word, bits) in &self.parents[self.starts[node]..self.starts[node + 1]] {
            self.upward.0[word] |= bits;
        }
    }

    /// Meets an argument of `parent` with what the parent allows.
    #[inline(always)]
    fn narrow(&mut self, values: &mut [Packed], parent: usize, node: usize, allowed: Packed) -> Outcome {
        let (before, after) = (values[node], values[node].meet(allowed));
        if before.is_subset(allowed) {
            return Ok(());
        }
        if after.is_empty() {
            return Err(Failure);
        }
        values[node] = after;
        if node >= self.dimension {
            self.downward.insert(node);
        }
        if is_progress(before, after, self.kept) {
            // The parent that caused the change has nothing to learn from it, so it is not woken.
            let (word, bit) = (parent / 64, 1 << (parent % 64));
            let was_awake = self.upward.0[word] & bit;
            self.wake_parents(node);
            self.upward.0[word] = self.upward.0[word] & !bit | was_awake;
        }
        Ok(())
    }
}

/// Whether `after` keeps less than the share `kept` of `before`.
#[inline(always)]
pub(crate) fn is_progress(before: Packed, after: Packed, kept: f64) -> bool {
    let width = before.width();
    if width < f64::INFINITY {
        // The constant stops an interval around zero from shrinking for ever through smaller and smaller doubles.
        return after.width() + 1e-40 < kept * width;
    }
    // A half-line has no width, so the move of its bound is compared with the size of that bound.
    let moved = after.0.add(after.0.abs().mul(Native::splat(1.0 - kept)));
    moved.add(Native::splat(1e-40)).any_less(before.0)
}

/// The sum of the shares of their widths that the intervals of `before` have lost.
pub(crate) fn loss(before: &[Packed], after: &[Packed]) -> f64 {
    let narrowed = before.iter().zip(after).filter(|&(&before, &after)| is_progress(before, after, 0.999));
    narrowed.map(|(before, after)| 1.0 - (after.width() / before.width()).min(1.0)).sum()
}

#[derive(Clone, Debug)]
pub(crate) struct IncrementalHc4 {
    pending: Worklist,
    /// The nodes that may be undefined, and so are projected whenever an argument changes.
    is_partial: Vec<bool>,
    /// The sums without a parent. They are only projected, since no node would read their value.
    top: NodeSet,
    /// What the constraints say of each node directly.
    ranges: Vec<Packed>,
    partial_sums: Vec<[Native; 2]>,
}

impl IncrementalHc4 {
    pub(crate) fn new(graph: &PackedGraph) -> Self {
        let marks = NodeSet(vec![0; graph.nodes.len().div_ceil(64)]);
        let (mut parents, mut starts, mut top) = (Vec::new(), vec![0], marks.clone());
        for position in 0..graph.nodes.len() {
            let list = graph.parents(position);
            let words = list.chunk_by(|a, b| a / 64 == b / 64);
            parents.extend(
                words.map(|word| (word[0] / 64, word.iter().fold(0, |bits, node| bits | 1 << (node % 64)))),
            );
            starts.push(parents.len());
            if list.is_empty() && matches!(graph.nodes[position], PackedNode::Sum(_)) {
                top.insert(position);
            }
        }
        let longest = graph.nodes.iter().map(|node| node.arguments().count()).max().unwrap_or(0);
        let mut ranges = vec![Packed::entire(); graph.nodes.len()];
        for constraint in &graph.constraints {
            ranges[constraint.root] = ranges[constraint.root].meet(constraint.sense.range().into());
        }
        let (upward, downward, dimension) = (marks.clone(), marks, graph.dimension);
        Self {
            pending: Worklist { upward, downward, parents, starts, kept: 1.0, dimension },
            is_partial: graph.nodes.iter().map(PackedNode::is_partial).collect(),
            top,
            ranges,
            partial_sums: vec![[Native::splat(0.0); 2]; longest],
        }
    }

    /// Loads a box and marks every node.
    pub(crate) fn load(
        &mut self,
        graph: &PackedGraph,
        sides: &[RealInterval],
        values: &mut Vec<Packed>,
    ) -> Outcome {
        assert_eq!(sides.len(), graph.dimension, "a box needs one side for each variable of the system");
        values.clone_from(&self.ranges);
        for (value, &side) in values.iter_mut().zip(sides) {
            *value = value.meet(side.into());
            if value.is_empty() {
                return Err(Failure);
            }
        }
        (graph.dimension..graph.nodes.len()).for_each(|node| self.pending.upward.insert(node));
        Ok(())
    }

    /// Wakes the parents of a variable that the caller has narrowed.
    #[inline]
    pub(crate) fn touch(&mut self, variable: usize) {
        self.pending.wake_parents(variable);
    }

    /// Sweeps up and down until every node keeps at least the share `kept` of its width.
    pub(crate) fn run(
        &mut self,
        graph: &PackedGraph,
        values: &mut [Packed],
        kept: f64,
        effort: &mut Effort<'_>,
    ) -> Outcome {
        self.pending.kept = kept;
        let mut outcome = Ok(());
        // A change may have to travel the length of the system, one constraint a sweep.
        for _ in 0..200 + 20 * graph.constraints.len() {
            outcome = self.up(graph, values, effort).and_then(|()| self.down(graph, values, effort));
            if outcome.is_err() || effort.is_interrupted() {
                break;
            }
            if self.pending.upward.0.iter().all(|&word| word == 0) {
                return Ok(());
            }
        }
        self.pending.upward.0.fill(0);
        self.pending.downward.0.fill(0);
        outcome
    }

    #[inline]
    fn up(&mut self, graph: &PackedGraph, values: &mut [Packed], effort: &mut Effort<'_>) -> Outcome {
        let pending = &mut self.pending;
        let kept = 0.75 + 0.25 * pending.kept;
        for word in 0..pending.upward.0.len() {
            let top = self.top.0[word];
            while pending.upward.0[word] & !top != 0 {
                let bit = (pending.upward.0[word] & !top).trailing_zeros() as usize;
                pending.upward.0[word] ^= 1 << bit;
                let node = word * 64 + bit;
                effort.spend(1);
                let (before, image) = (values[node], graph.nodes[node].forward_inlined(values));
                let after = before.meet(image);
                if after.is_empty() {
                    return Err(Failure);
                }
                values[node] = after;
                pending.downward.0[word] |=
                    u64::from(!image.is_subset(before) | self.is_partial[node]) << bit;
                if is_progress(before, after, kept) {
                    pending.wake_parents(node);
                }
            }
            pending.downward.0[word] |= std::mem::take(&mut pending.upward.0[word]);
        }
        Ok(())
    }

    #[inline]
    fn down(&mut self, graph: &PackedGraph, values: &mut [Packed], effort: &mut Effort<'_>) -> Outcome {
        let pending = &mut self.pending;
        for word in (0..pending.downward.0.len()).rev() {
            while pending.downward.0[word] != 0 {
                let bit = pending.downward.0[word].ilog2() as usize;
                pending.downward.0[word] ^= 1 << bit;
                let node = word * 64 + bit;
                let result = values[node];
                effort.spend(2);
                match graph.nodes[node] {
                    PackedNode::Variable | PackedNode::Constant(_) => {}
                    PackedNode::Sum(ref sum) => {
                        effort.spend(sum.summands.len() / 2);
                        sum.backward(result, values, &mut self.partial_sums, |values, argument, allowed| {
                            pending.narrow(values, node, argument, allowed)
                        })?;
                    }
                    PackedNode::Product(x, y) => {
                        pending.narrow(values, node, x, values[x].factor(result, values[y]))?;
                        pending.narrow(values, node, y, values[y].factor(result, values[x]))?;
                    }
                    PackedNode::Quotient(x, y) => {
                        pending.narrow(values, node, y, values[y].factor(values[x], result))?;
                        pending.narrow(values, node, x, result * values[y])?;
                    }
                    PackedNode::Function(ref function, x) => {
                        pending.narrow(values, node, x, function.backward(result, values[x]))?;
                    }
                    PackedNode::Tight(operator, x, y) => {
                        let (left, right) =
                            operator.backward(result.unpack(), values[x].unpack(), values[y].unpack());
                        pending.narrow(values, node, x, left.into())?;
                        pending.narrow(values, node, y, right.into())?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Copies the intervals of the variables into a box.
pub(crate) fn store(values: &[Packed], sides: &mut [RealInterval]) {
    sides.iter_mut().zip(values).for_each(|(side, value)| *side = value.unpack());
}
