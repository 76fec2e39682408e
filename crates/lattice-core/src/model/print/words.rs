//! How names and constants are spelled.

use crate::model::names::Names;
use crate::model::{Expression, Operator};
use crate::{IntegerSet, RealInterval, Variable};

/// The words of the printed syntax.
const KEYWORDS: [&str; 16] = [
    "and",
    "diff",
    "div",
    "false",
    "in",
    "intersect",
    "mod",
    "not",
    "or",
    "pi",
    "subset",
    "symdiff",
    "true",
    "union",
    "where",
    "xor",
];

/// A name, in quotes if it could be taken for anything else.
pub(super) fn name(name: &str) -> String {
    let is_index = |letter: char| letter.is_ascii_digit() || "[](),-".contains(letter);
    let (stem, indices) = name.split_at(name.find(['[', '(']).unwrap_or(name.len()));
    let is_plain = stem.starts_with(|letter: char| letter.is_alphabetic() || letter == '_')
        && stem.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter))
        && indices.chars().all(is_index)
        && !KEYWORDS.contains(&name);
    let unquoted = name.strip_prefix('\'').and_then(|name| name.strip_suffix('\'')).unwrap_or(name);
    if is_plain { name.into() } else { format!("'{}'", unquoted.escape_debug()) }
}

pub(super) fn variable(variable: Variable, names: &Names) -> String {
    match names.parts(variable) {
        Some((stem, indices)) => name(stem) + &indices,
        None => format!("{}{}", names.stem(), variable.index()),
    }
}

/// `1..5` or `{1, 3..5}`.
pub(super) fn values(set: &IntegerSet) -> String {
    match set.ranges() {
        [range] if range.low() != range.high() => range.to_string(),
        _ => set.to_string(),
    }
}

/// The shortest digits that read back as this double.
fn double(value: f64) -> String {
    let text = format!("{:?}", value + 0.0);
    text.strip_suffix(".0").map_or(text.clone(), Into::into)
}

/// A real constant: a decimal, a fraction, `pi`, or the interval that it is known to lie in.
pub(super) fn real(constant: &Expression) -> String {
    let Some((Operator::RealConstant(enclosure), _)) = constant.parts() else { return "?".into() };
    match constant.written() {
        _ if enclosure.is_point() => double(enclosure.low()),
        Some((_, value)) => value.to_decimal().unwrap_or_else(|| value.to_string()),
        None if *enclosure == RealInterval::PI => "pi".into(),
        None if *enclosure == -RealInterval::PI => "-pi".into(),
        None => real_range(*enclosure),
    }
}

pub(super) fn real_range(range: RealInterval) -> String {
    if range.is_empty() {
        "{}".into()
    } else {
        format!("[{}, {}]", double(range.low()), double(range.high()))
    }
}
