//! What `strength` and `compare` share: problems, saved results and output.

use std::fs;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgMatches, Args, ValueHint};
use lab::{Contender, Output, Problem, Report, Results};

use super::configurations::Configurations;
use crate::error::{Error, Result, say};
use crate::files::has_extension;
use crate::minizinc;
use crate::program::Program;
use crate::progress::Progress;

const DEFAULT_RESULTS: &str = "treillis-results.jsonl";

#[derive(Args)]
pub(crate) struct ExperimentOptions {
    /// FlatZinc or Minibex files, or folders of them; or MiniZinc models, each followed by its data files
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath, required_unless_present = "output")]
    files: Vec<PathBuf>,

    /// Seed the random choices
    #[arg(
        short = 'r',
        long,
        visible_alias = "random-seed",
        value_name = "SEED",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    seed: i128,

    /// Save results here as they arrive, and resume from here [default: treillis-results.jsonl]
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    results: Option<PathBuf>,

    /// Measure everything again, whatever is saved
    #[arg(long, help_heading = "Results")]
    fresh: bool,

    /// Also reuse what another build or an earlier release has saved
    #[arg(long, conflicts_with_all = ["fresh", "no_save"], help_heading = "Results")]
    any_build: bool,

    /// Save nothing, and resume nothing
    #[arg(long, conflicts_with = "results", help_heading = "Results")]
    no_save: bool,

    /// Print one JSON document, or write it to a file that ends in .json
    #[arg(long, value_name = "FILE", group = "output", help_heading = "Results")]
    json: Option<Option<PathBuf>>,

    /// Print CSV, or write it to a file that ends in .csv
    #[arg(long, value_name = "FILE", group = "output", help_heading = "Results")]
    csv: Option<Option<PathBuf>>,

    /// Print one page with tables and plots, or write it to a file that ends in .html
    #[arg(long, value_name = "FILE", group = "output", help_heading = "Results")]
    html: Option<Option<PathBuf>>,

    /// Also write each plot into this folder, as SVG
    #[arg(long, value_name = "FOLDER", help_heading = "Results")]
    plots: Option<PathBuf>,

    #[command(flatten)]
    configurations: Configurations,
}

impl ExperimentOptions {
    /// Any integer will do, as for `solve`.
    pub(crate) fn seed(&self) -> u64 {
        self.seed as u64
    }

    pub(crate) fn contenders(&self, program: &Program, given: &ArgMatches) -> Result<Vec<Contender>> {
        self.configurations.contenders(&program.catalogue, given)
    }

    /// The form of the report, the file for it, and the word after the flag if that is a problem's file instead.
    fn output(&self) -> (Output, Option<&PathBuf>, Option<&PathBuf>) {
        let flags: [(_, _, &[&str]); 3] = [
            (Output::Json, &self.json, &["json"]),
            (Output::Csv, &self.csv, &["csv"]),
            (Output::Html, &self.html, &["html", "htm"]),
        ];
        match flags
            .into_iter()
            .find_map(|(output, flag, endings)| Some((output, flag.as_ref()?.as_ref(), endings)))
        {
            Some((output, Some(path), endings))
                if endings.iter().any(|ending| has_extension(path, ending)) =>
            {
                (output, Some(path), None)
            }
            Some((output, path, _)) => (output, None, path),
            None => (Output::Table, None, None),
        }
    }

    pub(crate) fn problems(&self, program: &Program) -> Result<Vec<Problem>> {
        let mut paths = self.output().2.into_iter().chain(&self.files).peekable();
        let mut problems = Vec::new();
        while let Some(path) = paths.next() {
            if has_extension(path, "mzn") {
                let data: Vec<_> =
                    std::iter::from_fn(|| paths.next_if(|next| has_extension(next, "dzn"))).collect();
                problems.extend(data.iter().map(|data| flattened(program, path, Some(data))));
                problems.extend(data.is_empty().then(|| flattened(program, path, None)));
            } else if has_extension(path, "dzn") {
                return Err(Error::Usage(format!(
                    "{}: MiniZinc data must follow its model (.mzn)",
                    path.display()
                )));
            } else if path == Path::new("-") {
                let mut text = Vec::new();
                io::Read::read_to_end(&mut io::stdin(), &mut text)
                    .map_err(|error| Error::about("<stdin>", error))?;
                problems.push(Problem::text("<stdin>", text));
            } else {
                problems.extend(Problem::under(path));
            }
        }
        if problems.is_empty() { Err(Error::Usage("give a file or a folder".into())) } else { Ok(problems) }
    }

    pub(crate) fn results(&self) -> Result<Results> {
        let mut results = match &self.results {
            _ if self.no_save => Results::in_memory(),
            Some(path) => Results::open(path)?,
            // A folder that cannot be written is no reason not to answer.
            None => Results::open(DEFAULT_RESULTS).unwrap_or_else(|error| {
                say(format_args!("warning: results are not saved: {error}"));
                Results::in_memory()
            }),
        };
        if self.fresh {
            results.forget();
        } else if self.any_build {
            results.trust_any_build();
        }
        Ok(results)
    }

    /// Runs `work` with an observer that shows its progress, counted in `unit`.
    pub(crate) fn with_progress<T>(
        &self,
        unit: &str,
        work: impl FnOnce(&mut dyn FnMut(lab::Progress<'_>) -> ControlFlow<()>) -> T,
    ) -> T {
        let (mut progress, mut has_resumed) = (Progress::new(true), false);
        let result = work(&mut |lab::Progress { subject, done, total, reused, .. }| {
            if reused > 0 && !std::mem::replace(&mut has_resumed, true) {
                let file = self.results.as_deref().unwrap_or(Path::new(DEFAULT_RESULTS)).display();
                progress.clear();
                say(format_args!(
                    "resuming with {reused} of {total} {unit} from {file}; --fresh measures them again"
                ));
            }
            progress
                .report(|| format!("{done} of {total} {unit}; {}", subject.replace(char::is_control, " ")));
            ControlFlow::Continue(())
        });
        progress.clear();
        result
    }

    /// Prints the report, or writes it to its file and prints the tables. A closed pipe is no error here,
    /// since its exit status of 0 would hide that of a contradiction.
    pub(crate) fn publish(&self, report: &dyn Report) -> Result {
        let write = |path: &Path, bytes: &[u8]| {
            fs::write(path, bytes).map_err(|error| Error::about(path.display(), error))
        };
        let render = |output| {
            let mut text = Vec::new();
            report.write(output, &mut text).map(|()| text)
        };
        let (output, file, _) = self.output();
        let printed = io::stdout().write_all(&render(if file.is_some() { Output::Table } else { output })?);
        if let Some(path) = file {
            write(path, &render(output)?)?;
        }
        if let Some(folder) = &self.plots {
            fs::create_dir_all(folder).map_err(|error| Error::about(folder.display(), error))?;
            for figure in report.figures() {
                write(&folder.join(figure.name + ".svg"), figure.svg.as_bytes())?;
            }
        }
        match printed.map_err(Error::from) {
            Err(Error::ClosedPipe) => Ok(()),
            printed => printed,
        }
    }
}

fn flattened(program: &Program, model: &Path, data: Option<&PathBuf>) -> Problem {
    let name = data.map_or(model, |data| data).display().to_string();
    let paths = [model].into_iter().chain(data.map(PathBuf::as_path)).collect();
    match minizinc::flatten(
        program,
        &minizinc::Sources { name: model.display().to_string(), paths, assignments: &[] },
    ) {
        Ok(text) => Problem::text(name, text),
        Err(Error::Failed(cause) | Error::Usage(cause)) => Problem::broken(name, cause),
        Err(Error::ClosedPipe) => Problem::broken(name, "MiniZinc's output was cut off"),
    }
}

/// Like the time limit of `solve`, zero is no limit.
pub(crate) fn time_limit(milliseconds: u64) -> Duration {
    Duration::from_millis(if milliseconds == 0 { u64::MAX } else { milliseconds })
}

impl From<lab::Error> for Error {
    fn from(error: lab::Error) -> Self {
        match error {
            lab::Error::Configuration(cause) => Self::Usage(cause),
            error => Self::Failed(error.to_string()),
        }
    }
}
