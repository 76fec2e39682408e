//! The error of loading a model and searching it.

use lattice_core::ModelError;
use search::RangeError;

/// Why a model could not be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is ill formed, or does not suit the domain.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The answer may lie beyond the domain's numbers.
    #[error(transparent)]
    Range(#[from] RangeError),
}
