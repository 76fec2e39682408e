//! A strength report as tables, sentences and pictures.

use std::io::{self, Write};

use super::boxes::Drawing;
use super::report::{Estimate, Proportion, Score, StrengthReport, Study, Witness, WitnessSide};
use crate::output::{self, Block, Cell, Output, Report};
use crate::plot::{self, Axis, Chart, Figure, Series};
use crate::readable::{duration, grouped};
use crate::verdict::Verdict;

/// A witness of a large problem shows no more variables than this, except in JSON.
const SHOWN_SIDES: usize = 8;

impl output::Sealed for StrengthReport {}

impl Report for StrengthReport {
    fn write(&self, output: Output, writer: &mut dyn Write) -> io::Result<()> {
        let blocks = |figures: bool| {
            let studies = self.problems.iter().enumerate();
            studies.flat_map(move |(at, study)| {
                study.blocks(self.seed, if figures { study.figures(at) } else { Vec::new() })
            })
        };
        match output {
            Output::Table => output::text(blocks(false), writer),
            Output::Html => output::html("Strength of propagation", &self.treillis, blocks(true), writer),
            Output::Json => output::json(self, writer),
            Output::Csv => output::csv(self.problems.iter().flat_map(|study| study.rows(self)), writer),
        }
    }

    fn figures(&self) -> Vec<Figure> {
        self.problems.iter().enumerate().flat_map(|(at, study)| study.figures(at)).collect()
    }
}

impl Study {
    fn blocks(&self, seed: u64, figures: Vec<Figure>) -> Vec<Block> {
        let mut blocks = vec![Block::Heading(self.problem.clone())];
        if let Some(error) = &self.error {
            blocks.push(Block::Alert(format!("error: {error}")));
            return blocks;
        }
        blocks.extend(self.method(seed).into_iter().map(Block::Text));
        if self.boxes == 0 {
            return blocks;
        }
        let header =
            ["configuration", "optimal", "optimal bounds", "values removed", "failures missed", "time a box"];
        let row = |score: &Score| {
            let missed = match score.missed_failures {
                Proportion { count, share: Some(share), .. } if count > 0 || share.interval.is_some() => {
                    format!("{} = {}", grouped(count), percent(Some(share)))
                }
                _ => "0".into(),
            };
            let time = score.seconds.map_or("-".into(), |Estimate { value, interval }| match interval {
                Some([_, high]) => format!("{} ± {:.0}%", duration(value), 100.0 * (high / value - 1.0)),
                None => duration(value),
            });
            let shares = [score.optimal.share, score.optimal_bounds.share, score.removed].map(percent);
            [score.name.clone()].into_iter().chain(shares).chain([missed, time]).collect()
        };
        blocks.push(Block::table("Against the reference", header, self.configurations.iter().map(row), 1));
        blocks.extend(figures.into_iter().map(Block::Figure));
        blocks.extend(self.pair_blocks());
        for score in &self.configurations {
            if score.interrupted > 0 {
                blocks.push(Block::Text(format!(
                    "{} was stopped after 1 s on {} boxes.",
                    score.name, score.interrupted
                )));
            }
            if score.unsound > 0 {
                let witness = score
                    .unsound_witness
                    .as_ref()
                    .map(|witness| witness.describe(&score.name, "the best possible"));
                let (name, witness) = (&score.name, witness.unwrap_or_default());
                blocks.push(Block::Alert(format!(
                    "UNSOUND: {name} lost a solution on {} boxes. {witness}",
                    score.unsound
                )));
            }
        }
        blocks
    }

    /// What was drawn, and what it was compared with.
    fn method(&self, seed: u64) -> Vec<String> {
        let (boxes, infeasible) = (grouped(self.boxes), grouped(self.infeasible));
        let drawn = match self.drawing {
            Drawing::All if self.boxes == self.planned => format!("All {boxes} sub-boxes"),
            Drawing::All => format!("{boxes} sub-boxes, spread evenly"),
            Drawing::Uniform => format!("{boxes} sub-boxes, drawn uniformly with seed {seed}"),
            Drawing::Focused => {
                format!("{boxes} sub-boxes of all sizes, half of them near solutions, drawn with seed {seed}")
            }
        };
        let is_enumerated = self.enumerated == self.boxes;
        let mut lines = vec![format!(
            "{drawn}; {infeasible} {} no solution.",
            if is_enumerated { "have" } else { "are shown to have" }
        )];
        if self.boxes < self.planned {
            lines.push(format!("It stopped short of {}: run it again to go on.", grouped(self.planned)));
        }
        let stand_in = format!(
            "what is left by all configurations together and a search of up to {} nodes",
            self.reference_nodes
        );
        lines.push(match (self.enumerated, self.tolerance) {
            _ if is_enumerated => "Reference: the best possible result, by enumeration.".into(),
            (_, Some(tolerance)) => format!(
                "Reference: over the reals the best result is unknown, so it is {stand_in}. Bounds within {}% of a side count as equal.",
                100.0 * tolerance
            ),
            (0, _) => format!("Reference: the best result cannot be enumerated within the budget, so it is {stand_in}."),
            (exact, _) => format!(
                "Reference: the best possible result on {} boxes. On the others that is too costly, so it is {stand_in}.",
                grouped(exact)
            ),
        });
        if self.drawing != Drawing::All || self.boxes < self.planned {
            lines.push("Brackets hold 95% confidence intervals.".into());
        }
        if !self.cut.is_empty() {
            let ranges = self.cut.iter().map(|(name, range)| format!("{name} in {range}"));
            lines.push(format!("Unbounded domains were cut: {}.", abridged(ranges.collect())));
        }
        lines.extend(self.refused.iter().map(|(name, cause)| format!("{name} is left out: {cause}.")));
        lines
    }

    fn pair_blocks(&self) -> Vec<Block> {
        let (mut rows, mut witnesses) = (Vec::new(), Vec::new());
        for pair in &self.pairs {
            let mut sides = [
                (&pair.first, pair.first_ahead, &pair.first_witness),
                (&pair.second, pair.second_ahead, &pair.second_witness),
            ];
            if pair.verdict == Verdict::Weaker {
                sides.reverse();
            }
            let [(first, ahead, first_witness), (second, behind, second_witness)] = sides;
            let verdict = match pair.known_verdict() {
                None => "not ranked against",
                Some(Verdict::Equal) => "equal to",
                Some(Verdict::Incomparable) => "incomparable with",
                Some(Verdict::Stronger | Verdict::Weaker) => "stronger than",
            };
            rows.push(vec![
                first.clone(),
                verdict.into(),
                second.clone(),
                percent(ahead.share),
                percent(behind.share),
            ]);
            witnesses.extend(first_witness.iter().map(|witness| witness.describe(first, second)));
            witnesses.extend(second_witness.iter().map(|witness| witness.describe(second, first)));
        }
        let header = ["first", "is", "second", "first ahead", "second ahead"];
        let table = (!rows.is_empty()).then(|| Block::table("Pairs", header, rows, 3));
        let list = (!witnesses.is_empty()).then(|| Block::List("Smallest witnesses".into(), witnesses));
        let reason = self.pairs.iter().find_map(|pair| pair.not_known.as_ref());
        let reason =
            reason.map(|reason| Block::Text(format!("Which is stronger is not known, since {reason}.")));
        table.into_iter().chain(reason).chain(list).collect()
    }

    fn figures(&self, position: usize) -> Vec<Figure> {
        if self.boxes == 0 || self.pairs.iter().any(|pair| pair.not_known.is_some()) {
            return Vec::new();
        }
        let optimal = |score: &Score| score.optimal.share.map_or(0.0, |share| share.value);
        let nodes: Vec<_> = (self.configurations.iter())
            .map(|score| (score.name.clone(), format!("optimal on {}", share(optimal(score)))))
            .collect();
        let point = |score: &Score| Series {
            name: score.name.clone(),
            points: score.seconds.map(|time| (time.value, 100.0 * optimal(score))).into_iter().collect(),
        };
        let cost = Chart {
            title: "Strength against cost".into(),
            x: Axis::seconds("time a box"),
            y: Axis::linear("boxes with the optimal result, %").reaching(100.0),
            series: self.configurations.iter().map(point).collect(),
            style: plot::Style::Points,
        };
        let order = plot::order(&nodes, &|first, second| self.verdict(first, second));
        let figures = [
            Figure::new(
                format!("order-{}", position + 1),
                "The order of strength. A line leads down to a weaker configuration; equal ones share a box.",
                order,
            ),
            Figure::new(
                format!("cost-{}", position + 1),
                "How often each configuration is optimal, against its mean time.",
                cost.draw(),
            ),
        ];
        figures.into_iter().flatten().collect()
    }

    /// One row for each contender, those that are left out included, or one for the error.
    fn rows(&self, report: &StrengthReport) -> Vec<Vec<(String, Cell)>> {
        let row = |at: usize| {
            let score = self.configurations.get(at);
            let (name, error) = match score {
                Some(score) => (&*score.name, ""),
                None => (self.refused.iter().nth(at - self.configurations.len()))
                    .map_or(("", self.error.as_deref().unwrap_or_default()), |(name, cause)| (name, cause)),
            };
            let mut row: Vec<(String, Cell)> = vec![
                ("problem".into(), Cell::text(&self.problem)),
                ("configuration".into(), Cell::text(name)),
                ("boxes".into(), Cell::number(Some(self.boxes))),
                ("enumerated".into(), Cell::number(Some(self.enumerated))),
                ("infeasible".into(), Cell::number(Some(self.infeasible))),
            ];
            for (name, estimate) in [
                ("optimal", score.and_then(|score| score.optimal.share)),
                ("optimal_bounds", score.and_then(|score| score.optimal_bounds.share)),
                ("removed", score.and_then(|score| score.removed)),
                ("missed_failures", score.and_then(|score| score.missed_failures.share)),
                ("seconds", score.and_then(|score| score.seconds)),
            ] {
                let end =
                    |end: usize| Cell::number(estimate.and_then(|estimate| Some(estimate.interval?[end])));
                row.push((name.into(), Cell::number(estimate.map(|estimate| estimate.value))));
                row.extend([(format!("{name}_low"), end(0)), (format!("{name}_high"), end(1))]);
            }
            for (name, verdict) in [
                ("stronger_than", Verdict::Stronger),
                ("weaker_than", Verdict::Weaker),
                ("equal_to", Verdict::Equal),
                ("incomparable_with", Verdict::Incomparable),
            ] {
                let others = self
                    .configurations
                    .iter()
                    .enumerate()
                    .filter(|(other, _)| self.verdict(at, *other) == Some(verdict));
                row.push((
                    name.into(),
                    Cell::text(&others.map(|(_, other)| &*other.name).collect::<Vec<_>>().join("; ")),
                ));
            }
            row.extend([
                ("unsound".into(), Cell::number(score.map(|score| score.unsound))),
                ("options".into(), score.map_or(Cell::text(""), |score| Cell::options(&score.options))),
                ("seed".into(), Cell::number(Some(report.seed))),
                ("treillis".into(), Cell::text(&report.treillis)),
                ("version".into(), Cell::number(Some(report.version))),
                ("error".into(), Cell::text(error)),
            ]);
            row
        };
        (0..(self.configurations.len() + self.refused.len()).max(1)).map(row).collect()
    }
}

impl Witness {
    fn describe(&self, ahead: &str, behind: &str) -> String {
        let relation =
            |values: &str| if values.contains(['{', '[']) || values.contains("..") { "in" } else { "=" };
        let state =
            |side: &WitnessSide, values: &str| format!("{} {} {values}", side.variable, relation(values));
        let mut shown: Vec<&WitnessSide> = self.sides.iter().collect();
        if shown.len() > SHOWN_SIDES {
            shown.sort_by_key(|side| (side.ahead == side.behind, relation(&side.given) == "="));
        }
        let differing = || self.sides.iter().filter(|side| side.ahead != side.behind);
        let given = abridged(shown.iter().map(|side| state(side, &side.given)).collect());
        if self.sides.iter().all(|side| side.ahead.is_none()) {
            return format!("On {given}: {ahead} fails, {behind} does not.");
        }
        let left = |pick: fn(&WitnessSide) -> Option<&str>| {
            let sides = differing().map(|side| Some(state(side, pick(side)?))).collect::<Option<_>>();
            sides.map_or("fails".into(), |sides| format!("leaves {}", abridged(sides)))
        };
        format!(
            "On {given}: {ahead} {}; {behind} {}.",
            left(|side| side.ahead.as_deref()),
            left(|side| side.behind.as_deref())
        )
    }
}

fn abridged(mut items: Vec<String>) -> String {
    if items.len() > SHOWN_SIDES {
        let more = items.len() - SHOWN_SIDES;
        items.truncate(SHOWN_SIDES);
        items.push(format!("and {more} more"));
    }
    items.join(", ")
}

/// Only none and all are rounded to 0 and 100.
fn points(value: f64) -> String {
    match 100.0 * value {
        ..=0.0 => "0".into(),
        100.0.. => "100".into(),
        ..0.05 => "<0.1".into(),
        99.95.. => ">99.9".into(),
        points => format!("{points:.1}"),
    }
}

fn share(value: f64) -> String {
    points(value) + "%"
}

fn percent(estimate: Option<Estimate>) -> String {
    match estimate {
        None => "-".into(),
        Some(Estimate { value, interval: None }) => share(value),
        Some(Estimate { value, interval: Some([low, high]) }) => {
            format!("{} [{}, {}]", share(value), points(low), points(high))
        }
    }
}
