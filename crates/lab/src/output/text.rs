//! A report for a terminal.

use std::io::{self, Write};

use super::blocks::{Block, Table};
use crate::readable::printable;

pub(crate) fn text(blocks: impl Iterator<Item = Block>, writer: &mut dyn Write) -> io::Result<()> {
    // A reader's message shows the faulty line below itself.
    let lines = |text: &str| text.lines().map(printable).collect::<Vec<_>>().join("\n    ");
    for (position, block) in blocks.enumerate() {
        match block {
            Block::Heading(text) => {
                writeln!(writer, "{}== {} ==", if position == 0 { "" } else { "\n" }, printable(&text))?
            }
            Block::Text(text) => writeln!(writer, "{}", lines(&text))?,
            Block::Alert(text) => writeln!(writer, "\n!!! {}", lines(&text))?,
            Block::List(caption, items) => {
                writeln!(writer, "\n{caption}")?;
                items.iter().try_for_each(|item| writeln!(writer, "  {}", lines(item)))?;
            }
            Block::Table(table) => write_table(&table, writer)?,
            Block::Figure(_) => {}
        }
    }
    Ok(())
}

fn write_table(table: &Table, writer: &mut dyn Write) -> io::Result<()> {
    let rows = [&table.header].into_iter().chain(&table.rows);
    let mut rows: Vec<Vec<String>> =
        rows.map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    // A formatter takes no greater width.
    let widths: Vec<usize> =
        (0..table.header.len()).map(|column| width(column).min(u16::MAX.into())).collect();
    rows.insert(1, widths.iter().map(|width| "-".repeat(*width)).collect());
    writeln!(writer, "\n{}", table.caption)?;
    for row in rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            if column < table.labels { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") }
        });
        writeln!(writer, "{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}
