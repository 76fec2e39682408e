//! Tests of the ready-made configurations.

mod checkpoints;
mod decimals;
mod presolve;
mod reals;
mod ties;
mod unbounded;
