//! A polynomial in one variable, with its exact range and inverse.
//!
//! Its turning points are enclosed once. Between them it is monotone, so the values at two bounds give the
//! range, and a root found in floating point needs one evaluation to be confirmed. This is box consistency
//! for the repeated variable at about the price of one operator.

use lattice_core::RealInterval;

use super::packed::{FLOOR, Packed};
use super::sum::uncertainty;

pub(crate) const MOST_DEGREE: usize = 8;
/// No term overflows for an argument up to this size.
const REACH: f64 = 1e30;

/// Coefficients from the leading one down, each within a share `error` of the true one.
#[derive(Clone, Debug)]
struct Horner {
    coefficients: Vec<f64>,
    error: f64,
}

impl Horner {
    fn derivative(&self) -> Self {
        let powers = (1..self.coefficients.len()).rev();
        let coefficients = self.coefficients.iter().zip(powers).map(|(value, power)| value * power as f64);
        Self { coefficients: coefficients.collect(), error: self.error + f64::EPSILON }
    }

    /// The polynomial of −x.
    fn mirrored(&self) -> Self {
        let powers = (0..self.coefficients.len()).rev();
        let signed = self
            .coefficients
            .iter()
            .zip(powers)
            .map(|(&value, power)| if power % 2 == 1 { -value } else { value });
        Self { coefficients: signed.collect(), error: self.error }
    }

    #[inline]
    fn at(&self, x: f64) -> Packed {
        if x.abs() > REACH {
            return self.natural(Packed::new(x.min(f64::MAX), x.max(f64::MIN)));
        }
        let (mut value, mut size) = (0.0, 0.0);
        for coefficient in &self.coefficients {
            (value, size) = (value * x + coefficient, size * x.abs() + coefficient.abs());
        }
        let error = size * (self.error + (self.coefficients.len() + 1) as f64 * f64::EPSILON) + FLOOR;
        Packed::new(value - error, value + error)
    }

    fn natural(&self, x: Packed) -> Packed {
        let enclose =
            |&value: &f64| Packed(Packed::padded(Packed::point(value).0, self.error + f64::EPSILON));
        self.coefficients.iter().map(enclose).reduce(|sum, next| sum * x + next).unwrap_or(Packed::point(0.0))
    }

    /// The natural and the mean-value extension together.
    fn centred(&self, slope: &Self, x: Packed) -> Packed {
        let natural = self.natural(x);
        if !x.is_moderate() {
            return natural;
        }
        natural.meet(self.at(x.centre()) + slope.natural(x) * (x - Packed::point(x.centre())))
    }

    #[inline]
    fn value_and_slope(&self, x: f64) -> (f64, f64) {
        self.coefficients
            .iter()
            .fold((0.0, 0.0), |(value, slope), next| (value * x + next, slope * x + value))
    }
}

/// A narrow interval in which the derivative may vanish, and the polynomial's values on it.
#[derive(Clone, Copy, Debug)]
struct TurningPoint {
    place: Packed,
    value: Packed,
}

/// A polynomial with all its turning points. It is monotone between them.
#[derive(Clone, Debug)]
struct PiecewiseMonotone {
    horner: Horner,
    /// From left to right.
    turns: Vec<TurningPoint>,
}

impl PiecewiseMonotone {
    /// A lower bound of the points of `x` with a value in `result`, or `None` if there is none.
    #[inline]
    fn leftmost(&self, result: Packed, x: Packed) -> Option<f64> {
        let start = self.horner.at(x.low());
        let (sign, target) = match start {
            _ if start.low() > result.high() => (1.0, result.high()),
            _ if start.high() < result.low() => (-1.0, result.low()),
            _ => return Some(x.low()),
        };
        let is_clear = |value: Packed| if sign > 0.0 { value.low() > target } else { value.high() < target };
        let cross = |from: f64, to: f64| self.crossing(from, to, (sign, target), is_clear);
        let mut from = x.low();
        for turn in self.turns.iter().filter(|turn| !turn.place.meet(x).is_empty()) {
            if !is_clear(turn.value) {
                return Some(if from < turn.place.low() { cross(from, turn.place.low()) } else { from });
            }
            from = turn.place.high();
        }
        (from < x.high() && !is_clear(self.horner.at(x.high()))).then(|| cross(from, x.high()))
    }

    /// A point just left of where a monotone piece reaches `target`. Safeguarded Newton steps guess it, and
    /// `is_clear` checks that its value is still short of the target. If none passes, the answer is `from`.
    fn crossing(
        &self,
        from: f64,
        to: f64,
        (sign, target): (f64, f64),
        is_clear: impl Fn(Packed) -> bool,
    ) -> f64 {
        let (mut low, mut high) = (from.max(-REACH), to.min(REACH));
        if low >= high {
            return from;
        }
        let mut x = self.guess(low, high, target);
        let mut step = 0.0;
        for _ in 0..120 {
            let (value, slope) = self.horner.value_and_slope(x);
            *if sign * (value - target) > 0.0 { &mut low } else { &mut high } = x;
            let newton = x - (value - target) / slope;
            let next = if (low..=high).contains(&newton) { newton } else { 0.5 * (low + high) };
            (x, step) = (next, (next - x).abs());
            if step <= 1e-4 * (x - from).min(to - x).min(1.0 + x.abs()) || step <= 1e-15 * x.abs() {
                break;
            }
        }
        let mut margin = 0.05 * step + 1e-14 * x.abs() + FLOOR;
        for _ in 0..6 {
            if x - margin <= from {
                break;
            }
            if is_clear(self.horner.at(x - margin)) {
                return x - margin;
            }
            margin *= 50.0;
        }
        from
    }

    /// Where Newton's method starts. Far from the origin it would gain only a bit or so at each step.
    #[inline]
    fn guess(&self, low: f64, high: f64, target: f64) -> f64 {
        let inside = |x: &f64| (low..=high).contains(x);
        match self.horner.coefficients[..] {
            [a, b, _] => {
                let half = -0.5 * (b + (b * b + 4.0 * a * target).sqrt().copysign(b));
                [half / a, -target / half].into_iter().find(inside)
            }
            [leading, ref rest @ ..] if high - low > 20.0 => {
                // Dividing the bits of a double by the degree gives its root within a few percent.
                let (one, bits) = (1_f64.to_bits() as i64, (target / leading).abs().to_bits() as i64);
                let size = f64::from_bits((one + (bits - one) / rest.len() as i64) as u64);
                [size, -size].into_iter().find(inside).or(Some(0_f64.clamp(low, high)))
            }
            _ => None,
        }
        .unwrap_or(low)
    }
}

/// A polynomial of degree two or more without a constant term.
#[derive(Clone, Debug)]
pub(crate) struct Polynomial {
    curve: PiecewiseMonotone,
    mirrored: PiecewiseMonotone,
    first: Horner,
    second: Horner,
}

impl Polynomial {
    /// Takes the coefficients of x, x², and so on. Each is zero or thin, and the last is not zero.
    pub(crate) fn new(coefficients: &[RealInterval]) -> Self {
        let error = coefficients.iter().copied().map(uncertainty).fold(0.0, f64::max);
        let descending = coefficients.iter().rev().map(|coefficient| coefficient.midpoint());
        let horner = Horner { coefficients: descending.chain([0.0]).collect(), error };
        let first = horner.derivative();
        let second = first.derivative();
        let places = turning_places(&first, &second).into_iter();
        let turns: Vec<_> =
            places.map(|place| TurningPoint { place, value: horner.centred(&first, place) }).collect();
        let mirrored =
            turns.iter().rev().map(|turn| TurningPoint { place: -turn.place, value: turn.value }).collect();
        let mirrored = PiecewiseMonotone { horner: horner.mirrored(), turns: mirrored };
        Self { curve: PiecewiseMonotone { horner, turns }, mirrored, first, second }
    }

    #[inline]
    pub(crate) fn forward(&self, x: Packed) -> Packed {
        let mut range = self.curve.horner.at(x.low()).hull(self.curve.horner.at(x.high()));
        for turn in &self.curve.turns {
            let part = turn.place.meet(x);
            if turn.place.is_subset(x) {
                range = range.hull(turn.value);
            } else if part.width() > 0.0 {
                range = range.hull(self.curve.horner.centred(&self.first, part));
            }
        }
        range
    }

    #[inline]
    pub(crate) fn backward(&self, result: Packed, x: Packed) -> Packed {
        let bounds = self.curve.leftmost(result, x).and_then(|low| {
            Some(Packed::new(low, -self.mirrored.leftmost(result, Packed::new(-x.high(), -low))?))
        });
        bounds.unwrap_or(Packed::empty())
    }

    pub(crate) fn slope(&self, x: Packed) -> Packed {
        let curvature = self.curvature(x);
        if curvature.contains_zero() {
            self.first.centred(&self.second, x)
        } else {
            self.first.at(x.low()).hull(self.first.at(x.high()))
        }
    }

    pub(crate) fn curvature(&self, x: Packed) -> Packed {
        self.second.natural(x)
    }
}

/// Encloses the zeros of `slope` by bisection, from left to right.
fn turning_places(slope: &Horner, curvature: &Horner) -> Vec<Packed> {
    let (leading, rest) = (slope.coefficients[0], &slope.coefficients[1..]);
    // Cauchy's bound, doubled to cover rounding.
    let bound = 2.0 + 2.0 * rest.iter().map(|value| (value / leading).abs()).fold(0.0, f64::max);
    let (mut pending, mut places) = (vec![Packed::new(-bound, bound)], Vec::<Packed>::new());
    let mut splits_left = 200 * rest.len();
    while let Some(mut piece) = pending.pop() {
        if !slope.centred(curvature, piece).contains_zero() {
            continue;
        }
        let (centre, width) = (Packed::point(piece.centre()), piece.width());
        let offsets = (piece - centre).factor(-slope.at(centre.low()), curvature.natural(piece));
        piece = if offsets.is_empty() { offsets } else { piece.meet(centre + offsets) };
        if piece.is_empty() {
            continue;
        }
        if splits_left > 0 && piece.width() > 1e-9 * piece.magnitude() + 1e-14 {
            splits_left -= 1;
            if piece.width() < 0.5 * width {
                pending.push(piece);
            } else {
                pending.extend([
                    Packed::new(piece.centre(), piece.high()),
                    Packed::new(piece.low(), piece.centre()),
                ]);
            }
        } else {
            while let Some(last) = places.pop_if(|last| last.high() >= piece.low()) {
                piece = piece.hull(last);
            }
            places.push(piece);
        }
    }
    places
}
