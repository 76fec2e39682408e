//! Prints the answer, as text or as one JSON document, and the progress towards it.

use std::io::{self, Write};
use std::sync::Arc;

use tempfile::TempDir;

use crate::error::Result;
use crate::json;
use crate::progress::Progress;

/// The text of a constraint is cut after this many characters.
const LONGEST_TEXT: usize = 200;

/// A constraint as the user wrote it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Entry {
    pub(super) file: String,
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) name: Option<String>,
    /// The index of each loop around it, with its value.
    pub(super) indices: Vec<(String, String)>,
}

/// Gives the entry of a constraint, from its position in the model.
pub(super) type Describe = Arc<dyn Fn(usize) -> Entry + Send + Sync>;

/// A solution, in both forms of output.
pub(super) struct Values {
    pub(super) text: String,
    pub(super) json: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Minimality {
    Proved,
    /// A limit struck first.
    Stopped,
    /// A subset could be neither solved nor refuted.
    Undecided,
}

pub(super) enum Outcome {
    /// With a solution, if there was a question.
    Satisfiable(Option<Values>),
    Conflict {
        entries: Vec<Entry>,
        minimality: Minimality,
        /// Whether they have no solution whatever was asked.
        is_regardless: bool,
    },
    Undecided,
    Stopped,
}

pub(super) struct Report {
    json: bool,
    question: Option<String>,
    /// `None` once the answer is due.
    progress: Option<Progress>,
    stage: &'static str,
    checks: u64,
    /// The positions of the smallest conflict so far.
    smallest: Option<(Vec<usize>, Describe)>,
    /// It is kept here to be removed however the run ends, since ending the process drops nothing.
    pub(super) folder: Option<TempDir>,
}

impl Report {
    pub(super) fn new(json: bool, question: Option<&str>, progress: Progress) -> Self {
        let (question, progress) = (question.map(Into::into), Some(progress));
        Self { json, question, progress, stage: "reading", checks: 0, smallest: None, folder: None }
    }

    pub(super) fn begin(&mut self, stage: &'static str) {
        self.stage = stage;
        self.note(|| stage.into());
    }

    pub(super) fn note(&mut self, step: impl FnOnce() -> String) {
        if let Some(progress) = &mut self.progress {
            progress.note(step);
        }
    }

    pub(super) fn count_checks(&mut self, more: u64) {
        self.checks += more;
    }

    /// Takes note of a conflict, if it is the smallest so far.
    pub(super) fn offer(&mut self, positions: impl ExactSizeIterator<Item = usize>, describe: &Describe) {
        let size = positions.len();
        if self.smallest.as_ref().is_none_or(|(smallest, _)| size < smallest.len()) {
            self.smallest = Some((positions.collect(), describe.clone()));
            self.note(|| format!("a conflict of {}", constraints(size)));
        }
    }

    /// Forgets the conflicts that were offered.
    pub(super) fn retract(&mut self) {
        self.smallest = None;
    }

    /// Shows the state of the run, if that is due.
    pub(super) fn tick(&mut self) {
        let Some(progress) = &mut self.progress else { return };
        progress.report(|| match &self.smallest {
            Some((smallest, _)) => {
                format!(
                    "a conflict of {} after {} checks; Ctrl-C prints it",
                    constraints(smallest.len()),
                    self.checks
                )
            }
            None => self.stage.into(),
        });
    }

    /// Wipes the line of progress, so that other output can follow.
    pub(super) fn clear(&mut self) {
        self.progress.iter_mut().for_each(Progress::clear);
    }

    pub(super) fn close(&mut self) {
        self.clear();
        (self.progress, self.folder) = (None, None);
    }

    /// Prints the answer of a run that did not stop by itself.
    pub(super) fn print_so_far(&mut self) -> Result {
        self.close();
        self.print(&self.smallest.as_ref().map_or(Outcome::Stopped, |(positions, describe)| {
            let entries = positions.iter().map(|position| describe(*position)).collect();
            Outcome::Conflict { entries, minimality: Minimality::Stopped, is_regardless: false }
        }))
    }

    pub(super) fn print(&self, outcome: &Outcome) -> Result {
        let text =
            if self.json { document(outcome) + "\n" } else { prose(outcome, self.question.as_deref()) };
        Ok(io::stdout().write_all(text.as_bytes())?)
    }
}

fn constraints(count: usize) -> String {
    format!("{count} constraint{}", if count == 1 { "" } else { "s" })
}

fn prose(outcome: &Outcome, question: Option<&str>) -> String {
    let with = question.map(|question| format!(" with {question}")).unwrap_or_default();
    let (entries, minimality, question) = match outcome {
        Outcome::Satisfiable(None) => {
            return "The model is satisfiable, so no constraints conflict.\n".into();
        }
        Outcome::Satisfiable(Some(values)) => return format!("There is a solution{with}:\n{}", values.text),
        Outcome::Stopped => {
            return format!("Stopped before it was known whether there is a solution{with}.\n");
        }
        Outcome::Undecided => {
            return format!("Intervals neither rule out a solution{with} nor prove that there is one.\n");
        }
        Outcome::Conflict { entries, minimality, is_regardless } => {
            (entries, minimality, question.map(|question| (question, is_regardless)))
        }
    };
    let (subject, ending) = match entries.len() {
        1 => ("This constraint".into(), "s"),
        count => (format!("These {count} constraints"), ""),
    };
    let conflict = if entries.len() == 1 { "cannot hold" } else { "cannot all hold" };
    let mut text = match (question, entries.is_empty()) {
        (Some((question, false)), true) => return format!("The declarations alone rule out {question}.\n"),
        (_, true) => {
            return "There is no solution. The declarations alone have none, whatever the constraints.\n"
                .into();
        }
        (Some((question, false)), _) => {
            format!("{subject} rule{ending} out {question}, given the declarations:\n")
        }
        (Some((question, true)), _) => {
            format!(
                "There is no solution, with or without {question}. {subject} {conflict}, given the declarations:\n"
            )
        }
        (None, _) => format!("There is no solution. {subject} {conflict}, given the declarations:\n"),
    };
    for entry in entries {
        let name = entry.name.iter().map(|name| format!("  {name:?}"));
        let indices: Vec<_> =
            entry.indices.iter().map(|(index, value)| format!("{index} = {value}")).collect();
        let indices = (!indices.is_empty()).then(|| format!("  for {}", indices.join(", ")));
        let details: String = name.chain(indices).collect();
        text += &format!("  {}:{}: {}{details}\n", entry.file, entry.line, shortened(&entry.text));
    }
    text + match minimality {
        Minimality::Proved if entries.len() == 1 => "",
        Minimality::Proved => "The set is minimal: without any one of them, the others can hold.\n",
        Minimality::Stopped => "Stopped early: this is the smallest set so far, and it may not be minimal.\n",
        Minimality::Undecided => {
            "The set may not be minimal: a part of it could be neither solved nor refuted.\n"
        }
    }
}

fn document(outcome: &Outcome) -> String {
    let mut fields = vec![("version", json::VERSION.to_string())];
    let status = |status| ("status", json::string(status).to_string());
    match outcome {
        Outcome::Satisfiable(values) => {
            fields.push(status("satisfiable"));
            fields.extend(values.iter().map(|values| ("solution", values.json.clone())));
        }
        Outcome::Conflict { entries, minimality, .. } => fields.extend([
            status("unsatisfiable"),
            ("minimal", (*minimality == Minimality::Proved).to_string()),
            ("constraints", json::list(entries.iter().map(Entry::json))),
        ]),
        Outcome::Undecided | Outcome::Stopped => fields.push(status("unknown")),
    }
    if matches!(outcome, Outcome::Stopped | Outcome::Conflict { minimality: Minimality::Stopped, .. }) {
        fields.push(("stopped", "true".into()));
    }
    json::object(fields)
}

impl Entry {
    fn json(&self) -> String {
        let string = |text: &str| json::string(text).to_string();
        let mut fields = vec![
            ("line", self.line.to_string()),
            ("file", string(&self.file)),
            ("text", string(&shortened(&self.text))),
        ];
        fields.extend(self.name.iter().map(|name| ("name", string(name))));
        if !self.indices.is_empty() {
            let value = |value: &str| {
                value.parse::<i64>().map_or_else(|_| string(value), |number| number.to_string())
            };
            fields.push((
                "indices",
                json::object(self.indices.iter().map(|(index, shown)| (&**index, value(shown)))),
            ));
        }
        json::object(fields)
    }
}

fn shortened(text: &str) -> String {
    let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    letters.take(LONGEST_TEXT).chain(text.chars().nth(LONGEST_TEXT).map(|_| '…')).collect()
}
