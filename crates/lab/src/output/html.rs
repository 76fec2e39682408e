//! A report as one page.

use std::io::{self, Write};

use super::blocks::{Block, Table};
use crate::readable::printable;

const STYLE: &str = "\
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 1180px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #d0d7de; overflow-wrap: anywhere }
h3, caption { font-size: 1em; font-weight: 600; text-align: left; margin: 1.2em 0 .4em }
p { margin: .2em 0 } li { overflow-wrap: anywhere } li, .alert { white-space: pre-wrap }
.table { overflow-x: auto; margin-bottom: 1em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .8em; text-align: right; white-space: nowrap } .label { text-align: left }
th { border-bottom: 2px solid #1c2128 } tbody tr:nth-child(even) { background: #f3f5f7 }
.alert { background: #b3261e; color: #fff; font-weight: 600; padding: .6em 1em; margin: .6em 0 }
figure { display: inline-block; vertical-align: top; width: 560px; max-width: 100%; margin: 1em 1em 1em 0 }
svg { max-width: 100%; height: auto } figcaption, footer { color: #57606a; font-size: .9em } footer { margin-top: 2em }";

pub(crate) fn html(
    title: &str,
    release: &str,
    blocks: impl Iterator<Item = Block>,
    writer: &mut dyn Write,
) -> io::Result<()> {
    writeln!(
        writer,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{title}</h1>"
    )?;
    for block in blocks {
        match block {
            Block::Heading(text) => writeln!(writer, "<h2>{}</h2>", escape(&text))?,
            Block::Text(text) => writeln!(writer, "<p>{}</p>", escape(&text))?,
            Block::Alert(text) => {
                writeln!(writer, "<p class=\"alert\" role=\"alert\">{}</p>", escape(&text))?
            }
            Block::List(caption, items) => {
                let items: String = items.iter().map(|item| format!("<li>{}</li>\n", escape(item))).collect();
                writeln!(writer, "<h3>{}</h3>\n<ul>\n{items}</ul>", escape(&caption))?;
            }
            Block::Table(table) => write_table(&table, writer)?,
            Block::Figure(figure) => {
                let (name, caption) = (escape(&figure.name), escape(&figure.caption));
                writeln!(
                    writer,
                    "<figure id=\"{name}\">\n{}<figcaption>{caption}</figcaption>\n</figure>",
                    figure.svg
                )?;
            }
        }
    }
    writeln!(writer, "<footer>Measured by Treillis {}.</footer>\n</body>\n</html>", escape(release))
}

fn write_table(table: &Table, writer: &mut dyn Write) -> io::Result<()> {
    let row = |tag: &str, cells: &[String]| {
        let class = |column| if column < table.labels { " class=\"label\"" } else { "" };
        let cells = cells
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("<{tag}{}>{}</{tag}>", class(column), escape(cell)));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let (caption, header) = (escape(&table.caption), row("th", &table.header));
    let body: String = table.rows.iter().map(|cells| row("td", cells)).collect();
    writeln!(
        writer,
        "<div class=\"table\"><table>\n<caption>{caption}</caption>\n<thead>{header}</thead>\n<tbody>\n{body}</tbody>\n</table></div>"
    )
}

/// Makes text of markup. Line breaks stay, for the messages that show a faulty line below themselves.
fn escape(text: &str) -> String {
    let text = text.lines().map(printable).collect::<Vec<_>>().join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
