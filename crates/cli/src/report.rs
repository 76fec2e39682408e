//! Prints a search on FlatZinc as it goes: the standard output stream, or one JSON document.

use std::io::{self, BufWriter, Stdout, Write};
use std::time::{Duration, Instant};

use treillis::formats::flatzinc::Outputs;
use treillis::lattice_core::{Assigned, Expression, Model, Operator, Solution};
use treillis::search::Statistics;
use treillis::{Event, Summary};

use crate::json;
use crate::progress::Progress;

/// What the options ask to have printed.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) json: bool,
    pub(crate) statistics: bool,
}

/// How a search came to its end.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Complete,
    Stopped,
    Failed,
}

pub(crate) struct Report {
    progress: Progress,
    style: Style,
    writer: BufWriter<Stdout>,
    started: Instant,
    /// `None` until the file is read.
    subject: Option<Subject>,
    statistics: Statistics,
    /// The last solution, while it is not printed.
    held: Option<Solution>,
    objective: Option<Assigned>,
    found: u64,
    printed: u64,
    retired: bool,
}

struct Subject {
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
    pub(crate) fn new(style: Style, progress: Progress) -> Self {
        Self {
            progress,
            style,
            writer: BufWriter::with_capacity(1 << 16, io::stdout()),
            started: Instant::now(),
            subject: None,
            statistics: Statistics::default(),
            held: None,
            objective: None,
            found: 0,
            printed: 0,
            retired: false,
        }
    }

    pub(crate) fn begin(&mut self, model: &Model, outputs: Outputs, streaming: bool) {
        let (variables, constraints) = (model.declarations().len(), model.constraints().len());
        self.progress.note(|| format!("read {variables} variables and {constraints} constraints"));
        let objective = model.goal().objective().map(|objective| objective.expression().clone());
        self.subject = Some(Subject {
            outputs,
            objective,
            variables,
            constraints,
            preparation: self.started.elapsed(),
            streaming,
        });
    }

    pub(crate) fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Started(selection) => {
                self.progress.note(|| format!("searching on {}: {}", selection.domain, selection.reason));
                if let Some(subject) = &mut self.subject {
                    subject.preparation = self.started.elapsed();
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
        if let Some(subject) = &mut self.subject {
            (subject.variables, subject.constraints) = (summary.variables, summary.constraints);
        }
    }

    /// Leaves the terminal to others.
    pub(crate) fn retire(&mut self) {
        self.progress.clear();
        self.retired = true;
    }

    /// Flushes what is printed, and shows the state of the search if that is due.
    pub(crate) fn tick(&mut self) -> io::Result<()> {
        if self.retired {
            return Ok(());
        }
        if !self.writer.buffer().is_empty() {
            self.progress.clear();
            self.writer.flush()?;
        }
        let (Statistics { nodes, failures, .. }, found) = (self.statistics, self.found);
        self.progress.report(|| match (&self.subject, &self.objective) {
            (None, _) => "reading".into(),
            (_, Some(best)) => format!("{nodes} nodes, {failures} failures, best {}", number(best)),
            _ => format!("{nodes} nodes, {failures} failures, {found} solutions"),
        });
        Ok(())
    }

    fn solution(&mut self, solution: Solution) -> io::Result<()> {
        self.found += 1;
        self.objective = match self.subject.as_ref().and_then(|subject| subject.objective.as_ref()) {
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
        if self.subject.as_ref().is_some_and(|subject| subject.streaming) {
            self.print_held()
        } else {
            Ok(())
        }
    }

    fn print_held(&mut self) -> io::Result<()> {
        let (Some(solution), Some(Subject { outputs, .. })) = (self.held.take(), &self.subject) else {
            return Ok(());
        };
        self.progress.clear();
        self.printed += 1;
        if !self.style.json {
            outputs.write_solution(&solution, &mut self.writer)?;
            return self.writer.write_all(b"----------\n");
        }
        let fields = outputs.iter().map(|output| (output.name(), json::output(output, &solution)));
        let lead = if self.printed == 1 { opening() } else { ",".into() };
        write!(self.writer, "{lead}\n  {}", json::object(fields))
    }

    /// Prints the best solution, if it was held back, and the status.
    pub(crate) fn finish(&mut self, end: End) -> io::Result<()> {
        self.retire();
        self.print_held()?;
        let optimising = self.subject.as_ref().is_some_and(|subject| subject.objective.is_some());
        let (status, line) = match (end, self.found) {
            (End::Failed, 0) => return Ok(()),
            (End::Failed, _) => ("error", ""),
            (End::Complete, 0) => ("unsatisfiable", "=====UNSATISFIABLE=====\n"),
            (End::Complete, _) => (if optimising { "optimal" } else { "complete" }, "==========\n"),
            (End::Stopped, 0) => ("unknown", "=====UNKNOWN=====\n"),
            (End::Stopped, _) => ("satisfiable", ""),
        };
        let figures = self.figures();
        if self.style.json {
            let lead = if self.printed == 0 { opening() } else { "\n".into() };
            let objective = json::value(self.objective.as_ref(), false);
            let figures = json::object(figures);
            writeln!(
                self.writer,
                r#"{lead}], "status": "{status}", "objective": {objective}, "stats": {figures}}}"#
            )?;
        } else {
            self.writer.write_all(line.as_bytes())?;
            if self.style.statistics {
                for (name, figure) in figures {
                    writeln!(self.writer, "%%%mzn-stat: {name}={figure}")?;
                }
                writeln!(self.writer, "%%%mzn-stat-end")?;
            }
        }
        self.writer.flush()
    }

    /// The statistics, under MiniZinc's standard names.
    fn figures(&self) -> Vec<(&'static str, String)> {
        let (statistics, elapsed) = (&self.statistics, self.started.elapsed());
        let preparation = self.subject.as_ref().map_or(elapsed, |subject| subject.preparation);
        let seconds = |time: Duration| format!("{:.6}", time.as_secs_f64());
        let mut figures = vec![
            ("initTime", seconds(preparation)),
            ("solveTime", seconds(elapsed - preparation)),
            ("solutions", self.found.to_string()),
            ("nodes", statistics.nodes.to_string()),
            ("failures", statistics.failures.to_string()),
            ("restarts", statistics.restarts.to_string()),
            ("peakDepth", statistics.peak_depth.to_string()),
            ("propagations", statistics.propagation.propagations.to_string()),
            ("multiplicationFallbacks", statistics.propagation.multiplication_fallbacks.to_string()),
        ];
        if let Some(Subject { variables, constraints, .. }) = &self.subject {
            figures.extend([("variables", variables.to_string()), ("propagators", constraints.to_string())]);
        }
        figures.extend(self.objective.iter().map(|objective| ("objective", number(objective))));
        figures
    }
}

fn opening() -> String {
    format!(r#"{{"version": {}, "solutions": ["#, json::VERSION)
}

fn number(value: &Assigned) -> String {
    match value {
        Assigned::Real(enclosure) => format!("{:?}", enclosure.midpoint()),
        _ => json::value(Some(value), false),
    }
}
