//! Flattens a guarded model, and finds the conflict among its instances.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use treillis::conflicts::{Diagnosis, Verdict, shrink};
use treillis::formats::flatzinc::{Instance, Outputs};
use treillis::lattice_core::Solution;

use super::guards::{Guard, Style};
use super::library::{DROPPED, SELECTOR};
use super::selectors::resolve;
use super::sources::{Guarded, guard};
use super::tokens::{quoted, unquoted};
use crate::error::{Error, Result, say};
use crate::explain::diagnosis::{Finding, Inquiry, Member, Subject, minimality, output_values};
use crate::explain::report::{Describe, Entry, Outcome, Values};
use crate::files;
use crate::minizinc::{Compiled, Sources, compile};
use crate::program::Program;
use crate::watchdog::lock;

/// In the order of preference. An index may be of a type that cannot be shown.
const STYLES: [Style; 4] = [
    Style { guard: Guard::Selector, shows_indices: true },
    Style { guard: Guard::Condition, shows_indices: true },
    Style { guard: Guard::Selector, shows_indices: false },
    Style { guard: Guard::Condition, shows_indices: false },
];

/// The position of a site, and a label.
type Key = (usize, String);

/// Why there is no outcome yet.
enum Setback {
    Stopped,
    Failed(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Attempt<T> = std::result::Result<T, Setback>;

struct Explanation<'a> {
    inquiry: &'a Inquiry<'a>,
    program: &'a Program,
    sources: &'a Sources<'a>,
    folder: PathBuf,
}

pub(in crate::explain) fn explain(
    inquiry: &Inquiry<'_>,
    program: &Program,
    sources: &Sources<'_>,
) -> Result<Outcome> {
    let folder =
        tempfile::tempdir().map_err(|error| Error::about("cannot make a temporary folder", error))?;
    let explanation = Explanation { inquiry, program, sources, folder: folder.path().into() };
    lock(inquiry.report).folder = Some(folder);
    match explanation.run() {
        Ok(outcome) => Ok(outcome),
        Err(Setback::Stopped) => Ok(Outcome::Stopped),
        Err(Setback::Failed(error)) => Err(error),
    }
}

impl Explanation<'_> {
    fn run(&self) -> Attempt<Outcome> {
        self.sources.paths.iter().try_for_each(|path| files::open(path).map(drop))?;
        lock(self.inquiry.report).begin("flattening");
        let question =
            self.inquiry.question.map(|asked| self.write("why.mzn", &format!("constraint {asked}\n;\n")));
        let (question, mut refusal) = (question.transpose()?, String::new());
        let guarded = |style: Style| {
            let folder = self.folder.join(format!("{:?}-{}", style.guard, style.shows_indices));
            guard(&self.sources.paths, question.as_deref(), style, &folder).map_err(|error| error.to_string())
        };
        for style in STYLES {
            let is_conditional = style.guard == Guard::Condition;
            match guarded(style) {
                Ok(model) => match self.flatten_guarded(&model, is_conditional.then_some(&[]))? {
                    flat if !flat.is_success => refusal = flat.messages,
                    flat if is_conditional => return self.by_conditions(&model, &flat),
                    flat => {
                        let (outcome, conflict) = self.by_selectors(&model, &flat)?;
                        let conditional = || guarded(Style { guard: Guard::Condition, ..style }).ok();
                        if !conflict
                            .is_some_and(|keys| conditional().is_some_and(|model| self.holds(&model, &keys)))
                        {
                            return Ok(outcome);
                        }
                        lock(self.inquiry.report).retract();
                        refusal =
                            "a function constrains its arguments even where its call is turned off".into();
                    }
                },
                Err(error) => refusal = error,
            }
            if style == STYLES[0] {
                self.check_as_written(question.as_deref())?;
            }
            lock(self.inquiry.report).note(|| format!("trying other guards, after: {}", refusal.trim()));
        }
        let cause =
            format!("MiniZinc refuses the model once its constraints are made optional:\n{}", refusal.trim());
        Err(Error::about(&self.inquiry.file, cause).into())
    }

    /// Whether some instances have a solution when the others are left out altogether. Under selectors, a function that
    /// wrongly promises to be total still constrains its arguments.
    fn holds(&self, conditional: &Guarded, keys: &[Key]) -> bool {
        lock(self.inquiry.report).begin("checking the conflict by itself");
        matches!(
            self.decide(conditional, &keys.iter().collect::<Vec<_>>()),
            Ok((Diagnosis::Satisfiable(_), _))
        )
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        fs::write(&path, text).map_err(|error| Error::about(path.display(), error)).map(|()| path)
    }

    fn minizinc(&self, paths: Vec<&Path>, assignments: &[String], options: &[&OsStr]) -> Attempt<Compiled> {
        let sources = Sources { name: self.sources.name.clone(), paths, assignments };
        compile(self.program, &sources, options, &self.inquiry.limits.interrupt())?.ok_or(Setback::Stopped)
    }

    fn flatten(&self, paths: Vec<&Path>, more: &[&OsStr]) -> Attempt<Compiled> {
        let output_model = self.folder.join("output.ozn");
        let options =
            ["--compile", "--output-mode", "dzn", "--output-fzn-to-stdout", "--ozn"].map(OsStr::new);
        self.minizinc(
            paths,
            self.sources.assignments,
            &[&options[..], &[output_model.as_os_str()], more].concat(),
        )
    }

    /// Conditions need to be told which instances are kept.
    fn flatten_guarded(&self, guarded: &Guarded, kept: Option<&[&Key]>) -> Attempt<Compiled> {
        let data = kept.map(|kept| {
            let keys: BTreeSet<String> = kept.iter().map(|(site, label)| format!("{site} {label}")).collect();
            let keys: Vec<String> = keys.iter().map(|key| quoted(key)).collect();
            self.write("kept.dzn", &format!("treillis_kept = [{}];\n", keys.join(", ")))
        });
        let data = data.transpose()?;
        let paths = guarded.paths.iter().chain(&data).map(PathBuf::as_path).collect();
        self.flatten(paths, &["-I".as_ref(), guarded.library.as_os_str()])
    }

    /// Fails with MiniZinc's own words if the fault is the user's, so that they name the user's files.
    fn check_as_written(&self, question: Option<&Path>) -> Attempt<()> {
        let plain = self.flatten(self.sources.paths.clone(), &[])?;
        if !plain.is_success {
            self.relay(&plain.messages);
            return Err(Error::about(&self.inquiry.file, "MiniZinc failed").into());
        }
        let Some(question) = question else { return Ok(()) };
        let asked = self.flatten([&self.sources.paths[..], &[question]].concat(), &[])?;
        if asked.is_success {
            return Ok(());
        }
        let cause = asked.messages.lines().find_map(|line| Some(line.split_once("Error: ")?.1));
        let cause = cause.unwrap_or(asked.messages.trim()).trim_start_matches("type error: ");
        Err(self
            .inquiry
            .refuse(cause.replace("undefined identifier `", "unknown name `").replace('\'', "`"))
            .into())
    }

    fn relay(&self, messages: &str) {
        if !messages.trim().is_empty() {
            lock(self.inquiry.report).clear();
            say(messages.trim());
        }
    }

    fn read(&self, flatzinc: &str) -> Result<Instance> {
        let name = format!("{} (flattened)", self.inquiry.file);
        Ok(self.inquiry.chosen.catalogue.registry().read(&name, flatzinc.as_bytes())?)
    }

    /// A solution with the model's own spelling of its values, such as the names of an enum.
    fn values(&self, outputs: &Outputs, solution: &Solution) -> Result<Values> {
        let values = output_values(outputs, solution)?;
        let (stream, output_model) = (
            self.write("solution.txt", &format!("{}----------\n", values.text))?,
            self.folder.join("output.ozn"),
        );
        let text = crate::minizinc::print_solution(&output_model, &stream).unwrap_or(values.text);
        Ok(Values { text, ..values })
    }

    /// Also gives the instances of the conflict and of the question, if there is a conflict.
    fn by_selectors(&self, guarded: &Guarded, flat: &Compiled) -> Attempt<(Outcome, Option<Vec<Key>>)> {
        // The copies have the lines of the originals. A warning may say which declaration has no solution.
        let messages = flat.messages.replace(&*guarded.root.to_string_lossy(), "");
        let is_of_copy = |line: &&str| line.contains("but also exists in current working directory");
        self.relay(&messages.lines().filter(|line| !is_of_copy(line)).collect::<Vec<_>>().join("\n"));
        // Each call that gives a selector becomes the constraint that it is true.
        let (mut text, mut instances) = (String::new(), Vec::new());
        for (number, line) in (1..).zip(flat.output.lines()) {
            match line.strip_prefix(SELECTOR).and_then(selector) {
                Some((identifier, key)) if key.0 < guarded.sites.len() => {
                    text += &format!("constraint bool_clause([{identifier}],[]);\n");
                    instances.push((number, key));
                }
                _ => text.extend([line, "\n"]),
            }
        }
        let instance = self.read(&text)?;
        let lines: Vec<usize> = (0..).map_while(|position| instance.line(position)).collect();
        // The order of the model's text, and of its loops.
        instances.sort_by_key(|(_, (site, _))| *site);
        let positions: Vec<usize> =
            instances.iter().map(|(line, _)| lines.partition_point(|other| other < line)).collect();
        let (model, members, background) = resolve(instance.model(), &positions);
        lock(self.inquiry.report).begin("solving the whole model");

        let (mut question, mut stated, mut entries) =
            (Vec::new(), Vec::<Member>::new(), Vec::<(usize, Entry)>::new());
        for (member, (_, (site, label))) in members.iter().cloned().zip(&instances) {
            if guarded.sites[*site].is_question {
                question.extend(member);
            } else {
                entries.push((member[0], guarded.sites[*site].instance(label)));
                stated.push(member);
            }
        }
        let describe: Describe = Arc::new(move |position| {
            entries[entries.partition_point(|(first, _)| *first < position)].1.clone()
        });
        let subject = Subject { model: &model, background, question, describe, is_real_system: false };
        let finding = self.inquiry.diagnose(&subject, &stated)?;
        let keys = if let Finding::Conflict(conflict, _) = &finding {
            let is_kept = |member: &Member, site: usize| {
                guarded.sites[site].is_question || conflict.binary_search(member).is_ok()
            };
            let kept =
                members.iter().zip(instances).filter(|(member, (_, (site, _)))| is_kept(member, *site));
            Some(kept.map(|(_, (_, key))| key).collect())
        } else {
            None
        };
        Ok((
            self.inquiry
                .conclude(&subject, finding, &|solution| self.values(instance.outputs(), solution))?,
            keys,
        ))
    }

    /// `listing` comes from a flattening that kept no instance.
    fn by_conditions(&self, guarded: &Guarded, listing: &Compiled) -> Attempt<Outcome> {
        let mut seen = BTreeSet::new();
        let dropped = listing.messages.lines().filter_map(|line| key(line.strip_prefix(DROPPED)?, ' '));
        let mut keys: Vec<Key> =
            dropped.filter(|key| key.0 < guarded.sites.len() && seen.insert(key.clone())).collect();
        keys.sort_by_key(|(site, _)| *site);
        let (question, stated): (Vec<&Key>, Vec<&Key>) =
            keys.iter().partition(|(site, _)| guarded.sites[*site].is_question);
        let entries: Vec<Entry> =
            stated.iter().map(|(site, label)| guarded.sites[*site].instance(label)).collect();
        let describe: Describe = Arc::new(move |member| entries[member].clone());
        let keys_of = |members: &[usize]| members.iter().map(|member| stated[*member]).collect::<Vec<_>>();
        let decide = |members: &[usize]| {
            let decided = self.decide(guarded, &[&keys_of(members)[..], &question].concat());
            let mut report = lock(self.inquiry.report);
            report.count_checks(1);
            if let Ok((Diagnosis::Conflict(_), _)) = decided {
                report.offer(members.iter().copied(), &describe);
            }
            decided
        };
        lock(self.inquiry.report).begin("solving the whole model");
        match decide(&(0..stated.len()).collect::<Vec<_>>())? {
            (Diagnosis::Conflict(_), _) => {}
            (Diagnosis::Satisfiable(solution), outputs) => {
                return Ok(Outcome::Satisfiable(
                    self.inquiry.question.map(|_| self.values(&outputs, &solution)).transpose()?,
                ));
            }
            (Diagnosis::Stopped(_), _) => return Ok(Outcome::Stopped),
            _ => return Ok(Outcome::Undecided),
        }
        let mut is_stopped = false;
        let shrunk = shrink(stated.len(), &mut |members| match decide(members) {
            Ok((Diagnosis::Satisfiable(_), _)) => Verdict::Satisfiable,
            Ok((Diagnosis::Conflict(_), _)) => Verdict::Refuted,
            Ok((Diagnosis::Stopped(_), _)) | Err(Setback::Stopped) => {
                is_stopped = true;
                Verdict::Stopped
            }
            _ => Verdict::Undecided,
        });
        let unasked = || self.decide(guarded, &keys_of(&shrunk.members));
        Ok(Outcome::Conflict {
            is_regardless: !question.is_empty() && matches!(unasked(), Ok((Diagnosis::Conflict(_), _))),
            entries: shrunk.members.iter().map(|member| describe(*member)).collect(),
            minimality: minimality(shrunk.is_minimal, is_stopped),
        })
    }

    /// Flattens and solves some instances.
    fn decide(&self, guarded: &Guarded, kept: &[&Key]) -> Attempt<(Diagnosis, Outputs)> {
        let flat = self.flatten_guarded(guarded, Some(kept))?;
        if !flat.is_success {
            let messages: Vec<&str> =
                flat.messages.lines().filter(|line| !line.is_empty() && !line.starts_with(DROPPED)).collect();
            return Err(Error::about(
                &self.inquiry.file,
                format_args!("MiniZinc failed:\n{}", messages.join("\n")),
            )
            .into());
        }
        let (model, outputs) = self.read(&flat.output)?.into_parts();
        let all = model.constraints().iter().map(|constraint| constraint.tag());
        let diagnosis = self.inquiry.explainer(&model, false).with_background(all).diagnose();
        let refusal = |error| self.inquiry.chosen.explain(&self.inquiry.file, model.scope(), &error);
        Ok((diagnosis.map_err(refusal)?, outputs))
    }
}

/// Reads `X_1,4,"label") :: …`.
fn selector(arguments: &str) -> Option<(&str, Key)> {
    let (identifier, rest) = arguments.split_once(',')?;
    Some((identifier, key(rest, ',')?))
}

/// Reads a site, a separator and a string, whatever follows.
fn key(text: &str, separator: char) -> Option<Key> {
    let (site, rest) = text.split_once(separator)?;
    let (rest, mut is_escaped) = (rest.trim_start(), true);
    let end = rest.find(|letter| {
        let is_end = letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        is_end
    })?;
    Some((site.trim().parse().ok()?, unquoted(&rest[..=end])?))
}
