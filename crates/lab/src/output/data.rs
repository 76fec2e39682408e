//! A report for a spreadsheet or a program: CSV and JSON.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

/// A field of a CSV file.
pub(crate) struct Cell(String);

impl Cell {
    pub(crate) fn text(text: &str) -> Self {
        let is_formula =
            text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        Self(if is_formula { format!("'{text}") } else { text.into() })
    }

    pub(crate) fn number(number: Option<impl Display>) -> Self {
        Self(number.map_or(String::new(), |number| number.to_string()))
    }

    pub(crate) fn options(options: &BTreeMap<String, String>) -> Self {
        Self::text(
            &options.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("+"),
        )
    }
}

/// Writes rows of named cells, under the names of the first.
pub(crate) fn csv(rows: impl Iterator<Item = Vec<(String, Cell)>>, writer: &mut dyn Write) -> io::Result<()> {
    for (position, row) in rows.enumerate() {
        if position == 0 {
            write_record(&mut row.iter().map(|(name, _)| name), writer)?;
        }
        write_record(&mut row.iter().map(|(_, Cell(text))| text), writer)?;
    }
    Ok(())
}

fn write_record(fields: &mut dyn Iterator<Item = &String>, writer: &mut dyn Write) -> io::Result<()> {
    let (mut encoder, mut line) = (csv_core::Writer::new(), Vec::new());
    for (position, field) in fields.enumerate() {
        // Quoting at most doubles a field. The rest is room for the quotes around it and for a delimiter.
        let mut buffer = vec![0; 2 * field.len() + 8];
        let start = if position > 0 { encoder.delimiter(&mut buffer).1 } else { 0 };
        let length = encoder.field(field.as_bytes(), &mut buffer[start..]).2;
        line.extend_from_slice(&buffer[..start + length]);
    }
    let mut end = [0; 8];
    let length = encoder.terminator(&mut end).1;
    line.extend_from_slice(&end[..length]);
    writer.write_all(&line)
}

pub(crate) fn json(report: &impl Serialize, writer: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer(&mut *writer, report)?;
    writeln!(writer)
}
