//! Why successors cannot form one cycle: no arc leaves some set of nodes, yet the cycle must visit both sides.
//!
//! See Francis and Stuckey, *Explaining Circuit Propagation* (2014).

use lattice_core::{Atom, Reason};

use super::support::{is_free, owners_first};
use crate::propagators::specialised::Operand;

pub(crate) struct Graph<'a> {
    pub(crate) successors: &'a [Operand],
    /// The value that names the first node.
    pub(crate) first: i64,
    /// Whether every node must be visited.
    pub(crate) is_full: bool,
}

impl Graph<'_> {
    /// Looks for fixed successors that close a cycle too soon, or that enter one node twice.
    pub(crate) fn has_subtour(&self, reason: &mut dyn Reason) -> bool {
        let fixed = |successor: &Operand| Some(successor.range(reason)).filter(|(low, high)| low == high);
        let next: Vec<Option<usize>> =
            self.successors.iter().map(|x| Some((fixed(x)?.0 - self.first) as usize)).collect();
        let mut entered_from = vec![None; next.len()];
        for (node, target) in next.iter().enumerate().filter_map(|(node, next)| Some((node, (*next)?))) {
            if let Some(other) = entered_from[target].replace(node) {
                for node in [node, other] {
                    self.successors[node].blame(Atom::equal, self.first + target as i64, reason);
                }
                return true;
            }
        }
        let mut is_seen = vec![false; next.len()];
        let starts = owners_first(self.successors.iter().map(|successor| [*successor]), reason);
        starts.into_iter().chain(0..next.len()).any(|start| {
            let (mut node, mut cycle) = (Some(start), Vec::new());
            while let Some(at) = node.filter(|at| !std::mem::replace(&mut is_seen[*at], true)) {
                cycle.push(at);
                node = next[at];
            }
            node == Some(start) && !cycle.is_empty() && self.blame_cut(&cycle, reason)
        })
    }

    /// Looks for a node that must be visited and from which another such cannot be reached.
    pub(crate) fn is_disconnected(&self, reason: &mut dyn Reason) -> bool {
        let count = self.successors.len();
        let arcs = |successor: &Operand| {
            (0..count).filter(|to| successor.may_be(self.first + *to as i64, reason)).collect()
        };
        let forward: Vec<Vec<usize>> = self.successors.iter().map(arcs).collect();
        let mut backward = vec![Vec::new(); count];
        forward
            .iter()
            .enumerate()
            .for_each(|(from, arcs)| arcs.iter().for_each(|to| backward[*to].push(from)));
        let Some(root) = (0..count).find(|node| self.is_required(*node, reason)) else { return false };
        // What the root reaches has no way out, and neither has what does not reach the root.
        [(forward, true), (backward, false)].into_iter().any(|(arcs, is_inside)| {
            let (mut is_reached, mut pending) = (vec![false; count], vec![root]);
            while let Some(node) = pending.pop() {
                if !std::mem::replace(&mut is_reached[node], true) {
                    pending.extend(&arcs[node]);
                }
            }
            self.blame_cut(
                &(0..count).filter(|node| is_reached[*node] == is_inside).collect::<Vec<_>>(),
                reason,
            )
        })
    }

    fn is_required(&self, node: usize, reason: &dyn Reason) -> bool {
        self.is_full || !self.successors[node].may_be(self.first + node as i64, reason)
    }

    /// Blames a set that no arc leaves, if each side of it has a node that must be visited.
    fn blame_cut(&self, inside: &[usize], reason: &mut dyn Reason) -> bool {
        let mut is_inside = vec![false; self.successors.len()];
        inside.iter().for_each(|node| is_inside[*node] = true);
        let name = |node: usize| self.first + node as i64;
        let witnesses = [true, false].map(|side| {
            let required: Vec<usize> = (0..is_inside.len())
                .filter(|node| is_inside[*node] == side && self.is_required(*node, reason))
                .collect();
            let mut is_cheap = |node: &usize| {
                self.is_full || is_free(self.successors[*node], Atom::not_equal, name(*node), reason)
            };
            required.iter().copied().find(&mut is_cheap).or(required.first().copied())
        });
        let [Some(first), Some(second)] = witnesses else { return false };
        for node in [first, second].into_iter().filter(|_| !self.is_full) {
            self.successors[node].blame(Atom::not_equal, name(node), reason);
        }
        for successor in inside.iter().map(|node| self.successors[*node]) {
            match successor.range(reason) {
                (low, high) if low == high => successor.blame(Atom::equal, low, reason),
                _ => (0..is_inside.len())
                    .filter(|to| !is_inside[*to])
                    .for_each(|to| successor.blame(Atom::not_equal, name(to), reason)),
            }
        }
        true
    }
}
