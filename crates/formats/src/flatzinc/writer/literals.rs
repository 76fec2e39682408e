//! Numbers, sets and strings as FlatZinc spells them.

use std::fmt::{Display, Write};

use lattice_core::{Bound, Expression, Hull, Integer, IntegerSet, Rational};

use crate::flatzinc::literals::{EXACT_DOUBLE_DIGITS, ROUNDED_DIGITS, significant_digits};
use crate::writing::{Refusal, Written};

/// A set with gaps is written member by member, up to this many.
pub(super) const LISTED: u64 = 100_000;

pub(super) fn integer(value: &Integer) -> Written<i64> {
    value.to_i64().ok_or_else(|| Refusal::number(value, "does not fit in FlatZinc's integers of 64 bits"))
}

pub(super) fn end(end: &Bound) -> Written<i64> {
    integer(
        end.finite()
            .ok_or_else(|| Refusal::number(end, "is the end of a set, which FlatZinc wants finite"))?,
    )
}

pub(super) fn range(range: &Hull) -> Written<String> {
    Ok(format!("{}..{}", end(range.low())?, end(range.high())?))
}

pub(super) fn set(set: &IntegerSet) -> Written<String> {
    match set.ranges() {
        [] => Ok("{}".into()),
        [only] => range(only),
        _ if set.count() > LISTED => Err(Refusal::number(
            set,
            &format!("has gaps and more than {LISTED} members, which FlatZinc must list"),
        )),
        _ => range(&set.hull()).map(|_| format!("{{{}}}", joined(set.values()))),
    }
}

pub(super) fn array(entries: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", joined(entries))
}

pub(super) fn joined(entries: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::new();
    for entry in entries {
        // Writing to a string does not fail.
        let _ = write!(text, "{}{entry}", if text.is_empty() { "" } else { ", " });
    }
    text
}

/// A decimal with a point, and with zeros after it up to `least` digits from the first that is not zero.
fn with_point(decimal: &str, least: usize) -> String {
    let (mantissa, exponent) = decimal.split_at(decimal.find('e').unwrap_or(decimal.len()));
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let digits = mantissa.trim_start_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    format!("{mantissa}{point}{}{exponent}", "0".repeat(least.saturating_sub(digits)))
}

/// A number that is only advice, such as a precision.
pub(super) fn roughly(value: f64) -> Written<String> {
    match value.is_finite() {
        true => Ok(with_point(&format!("{value:?}"), 0)),
        false => Err(Refusal::number(value, "is no FlatZinc float")),
    }
}

pub(super) fn exactly(value: &Rational) -> Written<String> {
    let decimal =
        value.to_decimal().ok_or_else(|| Refusal::number(value, "is a fraction that no decimal spells"))?;
    let enclosure = value.enclosure();
    if !enclosure.is_bounded() {
        Err(Refusal::number(decimal, "is beyond the range of FlatZinc's floats"))
    } else if significant_digits(&decimal) < ROUNDED_DIGITS {
        Ok(with_point(&decimal, 0))
    } else if enclosure.is_point() {
        Ok(with_point(&decimal, EXACT_DOUBLE_DIGITS))
    } else {
        let cause =
            format!("is no double and has {ROUNDED_DIGITS} digits or more, so it would be read as rounded");
        Err(Refusal::number(decimal, &cause))
    }
}

/// The literal of a real constant, or `None` if only an interval around it is known.
pub(super) fn real(constant: &Expression) -> Option<Written<String>> {
    let rounded = || {
        let decimal = constant.rounded_value()?.to_decimal()?;
        (significant_digits(&decimal) >= ROUNDED_DIGITS).then(|| Ok(with_point(&decimal, 0)))
    };
    constant.exact_value().map(|value| exactly(&value)).or_else(rounded)
}

/// A short literal at `bound` or a little beyond it, in the direction whose sign `direction` has.
pub(super) fn beyond(bound: f64, direction: f64) -> Option<String> {
    if bound.fract() == 0.0 && bound.abs() < 1e15 {
        return Some(format!("{:.1}", bound + 0.0));
    }
    let moved = bound + direction * (1e-4 * bound.abs()).max(1e-300);
    (moved.abs() < 1e308).then(|| format!("{moved:.5e}"))
}

/// A string in which no quote stands, not even after a backslash, since some readers end it there.
pub(super) fn string(text: &str) -> String {
    let spell = |letter: char| match letter.is_ascii_control() || matches!(letter, '"' | '\\') {
        true => format!("\\x{:02x}", letter as u8),
        false => letter.into(),
    };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}
