//! Tests of the ready-made configurations.

mod reals;
mod simplification;
