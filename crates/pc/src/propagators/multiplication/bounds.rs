//! Supports for the six bounds of a box, which is all that a convex lattice needs.

use lattice_core::{Bound, Hull, Integer};
use num_bigint::BigInt;

use super::ranges::{BOUNDS, Budget, End, Exhausted, Number, Range, Ranges, Solution};

/// The jumps by quotients allowed on numbers of two words. Longer numbers get fewer.
const WIDE_JUMPS: u64 = 1 << 12;
/// No support is sought for ends of more bits than this.
pub(super) const WIDEST: u64 = 4096;

/// The factors that last supported each bound. They are only hints, checked before use, so they need no trail.
#[derive(Clone, Debug, Default)]
pub(crate) struct Supports([[i64; 2]; 6]);

/// A set of bounds, bit `i` standing for `BOUNDS[i]`.
type Open = u8;
const ALL_OPEN: Open = 0b11_1111;

/// The bounds of the box that `solution` lies on.
#[inline]
fn touched<N: Number>(ranges: &Ranges<N>, solution: &Solution<N>) -> Open {
    (0..3).fold(0, |bits, role| {
        let (range, value) = (&ranges.0[role], &solution[role]);
        bits | (u8::from(range.low == *value) | u8::from(range.high == *value) << 1) << (2 * role)
    })
}

/// The bounds that no corner of the factors supports.
#[inline]
fn open_after_corners<N: Number>(ranges: &Ranges<N>) -> Open {
    let [a, b, _] = &ranges.0;
    let corner = |a, b| ranges.solution(a, b).map_or(0, |solution| touched(ranges, &solution));
    match ALL_OPEN & !(corner(&a.low, &b.low) | corner(&a.high, &b.high)) {
        0 => 0,
        open => open & !(corner(&a.low, &b.high) | corner(&a.high, &b.low)),
    }
}

/// Moves each open bound to its nearest support, and tells `found` of it. Returns whether there is a solution.
fn settle<N: Number>(
    ranges: &mut Ranges<N>,
    mut open: Open,
    budget: &mut Budget,
    mut found: impl FnMut(Open, &Solution<N>),
) -> Result<bool, Exhausted> {
    let mut outcome = Ok(true);
    for (index, (role, end)) in BOUNDS.into_iter().enumerate() {
        if open >> index & 1 == 0 {
            continue;
        }
        match ranges.extreme(role, end, budget) {
            Ok(None) => return Ok(false),
            Ok(Some(solution)) => {
                ranges.0[role as usize].set_end(end, solution[role as usize].clone());
                let bounds = touched(ranges, &solution);
                open &= !bounds;
                found(bounds, &solution);
            }
            // The other bounds may still be easy.
            Err(Exhausted) => outcome = Err(Exhausted),
        }
    }
    outcome
}

/// The box of these ends, if the search can run on it in machine words.
#[inline]
pub(super) fn in_words(ends: [(i64, i64); 3]) -> Option<Ranges<i64>> {
    let fits = ends.iter().all(|&(low, high)| i64::MIN + 1 < low && low <= high && high < i64::MAX);
    fits.then(|| Ranges(ends.map(|(low, high)| Range { low, high })))
}

/// The hulls of the solutions of `x · x = z`, if there are any.
#[inline]
pub(super) fn square_words(roots: Range<i64>, squares: Range<i64>) -> Option<[Range<i64>; 2]> {
    // The magnitudes of one sign. A root is taken only where an end of `roots` has no support.
    let half = |low: i64, high: i64| {
        let (mut low, mut high) = (low.max(0), high);
        if high < low || squares.high < 0 {
            return None;
        }
        if low.saturating_mul(low) < squares.low {
            low = (squares.low - 1).isqrt() + 1;
        }
        if high.saturating_mul(high) > squares.high {
            high = squares.high.isqrt();
        }
        (low <= high).then_some((low, high))
    };
    let (low, high, least, greatest) = match (half(-roots.high, -roots.low), half(roots.low, roots.high)) {
        (None, None) => return None,
        (Some((near, far)), None) => (-far, -near, near, far),
        (None, Some((near, far))) => (near, far, near, far),
        (Some(left), Some(right)) => (-left.1, right.1, left.0.min(right.0), left.1.max(right.1)),
    };
    Some([Range { low, high }, Range { low: least * least, high: greatest * greatest }])
}

impl Supports {
    /// Narrows a box to the hull of its solutions. Returns whether it has any.
    #[inline]
    pub(super) fn narrow_words(&mut self, ranges: &mut Ranges<i64>) -> bool {
        let [a, b, c] = &mut ranges.0;
        let corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
        let products = corners.map(|(a, b)| a.saturating_mul(b));
        c.low = c.low.max(products.into_iter().fold(i64::MAX, i64::min));
        c.high = c.high.min(products.into_iter().fold(i64::MIN, i64::max));
        if c.is_empty() {
            return false;
        }
        let open = open_after_corners(ranges);
        open == 0 || self.search(ranges, open)
    }

    fn search(&mut self, ranges: &mut Ranges<i64>, mut open: Open) -> bool {
        for (index, [a, b]) in self.0.iter().enumerate() {
            if open >> index & 1 == 1
                && let Some(solution) = ranges.solution(a, b)
            {
                open &= !touched(ranges, &solution);
            }
        }
        let remember = |bounds: Open, &[a, b, _]: &Solution<i64>| {
            for (index, support) in self.0.iter_mut().enumerate() {
                if bounds >> index & 1 == 1 {
                    *support = [a, b];
                }
            }
        };
        open == 0 || settle(ranges, open, &mut Budget::new(0), remember) != Ok(false)
    }

    /// Narrows three hulls, none empty, toward the hull of the solutions. Returns whether there are any, or
    /// that the budget ran out and the hulls may be too wide.
    pub(super) fn narrow_hulls(&mut self, hulls: &mut [Hull; 3]) -> Result<bool, Exhausted> {
        if let Some(mut ranges) =
            in_words(hulls.each_ref().map(|hull| (hull.low().saturate(), hull.high().saturate())))
        {
            let solved = self.narrow_words(&mut ranges);
            *hulls = ranges.0.map(|range| Hull::new(range.low, range.high));
            return Ok(solved);
        }
        let ends = hulls.iter().flat_map(|hull| [hull.low(), hull.high()]).filter_map(Bound::finite);
        let largest = ends.map(Integer::abs).fold(Integer::ONE, Integer::max);
        if largest.bits() > WIDEST {
            return Err(Exhausted);
        }
        // A finite bound of the solutions is at most `largest` squared, and so are the factors of some support
        // for it. So `far` can stand for infinity, and a bound that ends up as far out is infinite.
        let far = &(&largest * &largest) + &Integer::ONE;
        let stand_ins = [far.clone(), far.clone(), &far * &far];
        let mut ends = [0, 1, 2].map(|role| {
            let (hull, far) = (&hulls[role], &stand_ins[role]);
            (
                hull.low().finite().map_or_else(|| -far, Clone::clone),
                hull.high().finite().unwrap_or(far).clone(),
            )
        });
        let outcome = match in_words(ends.each_ref().map(|(low, high)| (low.saturate(), high.saturate()))) {
            Some(mut ranges) => {
                let solved = self.narrow_words(&mut ranges);
                ends = ranges.0.map(|range| (range.low.into(), range.high.into()));
                Ok(solved)
            }
            None => {
                let mut ranges: Ranges<BigInt> =
                    Ranges(ends.map(|(low, high)| Range { low: low.to_big(), high: high.to_big() }));
                let words = largest.bits().div_ceil(128);
                let open = open_after_corners(&ranges);
                let outcome = settle(&mut ranges, open, &mut Budget::new(WIDE_JUMPS / words), |_, _| ());
                ends = ranges.0.map(|range| (range.low.into(), range.high.into()));
                outcome
            }
        };
        let bound = |value: Integer, end| match end {
            End::Low if -&value >= far => Bound::NegativeInfinity,
            End::High if value >= far => Bound::PositiveInfinity,
            _ => value.into(),
        };
        *hulls = ends.map(|(low, high)| Hull::new(bound(low, End::Low), bound(high, End::High)));
        outcome
    }
}
