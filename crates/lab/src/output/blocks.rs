//! The parts of a report, which are written as text or as a page.

use crate::plot::Figure;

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
    pub(super) caption: String,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
    /// How many columns hold words, before those that hold figures.
    pub(super) labels: usize,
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
