//! Names and numbers as people read them.

/// Spells out control characters, which a terminal would obey, and Unicode's noncharacters such as U+FFFF. That
/// covers every character that XML or HTML forbids.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for letter in text.chars() {
        let is_noncharacter =
            matches!(letter, '\u{FDD0}'..='\u{FDEF}') || u32::from(letter) & 0xFFFE == 0xFFFE;
        if letter.is_control() || is_noncharacter {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown
}

/// With commas between thousands.
pub(crate) fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Three digits, in the largest of `units` that leaves at least one. Each is a thousand of the one before.
fn in_units(mut value: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value >= 999.5 && unit + 1 < units.len() {
        (value, unit) = (value / 1000.0, unit + 1);
    }
    let digits = match value {
        99.95.. => format!("{value:.0}"),
        9.995.. => format!("{value:.1}"),
        _ => format!("{value:.2}"),
    };
    let digits =
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
    format!("{digits}{}", units[unit])
}

pub(crate) fn scaled(value: f64) -> String {
    in_units(value, &["", "k", "M", "G", "T"])
}

pub(crate) fn bytes(value: f64) -> String {
    in_units(value, &[" B", " kB", " MB", " GB"])
}

pub(crate) fn duration(seconds: f64) -> String {
    in_units(seconds * 1e9, &[" ns", " µs", " ms", " s"])
}
