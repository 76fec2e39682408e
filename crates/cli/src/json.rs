//! The parts of JSON documents that commands share. They are written directly, as integers have any size.

use std::fmt::{self, Display};

use treillis::formats::flatzinc::Output;
use treillis::lattice_core::{Assigned, Bound, IntegerSet, RealInterval, Solution};

/// The `version` field of each document.
pub(crate) const VERSION: u32 = 1;

pub(crate) fn string(text: &str) -> impl Display {
    serde_json::Value::from(text)
}

/// `[[1, 2], [4, null]]`, where `null` is an infinite bound.
pub(crate) fn ranges(set: &IntegerSet) -> String {
    let end = |end: &Bound| end.finite().map_or("null".into(), ToString::to_string);
    list(set.ranges().iter().map(|range| format!("[{}, {}]", end(range.low()), end(range.high()))))
}

/// `[0.5, null]`, with bounds that round outward and read back as the same doubles.
pub(crate) fn interval(interval: RealInterval) -> String {
    treillis::formats::paving::json_interval(interval)
}

pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    joined('[', items, ']')
}

pub(crate) fn object<'a>(fields: impl IntoIterator<Item = (&'a str, impl Display)>) -> String {
    joined('{', fields.into_iter().map(|(name, value)| format!("{}: {value}", string(name))), '}')
}

fn joined(opening: char, items: impl IntoIterator<Item = impl Display>, closing: char) -> String {
    let mut text = String::from(opening);
    for (position, item) in items.into_iter().enumerate() {
        // Writing to a string cannot fail.
        let _ = fmt::write(&mut text, format_args!("{}{item}", if position == 0 { "" } else { ", " }));
    }
    text.push(closing);
    text
}

pub(crate) fn value(value: Option<&Assigned>, boolean: bool) -> String {
    match value {
        Some(Assigned::Integer(value)) if boolean => (value.signum() != 0).to_string(),
        Some(Assigned::Integer(value)) => value.to_string(),
        Some(Assigned::Real(enclosure)) => interval(*enclosure),
        Some(Assigned::Set(set)) => object([("set", ranges(set))]),
        _ => "null".into(),
    }
}

/// The value of an output. An array has one level of lists for each dimension.
pub(crate) fn output(output: &Output, solution: &Solution) -> String {
    let boolean = output.is_boolean();
    let mut items: Vec<String> =
        output.entries().map(|entry| value(entry.value(solution), boolean)).collect();
    for range in output.indices().into_iter().flatten().rev() {
        items = items.chunks(range.size_hint().0.max(1)).map(list).collect();
    }
    items.pop().unwrap_or("[]".into())
}
