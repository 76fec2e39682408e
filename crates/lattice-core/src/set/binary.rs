//! The operators on two sets, forward and backward.

use super::SetInterval;
use super::interval::UNBOUNDED;
use crate::Lattice;

/// An operator on two sets. All are defined everywhere.
///
/// Without a bound on sizes, both directions give the tightest lower and upper sets.
///
/// ```
/// use lattice_core::{IntegerSet, SetBinary, SetInterval};
///
/// let (s, t) = (SetInterval::subsets_of(&(1..=2).into()), SetInterval::subsets_of(&(2..=9).into()));
/// let (s, t) = SetBinary::Union.backward(&SetInterval::point(&(1..=3).into()), &s, &t);
/// assert_eq!((s.lower(), t.upper()), (IntegerSet::from([1]), IntegerSet::from([2, 3])));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SetBinary {
    /// The members of either.
    Union,
    /// The members of both.
    Intersection,
    /// The members of the first that the second lacks.
    Difference,
    /// The members of exactly one.
    SymmetricDifference,
}

/// A lower bound on a difference of sizes, from a lower bound on the first and an upper bound on the second.
fn at_least(fewest: u64, most: u64) -> u64 {
    fewest.saturating_sub(most)
}

/// An upper bound on a difference of sizes, from an upper bound on the first and a lower bound on the second.
fn at_most(most: u64, fewest: u64) -> u64 {
    if most == UNBOUNDED { most } else { most.saturating_sub(fewest) }
}

/// Bounds on the size of the intersection of a set of `x` and a set of `y`.
fn shared(x: &SetInterval, y: &SetInterval) -> (u64, u64) {
    let crowded = at_least(x.fewest.saturating_add(y.fewest), x.upper.union(&y.upper).count());
    let forced = |x: &SetInterval, y: &SetInterval| at_least(x.fewest, x.upper.difference(&y.lower).count());
    let room = |x: &SetInterval, y: &SetInterval| at_most(x.most, x.lower.difference(&y.upper).count());
    let fewest = crowded.max(forced(x, y)).max(forced(y, x)).max(x.lower.intersection(&y.lower).count());
    (fewest, room(x, y).min(room(y, x)).min(x.upper.intersection(&y.upper).count()))
}

impl SetBinary {
    /// An interval that holds the result on every set of `x` and every set of `y`.
    pub fn forward(self, x: &SetInterval, y: &SetInterval) -> SetInterval {
        if x.is_bottom() || y.is_bottom() {
            return SetInterval::bottom();
        }
        let (fewest_shared, most_shared) = shared(x, y);
        let (fewest_total, most_total) = (x.fewest.saturating_add(y.fewest), x.most.saturating_add(y.most));
        match self {
            Self::Union => SetInterval::reduced(
                x.lower.union(&y.lower),
                x.upper.union(&y.upper),
                at_least(fewest_total, most_shared).max(x.fewest).max(y.fewest),
                at_most(most_total, fewest_shared),
            ),
            Self::Intersection => SetInterval::reduced(
                x.lower.intersection(&y.lower),
                x.upper.intersection(&y.upper),
                fewest_shared,
                most_shared,
            ),
            Self::Difference => SetInterval::reduced(
                x.lower.difference(&y.upper),
                x.upper.difference(&y.lower),
                at_least(x.fewest, most_shared),
                at_most(x.most, fewest_shared),
            ),
            Self::SymmetricDifference => SetInterval::reduced(
                x.lower.difference(&y.upper).union(&y.lower.difference(&x.upper)),
                x.upper.union(&y.upper).difference(&x.lower.intersection(&y.lower)),
                at_least(fewest_total, most_shared.saturating_mul(2)),
                at_most(most_total, fewest_shared.saturating_mul(2)),
            ),
        }
    }

    /// Intervals within `x` and `y` that keep the pairs whose result lies in `result`.
    pub fn backward(
        self,
        result: &SetInterval,
        x: &SetInterval,
        y: &SetInterval,
    ) -> (SetInterval, SetInterval) {
        let nothing = || (SetInterval::bottom(), SetInterval::bottom());
        if result.is_bottom() || x.is_bottom() || y.is_bottom() {
            return nothing();
        }
        let left = self.first_operand(result, x, y);
        let right = match self {
            Self::Difference => SetInterval::reduced(
                y.lower.union(&x.lower.difference(&result.upper)),
                y.upper.difference(&result.lower),
                y.fewest.max(at_least(x.fewest, result.most)),
                y.most,
            ),
            _ => self.first_operand(result, y, x),
        };
        if left.is_bottom() || right.is_bottom() { nothing() } else { (left, right) }
    }

    fn first_operand(self, result: &SetInterval, x: &SetInterval, y: &SetInterval) -> SetInterval {
        let (fewest_shared, most_shared) = shared(x, y);
        match self {
            Self::Union => SetInterval::reduced(
                x.lower.union(&result.lower.difference(&y.upper)),
                x.upper.intersection(&result.upper),
                x.fewest.max(at_least(result.fewest.saturating_add(fewest_shared), y.most)),
                x.most.min(result.most).min(at_most(result.most.saturating_add(most_shared), y.fewest)),
            ),
            Self::Intersection => SetInterval::reduced(
                x.lower.union(&result.lower),
                x.upper.difference(&y.lower.difference(&result.upper)),
                x.fewest.max(result.fewest),
                x.most.min(at_most(x.upper.union(&y.upper).count().saturating_add(result.most), y.fewest)),
            ),
            Self::Difference => SetInterval::reduced(
                x.lower.union(&result.lower),
                x.upper.intersection(&result.upper.union(&y.upper)),
                x.fewest.max(result.fewest.saturating_add(fewest_shared)),
                x.most.min(result.most.saturating_add(most_shared)),
            ),
            Self::SymmetricDifference => x.meet(&self.forward(result, y)),
        }
    }
}
