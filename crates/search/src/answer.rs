//! What a search under assumptions comes to.

use std::fmt;

use lattice_core::{DisplayWithNames, ModelError, Scope, Solution};

use crate::limits::{Limit, RangeError};

/// What [`Solver::solve_assuming`](crate::Solver::solve_assuming) has found.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    /// A solution in which every assumption holds. If the goal has an objective it is the best that was found, and
    /// [`ending`](crate::Solver::ending) says whether it is optimal.
    Solved(Solution),
    /// There is none. These are the positions, in increasing order, of some assumptions that have no solution
    /// together: a *core*. It need not be minimal. If it is empty, the constraints have no solution by themselves.
    #[doc(alias = "unsatisfiable core", alias = "failed assumptions")]
    Refuted(Vec<usize>),
    /// A limit struck before either was known.
    Stopped(Limit),
}

/// Why a question that brings formulas or objectives of its own has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    /// One of them is ill formed, or has a variable from elsewhere.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The answer may lie beyond the domain's numbers.
    #[error(transparent)]
    Range(#[from] RangeError),
}

/// The message, with the variable at fault if there is one.
impl DisplayWithNames for SolveError {
    fn fmt_with_names(&self, scope: &Scope, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model(error) => write!(formatter, "{error}"),
            Self::Range(error) => error.fmt_with_names(scope, formatter),
        }
    }
}
