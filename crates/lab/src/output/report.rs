//! What every report can do.

use std::io::{self, Write};

use crate::plot::Figure;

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

pub(crate) mod sealed {
    pub trait Sealed {}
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
