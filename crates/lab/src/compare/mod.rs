//! Searches under several configurations, side by side.

mod answers;
mod clock;
mod cluster;
mod contradictions;
mod document;
mod experiment;
mod measure;
mod report;

pub use contradictions::Contradiction;
pub use experiment::Comparison;
pub use report::{ComparisonReport, Group, LeftOut, Metric, ObjectiveCounts, Standing};
