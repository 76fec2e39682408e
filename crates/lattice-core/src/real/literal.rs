//! Tightest enclosures of integers and decimal literals.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};
use num_traits::{Float, Pow, Signed, ToPrimitive, Zero};

use super::interval::RealInterval;

impl RealInterval {
    /// The tightest interval around an integer.
    #[inline]
    pub fn from_i64(value: i64) -> Self {
        let nearest = value as f64;
        Self::beside(nearest, i128::from(value).cmp(&(nearest as i128)))
    }

    /// The tightest interval around an integer of any size.
    pub fn from_big(value: &BigInt) -> Self {
        let nearest = value.magnitude().to_f64().unwrap_or(f64::INFINITY);
        let size = Self::around(nearest, value.magnitude().clone(), 0);
        if value.is_negative() { -size } else { size }
    }

    /// The tightest interval around a decimal literal such as `-12.5e-3`, `.5` or `7.`.
    ///
    /// `None` if the text is anything else.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let nearest: f64 = unsigned.parse().ok()?;
        // An exponent beyond `i64` makes `nearest` zero or infinite, and is then not looked at.
        let exponent = exponent.parse::<i64>().unwrap_or(i64::MAX).saturating_sub(fraction.len() as i64);
        let size = match (digits.parse::<i64>(), exponent) {
            // Both operands are doubles, so the quotient is the tightest.
            (Ok(digits @ ..=0x20_0000_0000_0000), -18..=0) => {
                Self::from_i64(digits) / Self::from_i64(10_i64.pow(-exponent as u32))
            }
            _ => Self::around(nearest, digits.parse().ok()?, exponent),
        };
        Some(if text.starts_with('-') { -size } else { size })
    }

    /// Encloses `digits · 10^exponent`, given a double next to it.
    fn around(nearest: f64, mut digits: BigUint, exponent: i64) -> Self {
        if digits.is_zero() {
            return Self::ZERO;
        }
        if nearest == 0.0 {
            return Self::beside(nearest, Ordering::Greater);
        }
        if nearest.is_infinite() {
            return Self::beside(nearest, Ordering::Less);
        }
        let (mantissa, shift, _) = nearest.integer_decode();
        let mut double = BigUint::from(mantissa);
        *if exponent >= 0 { &mut digits } else { &mut double } *=
            BigUint::from(10u8).pow(exponent.unsigned_abs());
        *if shift >= 0 { &mut double } else { &mut digits } <<= shift.unsigned_abs();
        Self::beside(nearest, digits.cmp(&double))
    }

    /// The interval from `nearest` to its neighbour on the side where the exact value lies.
    #[inline]
    pub(super) fn beside(nearest: f64, exact: Ordering) -> Self {
        match exact {
            Ordering::Less => Self::ordered(nearest.next_down(), nearest),
            Ordering::Equal => Self::ordered(nearest, nearest),
            Ordering::Greater => Self::ordered(nearest, nearest.next_up()),
        }
    }
}
