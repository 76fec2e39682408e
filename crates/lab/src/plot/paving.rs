//! The boxes of a real problem, seen along two of its variables.

use std::collections::HashSet;
use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use treillis::lattice_core::{BoxKind, Paving, RealInterval};

use super::canvas::{COLOURS, Drawn, GRID, Ruler, font, label, svg, text_width};
use crate::error::Error;
use crate::readable::grouped;

const SIZE: (u32, u32) = (680, 680);
/// The kinds of box with their colours, those drawn last on top.
const KINDS: [(BoxKind, RGBColor); 5] = [
    (BoxKind::Pending, RGBColor(0x8C, 0x95, 0x9F)),
    (BoxKind::Unknown, COLOURS[4]),
    (BoxKind::Inner, COLOURS[0]),
    (BoxKind::Feasible, COLOURS[2]),
    (BoxKind::Unique, COLOURS[1]),
];
/// Up to so many boxes of a kind, one too small to see gets a ring.
const FEW: usize = 200;

/// Draws the boxes of `paving` as SVG, projected on the sides at `axes`. `names` has the name of each side.
///
/// The view fits the boxes, and an unbounded side runs to its edge.
///
/// ```
/// use treillis::prelude::*;
/// use treillis::real::{RealSolver, Width};
///
/// let mut model = Model::new();
/// let (x, y) = (model.real(-2.0..=2.0), model.real(-2.0..=2.0));
/// model.post((x * x + y * y).at_most(1.0));
/// let paving = RealSolver::new().with_precision(Width::new(0.1)?).solve(&model)?;
/// let svg = lab::plot_paving(&paving, &["x", "y"], [0, 1])?;
/// assert!(svg.starts_with("<svg"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Fails if the names or the boxes lack one of the two sides.
pub fn plot_paving(paving: &Paving, names: &[impl AsRef<str>], axes: [usize; 2]) -> Result<String, Error> {
    let dimension = paving.boxes.iter().map(|found| found.sides().len()).fold(names.len(), usize::min);
    if let Some(axis) = axes.iter().find(|axis| **axis >= dimension) {
        return Err(Error::Plot(format!("there are {dimension} variables, so none is at position {axis}")));
    }
    draw(paving, axes.map(|axis| label(names[axis].as_ref(), 60)), axes)
        .map_err(|error| Error::Plot(error.to_string()))
}

/// A range a little wider than all finite bounds.
fn view(sides: impl Iterator<Item = RealInterval>) -> Range<f64> {
    let ends = sides.flat_map(|side| [side.low(), side.high()]).filter(|end| end.abs() < 1e300);
    let (low, high) = ends.fold((f64::MAX, f64::MIN), |(low, high), end| (low.min(end), high.max(end)));
    let (low, high) = if low <= high { (low, high) } else { (0.0, 0.0) };
    let magnitude = low.abs().max(high.abs()).max(1.0);
    let margin = if high - low > 1e-6 * magnitude { 0.05 * (high - low) } else { magnitude / 2.0 };
    low - margin..high + margin
}

fn ruler(view: &Range<f64>) -> Ruler {
    Ruler { range: view.clone(), ticks: RangedCoordf64::from(view.clone()).key_points(9) }
}

fn tick(value: f64, view: &Range<f64>) -> String {
    let width = view.end - view.start;
    if view.start.abs().max(view.end.abs()) >= 1e7 {
        return format!("{value:.2e}");
    }
    let digits = format!("{:.*}", (2.0 - width.log10()).ceil().max(1.0) as usize, value);
    match digits.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        digits => digits.into(),
    }
}

fn draw(paving: &Paving, [x_name, y_name]: [String; 2], axes: [usize; 2]) -> Drawn<String> {
    let [x, y] = axes.map(|axis| view(paving.boxes.iter().map(|found| found.sides()[axis])));
    svg(SIZE, |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_top(40)
            .margin_right(24)
            .x_label_area_size(44)
            .y_label_area_size(70)
            .build_cartesian_2d(ruler(&x), ruler(&y))?;
        chart
            .configure_mesh()
            .bold_line_style(GRID)
            .label_style(font(15))
            .axis_desc_style(font(18))
            .x_label_formatter(&|value| tick(*value, &x))
            .y_label_formatter(&|value| tick(*value, &y))
            .x_desc(x_name)
            .y_desc(y_name)
            .draw()?;
        let pixel = |a: f64, b: f64| chart.backend_coord(&(a.clamp(x.start, x.end), b.clamp(y.start, y.end)));
        let mut legend = 80;
        let caption = font(16).pos(Pos::new(HPos::Left, VPos::Center));
        for (kind, colour) in KINDS {
            let count = paving.of_kind(kind).count();
            // Boxes on the same pixels are drawn once, so that the picture stays small however many there are.
            let mut drawn = HashSet::new();
            for [a, b] in paving.of_kind(kind).map(|sides| axes.map(|axis| sides[axis])) {
                let corners @ [(left, top), (right, bottom)] =
                    [pixel(a.low(), b.high()), pixel(a.high(), b.low())];
                if !drawn.insert(corners) {
                    continue;
                }
                if (right - left).min(bottom - top) < 3 {
                    area.draw(&Rectangle::new([(left, top), (right + 1, bottom + 1)], colour.filled()))?;
                } else {
                    area.draw(&Rectangle::new(corners, colour.mix(0.3).filled()))?;
                    area.draw(&Rectangle::new(corners, colour.stroke_width(1)))?;
                }
                if (right - left).max(bottom - top) < 3 && (count <= FEW || kind == BoxKind::Unique) {
                    area.draw(&Circle::new((left, top), 5, colour.stroke_width(2)))?;
                }
            }
            if count > 0 {
                let text = format!("{} {}", grouped(count as u64), kind.name());
                area.draw(&Rectangle::new([(legend, 14), (legend + 12, 26)], colour.filled()))?;
                area.draw_text(&text, &caption, (legend + 18, 20))?;
                legend += text_width(&text) + 36;
            }
        }
        if paving.boxes.is_empty() {
            area.draw_text(
                if paving.is_complete { "no solution" } else { "no box yet" },
                &caption,
                (legend, 20),
            )?;
        }
        Ok(())
    })
}
