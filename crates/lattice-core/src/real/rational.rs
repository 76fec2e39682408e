//! Exact fractions, and the real operators whose value on fractions is a fraction.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive};

use super::binary::RealBinary;
use super::interval::RealInterval;
use super::unary::RealUnary;
use crate::integer::Integer;

/// The most bits of a numerator or denominator that an operator gives. Reducing a fraction takes quadratic time.
const RESULT_BITS: u64 = 1 << 14;

/// The most digits of a decimal, and the furthest that its exponent may move the point.
const DECIMAL_DIGITS: u64 = 1200;

/// A fraction in lowest terms. As a [`Term`](crate::Term) it is a real constant that is known exactly.
///
/// ```
/// use lattice_core::{Rational, RealBinary};
///
/// let tenth = Rational::from_decimal("0.1").unwrap();
/// assert_eq!(RealBinary::Multiply.exact(&tenth, &7.into()), Rational::new(7, 10));
/// assert!(Rational::from_f64(0.1).unwrap() > tenth);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Rational(Size);

/// The denominator is positive. A fraction is large only if it does not fit the small form.
#[derive(Clone)]
enum Size {
    Small(i64, i64),
    Large(Arc<BigRational>),
}

impl Rational {
    /// Zero.
    pub const ZERO: Self = Self(Size::Small(0, 1));
    /// One.
    pub const ONE: Self = Self(Size::Small(1, 1));

    /// The quotient, unless the denominator is zero.
    pub fn new(numerator: impl Into<Integer>, denominator: impl Into<Integer>) -> Option<Self> {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        (denominator.signum() != 0).then(|| match numerator.to_i64().zip(denominator.to_i64()) {
            Some((numerator, denominator)) => Self::reduce(numerator.into(), denominator.into()),
            None => Self::from_big(BigRational::new(numerator.to_big(), denominator.to_big())),
        })
    }

    /// Exactly this double, if it is finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value.fract() == 0.0 && value.abs() < i64::MAX as f64 {
            return Some((value as i64).into());
        }
        BigRational::from_float(value).map(Self::from_big)
    }

    /// The number that a decimal literal such as `-12.5e-3`, `.5` or `7.` spells.
    ///
    /// `None` if the text is anything else, or has more than 1,200 digits or an exponent of about that size.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        unsigned.parse::<f64>().ok()?;
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let padded = [whole, fraction].concat();
        if !unsigned.starts_with(|first: char| first == '.' || first.is_ascii_digit()) {
            return None;
        }
        let leading = padded.trim_end_matches('0');
        let digits = leading.trim_start_matches('0');
        if digits.is_empty() {
            return Some(Self::ZERO);
        }
        let exponent =
            exponent.parse::<i64>().ok()?.checked_add(whole.len() as i64 - leading.len() as i64)?;
        if exponent.unsigned_abs().max(digits.len() as u64) > DECIMAL_DIGITS {
            return None;
        }
        let (sign, places) = (if text.starts_with('-') { -1 } else { 1 }, exponent.unsigned_abs() as u32);
        if let (Ok(digits), Some(scale)) = (digits.parse::<i64>(), 10_i64.checked_pow(places)) {
            let (digits, scale) = (i128::from(sign * digits), i128::from(scale));
            return Some(if exponent < 0 {
                Self::reduce(digits, scale)
            } else {
                Self::reduce(digits * scale, 1)
            });
        }
        let (digits, scale) = (digits.parse::<BigInt>().ok()? * sign, BigInt::from(10).pow(places));
        if exponent >= 0 {
            return Some(Self::from_big((digits * scale).into()));
        }
        // One step of Euclid's algorithm first keeps a short literal with a long exponent cheap.
        let common = digits.gcd(&(&scale % &digits));
        Some(Self::from_big(BigRational::new_raw(digits / &common, scale / common)))
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Integer {
        match &self.0 {
            Size::Small(numerator, _) => (*numerator).into(),
            Size::Large(value) => value.numer().clone().into(),
        }
    }

    /// The denominator, which is positive.
    pub fn denominator(&self) -> Integer {
        match &self.0 {
            Size::Small(_, denominator) => (*denominator).into(),
            Size::Large(value) => value.denom().clone().into(),
        }
    }

    /// The value, if it is a whole number.
    pub fn to_integer(&self) -> Option<Integer> {
        (self.denominator() == Integer::ONE).then(|| self.numerator())
    }

    /// The decimal literal that spells it exactly, if there is one. It has an exponent if that saves many zeros.
    ///
    /// ```
    /// use lattice_core::Rational;
    ///
    /// let decimal = |above: i64, below: i64| Rational::new(above, below)?.to_decimal();
    /// assert_eq!(decimal(-3, 8).as_deref(), Some("-0.375"));
    /// assert_eq!(decimal(3, 20_000_000_000).as_deref(), Some("1.5e-10"));
    /// assert_eq!(decimal(1, 3), None);
    /// ```
    pub fn to_decimal(&self) -> Option<String> {
        // If any power of ten is a multiple of the denominator, this one is.
        let places = u32::try_from(self.denominator().bits()).ok()?;
        let scaled = &self.numerator().abs() * &Integer::from(10).pow(places);
        let whole = Self::new(scaled, self.denominator())?.to_integer()?.to_string();
        let (digits, sign) =
            (whole.trim_end_matches('0'), if self.numerator().signum() < 0 { "-" } else { "" });
        let before_point = whole.len() as i64 - i64::from(places);
        Some(match before_point {
            _ if digits.is_empty() => "0".into(),
            -5..=0 => format!("{sign}0.{}{digits}", "0".repeat(-before_point as usize)),
            1..=21 if digits.len() as i64 <= before_point => {
                format!("{sign}{}", &whole[..before_point as usize])
            }
            1..=21 => {
                format!("{sign}{}.{}", &digits[..before_point as usize], &digits[before_point as usize..])
            }
            _ if digits.len() == 1 => format!("{sign}{digits}e{}", before_point - 1),
            _ => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], before_point - 1),
        })
    }

    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Integer {
        self.numerator().floor_div(&self.denominator()).unwrap_or_default()
    }

    /// The number of bits of the numerator or of the denominator, whichever has more.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Size::Small(above, below) => {
                (u64::BITS - (above.unsigned_abs() | below.unsigned_abs()).leading_zeros()).into()
            }
            Size::Large(value) => value.numer().bits().max(value.denom().bits()),
        }
    }

    /// The tightest interval of doubles around it.
    pub fn enclosure(&self) -> RealInterval {
        if let Size::Small(whole, 1) = self.0 {
            return RealInterval::from_i64(whole);
        }
        if let Size::Small(numerator, denominator) = self.0
            && self.bits() <= f64::MANTISSA_DIGITS.into()
        {
            // Both operands are doubles, so the quotient is the tightest.
            return RealInterval::from_i64(numerator) / RealInterval::from_i64(denominator);
        }
        let nearest = self.nearest();
        let side = match Self::from_f64(nearest) {
            Some(double) => self.cmp(&double),
            None => 0.0_f64.total_cmp(&nearest),
        };
        RealInterval::beside(nearest, side)
    }

    /// The sum, however large.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        if let (Size::Small(a, 1), Size::Small(b, 1)) = (&self.0, &other.0)
            && let Some(sum) = a.checked_add(*b)
        {
            return Self(Size::Small(sum, 1));
        }
        RealBinary::Add.exact(self, other).unwrap_or_else(|| Self::from_big(self.to_big() + other.to_big()))
    }

    /// The product, however large.
    pub(crate) fn times(&self, other: &Self) -> Self {
        if let (Size::Small(a, 1), Size::Small(b, 1)) = (&self.0, &other.0)
            && let Some(product) = a.checked_mul(*b)
        {
            return Self(Size::Small(product, 1));
        }
        RealBinary::Multiply
            .exact(self, other)
            .unwrap_or_else(|| Self::from_big(self.to_big() * other.to_big()))
    }

    /// The nearest double, or an infinity.
    pub(crate) fn nearest(&self) -> f64 {
        // Only 0/0 has no value. Adding zero drops the sign of a negative number that underflows.
        self.to_big().to_f64().unwrap_or_default() + 0.0
    }

    /// From what [`numerator`](Self::numerator) and [`denominator`](Self::denominator) gave.
    pub(crate) fn from_lowest_terms(numerator: &Integer, denominator: &Integer) -> Self {
        match numerator.to_i64().zip(denominator.to_i64()) {
            Some((numerator, denominator)) => Self(Size::Small(numerator, denominator)),
            None => Self::from_big(BigRational::new_raw(numerator.to_big(), denominator.to_big())),
        }
    }

    /// The operands are below 2¹²⁷ in size, and the denominator is not zero.
    fn reduce(mut numerator: i128, mut denominator: i128) -> Self {
        if denominator != 1 {
            let common = numerator.gcd(&denominator) * denominator.signum();
            (numerator, denominator) = (numerator / common, denominator / common);
        }
        match (numerator.try_into(), denominator.try_into()) {
            (Ok(numerator), Ok(denominator)) => Self(Size::Small(numerator, denominator)),
            _ => Self::from_big(BigRational::new_raw(numerator.into(), denominator.into())),
        }
    }

    fn from_big(value: BigRational) -> Self {
        match value.numer().to_i64().zip(value.denom().to_i64()) {
            Some((numerator, denominator)) => Self(Size::Small(numerator, denominator)),
            None => Self(Size::Large(Arc::new(value))),
        }
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Size::Small(numerator, denominator) => {
                BigRational::new_raw((*numerator).into(), (*denominator).into())
            }
            Size::Large(value) => BigRational::clone(value),
        }
    }

    /// Words that are wide enough for a sum of two products.
    fn widened(&self) -> Option<(i128, i128)> {
        match self.0 {
            Size::Small(numerator, denominator) => Some((numerator.into(), denominator.into())),
            Size::Large(_) => None,
        }
    }

    fn negated(&self) -> Self {
        Self::from_lowest_terms(&-&self.numerator(), &self.denominator())
    }

    fn power(&self, exponent: i32) -> Option<Self> {
        let least_bits = (self.bits() - 1).saturating_mul(exponent.unsigned_abs().into());
        let is_defined = exponent >= 0 || *self != Self::ZERO;
        (is_defined && least_bits < RESULT_BITS).then(|| Self::from_big(self.to_big().pow(exponent)))
    }

    fn square_root(&self) -> Option<Self> {
        let root = |square: &BigInt| Some(square.sqrt()).filter(|root| root * root == *square);
        let value = Some(self.to_big()).filter(|value| !value.is_negative())?;
        Some(Self::from_big(BigRational::new_raw(root(value.numer())?, root(value.denom())?)))
    }
}

impl RealUnary {
    /// The value at `x`, for the rational operators, for rounding and for the square root of a square.
    ///
    /// `None` for the others, where the function is undefined, and for a result of more than 16,384 bits.
    pub fn exact(self, x: &Rational) -> Option<Rational> {
        let value = match self {
            Self::Negate => x.negated(),
            Self::Absolute => x.negated().max(x.clone()),
            Self::Sign => x.numerator().signum().into(),
            Self::Floor => x.floor().into(),
            Self::Ceiling => Rational::from(x.negated().floor()).negated(),
            Self::Square => RealBinary::Multiply.exact(x, x)?,
            Self::SquareRoot => x.square_root()?,
            Self::IntegerPower(exponent) => x.power(exponent)?,
            _ => return None,
        };
        (value.bits() <= RESULT_BITS).then_some(value)
    }
}

impl RealBinary {
    /// The value at `x` and `y`, for the rational operators and for a whole exponent.
    ///
    /// `None` for the others, where the function is undefined, and for a result of more than 16,384 bits.
    pub fn exact(self, x: &Rational, y: &Rational) -> Option<Rational> {
        let value = match (self, x.widened().zip(y.widened())) {
            _ if x.bits().max(y.bits()) > RESULT_BITS => return None,
            (Self::Divide, _) if *y == Rational::ZERO => return None,
            (Self::Add, Some(((a, b), (c, d)))) => Rational::reduce(a * d + c * b, b * d),
            (Self::Subtract, Some(((a, b), (c, d)))) => Rational::reduce(a * d - c * b, b * d),
            (Self::Multiply, Some(((a, b), (c, d)))) => Rational::reduce(a * c, b * d),
            (Self::Divide, Some(((a, b), (c, d)))) => Rational::reduce(a * d, b * c),
            (Self::Add, _) => Rational::from_big(x.to_big() + y.to_big()),
            (Self::Subtract, _) => Rational::from_big(x.to_big() - y.to_big()),
            (Self::Multiply, _) => Rational::from_big(x.to_big() * y.to_big()),
            (Self::Divide, _) => Rational::from_big(x.to_big() / y.to_big()),
            (Self::Minimum, _) => x.min(y).clone(),
            (Self::Maximum, _) => x.max(y).clone(),
            (Self::Power, _) => match x.cmp(&Rational::ZERO) {
                Ordering::Greater => x.power(y.to_integer()?.to_i64()?.try_into().ok()?)?,
                Ordering::Equal if *y > Rational::ZERO => Rational::ZERO,
                _ => return None,
            },
            (Self::Atan2, _) => return None,
        };
        (value.bits() <= RESULT_BITS).then_some(value)
    }
}

impl<T: Into<Integer>> From<T> for Rational {
    fn from(value: T) -> Self {
        Self::from_lowest_terms(&value.into(), &Integer::ONE)
    }
}

// `BigRational` compares by continued fractions, with a call for each term: too deep for long numbers that are close.
impl PartialEq for Size {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Small(a, b), Self::Small(c, d)) => (a, b) == (c, d),
            (Self::Large(x), Self::Large(y)) => (x.numer(), x.denom()) == (y.numer(), y.denom()),
            _ => false,
        }
    }
}

impl Eq for Size {}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match self.widened().zip(other.widened()) {
            Some(((a, b), (c, d))) => (a * d).cmp(&(c * b)),
            None => {
                (&self.numerator() * &other.denominator()).cmp(&(&other.numerator() * &self.denominator()))
            }
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    /// `7/10`, or `7` for a whole number.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_integer() {
            Some(whole) => write!(formatter, "{whole}"),
            None => write!(formatter, "{}/{}", self.numerator(), self.denominator()),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
