//! A tournament tree: the greatest of many numbers that change, and that backtracking restores.

use crate::{Context, Reversible};

/// A complete binary tree in which each node holds the greatest of the leaves below it.
pub(crate) struct Tournament {
    /// The root is at 1, and the children of `i` are at `2i` and `2i + 1`.
    nodes: Box<[Reversible]>,
}

impl Tournament {
    /// Room for `count` leaves, which start below every number.
    pub(crate) fn new(count: usize, context: &mut Context) -> Self {
        Self { nodes: (0..2 * count.next_power_of_two()).map(|_| context.reversible(i64::MIN)).collect() }
    }

    pub(crate) fn greatest(&self, context: &Context) -> i64 {
        context.get(self.nodes[1])
    }

    pub(crate) fn set(&self, leaf: usize, mut value: i64, context: &mut Context) {
        let mut node = self.nodes.len() / 2 + leaf;
        while node > 0 && context.get(self.nodes[node]) != value {
            context.set(self.nodes[node], value);
            value = value.max(context.get(self.nodes[node ^ 1]));
            node /= 2;
        }
    }

    /// The first leaf from `start` on that exceeds `threshold`.
    pub(crate) fn next_above(&self, start: usize, threshold: i64, context: &Context) -> Option<usize> {
        let leaves = self.nodes.len() / 2;
        let exceeds = |node: usize| context.get(self.nodes[node]) > threshold;
        let mut node = Some(leaves + start).filter(|_| start < leaves && exceeds(1))?;
        while !exceeds(node) {
            // Up past the right children, and over to the next subtree.
            node = Some(node >> node.trailing_ones()).filter(|node| *node > 0)? + 1;
        }
        while node < leaves {
            node = 2 * node + usize::from(!exceeds(2 * node));
        }
        Some(node - leaves)
    }
}
