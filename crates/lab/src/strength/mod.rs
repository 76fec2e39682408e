//! How close propagation comes to the best possible.

mod boxes;
mod document;
mod experiment;
mod report;
mod search;
mod study;
mod tally;

pub use boxes::Drawing;
pub use experiment::Strength;
pub use report::{Estimate, Pair, Proportion, Score, StrengthReport, Study, Witness, WitnessSide};
