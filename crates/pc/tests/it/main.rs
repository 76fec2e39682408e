//! Tests of the propagators completion.

mod engine;
mod growth;
mod long;
mod reals;
mod specialised;
mod strength;
mod unbounded;
