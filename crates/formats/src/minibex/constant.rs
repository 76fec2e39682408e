//! Constants: an enclosure, and the exact value while that is a small fraction.
//!
//! The fraction tells that the exponent in `x^(0.1*20)` is whole, which its enclosure cannot.

use std::num::NonZeroI64;

use lattice_core::{RealBinary, RealInterval, RealUnary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Constant {
    pub(super) enclosure: RealInterval,
    /// In lowest terms, with a positive denominator.
    pub(super) fraction: Option<(i64, NonZeroI64)>,
}

const ONE: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Constant {
    pub(super) fn integer(value: i64) -> Self {
        Self { enclosure: RealInterval::from_i64(value), fraction: Some((value, ONE)) }
    }

    /// A decimal literal, or `#` and the bits of a double in hexadecimal.
    pub(super) fn parse(text: &str) -> Option<Self> {
        if let Some(bits) = text.strip_prefix('#') {
            return RealInterval::point(f64::from_bits(u64::from_str_radix(bits, 16).ok()?)).map(Self::from);
        }
        if let Ok(value) = text.parse() {
            return Some(Self::integer(value));
        }
        let fraction = || {
            let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let push = |value: i128, digit: u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
            let digits = whole.bytes().chain(decimals.bytes()).try_fold(0, push)?;
            let exponent = exponent.parse::<i32>().ok()?.checked_sub(decimals.len() as i32)?;
            let scale = 10_i128.checked_pow(exponent.unsigned_abs())?;
            Some(if exponent < 0 { (digits, scale) } else { (digits.checked_mul(scale)?, 1) })
        };
        Some(Self::new(RealInterval::from_decimal(text)?, fraction()))
    }

    fn new(enclosure: RealInterval, fraction: Option<(i128, i128)>) -> Self {
        let reduce = |(above, below): (i128, i128)| {
            let common = num_integer::gcd(above, below) * below.signum();
            let (above, below) = (above.checked_div(common)?, below / common);
            Some((i64::try_from(above).ok()?, NonZeroI64::new(below.try_into().ok()?)?))
        };
        let Some((above, below)) = fraction.and_then(reduce) else { return enclosure.into() };
        let quotient = RealInterval::from_i64(above) / RealInterval::from_i64(below.get());
        Self { enclosure: enclosure.intersection(quotient), fraction: Some((above, below)) }
    }

    fn parts(self) -> Option<(i128, i128)> {
        self.fraction.map(|(above, below)| (above.into(), below.get().into()))
    }

    /// The value, if it is known to be an integer of 64 bits.
    pub(super) fn whole(self) -> Option<i64> {
        self.fraction.filter(|(_, below)| *below == ONE).map(|(above, _)| above)
    }

    /// The greatest integer that is not above it, if that is known.
    pub(super) fn floor(self) -> Option<Self> {
        match self.fraction {
            Some((above, below)) => Some(Self::integer(above.div_euclid(below.get()))),
            None => {
                let floor = self.enclosure.low().floor();
                RealInterval::point(floor).filter(|_| floor == self.enclosure.high().floor()).map(Self::from)
            }
        }
    }

    pub(super) fn negated(self) -> Self {
        Self::new(-self.enclosure, self.parts().map(|(above, below)| (-above, below)))
    }

    /// `None` unless the operator is surely defined here.
    pub(super) fn unary(self, operator: RealUnary) -> Option<Self> {
        let fraction = self.parts().and_then(|(above, below)| match operator {
            RealUnary::Negate => Some((-above, below)),
            RealUnary::Absolute => Some((above.abs(), below)),
            RealUnary::Square => Some((above * above, below * below)),
            RealUnary::IntegerPower(exponent) => {
                let raise = |base: i128| {
                    base.checked_pow(exponent.unsigned_abs()).filter(|power| *power != i128::MIN)
                };
                Some(if exponent < 0 {
                    (raise(below)?, raise(above)?)
                } else {
                    (raise(above)?, raise(below)?)
                })
            }
            _ => None,
        });
        operator.is_total(self.enclosure).then(|| Self::new(operator.forward(self.enclosure), fraction))
    }

    /// `None` unless the operator is surely defined here.
    pub(super) fn binary(self, operator: RealBinary, other: Self) -> Option<Self> {
        let whole = self.whole().zip(other.whole()).and_then(|(left, right)| match operator {
            RealBinary::Add => left.checked_add(right),
            RealBinary::Subtract => left.checked_sub(right),
            RealBinary::Multiply => left.checked_mul(right),
            _ => None,
        });
        if let Some(whole) = whole {
            return Some(Self::integer(whole));
        }
        let fraction = self.parts().zip(other.parts()).and_then(|((a, b), (c, d))| match operator {
            RealBinary::Add => Some((a * d + c * b, b * d)),
            RealBinary::Subtract => Some((a * d - c * b, b * d)),
            RealBinary::Multiply => Some((a * c, b * d)),
            RealBinary::Divide => Some((a * d, b * c)),
            RealBinary::Minimum => Some(if a * d <= c * b { (a, b) } else { (c, d) }),
            RealBinary::Maximum => Some(if a * d >= c * b { (a, b) } else { (c, d) }),
            _ => None,
        });
        let (left, right) = (self.enclosure, other.enclosure);
        operator.is_total(left, right).then(|| Self::new(operator.forward(left, right), fraction))
    }
}

impl From<RealInterval> for Constant {
    fn from(enclosure: RealInterval) -> Self {
        let value = enclosure.low();
        let whole = enclosure.is_point() && value.fract() == 0.0 && value.abs() < i64::MAX as f64;
        Self { enclosure, fraction: whole.then_some((value as i64, ONE)) }
    }
}
