//! Fixpoints over control-flow graphs.

mod graph;
mod iterator;
mod order;
mod sweep;

pub use graph::FlowGraph;
pub use iterator::{FixpointIterator, Invariants};
pub use order::WeakTopologicalOrder;
