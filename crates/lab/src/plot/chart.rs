//! Points and lines on two axes.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Area, COLOURS, Drawn, GRID, INK, Ruler, font, label, svg, text_width};
use crate::readable::{duration, scaled};

const SIZE: (u32, u32) = (560, 380);

pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    pub(crate) style: Style,
}

pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Points,
    Lines,
    /// Points on equal axes. The first series is the diagonal.
    AgainstFirst,
}

pub(crate) struct Axis {
    title: String,
    scale: Scale,
    reach: f64,
}

enum Scale {
    /// From zero, with ticks at least so far apart.
    Linear(f64),
    Logarithmic(fn(f64) -> String),
    Names(Vec<String>),
}

impl Axis {
    fn new(title: &str, scale: Scale) -> Self {
        Self { title: label(title, 50), scale, reach: 0.0 }
    }

    pub(crate) fn linear(title: &str) -> Self {
        Self::new(title, Scale::Linear(0.0))
    }

    pub(crate) fn counting(title: &str) -> Self {
        Self::new(title, Scale::Linear(1.0))
    }

    pub(crate) fn logarithmic(title: &str) -> Self {
        Self::new(title, Scale::Logarithmic(scaled))
    }

    pub(crate) fn seconds(title: &str) -> Self {
        Self::new(title, Scale::Logarithmic(duration))
    }

    /// One tick for each file, at 0, 1, 2 and so on.
    pub(crate) fn names(names: Vec<&str>) -> Self {
        let stem = |name: &str| label(name.rsplit_once('.').map_or(name, |(stem, _)| stem), 20);
        Self::new("", Scale::Names(names.into_iter().map(stem).collect()))
    }

    /// Makes a linear axis reach at least this far.
    pub(crate) fn reaching(self, reach: f64) -> Self {
        Self { reach, ..self }
    }

    fn place(&self, value: f64) -> f64 {
        if let Scale::Logarithmic(_) = self.scale { value.max(1e-9).log10() } else { value }
    }

    fn describe(&self, place: f64) -> String {
        match &self.scale {
            Scale::Linear(_) => scaled(place),
            Scale::Logarithmic(show) => show(10_f64.powf(place)),
            Scale::Names(_) => String::new(),
        }
    }

    /// The extent and ticks that show `places`.
    fn ruler(&self, places: impl Iterator<Item = f64>) -> Ruler {
        let (low, high) =
            places.fold((f64::MAX, f64::MIN), |(low, high), place| (low.min(place), high.max(place)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let (range, ticks): (_, Vec<f64>) = match &self.scale {
            Scale::Names(names) => {
                (-0.5..names.len() as f64 - 0.5, (0..names.len()).map(|at| at as f64).collect())
            }
            Scale::Linear(least) => {
                let high = high.max(self.reach).max(1.0);
                let decade = 10_f64.powf((high / 10.0).log10().floor());
                let step =
                    [1.0, 2.0, 5.0, 10.0].map(|by| by * decade).into_iter().find(|step| high / step <= 8.0);
                let step = step.unwrap_or(decade * 20.0).max(*least);
                (0.0..high * 1.05, (0..=20).map(|at| f64::from(at) * step).collect())
            }
            Scale::Logarithmic(_) => {
                let margin = (0.05 * (high - low)).max(0.2);
                let multiples: &[f64] = match high - low {
                    ..0.7 => &[1.0, 2.0, 3.0, 5.0, 7.0],
                    ..2.0 => &[1.0, 2.0, 5.0],
                    _ => &[1.0],
                };
                let decades = (low as i32 - 2..=high as i32 + 2).step_by(1 + (high - low) as usize / 9);
                let ticks =
                    decades.flat_map(|decade| multiples.iter().map(move |by| f64::from(decade) + by.log10()));
                (low - margin..high + margin, ticks.collect())
            }
        };
        Ruler { ticks: ticks.into_iter().filter(|tick| range.contains(tick)).collect(), range }
    }
}

impl Chart {
    pub(crate) fn draw(&self) -> Drawn<String> {
        let shown = || self.series.iter().enumerate().skip(usize::from(self.style == Style::AgainstFirst));
        let place = |&(x, y): &(f64, f64)| (self.x.place(x), self.y.place(y));
        let places = || self.series.iter().flat_map(|series| series.points.iter().map(place));
        let [x, y] = match self.style {
            Style::AgainstFirst => {
                [&self.x, &self.y].map(|axis| axis.ruler(places().flat_map(|(x, y)| [x, y])))
            }
            _ => [self.x.ruler(places().map(|(x, _)| x)), self.y.ruler(places().map(|(_, y)| y))],
        };
        let names: &[String] = if let Scale::Names(names) = &self.x.scale { names } else { &[] };
        let longest = names.iter().map(|name| text_width(name)).max().unwrap_or(0);
        let is_upright = longest * names.len() as i32 > 480;
        let foot = if is_upright { longest as u32 } else { 42 };
        let legend = legend(shown().map(|(at, series)| (at, label(&series.name, 50))));
        let legend_height = legend.last().map_or(0, |(_, _, (_, y))| *y as u32 + 14);
        let height = SIZE.1 - 42 + foot;
        svg((SIZE.0, height + legend_height), |area| {
            let (plot, below) = area.split_vertically(height);
            let mut chart = ChartBuilder::on(&plot)
                .caption(&self.title, font(19))
                .margin(6)
                .margin_right(20)
                .x_label_area_size(foot)
                .y_label_area_size(72)
                .build_cartesian_2d(x.clone(), y)?;
            chart
                .configure_mesh()
                .bold_line_style(GRID)
                .label_style(font(15))
                .x_desc(&self.x.title)
                .y_desc(&self.y.title)
                .x_label_formatter(&|place| self.x.describe(*place))
                .y_label_formatter(&|place| self.y.describe(*place))
                .draw()?;
            for (at, name) in names.iter().enumerate() {
                let foot = (
                    chart.backend_coord(&(at as f64, 0.0)).0,
                    chart.plotting_area().get_pixel_range().1.end + 8,
                );
                let style = match is_upright {
                    true => {
                        font(14).transform(FontTransform::Rotate90).pos(Pos::new(HPos::Left, VPos::Center))
                    }
                    false => font(14).pos(Pos::new(HPos::Center, VPos::Top)),
                };
                area.draw_text(name, &style, foot)?;
            }
            if self.style == Style::AgainstFirst {
                chart.draw_series(LineSeries::new(
                    [x.range.start, x.range.end].map(|end| (end, end)),
                    INK.mix(0.5),
                ))?;
            }
            for (at, series) in shown() {
                let points = || series.points.iter().map(place);
                if self.style == Style::Lines {
                    chart.draw_series(LineSeries::new(
                        points(),
                        COLOURS[at % COLOURS.len()].stroke_width(2),
                    ))?;
                }
                points().try_for_each(|point| mark(area, at, chart.backend_coord(&point)))?;
            }
            for (at, name, (x, y)) in &legend {
                mark(&below, *at, (*x, *y))?;
                below.draw_text(name, &font(15).pos(Pos::new(HPos::Left, VPos::Center)), (x + 10, *y))?;
            }
            Ok(())
        })
    }
}

/// Lays names out in rows, below the plot, where they hide nothing.
fn legend(names: impl Iterator<Item = (usize, String)>) -> Vec<(usize, String, (i32, i32))> {
    const LEFT: i32 = 84;
    let (mut x, mut y) = (LEFT, 10);
    let place = |(at, name): (usize, String)| {
        if x > LEFT && x + text_width(&name) > SIZE.0 as i32 {
            (x, y) = (LEFT, y + 20);
        }
        let corner = (x, y);
        x += text_width(&name) + 28;
        (at, name, corner)
    };
    names.map(place).collect()
}

/// Each series has a shape as well as a colour, and outlines let equal points show through each other.
fn mark(area: &Area<'_>, series: usize, (x, y): (i32, i32)) -> Drawn {
    let style = COLOURS[series % COLOURS.len()].stroke_width(2);
    let outline = |corners: &[(i32, i32)]| {
        let corners = corners.iter().chain(&corners[..2]).map(|(dx, dy)| (x + dx, y + dy));
        area.draw(&PathElement::new(corners.collect::<Vec<_>>(), style))
    };
    match series % 5 {
        0 => area.draw(&Circle::new((x, y), 4, style)),
        1 => outline(&[(-4, -4), (4, -4), (4, 4), (-4, 4)]),
        2 => outline(&[(0, -5), (5, 4), (-5, 4)]),
        3 => outline(&[(0, -5), (5, 0), (0, 5), (-5, 0)]),
        _ => area.draw(&Cross::new((x, y), 4, style)),
    }?;
    Ok(())
}
