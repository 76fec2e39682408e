//! Bounds as decimal text that lies outside them.

use lattice_core::RealInterval;

/// The end of an interval, which says which way to round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Lower,
    Upper,
}

fn is_outside(text: &str, bound: f64, end: End) -> bool {
    // Rounding to a double keeps the order, so only a text that reads back as the bound needs exact arithmetic.
    if let Some(value) = text.parse::<f64>().ok().filter(|&value| value != bound) {
        return (value < bound) == (end == End::Lower);
    }
    RealInterval::from_decimal(text).is_some_and(|value| match end {
        End::Lower => value.high() <= bound,
        End::Upper => value.low() >= bound,
    })
}

/// A finite bound rounded outward to at most `digits` significant digits, from 1 to 18.
pub(super) fn rounded(bound: f64, digits: usize, end: End) -> String {
    let nearest = format!("{bound:.*e}", digits - 1);
    let (mantissa, exponent) = nearest.split_once('e').unwrap_or((&nearest, "0"));
    let mut whole: i64 = mantissa.replace('.', "").parse().unwrap_or(0);
    let exponent = exponent.parse::<i32>().unwrap_or(0) - (digits as i32 - 1);
    // Eighteen digits read back as the bound even after a step that was not needed.
    if digits == 18 || !is_outside(&nearest, bound, end) {
        let step = if end == End::Lower { -1 } else { 1 };
        // Stepping inward from a power of ten gains a digit.
        if whole == -step * 10_i64.pow(digits as u32 - 1) {
            return spell(10 * whole + step, exponent - 1);
        }
        whole += step;
    }
    spell(whole, exponent)
}

/// A finite bound as text that lies outside it and still reads back as the same double.
pub(super) fn exact(bound: f64, end: End) -> String {
    let shortest = format!("{bound:?}");
    if shortest.len() < 17 && is_outside(&shortest, bound, end) {
        return shortest;
    }
    let text = rounded(bound, 18, end);
    if text.contains(['.', 'e']) { text } else { text + ".0" }
}

/// `whole · 10^exponent` without trailing zeros, and with an exponent only if it is very large or small.
fn spell(whole: i64, exponent: i32) -> String {
    if whole == 0 {
        return "0".to_owned();
    }
    let (sign, all) = (if whole < 0 { "-" } else { "" }, whole.unsigned_abs().to_string());
    let (digits, point) = (all.trim_end_matches('0'), all.len() as i32 + exponent);
    match point {
        -4..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        1..=15 if point as usize >= digits.len() => {
            format!("{sign}{digits:0<width$}", width = point as usize)
        }
        1..=15 => format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..]),
        _ if digits.len() == 1 => format!("{sign}{digits}e{}", point - 1),
        _ => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    }
}

/// Both bounds of a non-empty interval, with the digits that they share and about two more.
pub(super) fn meaningful(interval: RealInterval) -> [String; 2] {
    [(interval.low(), End::Lower), (interval.high(), End::Upper)].map(|(bound, end)| {
        if bound.is_infinite() {
            return if bound < 0.0 { "-oo" } else { "+oo" }.to_owned();
        }
        let shared =
            if interval.is_bounded() { (bound.abs() / interval.width()).log10().floor() } else { 3.0 };
        rounded(bound, (shared.max(0.0) + 3.0).min(17.0) as usize, end)
    })
}
