//! Tests of the ready-made configurations.

mod checkpoints;
mod conflicts;
mod decimals;
mod formulas;
mod minima;
mod presolve;
mod reals;
mod sets;
mod ties;
mod unbounded;
