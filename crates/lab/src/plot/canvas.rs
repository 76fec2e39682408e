//! What all pictures share: the SVG surface, the colours and the labels.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;

use crate::readable::printable;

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
pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(super) const FONT: &str = "sans-serif";
pub(super) const INK: RGBColor = RGBColor(0x1C, 0x21, 0x28);
pub(super) const GRID: RGBColor = RGBColor(0xE3, 0xE7, 0xEB);
/// Okabe and Ito's colours, which stay apart under colour blindness.
pub(super) const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0x44, 0x44, 0x44),
];

pub(super) fn svg(size: (u32, u32), draw: impl FnOnce(&Area<'_>) -> Drawn) -> Drawn<String> {
    let mut text = String::new();
    {
        let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    Ok(text)
}

pub(super) fn font(size: u32) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK)
}

/// A name in at most `room` letters. Its end is kept, since that is where names differ.
pub(super) fn label(name: &str, room: usize) -> String {
    let name = printable(name);
    match name.chars().count().checked_sub(room) {
        None | Some(0) => name,
        Some(excess) => ['…'].into_iter().chain(name.chars().skip(excess + 1)).collect(),
    }
}

/// About how many pixels a label of the usual size takes. No font is at hand to measure it.
pub(super) fn text_width(label: &str) -> i32 {
    8 * label.chars().count() as i32
}

/// An axis whose ticks are given. Every plot uses it, so that the plotting code is compiled for one kind of axis.
#[derive(Clone)]
pub(super) struct Ruler {
    pub(super) range: Range<f64>,
    pub(super) ticks: Vec<f64>,
}

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
