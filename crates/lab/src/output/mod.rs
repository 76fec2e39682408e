//! Reports for a terminal, a program, a spreadsheet or a browser.

mod html;
mod numbers;
mod text;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

pub(crate) use html::html;
pub(crate) use numbers::{bytes, duration, grouped, scaled};
pub(crate) use text::{printable, text};

use crate::Figure;

/// The form in which a report is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Output {
    /// Aligned tables for a terminal.
    #[default]
    Table,
    /// One JSON document with every figure.
    Json,
    /// One row for each run, or for each contender on each problem. A name that a spreadsheet would take for a
    /// formula gets an apostrophe in front.
    Csv,
    /// One page with the tables and the plots, which needs no other file and no script.
    Html,
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for crate::ComparisonReport {}
    impl Sealed for crate::StrengthReport {}
}

/// The result of an experiment. Only this crate implements it.
pub trait Report: sealed::Sealed {
    /// Writes it out.
    ///
    /// # Errors
    ///
    /// Fails if `writer` does.
    fn write(&self, output: Output, writer: &mut dyn Write) -> io::Result<()>;

    /// The pictures of its page.
    fn figures(&self) -> Vec<Figure>;
}

/// How far an experiment has come, in runs or in the boxes of one problem.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What it is working on.
    pub subject: &'a str,
    /// How many are done.
    pub done: u64,
    /// How many there are.
    pub total: u64,
    /// How many of those done come from saved results.
    pub reused: u64,
}

/// A part of a report. All its strings are plain text.
pub(crate) enum Block {
    Heading(String),
    Text(String),
    Alert(String),
    List(String, Vec<String>),
    Table(Table),
    Figure(Figure),
}

pub(crate) struct Table {
    caption: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// How many columns hold words, before those that hold figures.
    labels: usize,
}

impl Block {
    pub(crate) fn table(
        caption: &str,
        header: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<String>>,
        labels: usize,
    ) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self::Table(Table { caption: caption.into(), header, rows: rows.into_iter().collect(), labels })
    }
}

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
    // Through memory, so that a closed pipe keeps its kind of error.
    let mut file = csv::Writer::from_writer(Vec::new());
    for (position, row) in rows.enumerate() {
        if position == 0 {
            file.write_record(row.iter().map(|(name, _)| name))?;
        }
        file.write_record(row.iter().map(|(_, Cell(text))| text))?;
    }
    writer.write_all(&file.into_inner().map_err(|error| error.into_error())?)
}

pub(crate) fn json(report: &impl Serialize, writer: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer(&mut *writer, report)?;
    writeln!(writer)
}
