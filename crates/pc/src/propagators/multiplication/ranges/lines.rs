//! The integer points next to a stretch of the hyperbola, taken a line at a time.
//!
//! Over about `a / ∛c` columns the hyperbola `a · b = c` is nearly straight. If `p / q` is close to its slope,
//! then `p · a + q · b` takes only a few values between two near hyperbolas, and each value is a line whose
//! integer points are evenly spaced. Floating point only chooses the stretch and the slope: any choice is
//! correct, and all that follows is exact.

use super::Range;
use super::quadrant::Quadrant;

/// The length of a stretch, in units of `a / ∛c`. A longer one shares its set-up but needs more lines.
const LENGTH: f64 = 2.5;
/// A stretch of fewer rows or columns than this is cleared by dividing.
const SHORTEST: f64 = 64.0;
/// The rows or columns cleared at once by dividing.
const BATCH: u64 = 64;
/// A line of more points than this is bisected.
const FEW_POINTS: i64 = 12;
/// The time to set a stretch up, in jumps.
const SET_UP: u64 = 10;

/// The length of a stretch as a share of the factor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale(f64);

impl Scale {
    pub(super) fn new(product: u64) -> Self {
        Self((LENGTH / (product as f64).cbrt()).min(0.125))
    }

    /// About the time, in jumps, to clear columns that grow by the factor `e^growth` and hold this many rows or
    /// columns, whichever are fewer.
    pub(super) fn time(self, growth: f64, count: u64) -> f64 {
        (growth / self.0 * 1.5 * SET_UP as f64).min(count as f64 / 4.0)
    }
}

/// Offers the quadrant the best solutions of its first columns and removes these columns, unless jumps would be
/// as quick. Returns the time taken, in jumps.
pub(super) fn clear_stretch(quadrant: &mut Quadrant<u64>, Scale(scale): Scale) -> u64 {
    let (first, top, products) = (quadrant.a.low, quadrant.b.high, quadrant.c);
    let shorter = first.min(top);
    // A band one unit thick has a solution in every row or column, which a jump finds at once.
    if products.high - products.low >= shorter.saturating_sub(BATCH) {
        return 0;
    }
    if shorter as f64 * scale < SHORTEST {
        return clear_batch(quadrant);
    }
    // This test and the choice of `last` keep the band clear of both ends of b, so that lines need clipping to
    // the columns only.
    if first.checked_mul(top).is_some_and(|corner| corner <= products.high) {
        return 0;
    }
    let last =
        (first + (first as f64 * scale) as u64).min(quadrant.a.high).min(products.low / quadrant.b.low);
    if last <= first || first > products.high / 2 {
        return 0;
    }
    // From here on both factors exceed ∛c and so stay below 2^43, and p and q below 2^23.
    let columns = Range { low: first as i64, high: last as i64 };
    let slope = products.low as f64 / (first as f64 * last as f64);
    // This denominator balances the lines due to the bend against those due to the error of the slope.
    let largest = (first as f64 * scale * 4.0 / (LENGTH * LENGTH.sqrt())).min((last - first) as f64);
    let direction = Direction::near(slope, largest as i64);
    let levels = direction.levels(columns, products);
    let Direction { p, q, .. } = direction;

    let (mut a, mut b) = direction.first_point(levels.low, columns.low);
    let (whole, spare) = ((columns.high - columns.low) / q, (columns.high - columns.low) % q);
    for _ in levels.low..=levels.high {
        let line = Line { a, b, p, q, points: whole + i64::from(a - columns.low <= spare) };
        line.offer_to(quadrant, products);
        (a, b) = (a + direction.next.0, b + direction.next.1);
        if a - columns.low >= q {
            (a, b) = (a - q, b + p);
        }
    }
    quadrant.a.low = last + 1;
    SET_UP + (levels.high - levels.low + 1).max(0) as u64
}

/// Clears a few columns, or rows where the hyperbola is flat, each of which holds at most one solution. Unlike
/// those of jumps, these divisions do not wait for each other.
fn clear_batch(quadrant: &mut Quadrant<u64>) -> u64 {
    let (first, top, Range { low, high }) = (quadrant.a.low, quadrant.b.high, quadrant.c);
    let solved = |factor: &u64| high % factor <= high - low;
    if first <= top {
        (first..first + BATCH).filter(solved).for_each(|a| quadrant.offer(a, high / a));
        quadrant.a.low += BATCH;
    } else {
        (top + 1 - BATCH..top + 1).filter(solved).for_each(|b| quadrant.offer(high / b, b));
        quadrant.b.high -= BATCH;
    }
    BATCH / 4
}

/// The family of lines `p · a + q · b = level`, with `p` and `q` coprime.
#[derive(Clone, Copy)]
struct Direction {
    p: i64,
    q: i64,
    /// The step that raises the level by one, with `0 <= next.0 < q`.
    next: (i64, i64),
}

impl Direction {
    /// The last convergent of `slope` whose denominator is at most `largest`.
    fn near(slope: f64, largest: i64) -> Self {
        let (mut p, mut q, mut earlier_p, mut earlier_q) = (slope as i64, 1i64, 1, 0);
        let mut rest = slope - p as f64;
        // The sign of p · earlier_q − q · earlier_p, which is ±1.
        let mut positive = false;
        loop {
            rest = rest.recip();
            let term = rest as i64;
            let next_q = term.saturating_mul(q).saturating_add(earlier_q);
            if next_q > largest {
                break;
            }
            (p, q, earlier_p, earlier_q) = (term * p + earlier_p, next_q, p, q);
            rest -= term as f64;
            positive = !positive;
        }
        let (a, b) = if positive { (earlier_q, -earlier_p) } else { (-earlier_q, earlier_p) };
        let turns = a.div_euclid(q);
        Self { p, q, next: (a - turns * q, b + turns * p) }
    }

    /// The levels of the real points in `columns` whose product is in `products`.
    fn levels(self, columns: Range<i64>, products: Range<u64>) -> Range<i64> {
        let (p, q) = (self.p as u128, self.q as u128);
        let (first, last) = (columns.low as u128, columns.high as u128);
        let (inner, outer) = (q * u128::from(products.low), q * u128::from(products.high));
        // Along a hyperbola the level is convex: greatest at an end, and least at an end or at the tangent.
        let high = (p * first + outer / first).max(p * last + outer / last);
        let low = if p * first * first >= inner {
            p * first + inner.div_ceil(first)
        } else if p * last * last <= inner {
            p * last + inner.div_ceil(last)
        } else {
            (4 * p * inner - 1).isqrt() + 1
        };
        Range { low: low as i64, high: high as i64 }
    }

    /// The first integer point of a line from `column` on.
    fn first_point(self, level: i64, column: i64) -> (i64, i64) {
        let a = column + (level % self.q * self.next.0 - column).rem_euclid(self.q);
        (a, (level - self.p * a) / self.q)
    }
}

/// The points `(a + q · i, b − p · i)` for `i` in `0..points`. Their products rise and then fall.
struct Line {
    a: i64,
    b: i64,
    p: i64,
    q: i64,
    points: i64,
}

impl Line {
    fn point(&self, index: i64) -> (i64, i64) {
        (self.a + self.q * index, self.b - self.p * index)
    }

    fn product(&self, index: i64) -> i128 {
        let (a, b) = self.point(index);
        i128::from(a) * i128::from(b)
    }

    /// Offers at least the first and last solution on each side of the peak, which include the best one for
    /// every goal.
    fn offer_to(&self, quadrant: &mut Quadrant<u64>, products: Range<u64>) {
        let mut offer = |index| {
            let (a, b) = self.point(index);
            quadrant.offer(a as u64, b.max(0) as u64);
        };
        if self.points <= FEW_POINTS {
            return (0..self.points).for_each(offer);
        }
        let (low, high) = (i128::from(products.low), i128::from(products.high));
        let peak = first_where(0, self.points - 1, |index| self.product(index + 1) <= self.product(index));
        let candidates = [
            first_where(0, peak + 1, |index| self.product(index) >= low),
            first_where(0, peak + 1, |index| self.product(index) > high) - 1,
            first_where(peak, self.points, |index| self.product(index) <= high),
            first_where(peak, self.points, |index| self.product(index) < low) - 1,
        ];
        for index in candidates {
            if (0..self.points).contains(&index) {
                offer(index);
            }
        }
    }
}

/// The first index in `start..end` from which `holds` is true, or `end`.
fn first_where(mut start: i64, mut end: i64, holds: impl Fn(i64) -> bool) -> i64 {
    while start < end {
        let middle = start + (end - start) / 2;
        (start, end) = if holds(middle) { (start, middle) } else { (middle + 1, end) };
    }
    start
}

#[cfg(test)]
mod tests {
    use super::super::quadrant::Goal;
    use super::*;

    #[test]
    fn bisection_finds_the_best_point_of_a_line_wherever_its_peak_lies() {
        let (p, q, points) = (2, 3, FEW_POINTS + 2);
        for peak in -3..points + 3 {
            let line = Line { a: 30_001 - q * peak, b: 20_000 + p * peak, p, q, points };
            let all: Vec<[u64; 2]> =
                (0..points).map(|i| [line.a + q * i, line.b - p * i].map(|x| x as u64)).collect();
            let ends = || all.iter().map(|[a, b]| a * b).chain([30_001 * 20_000 + 100]);
            for (low, high) in ends().flat_map(|low| ends().map(move |high| (low, high))) {
                let solutions = all.iter().copied().filter(|[a, b]| (low..=high).contains(&(a * b)));
                for (goal, best) in [
                    (Goal::Leftmost, solutions.clone().min()),
                    (Goal::LeastProduct, solutions.clone().min_by_key(|[a, b]| a * b)),
                    (Goal::GreatestProduct, solutions.max_by_key(|[a, b]| a * b)),
                ] {
                    let (factors, c) = (Range { low: 1, high: 40_000 }, Range { low, high });
                    let mut quadrant = Quadrant { a: factors, b: factors, c, goal, best: None };
                    line.offer_to(&mut quadrant, c);
                    assert_eq!(quadrant.best, best, "{goal:?} in {c:?}, peak at {peak}");
                }
            }
        }
    }
}
