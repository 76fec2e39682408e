//! What the fixpoint iterator needs of a graph.

use std::hash::Hash;

/// A directed graph whose nodes are the points of a program, and whose edges are its statements.
///
/// `Vec<Vec<usize>>` is one, as the successors of each node. With the feature `petgraph`, so are that crate's directed
/// `Graph`, `StableGraph` and `GraphMap`, and `Reversed` around a reference to one of them for a backward analysis.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a control-flow graph",
    note = "implement `FlowGraph`, or turn on the feature `petgraph` for the graphs of that crate"
)]
pub trait FlowGraph {
    /// What names a node.
    type Node: Copy + Eq + Hash;

    /// What names an edge to the transfer function.
    type Edge: Copy;

    /// Each edge that leaves `node`, with the node that it enters. It is asked once for each node that is reached.
    fn successors(&self, node: Self::Node) -> impl Iterator<Item = (Self::Edge, Self::Node)>;
}

/// An edge is the pair of its ends. A node beyond the list has no successor.
impl FlowGraph for Vec<Vec<usize>> {
    type Node = usize;
    type Edge = (usize, usize);

    fn successors(&self, node: usize) -> impl Iterator<Item = ((usize, usize), usize)> {
        self.get(node).into_iter().flatten().map(move |next| ((node, *next), *next))
    }
}

#[cfg(feature = "petgraph")]
mod on_petgraph {
    use std::hash::{BuildHasher, Hash};

    use petgraph::Directed;
    use petgraph::graph::{EdgeIndex, Graph, IndexType, NodeIndex};
    use petgraph::graphmap::{GraphMap, NodeTrait};
    use petgraph::stable_graph::StableGraph;
    use petgraph::visit::{EdgeRef, IntoEdges, IntoEdgesDirected, Reversed};

    use super::FlowGraph;

    fn leaving<G: IntoEdges>(graph: G, node: G::NodeId) -> impl Iterator<Item = (G::EdgeId, G::NodeId)> {
        graph.edges(node).map(|edge| (edge.id(), edge.target()))
    }

    impl<N, E, I: IndexType> FlowGraph for Graph<N, E, Directed, I> {
        type Node = NodeIndex<I>;
        type Edge = EdgeIndex<I>;

        fn successors(&self, node: Self::Node) -> impl Iterator<Item = (Self::Edge, Self::Node)> {
            leaving(self, node)
        }
    }

    impl<N, E, I: IndexType> FlowGraph for StableGraph<N, E, Directed, I> {
        type Node = NodeIndex<I>;
        type Edge = EdgeIndex<I>;

        fn successors(&self, node: Self::Node) -> impl Iterator<Item = (Self::Edge, Self::Node)> {
            leaving(self, node)
        }
    }

    impl<N: NodeTrait, E, S: BuildHasher> FlowGraph for GraphMap<N, E, Directed, S> {
        type Node = N;
        type Edge = (N, N);

        fn successors(&self, node: N) -> impl Iterator<Item = ((N, N), N)> {
            leaving(self, node)
        }
    }

    /// An edge keeps the name that it has in the graph.
    impl<G: IntoEdgesDirected<NodeId: Eq + Hash>> FlowGraph for Reversed<G> {
        type Node = G::NodeId;
        type Edge = G::EdgeId;

        fn successors(&self, node: Self::Node) -> impl Iterator<Item = (Self::Edge, Self::Node)> {
            leaving(*self, node)
        }
    }
}
