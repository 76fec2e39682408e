//! Constants: an enclosure, and the exact value while that is a fraction.
//!
//! The fraction tells that the exponent in `x^(0.1*20)` is whole, which its enclosure cannot, and lets solvers decide
//! comparisons exactly.

use lattice_core::{Rational, RealBinary, RealInterval, RealUnary, Term};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Constant {
    pub(super) enclosure: RealInterval,
    pub(super) exact: Option<Rational>,
    /// Whether it is a fraction of 64-bit integers that came from such fractions alone. Only those narrow their
    /// enclosures and count as whole numbers, since the digest of a model depends on both.
    is_small: bool,
}

/// What is left of the work that one file may spend on large fractions, in products of words. Past it, a constant that
/// is not small is only enclosed.
pub(super) struct Allowance(u64);

impl Allowance {
    pub(super) const FULL: Self = Self(1 << 20);

    /// Computes a result of about `bits` bits, if that is cheap or affordable.
    fn compute(&mut self, bits: u64, compute: impl FnOnce() -> Option<Rational>) -> Option<Rational> {
        let words = bits / 64;
        if words > 2 {
            self.0 = self.0.checked_sub(words.saturating_mul(words))?;
        }
        compute()
    }
}

impl Constant {
    pub(super) fn integer(value: i64) -> Self {
        Self { enclosure: RealInterval::from_i64(value), exact: Some(value.into()), is_small: true }
    }

    /// A decimal literal, or `#` and the bits of a double in hexadecimal.
    pub(super) fn parse(text: &str) -> Option<Self> {
        if let Some(bits) = text.strip_prefix('#') {
            return RealInterval::point(f64::from_bits(u64::from_str_radix(bits, 16).ok()?)).map(Self::from);
        }
        if let Ok(value) = text.parse() {
            return Some(Self::integer(value));
        }
        Some(Self::new(RealInterval::from_decimal(text)?, Rational::from_decimal(text), true))
    }

    /// A constant whose enclosure stays as it is given.
    pub(super) fn enclosed(enclosure: RealInterval, exact: Option<Rational>) -> Self {
        let value = enclosure.low();
        let is_small = enclosure.is_point() && value.fract() == 0.0 && value.abs() < i64::MAX as f64;
        let double = || enclosure.is_point().then(|| Rational::from_f64(value))?;
        Self { enclosure, exact: exact.or_else(double), is_small }
    }

    fn new(enclosure: RealInterval, exact: Option<Rational>, may_be_small: bool) -> Self {
        let Some((above, below)) = exact.as_ref().filter(|_| may_be_small).and_then(words) else {
            return Self::enclosed(enclosure, exact);
        };
        let quotient = RealInterval::from_i64(above) / RealInterval::from_i64(below);
        Self { enclosure: enclosure.intersection(quotient), exact, is_small: true }
    }

    /// The numerator and denominator, if it is small.
    pub(super) fn fraction(&self) -> Option<(i64, i64)> {
        self.exact.as_ref().filter(|_| self.is_small).and_then(words)
    }

    /// The value, if it is known to be an integer of 64 bits.
    pub(super) fn whole(&self) -> Option<i64> {
        self.fraction().filter(|(_, below)| *below == 1).map(|(above, _)| above)
    }

    pub(super) fn term(&self) -> Term {
        self.exact
            .as_ref()
            .map_or_else(|| self.enclosure.into(), |value| Term::enclosed(value, self.enclosure))
    }

    /// The greatest integer that is not above it, if that is known.
    pub(super) fn floor(&self) -> Option<Self> {
        if let Some((above, below)) = self.fraction() {
            return Some(Self::integer(above.div_euclid(below)));
        }
        let floor = self.enclosure.low().floor();
        let enclosed = RealInterval::point(floor).filter(|_| floor == self.enclosure.high().floor());
        enclosed.map(Self::from).or_else(|| {
            let floor = Rational::from(self.exact.as_ref()?.floor());
            Some(Self::new(floor.enclosure(), Some(floor), true))
        })
    }

    pub(super) fn negated(&self) -> Self {
        Self::new(-self.enclosure, self.opposite(), self.is_small)
    }

    /// The exact value with the other sign.
    pub(super) fn opposite(&self) -> Option<Rational> {
        RealUnary::Negate.exact(self.exact.as_ref()?)
    }

    /// `None` unless the operator is surely defined here.
    pub(super) fn unary(&self, operator: RealUnary, allowance: &mut Allowance) -> Option<Self> {
        use RealUnary::{IntegerPower, Sign, SquareRoot};
        let degree = if let IntegerPower(exponent) = operator { exponent.unsigned_abs() } else { 2 };
        let exact = (self.exact.as_ref())
            .and_then(|x| allowance.compute((x.bits() - 1) * u64::from(degree), || operator.exact(x)));
        let is_small = self.is_small && !matches!(operator, Sign | SquareRoot);
        operator
            .is_total(self.enclosure)
            .then(|| Self::new(operator.forward(self.enclosure), exact, is_small))
    }

    /// `None` unless the operator is surely defined here.
    pub(super) fn binary(
        &self,
        operator: RealBinary,
        other: &Self,
        allowance: &mut Allowance,
    ) -> Option<Self> {
        let whole = self.whole().zip(other.whole()).and_then(|(left, right)| match operator {
            RealBinary::Add => left.checked_add(right),
            RealBinary::Subtract => left.checked_sub(right),
            RealBinary::Multiply => left.checked_mul(right),
            _ => None,
        });
        if let Some(whole) = whole {
            return Some(Self::integer(whole));
        }
        // A whole exponent has become a unary operator before.
        let operands =
            self.exact.as_ref().zip(other.exact.as_ref()).filter(|_| operator != RealBinary::Power);
        let exact =
            operands.and_then(|(x, y)| allowance.compute(x.bits() + y.bits(), || operator.exact(x, y)));
        let (left, right, is_small) = (self.enclosure, other.enclosure, self.is_small && other.is_small);
        operator.is_total(left, right).then(|| Self::new(operator.forward(left, right), exact, is_small))
    }
}

fn words(value: &Rational) -> Option<(i64, i64)> {
    value.numerator().to_i64().zip(value.denominator().to_i64())
}

impl From<RealInterval> for Constant {
    fn from(enclosure: RealInterval) -> Self {
        Self::enclosed(enclosure, None)
    }
}
