//! How a solve ends.

/// Why a solve returned. Each answer holds within the tolerances, and none is a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// The values meet every bound and minimise the objective.
    Optimal,
    /// No point meets every bound. The multipliers are a Farkas certificate.
    Infeasible,
    /// The values meet every bound, and the objective falls without end from there.
    Unbounded,
    /// The multipliers give a lower bound on the objective that is above the cutoff.
    Cutoff,
    /// The work ran out, or the numbers allow no safe pivot. The multipliers still give a lower bound on the
    /// objective, which is −∞ if a column lacks the bound that its remainder needs.
    IterationLimit,
}
