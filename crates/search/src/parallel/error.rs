//! The ways in which a parallel search can fail.

use std::path::PathBuf;

use lattice_core::ModelError;
use pc::real::SystemError;

use super::checkpoint::CheckpointFault;
use crate::limits::RangeError;

/// Why a parallel search has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A solver could not be built.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A search over the reals could not be built.
    #[error(transparent)]
    System(#[from] SystemError),
    /// The answer may lie beyond the domain's numbers.
    #[error(transparent)]
    Range(#[from] RangeError),
    /// The checkpoint cannot be read or written.
    #[error("{}: {fault}", path.display())]
    #[non_exhaustive]
    Checkpoint {
        /// Its file.
        path: PathBuf,
        /// What is wrong.
        fault: CheckpointFault,
    },
    /// A rank cannot take part.
    #[error("rank {rank} failed: {cause}")]
    #[non_exhaustive]
    Worker {
        /// Which; 0 without a network.
        rank: usize,
        /// Why.
        cause: String,
    },
    /// The model has a [meta-search](lattice_core::OnRestart), in which each run depends on the one before.
    #[error("a search with `on_restart` can be neither shared nor saved in a checkpoint")]
    MetaSearch,
    /// A subproblem or a result does not fit the search.
    #[error("a subproblem or a result comes from another model, or from another version of the program")]
    Malformed,
}
