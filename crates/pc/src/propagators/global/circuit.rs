//! The circuit constraint: the successors form one cycle.
//!
//! Subtour elimination follows Caseau and Laburthe, *Solving Small TSPs with Constraints* (1997). A filter adds
//! that every node must be reachable. All-different is posted beside both, and each successor is known to name a
//! node.

use lattice_core::{Domain, Events, Failure, IntegerLattice, Outcome, Reason};

use super::bits::{has, insert};
use super::explanations::circuits::Graph;
use super::network::close;
use super::{Filter, Throttling};
use crate::propagators::specialised::Operand;
use crate::{Context, Propagator, Status};

#[derive(Clone, Copy, Default)]
struct Node {
    next: Option<u32>,
    is_entered: bool,
    is_visited: bool,
}

/// Keeps a chain of fixed successors from closing while a node outside it must be visited.
pub(crate) struct SubtourElimination {
    successors: Box<[Operand]>,
    first: i64,
    /// Whether every node must be visited.
    is_full: bool,
    nodes: Box<[Node]>,
}

impl SubtourElimination {
    pub(crate) fn new(successors: &[Operand], first: i64, is_full: bool) -> Self {
        Self {
            successors: successors.into(),
            first,
            is_full,
            nodes: vec![Node::default(); successors.len()].into(),
        }
    }

    /// Marks the nodes from `start` on, and returns the last of them and their number.
    fn follow(&mut self, start: usize) -> (usize, usize) {
        let (mut last, mut length) = (start, 1);
        self.nodes[start].is_visited = true;
        while let Some(next) = self.nodes[last].next.filter(|next| *next as usize != start) {
            (last, length) = (next as usize, length + 1);
            self.nodes[last].is_visited = true;
        }
        (last, length)
    }
}

impl<D: Domain> Propagator<D> for SubtourElimination {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        Graph { successors: &self.successors, first: self.first, is_full: self.is_full }.has_subtour(reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let (first, count) = (self.first, self.nodes.len());
        context.spend(2 * count);
        self.nodes.fill(Node::default());
        for (node, successor) in self.successors.iter().enumerate() {
            let Some(next) = successor.only(domain).map(|next| (next - first) as usize) else { continue };
            if std::mem::replace(&mut self.nodes[next].is_entered, true) {
                return Err(Failure);
            }
            self.nodes[node].next = (next != node).then_some(next as u32);
        }
        let is_required = |node: &usize| {
            let (successor, own) = (self.successors[*node], first + *node as i64);
            !successor.contains(domain, own)
                || (self.nodes[*node].is_entered && successor.only(domain).is_none())
        };
        let required = if self.is_full { count } else { (0..count).filter(is_required).count() };
        for head in 0..count {
            if self.nodes[head].next.is_some() && !self.nodes[head].is_entered {
                let (tail, length) = self.follow(head);
                if length < required {
                    self.successors[tail].exclude(domain, first + head as i64)?;
                }
            }
        }
        // What is left with a successor lies on a cycle.
        if let Some(start) = self.nodes.iter().position(|node| node.next.is_some() && !node.is_visited) {
            self.nodes.iter_mut().for_each(|node| node.is_visited = false);
            if self.follow(start).1 < required {
                return Err(Failure);
            }
            for node in (0..count).filter(|node| !self.nodes[*node].is_visited) {
                self.successors[node].settle(domain, first + node as i64)?;
            }
            return Ok(Status::Entailed);
        }
        Ok(Status::Open)
    }

    fn events(&self, _: usize) -> Events {
        if self.is_full && D::Integer::PRECISION.holds_holes() { Events::FIXED } else { Events::ANY }
    }
}

/// Leaves out the nodes that have no way to a node that must be visited, or no way from it.
pub(crate) struct Reachability {
    successors: Box<[Operand]>,
    first: i64,
    is_full: bool,
    nodes: Box<[u32]>,
    pending: Vec<u32>,
    reached: [Box<[u64]>; 2],
}

impl Reachability {
    pub(crate) fn new(successors: &[Operand], first: i64, is_full: bool) -> Self {
        let set = || vec![0; successors.len().div_ceil(64)].into();
        let nodes = (0..successors.len() as u32).collect();
        Self {
            successors: successors.into(),
            first,
            is_full,
            nodes,
            pending: Vec::new(),
            reached: [set(), set()],
        }
    }
}

impl Filter for Reachability {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        Graph { successors: &self.successors, first: self.first, is_full: self.is_full }
            .is_disconnected(reason)
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        let Self { successors, first, is_full, nodes, pending, reached: [forward, backward] } = self;
        let own = |node: usize| *first + node as i64;
        let is_required = |node: &usize| *is_full || !successors[*node].contains(domain, own(*node));
        let Some(root) = (0..nodes.len()).find(is_required) else { return Ok(false) };
        for set in [&mut *forward, &mut *backward] {
            set.fill(0);
            insert(set, root);
        }
        let words = forward.len();
        let row = |node: u32, word: usize| successors[node as usize].window(domain, own(64 * word));
        close(pending, nodes, words, context, |node| {
            let joins = has(forward, node as usize);
            if joins {
                (0..words).for_each(|word| forward[word] |= row(node, word));
            }
            joins
        });
        close(pending, nodes, words, context, |node| {
            let joins = (0..words).any(|word| row(node, word) & backward[word] != 0);
            if joins {
                insert(backward, node as usize);
            }
            joins
        });
        // The root is in both sets from the start, so whether a way leads back to it shows only here.
        if pending.contains(&(root as u32)) {
            return Err(Failure);
        }
        let mut narrowed = false;
        for node in (0..nodes.len()).filter(|node| !has(forward, *node) || !has(backward, *node)) {
            if *is_full {
                return Err(Failure);
            }
            narrowed |= successors[node].settle(domain, own(node))?;
        }
        Ok(narrowed)
    }

    fn events(&self, _: Throttling) -> Events {
        Events::ANY
    }
}
