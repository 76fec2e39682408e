//! What can be claimed of a propagator: laws, and levels of consistency.
//!
//! The levels are those of Choi, Harvey, Lee and Stuckey, *Finite Domain Bounds Consistency Revisited* (2006).

use std::fmt;

/// A law of propagators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// No solution is lost.
    Sound,
    /// No value is gained.
    Contracting,
    /// A smaller box gives a smaller result.
    Monotone,
    /// Where the propagator claims to be at its fixpoint, running it again changes nothing.
    Idempotent,
    /// Fixed values fail unless they are a solution.
    Decisive,
    /// The constraint is called entailed only where every point left is a solution.
    Entailment,
    /// The negation of a formula, and its equivalence with a Boolean, are sound and decisive too.
    Negation,
    /// The result on a box does not depend on the boxes that were tried and undone before it.
    Backtracking,
    /// Every explanation implies what it explains: no solution makes its premises true and its conclusion false.
    Explanation,
}

impl fmt::Display for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Sound => "sound",
            Self::Contracting => "contracting",
            Self::Monotone => "monotone",
            Self::Idempotent => "idempotent",
            Self::Decisive => "decisive on fixed values",
            Self::Entailment => "right about entailment",
            Self::Negation => "right about its negation",
            Self::Explanation => "right in its explanations",
            Self::Backtracking => "the same after backtracking",
        })
    }
}

/// A level of consistency: what is true of a box once propagation has ended without failing.
///
/// Each of the first four implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Each bound is part of a real solution between the bounds. Without a
    /// [relaxation](crate::Meaning::with_relaxation), only integer solutions are known.
    BoundsR,
    /// Each bound is part of an integer solution between the bounds, holes ignored.
    BoundsZ,
    /// Each bound is part of a solution among the values left.
    BoundsD,
    /// Each value is part of a solution among the values left.
    #[doc(alias = "GAC")]
    #[doc(alias = "domain consistency")]
    Arc,
    /// Each variable is left with the least element of the lattice that holds its values in the solutions.
    /// That is bounds(Z) on intervals and arc consistency on bitsets.
    Best,
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::BoundsR => "bounds(R)",
            Self::BoundsZ => "bounds(Z)",
            Self::BoundsD => "bounds(D)",
            Self::Arc => "arc consistency",
            Self::Best => "the best that the lattice can hold",
        })
    }
}
