//! The contractors that are built for speed, on a rewritten graph of packed intervals.

mod adaptive;
mod affine;
mod contractors;
mod factorization;
mod feasibility;
mod graph;
mod lanes;
mod lowering;
mod meter;
mod newton;
mod node;
mod packed;
mod polynomial;
mod prover;
mod relaxation;
mod shaver;
mod smear;
mod sum;
mod sweep;
#[cfg(test)]
mod tests;
mod wave;

pub use adaptive::Adaptive;
pub use contractors::{HullConsistency, LinearRelaxation, Newton, Shaving};
pub use feasibility::PointFinder;
pub(super) use graph::Graph;
pub use prover::{Isolation, Prover, Root};
