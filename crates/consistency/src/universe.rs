//! The boxes that a check runs on: all of a small universe, or a random sample that shrinks.

use std::ops::RangeInclusive;

use proptest::prelude::{Strategy, any};
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::case::{Case, Values, for_each_choice};

/// An exhaustive universe may have at most this many boxes.
const MOST_BOXES: u128 = 2_000_000;
/// A random box has at most about this many points.
const MOST_POINTS: f64 = 20_000.0;
/// Where arithmetic tends to break: the edges of `i32`, `u32`, doubles and `i64`, and the root of the last.
const EXTREMES: [i128; 6] = [1 << 31, 1 << 32, 3_037_000_500, 1 << 53, 1 << 62, 1 << 63];

/// The boxes on which a [`Check`](crate::Check) runs.
///
/// ```
/// use consistency::Universe;
///
/// // Every box of subsets, and every way to give one variable as both arguments.
/// let small = Universe::exhaustive([-2..=2, 0..=3]).with_holes().with_repeats();
/// // Five hundred boxes, some of them next to 2³¹ or 2⁶³.
/// let large = Universe::random([-50..=50, -50..=50], 500).with_extremes();
/// ```
#[derive(Clone, Debug)]
pub struct Universe {
    ranges: Vec<(i128, i128)>,
    /// The number of random boxes, or `None` for all boxes.
    sample: Option<u32>,
    seed: u64,
    holes: bool,
    repeats: bool,
    extremes: bool,
}

impl Universe {
    /// Every box whose sides are ranges within `ranges`, one for each argument. A check that passes on it is a
    /// proof for those boxes.
    ///
    /// # Panics
    ///
    /// Panics if a range is empty. A check panics if there are more than two million boxes.
    #[track_caller]
    pub fn exhaustive(ranges: impl IntoIterator<Item = RangeInclusive<i64>>) -> Self {
        let ends = |range: RangeInclusive<i64>| (i128::from(*range.start()), i128::from(*range.end()));
        let ranges: Vec<_> = ranges.into_iter().map(ends).collect();
        if let Some(argument) = ranges.iter().position(|(low, high)| low > high) {
            panic!("the range of argument {argument} is empty");
        }
        Self { ranges, sample: None, seed: 0, holes: false, repeats: false, extremes: false }
    }

    /// So many `boxes` within `ranges`, drawn by proptest and small enough to enumerate.
    ///
    /// # Panics
    ///
    /// Panics if a range is empty or `boxes` is zero.
    #[track_caller]
    pub fn random(ranges: impl IntoIterator<Item = RangeInclusive<i64>>, boxes: u32) -> Self {
        assert!(boxes > 0, "a random universe needs at least one box");
        Self { sample: Some(boxes), ..Self::exhaustive(ranges) }
    }

    /// Lets a side be any subset of its range. A lattice gets the least element that holds the subset.
    #[must_use]
    pub fn with_holes(self) -> Self {
        Self { holes: true, ..self }
    }

    /// Lets one variable stand for several arguments, as in x·x = z.
    #[must_use]
    pub fn with_repeats(self) -> Self {
        Self { repeats: true, ..self }
    }

    /// Moves some sides next to ±2³¹, ±2³², ±√2⁶³, ±2⁵³, ±2⁶² and ±2⁶³. An argument whose range has at most
    /// two values, such as a Boolean, stays in it.
    ///
    /// # Panics
    ///
    /// Panics if the universe is exhaustive.
    #[must_use]
    #[track_caller]
    pub fn with_extremes(self) -> Self {
        assert!(self.sample.is_some(), "extreme values need a random universe");
        Self { extremes: true, ..self }
    }

    /// Draws other random boxes. The seed is 0 unless set, so that a failure repeats.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn arity(&self) -> usize {
        self.ranges.len()
    }

    pub(crate) fn is_exhaustive(&self) -> bool {
        self.sample.is_none()
    }

    pub(crate) fn has_holes(&self) -> bool {
        self.holes
    }

    /// The values that all the arguments of a variable allow.
    fn range(&self, arguments: &[usize], variable: usize) -> (i128, i128) {
        let ranges = self.ranges.iter().zip(arguments).filter(|(_, own)| **own == variable);
        ranges.fold((i128::MIN, i128::MAX), |(low, high), (range, _)| (low.max(range.0), high.min(range.1)))
    }

    /// A box without holes that is one value wider all round, as far as the ranges allow.
    pub(crate) fn around(&self, case: &Case) -> Vec<Values> {
        let widen = |(variable, values): (usize, &Values)| {
            let (low, high) = self.range(&case.arguments, variable);
            let (first, last) = (values[0], values[values.len() - 1]);
            (first - i128::from(first != low)..=last + i128::from(last != high)).collect()
        };
        case.values.iter().enumerate().map(widen).collect()
    }

    /// Gives each box to `visit` until it returns false.
    pub(crate) fn each(&self, mut visit: impl FnMut(&Case) -> bool) {
        let Some(boxes) = self.sample else {
            self.all_cases().iter().all(visit);
            return;
        };
        let config =
            Config { rng_seed: RngSeed::Fixed(self.seed), failure_persistence: None, ..Config::default() };
        let mut runner = TestRunner::new(config);
        let strategy =
            proptest::collection::vec(any::<[u64; 6]>(), self.arity()).prop_map(|draws| self.drawn(&draws));
        (0..boxes).filter_map(|_| strategy.new_tree(&mut runner).ok()).all(|tree| visit(&tree.current()));
    }

    /// The smallest box that is reached from `case` through boxes on which `fails` finds something.
    pub(crate) fn shrink<T>(
        &self,
        mut case: Case,
        mut found: T,
        mut fails: impl FnMut(&Case) -> Option<T>,
    ) -> T {
        loop {
            let mut smaller = case.parts().chain(case.without_one(self.holes)).chain(self.nearer_zero(&case));
            let Some(next) = smaller.find_map(|case| fails(&case).map(|found| (case, found))) else {
                return found;
            };
            drop(smaller);
            (case, found) = next;
        }
    }

    /// The boxes with one side, or all, moved toward the value of its range that is nearest to zero.
    fn nearer_zero(&self, case: &Case) -> Vec<Case> {
        let distance = |variable: usize| {
            let (values, (low, high)) = (&case.values[variable], self.range(&case.arguments, variable));
            let target = 0.clamp(low, high);
            let (first, last) = (values[0], values[values.len() - 1]);
            (target - first).min(0) + (target - last).max(0)
        };
        let count = case.values.len();
        let groups = (0..count).map(|variable| variable..variable + 1).chain(std::iter::once(0..count));
        let moves = groups.flat_map(|group| [0, 1, 3, 8].map(|halvings| (group.clone(), halvings)));
        let moved = moves.map(|(group, halvings)| {
            let mut moved = case.clone();
            for variable in group {
                let step = distance(variable) / (1 << halvings);
                moved.values[variable].iter_mut().for_each(|value| *value += step);
            }
            moved
        });
        moved.filter(|moved| moved != case).collect()
    }

    /// Every box, the small ones first.
    fn all_cases(&self) -> Vec<Case> {
        let mut patterns = vec![Vec::new()];
        for argument in 0..self.arity() {
            let extend = |pattern: Vec<usize>| {
                let fresh = pattern.iter().max().map_or(0, |last| last + 1);
                let variables = if self.repeats { 0..=fresh } else { argument..=argument };
                variables.rev().map(move |variable| [&pattern[..], &[variable]].concat())
            };
            patterns = patterns.into_iter().flat_map(extend).collect();
            assert!(patterns.len() as u128 <= MOST_BOXES, "too many arguments to repeat exhaustively");
        }
        let mut cases = Vec::new();
        for arguments in patterns {
            let variables = 0..arguments.iter().max().map_or(0, |last| last + 1);
            let ranges: Vec<_> = variables.map(|variable| self.range(&arguments, variable)).collect();
            let count = ranges.iter().map(|range| self.count_sides(*range)).fold(1, u128::saturating_mul);
            assert!(
                count.saturating_add(cases.len() as u128) <= MOST_BOXES,
                "the universe has more than {MOST_BOXES} boxes: narrow its ranges or use `Universe::random`"
            );
            if count > 0 {
                let sides: Vec<_> = ranges.into_iter().map(|range| self.sides(range)).collect();
                for_each_choice(&sides, |values| {
                    cases.push(Case { arguments: arguments.clone(), values: values.to_vec(), names: None });
                });
            }
        }
        cases.sort_by_cached_key(|case| {
            let values = case.values.iter().flatten();
            (
                values.clone().count(),
                values.map(|value| value.abs() * 2 + i128::from(*value < 0)).sum::<i128>(),
            )
        });
        cases
    }

    fn count_sides(&self, (low, high): (i128, i128)) -> u128 {
        let width = (high - low + 1).max(0) as u128;
        if self.holes { (1 << width.min(64)) - 1 } else { width.saturating_mul(width + 1) / 2 }
    }

    fn sides(&self, (low, high): (i128, i128)) -> Vec<Values> {
        if self.holes {
            let subset = |bits: u64| (low..=high).filter(|value| bits >> (value - low) & 1 == 1).collect();
            (1..1 << (high - low + 1)).map(subset).collect()
        } else {
            (low..=high).flat_map(|first| (first..=high).map(move |last| (first..=last).collect())).collect()
        }
    }

    /// The box that six random words for each argument stand for.
    fn drawn(&self, draws: &[[u64; 6]]) -> Case {
        let mut arguments: Vec<usize> = Vec::new();
        let mut owners = Vec::new();
        for draw in draws {
            let earlier = (draw[0] / 5) as usize % owners.len().max(1);
            arguments.push(earlier);
            let (low, high) = self.range(&arguments, earlier);
            if !self.repeats || draw[0] % 5 != 0 || owners.is_empty() || low > high {
                arguments.pop();
                arguments.push(owners.len());
                owners.push(draw);
            }
        }
        let widest = (MOST_POINTS.powf(1.0 / owners.len() as f64) as i128).clamp(2, 64);
        let side = |(variable, &&[_, width, start, place, keep, more]): (usize, &&[u64; 6])| {
            let (low, high) = self.range(&arguments, variable);
            let limit = widest.min(high - low + 1);
            // A third of the sides are narrow, since most propagators act only near fixed values.
            let width = 1 + i128::from(width / 3) % if width % 3 == 0 { limit.min(2) } else { limit };
            let mut first = low + i128::from(start) % (high - low + 2 - width);
            if self.extremes && high - low > 1 && place % 2 == 0 {
                let sign = if place & 2 == 0 { 1 } else { -1 };
                first =
                    sign * EXTREMES[(place >> 2) as usize % EXTREMES.len()] - i128::from(start) % (width + 1);
            }
            let bits = match more % 4 {
                _ if !self.holes => u64::MAX,
                0 => u64::MAX,
                1 => keep & more.rotate_right(2),
                _ => keep,
            };
            (0..width).filter(|offset| (bits | 1) >> offset & 1 == 1).map(|offset| first + offset).collect()
        };
        let values = owners.iter().enumerate().map(side).collect();
        Case { arguments, values, names: None }
    }
}
