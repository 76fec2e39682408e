//! Tests of the ready-made configurations.

mod checkpoints;
mod presolve;
mod reals;
