//! The expression graph, and its two kinds of node.
//!
//! A graph of primitives keeps the constraints as they were written, and is evaluated with the tightest bounds.
//! The published methods and the final checks of proofs use it. A packed graph is rewritten from it for speed.

pub(crate) mod builder;
pub(crate) mod combination;
pub(crate) mod constraint;
pub(crate) mod dag;
pub(crate) mod packed_node;
pub(crate) mod primitive;
pub(crate) mod rewriting;
#[cfg(test)]
mod tests;
