//! Explains a MiniZinc model in terms of its own lines.
//!
//! Flattening moves constraints into domains, simplifies one by another, and gives up at the first inconsistency. It does
//! so for introduced variables even under `-g`, so FlatZinc with paths cannot say what a subset of the model means.
//! The model's text is therefore rewritten, with a guard on each constraint of which MiniZinc can conclude nothing.

mod explanation;
mod guards;
mod library;
mod selectors;
mod sources;
mod tokens;

pub(super) use explanation::explain;
