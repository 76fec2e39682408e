//! Real constants that know more than the interval of doubles around them.

use super::expression::{Expression, Written};
use super::operator::Operator;
use super::term::Term;
use crate::real::{Rational, RealInterval};

/// How far a rounded literal may lie from the number that was meant, as a share of its size: half a unit of its
/// sixteenth digit, and two roundings to a double before that.
const ROUNDING_ERROR: f64 = 1e-15;

impl Term {
    /// Exactly the number that a decimal literal spells, where the `f64` 0.1 is a little more than a tenth.
    /// Text that is no such literal is refused when the term is posted.
    ///
    /// ```
    /// use lattice_core::{Model, Rational, Term, Terms};
    ///
    /// let mut model = Model::new();
    /// let k = model.integer(0..=20);
    /// model.post((Term::decimal("0.1") * k).greater_than(Term::decimal("0.7")));
    /// assert_eq!(Term::decimal("0.1").expression().exact_value(), Rational::new(1, 10));
    /// ```
    pub fn decimal(text: &str) -> Self {
        let enclosure = RealInterval::from_decimal(text).unwrap_or(RealInterval::EMPTY);
        match Rational::from_decimal(text) {
            Some(value) => Expression::real_constant(enclosure, Written::Exact, &value).into(),
            None => enclosure.into(),
        }
    }

    /// The number that some program rounded to this decimal literal of 16 or more digits. All that is known of it is
    /// that it differs from the literal by no more than 10⁻¹⁵ of its size.
    pub fn rounded_decimal(text: &str) -> Self {
        let Some(value) = Rational::from_decimal(text).filter(|value| value.nearest() != 0.0) else {
            return RealInterval::from_decimal(text).unwrap_or(RealInterval::EMPTY).into();
        };
        let nearest = value.nearest().clamp(f64::MIN, f64::MAX);
        let radius = ROUNDING_ERROR * nearest.abs();
        let around = RealInterval::new((nearest - radius).max(f64::MIN), (nearest + radius).min(f64::MAX));
        let enclosure = value.enclosure().hull(around.unwrap_or(RealInterval::EMPTY));
        Expression::real_constant(enclosure, Written::Rounded, &value).into()
    }

    /// Exactly `value`, for which interval arithmetic takes `enclosure`, widened if it does not hold the value.
    pub fn enclosed(value: &Rational, enclosure: RealInterval) -> Self {
        let tightest = value.enclosure();
        let enclosure = if tightest.is_subset(enclosure) { enclosure } else { enclosure.hull(tightest) };
        Expression::real_constant(enclosure, Written::Exact, value).into()
    }
}

impl From<Rational> for Term {
    fn from(value: Rational) -> Self {
        Self::enclosed(&value, RealInterval::EMPTY)
    }
}

impl Expression {
    /// The value of a real constant, if it is known exactly.
    pub fn exact_value(&self) -> Option<Rational> {
        match (self.written(), self.parts()?) {
            (Some((Written::Exact, value)), _) => Some(value),
            (None, (Operator::RealConstant(value), _)) if value.is_point() => Rational::from_f64(value.low()),
            _ => None,
        }
    }

    /// The literal that a [rounded constant](Term::rounded_decimal) was written with.
    pub fn rounded_value(&self) -> Option<Rational> {
        self.written().filter(|(written, _)| *written == Written::Rounded).map(|(_, value)| value)
    }

    /// The interval around a real constant as it was written. Only for a
    /// [rounded literal](Term::rounded_decimal) is that narrower than the interval of its operator.
    pub fn written_enclosure(&self) -> Option<RealInterval> {
        let (Operator::RealConstant(enclosure), _) = self.parts()? else { return None };
        match self.written() {
            Some((Written::Rounded, value)) => Some(value.enclosure()),
            _ => Some(*enclosure),
        }
    }
}
