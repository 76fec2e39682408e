//! The integer operators on exact sets: value by value within a budget, then range by range, then on hulls.

use super::{Hull, IntegerBinary, IntegerSet, IntegerUnary};
use crate::Lattice;

/// Beyond the budget of values, an operator still takes this many pairs of ranges one by one.
const RANGE_PAIRS: u64 = 1 << 10;

fn points(set: &IntegerSet) -> Vec<Hull> {
    set.values().map(Hull::point).collect()
}

impl IntegerUnary {
    /// A set that holds the result on every member of `x`. It is exact if `x` has at most `budget` members.
    pub fn forward_sets(self, x: &IntegerSet, budget: u64) -> IntegerSet {
        // Only a square leaves gaps in the image of a range.
        let pieces =
            if self == Self::Square && x.count() <= budget { points(x) } else { x.ranges().to_vec() };
        pieces.iter().map(|piece| self.forward(piece)).collect()
    }

    /// The integers whose result lies in `result`.
    pub fn preimage(self, result: &IntegerSet) -> IntegerSet {
        // Each operator is monotone on either sign, where a range has an exact inverse.
        let halves = [Hull::from(..=0), Hull::from(0..)];
        result
            .ranges()
            .iter()
            .flat_map(|range| halves.iter().map(|half| self.backward(range, half)))
            .collect()
    }
}

impl IntegerBinary {
    /// A set that holds every defined result on members of `x` and `y`. It is exact if there are at most
    /// `budget` pairs of members, or for a power a sixteenth of that.
    pub fn forward_sets(self, x: &IntegerSet, y: &IntegerSet, budget: u64) -> IntegerSet {
        let (left, right) = self.pieces(x, y, budget);
        left.iter().flat_map(|a| right.iter().map(move |b| self.forward(a, b))).collect()
    }

    /// The members of `x` and of `y` in the pairs whose result is defined and lies in `result`, or more of them
    /// beyond the `budget` of [`forward_sets`](Self::forward_sets).
    pub fn backward_sets(
        self,
        result: &IntegerSet,
        x: &IntegerSet,
        y: &IntegerSet,
        budget: u64,
    ) -> (IntegerSet, IntegerSet) {
        // Bounds first: they may bring the operands within the budget.
        let (left, right) = self.backward(&result.hull(), &x.hull(), &y.hull());
        let (x, y) = (x.intersection(&left.into()), y.intersection(&right.into()));
        let (left, right) = self.pieces(&x, &y, budget);
        let (mut kept_left, mut kept_right) = (Vec::new(), Vec::new());
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let reached = result.ranges_touching(&self.forward(a, b));
            // Each range of the result has supports of its own. Many are taken together, to bound the work.
            let together = reached.len().div_ceil(64).max(1);
            for ranges in reached.chunks(together) {
                let (a, b) = self.backward(&ranges[0].join(&ranges[ranges.len() - 1]), a, b);
                kept_left.push(a);
                kept_right.push(b);
            }
        }
        (x.intersection(&kept_left.into_iter().collect()), y.intersection(&kept_right.into_iter().collect()))
    }

    /// Cuts the operands into as small pieces as the budget allows and exactness needs.
    fn pieces(self, x: &IntegerSet, y: &IntegerSet, budget: u64) -> (Vec<Hull>, Vec<Hull>) {
        if x.is_empty() || y.is_empty() {
            return Default::default();
        }
        let budget = match self {
            Self::Power if self.forward(&x.hull(), &y.hull()).to_i64().is_none() => budget.min(64),
            Self::Power => budget / 16,
            _ => budget,
        };
        let is_affordable = x.count().saturating_mul(y.count()) <= budget;
        let keeps_ranges = matches!(self, Self::Add | Self::Subtract | Self::Minimum | Self::Maximum);
        if is_affordable && !keeps_ranges {
            (points(x), points(y))
        } else if is_affordable || (x.ranges().len() * y.ranges().len()) as u64 <= RANGE_PAIRS.min(budget) {
            (x.ranges().to_vec(), y.ranges().to_vec())
        } else {
            (vec![x.hull()], vec![y.hull()])
        }
    }
}
