//! Which decision to take next: by the model's phases, or by dom/wdeg where it has none.

mod estimates;
pub(crate) mod formulas;
mod heuristic;
mod incremental;
mod lattice_split;
mod reals;
mod sets;
mod slack;
mod stage;
mod values;
mod variables;
mod warm_start;

pub(crate) use heuristic::Heuristic;
pub(crate) use stage::{Branching, Cursor, Plan};
