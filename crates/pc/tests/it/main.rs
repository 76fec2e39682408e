//! Tests of the propagators completion.

mod engine;
mod reals;
mod specialised;
