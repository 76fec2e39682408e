//! The total order on sets: that of their sorted lists, so {} < {1} < {1, 2} < {1, 3} < {2}.

use std::cmp::Ordering;

use super::SetInterval;
use super::members::Members;
use crate::Lattice;

/// How many undecided members of each side are tried, from the least up.
const PROBES: usize = 128;

impl SetInterval {
    /// Intervals within `self` and `other` that keep the pairs in which the set of `self` comes first as a
    /// sorted list, or is equal unless `strictly`. Both are ⊥ if no such pair is found to exist, which is
    /// exact on single sets.
    ///
    /// ```
    /// use lattice_core::{IntegerSet, SetInterval};
    ///
    /// let any = SetInterval::subsets_of(&(1..=3).into());
    /// let (_, later) = SetInterval::point(&[2].into()).ordered_before(&any, true);
    /// assert_eq!(later.lower(), IntegerSet::from([3]));
    /// ```
    pub fn ordered_before(&self, other: &Self, strictly: bool) -> (Self, Self) {
        let left = self.probed(|part| part.may_come_before(other, strictly));
        let right = other.probed(|part| left.may_come_before(part, strictly));
        if right.is_bottom() { (Self::bottom(), right) } else { (left, right) }
    }

    /// Whether [`ordered_before`](Self::ordered_before) may keep a pair. A `false` is a proof.
    pub fn may_come_before(&self, other: &Self, strictly: bool) -> bool {
        let allowed = if strictly { Ordering::Less } else { Ordering::Equal };
        !self.is_bottom()
            && !other.is_bottom()
            && self.first().zip(other.last()).is_none_or(|(first, last)| first.compare(&last) <= allowed)
    }

    /// The first set between the bounds: it takes every member that it can, and ends as soon as it may.
    fn first(&self) -> Option<Members> {
        if self.lower.is_empty() {
            return Some(Members::default());
        }
        Some(self.upper.up_to(self.lower.hull().high())).filter(|first| first.hull().is_finite())
    }

    /// The last set between the bounds: it skips every member that it can, but goes on to the greatest.
    fn last(&self) -> Option<Members> {
        if self.upper.is_empty() {
            return Some(Members::default());
        }
        Some(self.lower.union(&Members::only(self.upper.hull().high().finite()?)))
    }

    /// Decides each member for which only one choice is `viable`.
    fn probed(&self, viable: impl Fn(&Self) -> bool) -> Self {
        if !viable(self) {
            return Self::bottom();
        }
        let (mut kept, mut waiting) = (self.clone(), self.upper.difference(&self.lower));
        for _ in 0..PROBES {
            let hull = waiting.hull();
            let Some(member) = hull.low().finite().filter(|_| !hull.is_empty()) else { break };
            let (with, without) = (kept.including(member), kept.excluding(member));
            match (viable(&with), viable(&without)) {
                (true, true) => {}
                (true, false) => kept = with,
                (false, true) => kept = without,
                (false, false) => return Self::bottom(),
            }
            waiting = waiting.difference(&Members::only(member));
        }
        kept
    }
}
