//! The fixpoint iterator as its users see it: its settings, and the invariants that it finds.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::hash::Hash;

use super::sweep::Sweep;
use super::{FlowGraph, WeakTopologicalOrder};
use crate::{Lattice, Widen, Widening};

/// Finds an invariant for each node of a control-flow graph, in any lattice with a widening.
///
/// It goes through the [`WeakTopologicalOrder`], widens at the heads of loops, and then makes descending passes. It ends
/// on any graph and for any transfer function, monotone or not, and it does not recurse.
///
/// ```
/// use lattice_core::{FixpointIterator, Hull, IntegerBinary, Lattice};
///
/// // 0: while i < 100 { 1: i += 1 } 2:
/// let graph = vec![vec![1, 2], vec![0], vec![]];
/// let invariants = FixpointIterator::new().run(&graph, [(0, Hull::point(0))], |edge, i| match edge {
///     (0, 1) => i.meet(&Hull::from(..=99)),
///     (0, _) => i.meet(&Hull::from(100..)),
///     _ => IntegerBinary::Add.forward(i, &Hull::point(1)),
/// });
/// assert_eq!(*invariants.at(0), Hull::from(0..=100));
/// assert_eq!(*invariants.at(2), Hull::point(100));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FixpointIterator {
    widening: Widening,
    descending_passes: usize,
}

impl FixpointIterator {
    /// Widens at once, with no threshold, and makes up to three descending passes.
    pub fn new() -> Self {
        Self { widening: Widening::new(), descending_passes: 3 }
    }

    /// Widens with this delay and these thresholds. Each head counts its own steps.
    #[must_use]
    pub fn with_widening(mut self, widening: Widening) -> Self {
        self.widening = widening;
        self
    }

    /// Makes at most so many passes over a loop that is stable, in which its head meets with what reaches it.
    #[must_use]
    pub fn with_descending_passes(mut self, passes: usize) -> Self {
        self.descending_passes = passes;
        self
    }

    /// The invariants of the executions that begin at the nodes of `starts`, each in its state.
    ///
    /// `transfer` gives the states after an edge from those before it. It is never called on ⊥.
    pub fn run<G: FlowGraph + ?Sized, L: Widen>(
        &self,
        graph: &G,
        starts: impl IntoIterator<Item = (G::Node, L)>,
        mut transfer: impl FnMut(G::Edge, &L) -> L,
    ) -> Invariants<G::Node, L> {
        let Ok(invariants) =
            self.try_run(graph, starts, |edge, state| Ok::<L, Infallible>(transfer(edge, state)));
        invariants
    }

    /// Like [`run`](Self::run), for a transfer function that can fail.
    ///
    /// # Errors
    ///
    /// Stops at its first error.
    pub fn try_run<G: FlowGraph + ?Sized, L: Widen, X>(
        &self,
        graph: &G,
        starts: impl IntoIterator<Item = (G::Node, L)>,
        mut transfer: impl FnMut(G::Edge, &L) -> Result<L, X>,
    ) -> Result<Invariants<G::Node, L>, X> {
        let starts: Vec<(G::Node, L)> = starts.into_iter().collect();
        let (order, links) = WeakTopologicalOrder::with_links(graph, starts.iter().map(|(node, _)| *node));
        let mut joined = BTreeMap::new();
        for (node, state) in starts {
            let position = order.position(node).expect("an entry is reached") as u32;
            joined.entry(position).and_modify(|own: &mut L| *own = own.join(&state)).or_insert(state);
        }
        let mut by_index = |index: usize, state: &L| transfer(links[index].edge, state);
        let settings = (&self.widening, self.descending_passes);
        let states = Sweep::new(&order.places, &links, joined, &mut by_index, settings).run()?;
        Ok(Invariants { order, states, bottom: L::bottom() })
    }
}

impl Default for FixpointIterator {
    fn default() -> Self {
        Self::new()
    }
}

/// For each node of a graph, an element that holds every state in which an execution can be there.
#[derive(Clone, Debug)]
pub struct Invariants<N, L> {
    order: WeakTopologicalOrder<N>,
    states: Vec<L>,
    bottom: L,
}

impl<N: Copy + Eq + Hash, L: Lattice> Invariants<N, L> {
    /// The invariant of `node`. It is ⊥ if no path leads there.
    pub fn at(&self, node: N) -> &L {
        self.order.position(node).map_or(&self.bottom, |position| &self.states[position])
    }

    /// Each node to which a path leads, with its invariant, in the [`order`](Self::order).
    pub fn iter(&self) -> impl Iterator<Item = (N, &L)> {
        self.order.nodes().iter().copied().zip(&self.states)
    }

    /// The order of the iteration, which also tells the loops.
    pub fn order(&self) -> &WeakTopologicalOrder<N> {
        &self.order
    }
}
