//! Tests of the ready-made configurations.

mod checkpoints;
mod decimals;
mod formulas;
mod presolve;
mod reals;
mod ties;
mod unbounded;
