//! The error of loading a model and searching it.

use std::fmt;

use lattice_core::{DisplayWithNames, ModelError, Scope};
use search::{RangeError, SolveError};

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

impl From<SolveError> for Error {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Model(error) => error.into(),
            SolveError::Range(error) => error.into(),
        }
    }
}

/// The message, with the variable at fault if there is one.
impl DisplayWithNames for Error {
    fn fmt_with_names(&self, scope: &Scope, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variable = match self {
            Self::Range(error) => return error.fmt_with_names(scope, formatter),
            Self::Model(ModelError::UnsupportedSort(sort)) => {
                scope.variables().find(|variable| variable.sort() == *sort)
            }
            _ => None,
        };
        write!(formatter, "{self}")?;
        variable.map_or(Ok(()), |variable| write!(formatter, ", such as {}", scope.display(&variable)))
    }
}
