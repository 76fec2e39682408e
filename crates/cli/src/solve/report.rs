//! Prints a search on FlatZinc as it goes: the standard output stream, or one JSON document.

use std::io::{self, BufWriter, Stdout, Write};
use std::time::{Duration, Instant};

use treillis::formats::flatzinc::Outputs;
use treillis::lattice_core::{Assigned, Expression, Model, Operator, Solution};
use treillis::search::Statistics;
use treillis::{Event, Summary};

use super::readable;
use crate::error::say;
use crate::json;
use crate::progress::Progress;

/// What the options ask to have printed.
#[derive(Clone, Copy)]
pub(super) struct ReportOptions {
    pub(super) json: bool,
    pub(super) statistics: bool,
    pub(super) for_minizinc: bool,
}

/// How a search came to its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Complete,
    Unbounded,
    Stopped,
    Failed,
}

pub(super) struct Report {
    progress: Progress,
    options: ReportOptions,
    writer: BufWriter<Stdout>,
    started: Instant,
    /// `None` until the file is read.
    searched: Option<Searched>,
    statistics: Statistics,
    /// The last solution, while it is not printed.
    held: Option<Solution>,
    objective: Option<Assigned>,
    objective_bound: Option<Assigned>,
    found: u64,
    printed: u64,
    has_released_terminal: bool,
    /// The identifiers of the assumptions that leave no solution.
    pub(super) core: Option<Vec<String>>,
}

/// What the report knows of the model that is searched.
struct Searched {
    outputs: Outputs,
    objective: Option<Expression>,
    variables: usize,
    constraints: usize,
    /// The time before search started.
    preparation: Duration,
    /// Whether each solution is printed as it is found, and not only the last one at the end.
    streaming: bool,
}

impl Report {
    pub(super) fn new(options: ReportOptions, progress: Progress) -> Self {
        Self {
            progress,
            options,
            writer: BufWriter::with_capacity(1 << 16, io::stdout()),
            started: Instant::now(),
            searched: None,
            statistics: Statistics::default(),
            held: None,
            objective: None,
            objective_bound: None,
            found: 0,
            printed: 0,
            has_released_terminal: false,
            core: None,
        }
    }

    pub(super) fn begin(&mut self, model: &Model, outputs: Outputs, streaming: bool) {
        let (variables, constraints) = (model.declarations().len(), model.constraints().len());
        self.progress.note(|| format!("read {variables} variables and {constraints} constraints"));
        let objective = model.goal().objective().map(|objective| objective.expression().clone());
        self.searched = Some(Searched {
            outputs,
            objective,
            variables,
            constraints,
            preparation: self.started.elapsed(),
            streaming,
        });
    }

    pub(super) fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Started(selection) => {
                self.progress.note(|| format!("searching on {}: {}", selection.domain, selection.reason));
                if let Some(searched) = &mut self.searched {
                    searched.preparation = self.started.elapsed();
                }
            }
            Event::Solution(solution, summary) => {
                self.record(summary);
                self.solution(solution)?;
            }
            Event::Progress(summary) => self.record(summary),
            _ => {}
        }
        Ok(())
    }

    fn record(&mut self, summary: &Summary) {
        self.statistics = summary.statistics;
        self.objective_bound.clone_from(&summary.objective_bound);
        if let Some(searched) = &mut self.searched {
            (searched.variables, searched.constraints) = (summary.variables, summary.constraints);
        }
    }

    /// Clears the line of progress and shows it no more, so that other output can follow.
    pub(super) fn release_terminal(&mut self) {
        self.progress.clear();
        self.has_released_terminal = true;
    }

    /// Flushes what is printed, and shows the state of the search if that is due.
    pub(super) fn tick(&mut self) -> io::Result<()> {
        if self.has_released_terminal {
            return Ok(());
        }
        if !self.writer.buffer().is_empty() {
            self.progress.clear();
            self.writer.flush()?;
        }
        let (Statistics { nodes, failures, .. }, found) = (self.statistics, self.found);
        self.progress.report(|| match &self.searched {
            None => "reading".into(),
            Some(Searched { objective: None, .. }) => {
                format!("{nodes} nodes, {failures} failures, {found} solutions")
            }
            // The counts come last, where a narrow terminal cuts the line.
            Some(_) => {
                let standing = standing(self.objective.as_ref(), self.objective_bound.as_ref());
                format!("{standing}, {nodes} nodes, {failures} failures")
            }
        });
        Ok(())
    }

    fn solution(&mut self, solution: Solution) -> io::Result<()> {
        self.found += 1;
        self.objective = match self.searched.as_ref().and_then(|searched| searched.objective.as_ref()) {
            Some(Expression::Variable(variable)) => solution.get(*variable).cloned(),
            Some(Expression::Integer(value)) => Some(Assigned::Integer(value.clone())),
            Some(Expression::Node(node)) => match node.operator() {
                Operator::RealConstant(value) => Some(Assigned::Real(*value)),
                _ => None,
            },
            None => None,
        };
        if let Some(objective) = &self.objective {
            self.progress.note(|| format!("objective {}", number(objective)));
        }
        self.held = Some(solution);
        if self.searched.as_ref().is_some_and(|searched| searched.streaming) {
            self.print_held()
        } else {
            Ok(())
        }
    }

    fn print_held(&mut self) -> io::Result<()> {
        let (Some(solution), Some(Searched { outputs, .. })) = (self.held.take(), &self.searched) else {
            return Ok(());
        };
        self.progress.clear();
        if self.options.for_minizinc {
            // The solutions before this one are still of use.
            readable::check(outputs, &solution).inspect_err(|_| _ = self.writer.flush())?;
        }
        self.printed += 1;
        if !self.options.json {
            outputs.write_solution(&solution, &mut self.writer)?;
            return self.writer.write_all(b"----------\n");
        }
        let fields = outputs.iter().map(|output| (output.name(), json::output(output, &solution)));
        let lead = if self.printed == 1 { opening() } else { ",".into() };
        write!(self.writer, "{lead}\n  {}", json::object(fields))
    }

    /// Prints the best solution, if it was held back, and the status.
    pub(super) fn finish(&mut self, end: End) -> io::Result<()> {
        self.release_terminal();
        if end == End::Unbounded {
            // No solution is the best.
            (self.held, self.objective) = (None, None);
        }
        self.print_held()?;
        let optimising = self.searched.as_ref().is_some_and(|searched| searched.objective.is_some());
        let (status, line) = match (end, self.found) {
            (End::Failed, 0) => return Ok(()),
            (End::Failed, _) => ("error", ""),
            (End::Complete, 0) => ("unsatisfiable", "=====UNSATISFIABLE=====\n"),
            (End::Complete, _) => (if optimising { "optimal" } else { "complete" }, "==========\n"),
            (End::Unbounded, _) => ("unbounded", "=====UNBOUNDED=====\n"),
            (End::Stopped, 0) => ("unknown", "=====UNKNOWN=====\n"),
            (End::Stopped, _) => ("satisfiable", ""),
        };
        let named_statistics = self.named_statistics();
        let tie = if self.statistics.rests_on_tie() { r#" "tie": true,"# } else { "" };
        if self.options.json {
            let lead = if self.printed == 0 { opening() } else { "\n".into() };
            let objective = json::value(self.objective.as_ref(), false);
            let named_statistics = json::object(named_statistics);
            let core = self.core.iter().map(|core| json::list(core.iter().map(|name| json::string(name))));
            let core: String = core.map(|core| format!(r#" "core": {core},"#)).collect();
            writeln!(
                self.writer,
                r#"{lead}], "status": "{status}",{tie}{core} "objective": {objective}, "stats": {named_statistics}}}"#
            )?;
        } else {
            if let Some(core) = &self.core {
                writeln!(self.writer, "%%%mzn-core: [{}]", core.join(", "))?;
            }
            self.writer.write_all(line.as_bytes())?;
            if self.options.statistics {
                for (name, value) in named_statistics {
                    writeln!(self.writer, "%%%mzn-stat: {name}={value}")?;
                }
                writeln!(self.writer, "%%%mzn-stat-end")?;
            }
        }
        self.writer.flush()?;
        if self.statistics.rests_on_tie() {
            say(format_args!(
                "warning: the answer rests on a tie: two floats that could be neither told apart nor computed \
                 exactly were taken as equal"
            ));
        }
        Ok(())
    }

    /// The statistics, under MiniZinc's standard names.
    fn named_statistics(&self) -> Vec<(&'static str, String)> {
        let (statistics, elapsed) = (&self.statistics, self.started.elapsed());
        let preparation = self.searched.as_ref().map_or(elapsed, |searched| searched.preparation);
        let seconds = |time: Duration| format!("{:.6}", time.as_secs_f64());
        let mut named_statistics = vec![
            ("initTime", seconds(preparation)),
            ("solveTime", seconds(elapsed - preparation)),
            ("solutions", self.found.to_string()),
            ("nodes", statistics.nodes.to_string()),
            ("failures", statistics.failures.to_string()),
            ("restarts", statistics.restarts.to_string()),
            ("nogoods", statistics.nogoods.to_string()),
            ("peakDepth", statistics.peak_depth.to_string()),
            ("propagations", statistics.propagation.propagations.to_string()),
            ("multiplicationFallbacks", statistics.propagation.multiplication_fallbacks.to_string()),
        ];
        if let Some(Searched { variables, constraints, .. }) = &self.searched {
            named_statistics
                .extend([("variables", variables.to_string()), ("propagators", constraints.to_string())]);
        }
        named_statistics.extend(self.objective.iter().map(|objective| ("objective", number(objective))));
        named_statistics.extend(self.objective_bound.iter().map(|bound| ("objectiveBound", number(bound))));
        named_statistics.extend(peak_megabytes().map(|megabytes| ("peakMem", format!("{megabytes:.2}"))));
        named_statistics
    }
}

/// The most memory that this process has had resident, where the system tells it as Linux does.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(peak.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
}

fn opening() -> String {
    format!(r#"{{"version": {}, "solutions": ["#, json::VERSION)
}

/// The best objective, the dual bound, and their distance as a share of the larger, as far as each is known.
fn standing(best: Option<&Assigned>, bound: Option<&Assigned>) -> String {
    let (best, bound) = (best.map(number), bound.map(number));
    let mut text = best.as_ref().map_or("no solution yet".into(), |best| format!("best {best}"));
    text.extend(bound.iter().map(|bound| format!(", bound {bound}")));
    if let [Some(best), Some(bound)] = [best, bound].map(|value| value?.parse::<f64>().ok()) {
        let gap = 100.0 * (best - bound).abs() / best.abs().max(bound.abs()).max(f64::MIN_POSITIVE);
        // It is rounded up, so that a gap that is open does not show as none.
        text.extend(gap.is_finite().then(|| format!(", gap {:.2}%", (100.0 * gap).ceil() / 100.0)));
    }
    text
}

fn number(value: &Assigned) -> String {
    match value {
        Assigned::Real(enclosure) => format!("{:?}", enclosure.midpoint()),
        _ => json::value(Some(value), false),
    }
}

#[cfg(test)]
mod tests {
    use super::{Assigned, standing};

    #[test]
    fn the_standing_shows_what_is_known() {
        let line = |best: Option<i64>, bound: Option<i64>| {
            let [best, bound] = [best, bound].map(|value| value.map(|value| Assigned::Integer(value.into())));
            standing(best.as_ref(), bound.as_ref())
        };
        assert_eq!(line(None, None), "no solution yet");
        assert_eq!(line(None, Some(3)), "no solution yet, bound 3");
        assert_eq!(line(Some(8), None), "best 8");
        assert_eq!(line(Some(80), Some(60)), "best 80, bound 60, gap 25.00%");
        assert_eq!(line(Some(-60), Some(-80)), "best -60, bound -80, gap 25.00%");
        assert_eq!(line(Some(0), Some(0)), "best 0, bound 0, gap 0.00%");
        assert_eq!(line(Some(9_999_999), Some(10_000_000)), "best 9999999, bound 10000000, gap 0.01%");
    }
}
