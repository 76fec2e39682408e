//! Writes the results of real problems, as a table or as JSON. Printed bounds round outward.

mod decimal;

use std::io::{self, Write};

use lattice_core::{OpenGap, Optimum, Paving, RealInterval};

use decimal::End;

/// An interval as a JSON pair, with `null` for a missing bound. The empty interval is `null` itself.
///
/// Each number lies outside the interval and reads back as the same double.
///
/// ```
/// use lattice_core::RealInterval;
///
/// let interval = RealInterval::new(0.5, f64::INFINITY).unwrap();
/// assert_eq!(formats::paving::json_interval(interval), "[0.5, null]");
/// ```
pub fn json_interval(interval: RealInterval) -> String {
    if interval.is_empty() {
        return "null".to_owned();
    }
    let bound =
        |bound: f64, end| if bound.is_finite() { decimal::exact(bound, end) } else { "null".to_owned() };
    format!("[{}, {}]", bound(interval.low(), End::Lower), bound(interval.high(), End::Upper))
}

/// An interval for a person, with only the digits that mean something.
///
/// ```
/// use lattice_core::RealInterval;
///
/// let interval = RealInterval::new(1.41421987, 1.41437123).unwrap();
/// assert_eq!(formats::paving::readable_interval(interval), "[1.41421, 1.41438]");
/// ```
pub fn readable_interval(interval: RealInterval) -> String {
    if interval.is_empty() {
        return interval.to_string();
    }
    let [low, high] = decimal::meaningful(interval);
    format!("[{low}, {high}]")
}

fn json_string(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' | '\0'..='\x1f' => format!("\\u{:04x}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn check(names: usize, paving: &Paving) -> io::Result<()> {
    if paving.boxes.iter().any(|found| found.sides().len() != names) {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            "a box does not have one side for each name",
        ));
    }
    Ok(())
}

fn status(paving: &Paving) -> &'static str {
    if paving.is_complete { "complete" } else { "stopped" }
}

fn optimum(paving: &Paving) -> Option<(&'static str, RealInterval)> {
    paving.optimum.map(|optimum| match optimum {
        Optimum::Minimum(value) => ("minimum", value),
        Optimum::Maximum(value) => ("maximum", value),
    })
}

/// Writes one JSON document, with one box a line. `names` has the name of each side.
///
/// # Errors
///
/// Fails if `output` does, or if a box does not have one side for each name.
pub fn write_json(mut output: impl Write, names: &[impl AsRef<str>], paving: &Paving) -> io::Result<()> {
    json(&mut output, &names.iter().map(AsRef::as_ref).collect::<Vec<_>>(), paving)
}

fn json(output: &mut dyn Write, names: &[&str], paving: &Paving) -> io::Result<()> {
    check(names.len(), paving)?;
    let names: Vec<_> = names.iter().map(|name| json_string(name)).collect();
    write!(
        output,
        "{{\"version\": 1, \"status\": \"{}\", \"variables\": [{}],",
        status(paving),
        names.join(", ")
    )?;
    if let Some((name, value)) = optimum(paving) {
        write!(output, " \"{name}\": {},", json_interval(value))?;
        write!(output, " \"gap_reached\": {},", paving.is_gap_reached())?;
        if let Some(reason) = paving.open_gap {
            write!(output, " \"gap_reason\": \"{}\",", reason.name())?;
        }
    }
    write!(output, "\n \"boxes\": [")?;
    for (index, found) in paving.boxes.iter().enumerate() {
        let sides: Vec<_> = found.sides().iter().map(|&side| json_interval(side)).collect();
        let comma = if index == 0 { "" } else { "," };
        write!(
            output,
            "{comma}\n  {{\"kind\": \"{}\", \"box\": [{}]}}",
            found.kind().name(),
            sides.join(", ")
        )?;
    }
    let statistics = paving.statistics;
    writeln!(
        output,
        "],\n \"stats\": {{\"splits\": {}, \"nodes\": {}, \"work\": {}}}}}",
        statistics.splits, statistics.nodes, statistics.work
    )
}

/// Writes a table with one line for each side of each box, then a summary.
///
/// # Errors
///
/// Fails if `output` does, or if a box does not have one side for each name.
pub fn write_table(mut output: impl Write, names: &[impl AsRef<str>], paving: &Paving) -> io::Result<()> {
    table(&mut output, &names.iter().map(AsRef::as_ref).collect::<Vec<_>>(), paving)
}

fn table(output: &mut dyn Write, names: &[&str], paving: &Paving) -> io::Result<()> {
    check(names.len(), paving)?;
    let number_width = paving.boxes.len().to_string().len().max(3);
    let name_width = names.iter().map(|name| name.chars().count()).fold(8, usize::max);
    let mut line = |number: &str, kind: &str, name: &str, low: &str, high: &str| {
        writeln!(output, "{number:>number_width$}  {kind:8}  {name:name_width$}  {low:24}  {high}")
    };
    if !paving.boxes.is_empty() {
        line("box", "kind", "variable", " from", " to")?;
    }
    for (index, found) in paving.boxes.iter().enumerate() {
        for (position, (name, &side)) in names.iter().zip(found.sides()).enumerate() {
            let [low, high] = decimal::meaningful(side)
                .map(|text| if text.starts_with(['-', '+']) { text } else { format!(" {text}") });
            let (number, kind) = if position == 0 {
                ((index + 1).to_string(), found.kind().name())
            } else {
                Default::default()
            };
            line(&number, kind, name, &low, &high)?;
        }
    }
    let summary = match optimum(paving) {
        Some((name, _)) if paving.open_gap == Some(OpenGap::Unbounded) => format!("no finite {name}"),
        Some((name, value)) if !value.is_empty() => {
            let caveat = if paving.boxes.is_empty() { " if there is a solution" } else { "" };
            let gap = if paving.is_gap_reached() { "" } else { ", gap not reached" };
            format!("{name} in {}{caveat}{gap}", readable_interval(value))
        }
        _ if paving.boxes.is_empty() => "no solution".to_owned(),
        _ => {
            let groups = paving.boxes.chunk_by(|a, b| a.kind() == b.kind());
            groups.map(|group| format!("{} {}", group.len(), group[0].kind())).collect::<Vec<_>>().join(", ")
        }
    };
    let splits = paving.statistics.splits;
    writeln!(output, "{}: {summary} ({splits} split{})", status(paving), if splits == 1 { "" } else { "s" })
}
