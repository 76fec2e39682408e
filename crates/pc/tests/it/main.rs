//! Tests of the propagators completion.

mod engine;
mod specialised;
