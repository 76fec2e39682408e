//! The weak topological order of Bourdoncle, *Efficient Chaotic Iteration Strategies with Widenings* (1993).
//!
//! His algorithm searches each component again, which is quadratic on deep nests. This one searches the graph once,
//! and collapses loops from the inside out with union-find, as Ramalingam does in *Identifying Loops in Almost Linear
//! Time* (1999). Nothing recurses.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use super::FlowGraph;

/// No position: the parent of what is in no loop.
pub(super) const NONE: u32 = u32::MAX;

/// The nodes that some entries reach, in an order in which each loop is a run that starts with its *head*.
///
/// Loops nest, and an edge goes backward only to the head of a loop that it lies in. So every cycle passes a head,
/// in an irreducible graph too. `Debug` prints each loop in parentheses.
///
/// ```
/// use lattice_core::WeakTopologicalOrder;
///
/// let graph = vec![vec![1], vec![2], vec![3], vec![2, 4], vec![1, 5]];
/// let order = WeakTopologicalOrder::new(&graph, [0]);
/// assert_eq!(format!("{order:?}"), "0 (1 (2 3) 4) 5");
/// assert_eq!(order.loop_at(2), Some(&[2, 3][..]));
/// ```
#[derive(Clone)]
pub struct WeakTopologicalOrder<N> {
    nodes: Vec<N>,
    /// The number that each node got when it was found, and the position for each number.
    numbers: HashMap<N, u32>,
    positions: Vec<u32>,
    pub(super) places: Vec<Place>,
}

/// Where a position stands among the loops.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// The head of the innermost loop around it, other than its own.
    pub(super) parent: u32,
    /// For a head, the position after its loop.
    pub(super) end: u32,
    /// For a head, how deep loops nest from here: 1 if it holds no other. Otherwise 0.
    pub(super) height: u32,
}

/// An edge between two numbers or positions.
pub(super) struct Link<E> {
    pub(super) edge: E,
    pub(super) source: u32,
    pub(super) target: u32,
}

/// A list for each of many owners, chained through one array.
struct Lists {
    first: Vec<u32>,
    /// An item, and the next cell.
    cells: Vec<(u32, u32)>,
}

impl Lists {
    fn new(owners: usize) -> Self {
        Self { first: vec![NONE; owners], cells: Vec::new() }
    }

    fn push(&mut self, owner: u32, item: u32) {
        let next = std::mem::replace(&mut self.first[owner as usize], self.cells.len() as u32);
        self.cells.push((item, next));
    }

    fn of(&self, owner: u32) -> impl Iterator<Item = u32> {
        let cell = |at: u32| self.cells.get(at as usize);
        std::iter::successors(cell(self.first[owner as usize]), move |(_, next)| cell(*next))
            .map(|(item, _)| *item)
    }
}

impl<N: Copy + Eq + Hash> WeakTopologicalOrder<N> {
    /// The order of the nodes that `entries` reach, in almost linear time.
    pub fn new<G: FlowGraph<Node = N> + ?Sized>(graph: &G, entries: impl IntoIterator<Item = N>) -> Self {
        Self::with_links(graph, entries).0
    }

    /// The order, and the edges between its positions.
    pub(super) fn with_links<G: FlowGraph<Node = N> + ?Sized>(
        graph: &G,
        entries: impl IntoIterator<Item = N>,
    ) -> (Self, Vec<Link<G::Edge>>) {
        // Nodes are numbered in preorder, so the numbers along the path increase.
        let (mut numbers, mut found, mut finished) = (HashMap::new(), Vec::new(), Vec::new());
        let (mut links, mut ancestors) = (Vec::new(), Vec::new());
        // Each node of the path comes with the length that `pending` has when its edges are used up.
        let (mut path, mut pending) = (Vec::<(u32, usize)>::new(), Vec::new());
        let mut entries = entries.into_iter();
        loop {
            let (edge, node) = match path.last() {
                Some(&(number, rest)) if pending.len() == rest => {
                    finished.push(number);
                    path.pop();
                    continue;
                }
                Some(_) => pending.pop().expect("the node has an edge left"),
                None => match entries.next() {
                    Some(entry) => (None, entry),
                    None => break,
                },
            };
            let target = *numbers.entry(node).or_insert(found.len() as u32);
            if let Some((edge, &(source, _))) = edge.zip(path.last()) {
                links.push(Link { edge, source, target });
                let common = path.partition_point(|(number, _)| *number <= target);
                ancestors.push(common.checked_sub(1).map_or(NONE, |at| path[at].0));
            }
            if target as usize == found.len() {
                found.push(node);
                let rest = pending.len();
                path.push((target, rest));
                pending.extend(graph.successors(node).map(|(edge, next)| (Some(edge), next)));
                pending[rest..].reverse();
            }
        }
        let ends: Vec<[u32; 2]> = links.iter().map(|link| [link.source, link.target]).collect();
        let (positions, places) = arrange(&ends, &ancestors, &finished);
        let mut nodes = found.clone();
        found.into_iter().zip(&positions).for_each(|(node, position)| nodes[*position as usize] = node);
        for link in &mut links {
            (link.source, link.target) = (positions[link.source as usize], positions[link.target as usize]);
        }
        (Self { nodes, numbers, positions, places }, links)
    }

    /// The nodes, in order.
    pub fn nodes(&self) -> &[N] {
        &self.nodes
    }

    /// The place of `node` among them, if it is reached.
    pub fn position(&self, node: N) -> Option<usize> {
        Some(self.positions[*self.numbers.get(&node)? as usize] as usize)
    }

    /// The nodes of the loop whose head is `node`, if it is a head.
    pub fn loop_at(&self, node: N) -> Option<&[N]> {
        let position = self.position(node)?;
        let Place { end, height, .. } = self.places[position];
        (height > 0).then(|| &self.nodes[position..end as usize])
    }
}

/// The position for each number and the place at each position, from a depth-first search: its edges, the nearest
/// common ancestor of the ends of each, and its postorder.
fn arrange(edges: &[[u32; 2]], ancestors: &[u32], finished: &[u32]) -> (Vec<u32>, Vec<Place>) {
    let count = finished.len();
    let mut by_ancestor = Lists::new(count);
    (0..)
        .zip(ancestors)
        .filter(|(_, own)| **own != NONE)
        .for_each(|(edge, own)| by_ancestor.push(*own, edge));
    // Until positions are known, `end` is the size of the loop.
    let mut loops = vec![Place { parent: NONE, end: 1, height: 0 }; count];
    let mut collapsed: Vec<u32> = (0..count as u32).collect();
    let (mut sources, mut pending) = (Lists::new(count), Vec::new());
    // The loop of a head is those of its descendants that reach it through descendants. An edge is put in
    // when its common ancestor comes up, since before that it enters from outside.
    for head in (0..count as u32).rev() {
        for [source, target] in by_ancestor.of(head).map(|edge| edges[edge as usize]) {
            if target == head {
                loops[head as usize].height = 1;
                pending.push(source);
            } else {
                sources.push(find(&mut collapsed, target), source);
            }
        }
        while let Some(node) = pending.pop() {
            let member = find(&mut collapsed, node);
            if member != head {
                (collapsed[member as usize], loops[member as usize].parent) = (head, head);
                let (inner, outer) = (loops[member as usize], &mut loops[head as usize]);
                (outer.end, outer.height) = (outer.end + inner.end, outer.height.max(inner.height + 1));
                pending.extend(sources.of(member));
            }
        }
    }
    // Reverse postorder sorts the members of each loop, and of the whole, topologically.
    let (mut positions, mut places) = (vec![0; count], loops.clone());
    let (mut next_within, mut next_outside) = (collapsed, 0);
    for number in finished.iter().rev().map(|number| *number as usize) {
        let Place { parent, end: size, height } = loops[number];
        let next = next_within.get_mut(parent as usize).unwrap_or(&mut next_outside);
        let position = std::mem::replace(next, *next + size);
        (positions[number], next_within[number]) = (position, position + 1);
        let parent = positions.get(parent as usize).copied().unwrap_or(NONE);
        places[position as usize] = Place { parent, end: position + size, height };
    }
    (positions, places)
}

/// The head of the outermost loop found so far around `node`. The path to it is halved.
fn find(collapsed: &mut [u32], mut node: u32) -> u32 {
    while collapsed[node as usize] != node {
        collapsed[node as usize] = collapsed[collapsed[node as usize] as usize];
        node = collapsed[node as usize];
    }
    node
}

impl<N: fmt::Debug> fmt::Debug for WeakTopologicalOrder<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open = Vec::new();
        for (after, (node, place)) in (1..).zip(self.nodes.iter().zip(&self.places)) {
            open.extend((place.height > 0).then_some(place.end));
            let (space, bracket) =
                (if after > 1 { " " } else { "" }, if place.height > 0 { "(" } else { "" });
            write!(formatter, "{space}{bracket}{node:?}")?;
            while open.pop_if(|end| *end == after).is_some() {
                formatter.write_str(")")?;
            }
        }
        Ok(())
    }
}
