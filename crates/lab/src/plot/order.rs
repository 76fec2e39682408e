//! The order of strength as a Hasse diagram.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{COLOURS, Drawn, INK, font, label, svg, text_width};
use crate::verdict::Verdict;

const LINE: i32 = 18;
const GAP: i32 = 44;

/// Draws contenders, each with a name and a remark, with the stronger ones higher up.
pub(crate) fn order(
    nodes: &[(String, String)],
    verdict: &dyn Fn(usize, usize) -> Option<Verdict>,
) -> Drawn<String> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for node in 0..nodes.len() {
        let is_equal =
            |class: &&mut Vec<usize>| class.iter().all(|other| verdict(*other, node) == Some(Verdict::Equal));
        match classes.iter_mut().find(is_equal) {
            Some(class) => class.push(node),
            None => classes.push(vec![node]),
        }
    }
    let all = || 0..classes.len();
    let is_above = |a: usize, b: usize| verdict(classes[a][0], classes[b][0]) == Some(Verdict::Stronger);
    let edges: Vec<(usize, usize)> = (all().flat_map(|a| all().map(move |b| (a, b))))
        .filter(|&(a, b)| {
            is_above(a, b) && !all().any(|between| is_above(a, between) && is_above(between, b))
        })
        .collect();
    // A bounded number of passes, since under a tolerance the verdicts need not be an order.
    let mut depths = vec![0; classes.len()];
    for &(a, b) in all().flat_map(|_| &edges) {
        depths[b] = depths[b].max(depths[a] + 1).min(classes.len());
    }
    let texts: Vec<Vec<String>> = (classes.iter())
        .map(|class| {
            class.iter().map(|node| label(&nodes[*node].0, 40)).chain([nodes[class[0]].1.clone()]).collect()
        })
        .collect();
    let cell = texts.iter().flatten().map(|text| text_width(text)).max().unwrap_or(0) + 16;
    let mut rows: Vec<Vec<usize>> =
        (0..=classes.len()).map(|depth| all().filter(|class| depths[*class] == depth).collect()).collect();
    rows.retain(|row| !row.is_empty());
    let level = |class: usize| rows.iter().position(|row| row.contains(&class)).unwrap_or(0);
    // A line that skips a level runs down a lane of its own, clear of the boxes.
    let lanes: Vec<_> = edges.iter().filter(|(a, b)| level(*b) > level(*a) + 1).collect();
    let inner = (rows.iter().map(Vec::len).max().unwrap_or(1) as i32 * (cell + 20)).max(520);
    let mut frames = vec![[(0, 0); 2]; classes.len()];
    let mut top = 44;
    for row in &rows {
        let height = row.iter().map(|class| texts[*class].len() as i32).max().unwrap_or(1) * LINE + 14;
        for (position, class) in row.iter().enumerate() {
            let centre = 20 + inner * (2 * position as i32 + 1) / (2 * row.len() as i32);
            frames[*class] = [(centre - cell / 2, top), (centre + cell / 2, top + height)];
        }
        top += height + GAP;
    }
    let centred = Pos::new(HPos::Center, VPos::Center);
    let middle = |class: usize| frames[class][0].0 + cell / 2;
    svg(((inner + 40 + 8 * lanes.len() as i32) as u32, (top - GAP + 12) as u32), |area| {
        area.draw_text("Order of strength", &font(19).pos(centred), (20 + inner / 2, 18))?;
        for edge @ &(a, b) in &edges {
            let (from, to) = ((middle(a), frames[a][1].1), (middle(b), frames[b][0].1));
            let path =
                match lanes.iter().position(|long| *long == edge).map(|lane| inner + 24 + 8 * lane as i32) {
                    Some(lane) => vec![from, (lane, from.1 + GAP - 6), (lane, to.1 - GAP + 6), to],
                    None => vec![from, to],
                };
            area.draw(&PathElement::new(path, INK.mix(0.7).stroke_width(2)))?;
        }
        for (class, (frame, lines)) in frames.iter().zip(&texts).enumerate() {
            area.draw(&Rectangle::new(*frame, RGBColor(0xE8, 0xF2, 0xFA).filled()))?;
            area.draw(&Rectangle::new(*frame, COLOURS[0].stroke_width(1)))?;
            let first = (frame[0].1 + frame[1].1 - (lines.len() as i32 - 1) * LINE) / 2;
            for (position, line) in lines.iter().enumerate() {
                let style = if position + 1 < lines.len() { font(17) } else { font(14).color(&COLOURS[0]) };
                area.draw_text(line, &style.pos(centred), (middle(class), first + position as i32 * LINE))?;
            }
        }
        Ok(())
    })
}
