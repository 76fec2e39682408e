//! Tests of the ready-made configurations.

mod checkpoints;
mod reals;
mod simplification;
