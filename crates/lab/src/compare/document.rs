//! A comparison as tables, sentences and pictures.

use std::collections::HashSet;
use std::io::{self, Write};

use treillis::Preparation;

use super::report::{ComparisonReport, Group, Metric, Standing, ran};
use crate::output::{self, Block, Cell, Output, Report};
use crate::plot::{Axis, Chart, Figure, Series, Style};
use crate::readable::{bytes, duration, grouped, scaled};
use crate::record::{Measures, Record, RunStatus};

/// A plot by problem has room for so many names.
const NAMED_PROBLEMS: usize = 24;

impl output::Sealed for ComparisonReport {}

impl Report for ComparisonReport {
    fn write(&self, output: Output, writer: &mut dyn Write) -> io::Result<()> {
        let alerts =
            || self.contradictions.iter().map(|contradiction| Block::Alert(contradiction.to_string()));
        let body = |figures| self.groups.iter().flat_map(move |group| self.blocks(group, figures));
        match output {
            // Each puts the alerts where its reader looks first.
            Output::Table => output::text(body(false).chain(alerts()), writer),
            Output::Html => output::html(
                "Comparison of configurations",
                &self.treillis,
                alerts().chain(body(true)),
                writer,
            ),
            Output::Json => output::json(self, writer),
            Output::Csv => output::csv(self.rows(), writer),
        }
    }

    fn figures(&self) -> Vec<Figure> {
        self.groups.iter().flat_map(Group::figures).collect()
    }
}

impl ComparisonReport {
    fn blocks(&self, group: &Group, figures: bool) -> Vec<Block> {
        let records = || self.runs.iter().filter(|record| record.run.real == group.real);
        let Some(first) = records().next().map(|record| &record.run) else { return Vec::new() };
        let count = group.problems.len();
        let kind = if group.real { "real system" } else { "problem" };
        let (folder, _) = group.short_names();
        let place = if folder.is_empty() { folder } else { format!(" in {folder}") };
        let mut blocks =
            vec![Block::Heading(format!("{count} {kind}{}{place}", if count == 1 { "" } else { "s" }))];
        let repeats = records().map(|record| record.run.repeat + 1).max().unwrap_or(1);
        let nodes = first
            .node_limit
            .filter(|_| !group.real)
            .map_or(String::new(), |nodes| format!(" and {} nodes", grouped(nodes)));
        blocks.push(Block::Text(format!(
            "{} of at most {}{nodes}, seed {}. Changes are from the baseline, {}.",
            if repeats == 1 { "One run each,".into() } else { format!("The median of {repeats} runs") },
            duration(first.time_limit),
            first.seed,
            first.configuration,
        )));
        blocks.extend(self.fairness(group.real).into_iter().map(Block::Text));
        if group.common < count {
            blocks.push(Block::Text(format!(
                "Averages and medians cover the {} that every configuration ran.",
                group.common
            )));
        }
        if group.configurations[0].seconds.is_some_and(|seconds| seconds.median < 1e-3) {
            blocks.push(Block::Text(
                "Most runs take under a millisecond, so trust the counts more than the rates.".into(),
            ));
        }
        blocks.push(group.summary());
        if figures {
            blocks.extend(group.figures().into_iter().map(Block::Figure));
        }
        blocks.push(
            group.by_problem("Outcome and time", |run| outcome(run, first.all_solutions || group.real)),
        );
        let counts = |caption, count: fn(&Measures) -> u64| {
            group.by_problem(caption, |run| {
                if run.status == RunStatus::Error { "-".into() } else { grouped(count(run)) }
            })
        };
        blocks.push(counts("Nodes", |run| run.nodes));
        if records().any(|record| record.run.learns()) {
            blocks.push(counts("Nogoods", |run| run.nogoods));
        }
        let mut seen = HashSet::new();
        let describe = |Record { run, measures }: &Record| {
            let (problem, error) = (&run.problem, measures.error.as_ref()?);
            let mut others = records()
                .filter(|other| other.run.problem == *problem && other.run.configuration != run.configuration)
                .peekable();
            // An error that all share is the problem's own.
            let is_shared =
                others.peek().is_some() && others.all(|other| other.measures.error.as_ref() == Some(error));
            Some(match is_shared {
                _ if error.starts_with(problem) => error.clone(),
                true => format!("{problem}: {error}"),
                false => format!("{problem}: {}: {error}", run.configuration),
            })
        };
        let errors: Vec<String> =
            records().filter_map(describe).filter(|error| seen.insert(error.clone())).collect();
        blocks.extend((!errors.is_empty()).then(|| Block::List("Errors".into(), errors)));
        blocks
    }

    /// Which model was searched, who learns, how far its solutions were checked, and who is left out.
    fn fairness(&self, real: bool) -> Vec<String> {
        let records = || self.runs.iter().filter(move |record| record.run.real == real);
        let is_used = |wanted| records().any(|record| record.run.preparation() == Some(wanted));
        let presolve = match (is_used(Preparation::Simplify), is_used(Preparation::AsWritten)) {
            (true, false) => "Presolve is on: every configuration searches the simplified model. ",
            (false, true) => "Presolve is off: every configuration searches the model as it is written. ",
            (true, true) => {
                "Only some runs had the model simplified by presolve, so the others are at a disadvantage. "
            }
            (false, false) => "",
        };
        let made = || records().map(|record| &record.measures).filter(|run| run.status != RunStatus::Error);
        let checking = match made().map(|run| run.undecided_solutions).sum() {
            None => "Some runs were saved by a release that did not check their solutions.".into(),
            Some(0) => "Every solution was checked against the model.".into(),
            Some(count) => format!(
                "Every solution was checked against the model; {} could be neither confirmed nor refuted.",
                grouped(count)
            ),
        };
        let left_out = self.left_out.iter().filter(|own| own.real == real);
        let left_out = left_out.map(|own| format!("{} is left out: {}.", own.configuration, own.cause));
        let mut learners: Vec<&str> = Vec::new();
        for Record { run, .. } in records().filter(|record| record.run.learns()) {
            if !learners.contains(&&*run.configuration) {
                learners.push(&run.configuration);
            }
        }
        let learning = match learners.is_empty() {
            true => (!real).then(|| "No configuration learns from conflicts.".into()),
            false => Some(format!("These learn from conflicts: {}.", learners.join(", "))),
        };
        [format!("{presolve}{checking}")].into_iter().chain(learning).chain(left_out).collect()
    }

    /// A row for each run, and one for each contender that is left out of a group.
    fn rows(&self) -> impl Iterator<Item = Vec<(String, Cell)>> {
        let left_out = self.left_out.iter().filter_map(|own| {
            let mut row = self.row(self.runs.first()?);
            for (column, cell) in &mut row {
                match column.as_str() {
                    "configuration" => *cell = Cell::text(&own.configuration),
                    "status" => *cell = Cell::text("left out"),
                    "error" => *cell = Cell::text(&own.cause),
                    "treillis" | "version" => {}
                    _ => *cell = Cell::text(""),
                }
            }
            Some(row)
        });
        self.runs.iter().map(|record| self.row(record)).chain(left_out)
    }

    fn row(&self, Record { run, measures }: &Record) -> Vec<(String, Cell)> {
        let count = |count: u64| Cell::number(Some(count).filter(|_| measures.status != RunStatus::Error));
        let time = |time: f64| Cell::number(Some(time).filter(|_| measures.status != RunStatus::Error));
        let row = [
            ("problem", Cell::text(&run.problem)),
            ("configuration", Cell::text(&run.configuration)),
            ("repeat", Cell::number(Some(run.repeat))),
            ("status", Cell::text(&measures.status.to_string())),
            ("finished", Cell::number(Some(measures.finished))),
            ("objective", Cell::number(measures.objective.as_ref())),
            ("solutions", count(measures.solutions)),
            ("seconds", time(measures.seconds)),
            ("search_seconds", time(measures.search_seconds)),
            ("nodes", count(measures.nodes)),
            ("iterations", count(measures.iterations)),
            ("propagations", Cell::number(measures.propagations)),
            ("propagator_bytes", Cell::number(measures.propagator_bytes)),
            ("store_bytes", Cell::number(measures.store_bytes)),
            ("options", Cell::options(&run.options)),
            ("seed", Cell::number(Some(run.seed))),
            ("time_limit", Cell::number(Some(run.time_limit))),
            ("treillis", Cell::text(&self.treillis)),
            ("version", Cell::number(Some(self.version))),
            ("error", Cell::text(measures.error.as_deref().unwrap_or_default())),
            ("nogoods", count(measures.nogoods)),
        ];
        row.map(|(name, cell)| (name.to_owned(), cell)).into()
    }
}

fn outcome(run: &Measures, counting: bool) -> String {
    let answer = match (run.status, &run.objective) {
        (RunStatus::Error, _) if run.wrong_answer => return "WRONG".into(),
        (RunStatus::Error, _) => return "error".into(),
        (RunStatus::Optimal, Some(objective)) => format!("opt {objective}"),
        (_, Some(objective)) => format!("best {objective}"),
        (RunStatus::Optimal, None) => "opt".into(),
        (RunStatus::Satisfiable, None) if counting => format!("{} sol", grouped(run.solutions)),
        (RunStatus::Satisfiable, None) => "sat".into(),
        (RunStatus::Unsatisfiable, _) => "unsat".into(),
        _ => "unknown".into(),
    };
    format!("{answer}, {}{}", if run.finished { "" } else { ">" }, duration(run.seconds))
}

impl Group {
    fn header(&self, corner: &str) -> Vec<String> {
        [corner.to_owned()]
            .into_iter()
            .chain(self.configurations.iter().map(|standing| standing.name.clone()))
            .collect()
    }

    /// The folder that all problems share, and their names within it.
    fn short_names(&self) -> (String, Vec<&str>) {
        let first = &self.problems[0];
        let mut folders = first.rmatch_indices(['/', '\\']).map(|(at, _)| &first[..=at]);
        let folder = folders.find(|folder| {
            self.problems.iter().all(|name| name.len() > folder.len() && name.starts_with(folder))
        });
        let folder = folder.unwrap_or_default();
        (folder.into(), self.problems.iter().map(|name| &name[folder.len()..]).collect())
    }

    fn summary(&self) -> Block {
        type Quantity = (&'static str, fn(&Standing) -> Option<Metric>, fn(f64) -> String);
        type Count = (&'static str, fn(&Standing) -> usize);
        let quantities: [Quantity; 7] = [
            ("nodes per second", |own| own.nodes_per_second, scaled),
            ("fixpoint iterations per second", |own| own.iterations_per_second, scaled),
            ("fixpoint iterations per node", |own| own.iterations_per_node, scaled),
            ("propagator memory", |own| own.propagator_bytes, bytes),
            ("store memory", |own| own.store_bytes, bytes),
            ("nodes", |own| own.nodes, scaled),
            ("time", |own| own.seconds, duration),
        ];
        let mut counts: Vec<Count> = vec![
            ("optimal", |own| own.optimal),
            ("satisfiable", |own| own.satisfiable),
            ("unsatisfiable", |own| own.unsatisfiable),
            ("unknown", |own| own.unknown),
            ("errors", |own| own.errors),
            ("finished within the limits", |own| own.finished),
        ];
        if self.configurations[0].objectives.same > 0 {
            counts.extend::<[Count; 3]>([
                ("objective better than baseline", |own| own.objectives.better),
                ("objective worse than baseline", |own| own.objectives.worse),
                ("objective better than all others", |own| own.objectives.best_alone),
            ]);
        }
        let mut rows: Vec<Vec<String>> = Vec::new();
        for (label, metric, show) in quantities {
            if self.configurations.iter().all(|own| metric(own).is_none()) {
                continue;
            }
            for (label, centre) in [(label, "average"), ("", "median")] {
                let cell = |(at, own): (usize, &Standing)| {
                    let metric = metric(own)?;
                    let (value, change) = match centre {
                        "average" => (metric.average, metric.average_change),
                        _ => (metric.median, metric.median_change),
                    };
                    Some(show(value) + &change.filter(|_| at > 0).map_or(String::new(), describe_change))
                };
                let cells = self.configurations.iter().enumerate().map(|own| cell(own).unwrap_or("-".into()));
                rows.push([label.into(), centre.into()].into_iter().chain(cells).collect());
            }
        }
        for (label, count) in counts {
            let cells = self.configurations.iter().map(|own| count(own).to_string());
            rows.push([label.into(), "problems".into()].into_iter().chain(cells).collect());
        }
        Block::table("Summary", ["metric".to_owned()].into_iter().chain(self.header("")), rows, 2)
    }

    fn by_problem(&self, caption: &str, show: impl Fn(&Measures) -> String) -> Block {
        let row = |(name, cells): (&str, &Vec<Option<Measures>>)| {
            [name.to_owned()]
                .into_iter()
                .chain(cells.iter().map(|cell| cell.as_ref().map_or("-".into(), &show)))
                .collect()
        };
        Block::table(
            caption,
            self.header("problem"),
            self.short_names().1.into_iter().zip(&self.cells).map(row),
            1,
        )
    }

    fn series(&self, points: impl Fn(usize) -> Vec<(f64, f64)>) -> Vec<Series> {
        let named = self.configurations.iter().enumerate();
        named.map(|(at, standing)| Series { name: standing.name.clone(), points: points(at) }).collect()
    }

    fn figures(&self) -> Vec<Figure> {
        let prefix = if self.real { "real-" } else { "" };
        let cactus = Chart {
            title: "Problems finished".into(),
            x: Axis::counting("problems finished").reaching(self.problems.len() as f64),
            y: Axis::seconds("time of a run"),
            series: self.series(|at| {
                let finished =
                    self.cells.iter().filter_map(|row| row[at].as_ref().filter(|run| run.finished));
                let mut times: Vec<f64> = finished.map(|run| run.seconds).collect();
                times.sort_by(f64::total_cmp);
                (1..).map(f64::from).zip(times).collect()
            }),
            style: Style::Lines,
        };
        let caption =
            "Cactus plot: each configuration's finished runs, from the quickest. Lower and longer is better.";
        let mut figures = vec![Figure::new(format!("{prefix}cactus"), caption, cactus.draw())];
        type Plotted = (&'static str, fn(&Measures) -> f64, fn(&str) -> Axis);
        let plotted: [Plotted; 2] = [
            ("time", |run| run.seconds, Axis::seconds),
            ("nodes", |run| run.nodes.max(1) as f64, Axis::logarithmic),
        ];
        for (name, quantity, axis) in plotted {
            let baseline = &self.configurations[0].name;
            let pair = |row: &Vec<_>, at: usize| Some((quantity(ran(&row[0])?), quantity(ran(&row[at])?)));
            let scatter = Chart {
                title: format!("Against the baseline: {name}"),
                x: axis(&format!("{name} of {baseline}")),
                y: axis(&format!("{name} of the other")),
                series: self.series(|at| self.cells.iter().filter_map(|row| pair(row, at)).collect()),
                style: Style::AgainstFirst,
            };
            if self.configurations.len() > 1 {
                let caption = "Scatter plot: one point for each problem. Below the diagonal beats the baseline. A run that hit a limit stands where it stopped.";
                figures.push(Figure::new(format!("{prefix}scatter-{name}"), caption, scatter.draw()));
            }
            if (2..=NAMED_PROBLEMS).contains(&self.problems.len()) {
                let point = |(position, row): (usize, &Vec<Option<Measures>>), at: usize| {
                    Some((position as f64, quantity(row[at].as_ref().filter(|run| run.finished)?)))
                };
                let growth = Chart {
                    title: format!("By problem: {name}"),
                    x: Axis::names(self.short_names().1),
                    y: axis(name),
                    series: self.series(|at| {
                        self.cells.iter().enumerate().filter_map(|row| point(row, at)).collect()
                    }),
                    style: Style::Lines,
                };
                figures.push(Figure::new(
                    format!("{prefix}problems-{name}"),
                    "The finished runs, problem by problem.",
                    growth.draw(),
                ));
            }
        }
        figures.into_iter().flatten().collect()
    }
}

/// A change of ten times or more reads better as a factor.
fn describe_change(change: f64) -> String {
    match 100.0 * change {
        -0.5..=0.5 => " (0%)".into(),
        900.0.. => format!(" (x{})", scaled(1.0 + change)),
        ..=-90.0 if change > -1.0 => format!(" (/{})", scaled(1.0 / (1.0 + change))),
        points => format!(" ({points:+.0}%)"),
    }
}
