//! Pictures, as SVG.

mod chart;
mod order;
mod paving;

use plotters::coord::Shift;
use plotters::prelude::*;

pub(crate) use chart::{Axis, Chart, Series, Style};
pub(crate) use order::order;
pub use paving::plot_paving;

use crate::output::printable;

/// A picture of a report.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figure {
    /// A name that is unique in its report and fit for a file, such as `cactus`.
    pub name: String,
    /// What it shows.
    pub caption: String,
    /// An SVG document.
    pub svg: String,
}

impl Figure {
    /// `None` if there was nothing to draw.
    pub(crate) fn new(name: String, caption: &str, svg: Drawn<String>) -> Option<Self> {
        Some(Self { name, caption: caption.into(), svg: svg.ok()? })
    }
}

pub(crate) type Drawn<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x1C, 0x21, 0x28);
const GRID: RGBColor = RGBColor(0xE3, 0xE7, 0xEB);
/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0x44, 0x44, 0x44),
];

fn svg(size: (u32, u32), draw: impl FnOnce(&Area<'_>) -> Drawn) -> Drawn<String> {
    let mut text = String::new();
    {
        let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    Ok(text)
}

fn font(size: u32) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK)
}

/// A name in at most `room` letters. Its end is kept, since that is where names differ.
fn label(name: &str, room: usize) -> String {
    let name = printable(name);
    match name.chars().count().checked_sub(room) {
        None | Some(0) => name,
        Some(excess) => ['…'].into_iter().chain(name.chars().skip(excess + 1)).collect(),
    }
}

/// About how many pixels a label of the usual size takes. No font is at hand to measure it.
fn breadth(label: &str) -> i32 {
    8 * label.chars().count() as i32
}
