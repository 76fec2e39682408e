//! From floats to fractions, and sums of sparse rational rows.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

/// A sparse row of fractions, as `(index, coefficient)`.
pub(super) type Terms = [(usize, BigRational)];

/// A common denominator beyond this shows that the floats were not simple fractions.
const LARGEST_DENOMINATOR: f64 = 1e15;

pub(super) fn to_float(number: &BigRational) -> f64 {
    number.to_f64().unwrap_or(0.0)
}

/// The float itself, or zero if it is not finite.
pub(super) fn from_float(number: f64) -> BigRational {
    BigRational::from_float(number).unwrap_or_default()
}

/// The first convergent of a number's continued fraction that is within its rounding noise.
fn convergent(number: f64) -> Option<(f64, f64)> {
    let (mut previous, mut present, mut rest) = ((0.0, 1.0), (1.0, 0.0), number.abs());
    loop {
        let whole = rest.floor();
        (previous, present) = (present, (whole * present.0 + previous.0, whole * present.1 + previous.1));
        if !(present.0 < LARGEST_DENOMINATOR && present.1 < LARGEST_DENOMINATOR) {
            return None;
        }
        if (present.0 - number.abs() * present.1).abs() <= 1e-11 * present.0 {
            return Some((present.0.copysign(number), present.1));
        }
        rest = 1.0 / (rest - whole);
    }
}

/// Fractions near these floats, with the same signs, if they have a small common denominator.
pub(super) fn reconstruct(numbers: impl Iterator<Item = f64>) -> Option<Vec<BigRational>> {
    let mut common = 1.0;
    let mut fraction = |number: f64| {
        let (numerator, denominator) = convergent(number * common)?;
        common *= denominator;
        let integer = |number: f64| BigInt::from(number as i64);
        (common < LARGEST_DENOMINATOR).then(|| BigRational::new(integer(numerator), integer(common)))
    };
    numbers.map(&mut fraction).collect()
}

/// `objective − Σ multiplier · row`, without its zeros.
pub(super) fn remainder<'a>(
    objective: &Terms,
    rows: impl Iterator<Item = (&'a BigRational, &'a Terms)>,
) -> BTreeMap<usize, BigRational> {
    let mut sums = BTreeMap::<usize, BigRational>::new();
    for (column, coefficient) in objective {
        *sums.entry(*column).or_default() += coefficient;
    }
    for (multiplier, terms) in rows.filter(|row| !row.0.is_zero()) {
        for (column, coefficient) in terms {
            add(sums.entry(*column).or_default(), -product(multiplier, coefficient));
        }
    }
    sums.retain(|_, sum| !sum.is_zero());
    sums
}

/// A product that skips the search for common divisors where both numbers are whole.
pub(super) fn product(a: &BigRational, b: &BigRational) -> BigRational {
    if a.is_integer() && b.is_integer() { BigRational::from_integer(a.numer() * b.numer()) } else { a * b }
}

/// Likewise for a sum.
pub(super) fn add(sum: &mut BigRational, term: BigRational) {
    if sum.is_zero() {
        *sum = term;
    } else if sum.is_integer() && term.is_integer() {
        *sum = BigRational::from_integer(sum.numer() + term.numer());
    } else {
        *sum += term;
    }
}

/// The value of a row at a point.
pub(super) fn evaluate(terms: &Terms, point: &[BigRational]) -> BigRational {
    let mut sum = BigRational::zero();
    terms.iter().for_each(|(index, coefficient)| add(&mut sum, product(coefficient, &point[*index])));
    sum
}
