//! Real numbers with 256 binary places: the oracle's arithmetic, which shares nothing with the intervals'.

use lattice_core::{RealBinary, RealUnary};
use num_bigint::BigInt;
use num_traits::{Float, Signed, ToPrimitive, Zero};

const PLACES: usize = 256;
/// Inexact values are trusted to this many places. No operator below loses more than 24, and expressions are
/// at most five deep.
const TRUSTED: usize = 110;

/// `scaled / 2^PLACES`.
#[derive(Clone, Debug)]
pub(super) struct Precise {
    scaled: BigInt,
    is_exact: bool,
}

fn one() -> BigInt {
    BigInt::from(1) << PLACES
}

fn times(a: &BigInt, b: &BigInt) -> BigInt {
    (a * b) >> PLACES
}

fn over(a: &BigInt, b: &BigInt) -> BigInt {
    (a << PLACES) / b
}

fn root(a: &BigInt) -> BigInt {
    (a << PLACES).sqrt()
}

/// The terms xᵏ/k! summed apart for each k modulo 4.
fn taylor(x: &BigInt) -> [BigInt; 4] {
    let (mut sums, mut term) = (<[BigInt; 4]>::default(), one());
    for k in 0.. {
        if term.bits() < 2 {
            break;
        }
        sums[k % 4] += &term;
        term = times(&term, x) / (k + 1);
    }
    sums
}

fn exp(x: &BigInt) -> BigInt {
    let small: BigInt = taylor(&(x >> 12)).iter().sum();
    (0..12).fold(small, |power, _| times(&power, &power))
}

fn sin_cos(x: &BigInt) -> (BigInt, BigInt) {
    let [a, b, c, d] = taylor(&(x >> 12));
    (0..12)
        .fold((b - d, a - c), |(sin, cos), _| (2 * times(&sin, &cos), times(&cos, &cos) - times(&sin, &sin)))
}

/// Both steps triple the number of right digits, so two of them take a double to full precision.
fn ln(x: &BigInt) -> BigInt {
    (0..2).fold(scale(approximate(x).ln()), |guess, _| {
        let power = exp(&guess);
        guess + 2 * over(&(x - &power), &(x + &power))
    })
}

fn angle(y: &BigInt, x: &BigInt) -> BigInt {
    (0..2).fold(scale(approximate(y).atan2(approximate(x))), |guess, _| {
        let (sin, cos) = sin_cos(&guess);
        guess + over(&(times(y, &cos) - times(x, &sin)), &(times(x, &cos) + times(y, &sin)))
    })
}

fn scale(value: f64) -> BigInt {
    let (mantissa, exponent, sign) = value.integer_decode();
    let (signed, shift) = (BigInt::from(mantissa) * sign, i32::from(exponent) + PLACES as i32);
    if shift >= 0 { signed << shift } else { signed >> -shift }
}

fn approximate(scaled: &BigInt) -> f64 {
    scaled.to_f64().unwrap_or(f64::NAN) / 2_f64.powi(PLACES as i32)
}

impl Precise {
    /// Needs a double that is zero or larger than 2^-200.
    pub(super) fn new(value: f64) -> Self {
        Self { scaled: scale(value), is_exact: true }
    }

    pub(super) fn approximate(&self) -> f64 {
        approximate(&self.scaled)
    }

    /// The nearest doubles on either side.
    pub(super) fn bounds(&self) -> (f64, f64) {
        let margin = if self.is_exact { BigInt::zero() } else { BigInt::from(1) << (PLACES - TRUSTED) };
        let (below, above) = (&self.scaled - &margin, &self.scaled + &margin);
        let (low, high) = (approximate(&below), approximate(&above));
        (
            if scale(low) > below { low.next_down() } else { low },
            if scale(high) < above { high.next_up() } else { high },
        )
    }

    /// Keeps moderate values only, whose errors stay far below what is trusted.
    fn moderate(scaled: BigInt, is_exact: bool) -> Option<Self> {
        let size = approximate(&scaled).abs();
        (size < 1e4 && (size > 1e-4 || (is_exact && scaled.is_zero()))).then_some(Self { scaled, is_exact })
    }

    /// `None` where the function is undefined, or so near a singularity that the result would be unreliable.
    pub(super) fn unary(&self, operator: RealUnary) -> Option<Self> {
        use RealUnary::*;
        let (x, near) = (&self.scaled, self.approximate());
        let square = || times(x, x);
        let value = match operator {
            Negate => return Self::moderate(-x, self.is_exact),
            Absolute => return Self::moderate(x.abs(), self.is_exact),
            Sign => return Self::moderate(x.signum() << PLACES, true),
            Floor | Ceiling if !self.is_exact && (near - near.round()).abs() < 1e-9 => return None,
            Floor => return Self::moderate(x >> PLACES << PLACES, true),
            Ceiling => return Self::moderate(-(-x >> PLACES << PLACES), true),
            Square => return self.binary(RealBinary::Multiply, self),
            IntegerPower(exponent) => {
                let mut factors = 0..exponent.unsigned_abs();
                let power =
                    factors.try_fold(Self::new(1.0), |power, _| power.binary(RealBinary::Multiply, self))?;
                return if exponent < 0 {
                    Self::new(1.0).binary(RealBinary::Divide, &power)
                } else {
                    Some(power)
                };
            }
            SquareRoot if near >= 0.0 => {
                let root = root(x);
                return Self::moderate(root.clone(), self.is_exact && &root * &root == x << PLACES);
            }
            Exp | Sinh | Cosh | Tanh if near.abs() > 20.0 => return None,
            Exp => exp(x),
            Ln if near > 0.0 => ln(x),
            Sin => sin_cos(x).0,
            Cos => sin_cos(x).1,
            Tan => over(&sin_cos(x).0, &sin_cos(x).1),
            Asin if near.abs() < 0.9999 => angle(x, &root(&(one() - square()))),
            Acos if near.abs() < 0.9999 => angle(&root(&(one() - square())), x),
            Atan => angle(x, &one()),
            Sinh => (exp(x) - exp(&-x)) / 2,
            Cosh => (exp(x) + exp(&-x)) / 2,
            Tanh => over(&(exp(x) - exp(&-x)), &(exp(x) + exp(&-x))),
            Asinh => ln(&(x + root(&(square() + one())))),
            Acosh if near > 1.0001 => ln(&(x + root(&(square() - one())))),
            Atanh if near.abs() < 0.9999 => ln(&over(&(one() + x), &(one() - x))) / 2,
            _ => return None,
        };
        Self::moderate(value, false)
    }

    pub(super) fn binary(&self, operator: RealBinary, other: &Self) -> Option<Self> {
        use RealBinary::*;
        let (x, y, is_exact) = (&self.scaled, &other.scaled, self.is_exact && other.is_exact);
        match operator {
            Add => Self::moderate(x + y, is_exact),
            Subtract => Self::moderate(x - y, is_exact),
            Multiply => Self::moderate(times(x, y), is_exact && times(x, y) << PLACES == x * y),
            Divide if !y.is_zero() => Self::moderate(over(x, y), is_exact && over(x, y) * y == x << PLACES),
            Minimum => Self::moderate(x.min(y).clone(), is_exact),
            Maximum => Self::moderate(x.max(y).clone(), is_exact),
            Power if x.is_positive() => {
                let exponent = times(y, &ln(x));
                Self::moderate((approximate(&exponent).abs() < 20.0).then(|| exp(&exponent))?, false)
            }
            Atan2 if !(x.is_zero() && y.is_zero()) => Self::moderate(angle(x, y), false),
            _ => None,
        }
    }
}
