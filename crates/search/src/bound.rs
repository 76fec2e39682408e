//! The dual bound: a value of the objective that no solution can beat.
//!
//! Every open node of a depth-first search lies below the shallowest choice point whose second branch is still to
//! come. The objective's bound at that choice point therefore holds for all that is left to explore.

use lattice_core::{Assigned, Goal, Integer, RealInterval};

use crate::reals::RealObjective;
use crate::space::Space;

/// A value of the objective, negated if that is maximised, so that less is always better.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) enum Cost {
    Integer(Integer),
    /// Finite.
    Real(f64),
}

impl Cost {
    /// The least cost that is left in `space`. `None` if that is infinite, or if there is no objective.
    pub(crate) fn least_in(space: &dyn Space, goal: &Goal) -> Option<Self> {
        let is_maximized = matches!(goal, Goal::Maximize(_));
        if let Some(objective) = RealObjective::of(goal) {
            let range = space.reals(objective.variable);
            return Self::real(if is_maximized { -range.high() } else { range.low() });
        }
        let hull = goal.objective()?.expression().hull(|variable| space.hull(variable));
        let best = if is_maximized { hull.high() } else { hull.low() }.finite()?;
        Some(Self::Integer(if is_maximized { -best } else { best.clone() }))
    }

    /// The cost below which search goes on after a solution with this value of the objective. It says nothing of
    /// real values that are better by less than the gap.
    pub(crate) fn sought_after(value: &Assigned, is_maximized: bool, precision: f64) -> Option<Self> {
        match value {
            Assigned::Integer(value) => {
                Some(Self::Integer(if is_maximized { -value } else { value.clone() }))
            }
            Assigned::Real(value) => {
                let cost = if is_maximized { -value.high() } else { value.low() };
                Self::real((cost - RealObjective::gap(*value, precision)).next_down())
            }
            _ => None,
        }
    }

    fn real(cost: f64) -> Option<Self> {
        cost.is_finite().then_some(Self::Real(cost))
    }

    /// The objective's value at this cost.
    pub(crate) fn value(&self, is_maximized: bool) -> Option<Assigned> {
        match self {
            Self::Integer(cost) => Some(Assigned::Integer(if is_maximized { -cost } else { cost.clone() })),
            Self::Real(cost) => {
                RealInterval::point(if is_maximized { -cost } else { *cost } + 0.0).map(Assigned::Real)
            }
        }
    }
}

/// A lower bound on the cost of the solutions in some part of the tree. `None`, which is less than any cost, says nothing.
pub(crate) type LowerBound = Option<Cost>;

/// Replaces `bound` by another one for the same solutions, if that is tighter.
pub(crate) fn raise(bound: &mut LowerBound, other: LowerBound) {
    if other > *bound {
        *bound = other;
    }
}

/// The bound for several parts together. The outer `None` means that there is no part.
pub(crate) fn least<'a>(bounds: impl IntoIterator<Item = &'a LowerBound>) -> Option<&'a LowerBound> {
    bounds.into_iter().reduce(|least, bound| if bound < least { bound } else { least })
}
