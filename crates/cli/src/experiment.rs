//! What `strength` and `compare` share: problems, configurations, saved results and output.

use std::fs;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use lab::{Contender, Output, Problem, Report, Results};

use crate::error::{Error, Result, say};
use crate::input::{Input, has_extension};
use crate::minizinc;
use crate::progress::Progress;

const DEFAULT_RESULTS: &str = "treillis-results.jsonl";

#[derive(Debug, Args)]
pub(crate) struct Experiment {
    /// FlatZinc or Minibex files, or folders of them; or MiniZinc models, each followed by its data files
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath, required_unless_present = "output")]
    files: Vec<PathBuf>,

    /// Seed the random choices
    #[arg(short = 'r', long, alias = "random-seed", value_name = "SEED", default_value_t = 0)]
    pub(crate) seed: u64,

    /// Save results here as they arrive, and resume from here [default: treillis-results.jsonl]
    #[arg(long, value_name = "FILE", help_heading = "Results")]
    results: Option<PathBuf>,

    /// Measure everything again, whatever is saved
    #[arg(long, help_heading = "Results")]
    fresh: bool,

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
    field: Field,
}

/// Lists of values. Each combination of them is a configuration.
#[derive(Debug, Args)]
#[command(
    next_help_heading = "Configurations (lists with commas; every combination runs, and the first is the baseline)"
)]
struct Field {
    /// Whole configurations, each made of the values below joined by +, as in interval,bitset+arithmetic
    #[arg(short, long, value_name = "LIST", value_delimiter = ',')]
    with: Vec<String>,

    /// auto, interval, bitset, octagon, bigint
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    domain: Vec<String>,

    /// exact, arithmetic
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    multiplication: Vec<String>,

    /// dedicated, decomposed
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    disequality: Vec<String>,

    /// flat, or general: every constraint as one tape, without tighter code for common shapes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    form: Vec<String>,

    /// model, free
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    search: Vec<String>,

    /// auto, decomposition, hc4, box-newton, box-mean-value, box-bisection, box-relational, by-form, shaving, newton, linear
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    consistency: Vec<String>,

    /// The sweeps of a probe of box-relational: numbers, or all
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    phases: Vec<String>,

    /// queue, two-phase, random
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    order: Vec<String>,

    /// The width below which a real side is not split
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    eps: Vec<String>,
}

impl Field {
    fn contenders(&self) -> Result<Vec<Contender>> {
        let discrete = [
            ("domain", &self.domain),
            ("multiplication", &self.multiplication),
            ("disequality", &self.disequality),
            ("form", &self.form),
            ("search", &self.search),
        ];
        let real = [
            ("consistency", &self.consistency),
            ("phases", &self.phases),
            ("order", &self.order),
            ("eps", &self.eps),
        ];
        let mut contenders = Vec::new();
        if self.with.is_empty() {
            // Options for integers and for reals never bear on the same file, so they are not combined.
            for options in [&discrete[..], &real]
                .into_iter()
                .filter(|options| options.iter().any(|(_, list)| !list.is_empty()))
            {
                contenders.extend(combinations(&[], options)?);
            }
        } else {
            contenders = combinations(&self.with, &[&discrete[..], &real].concat())?;
        }
        let names: Vec<String> = contenders.iter().map(|contender| contender.name().to_owned()).collect();
        for (at, contender) in contenders.iter_mut().enumerate() {
            if self.with.is_empty() && names[at] == "auto" && names[..at].contains(&names[at]) {
                *contender = contender.clone().named("consistency=auto");
            }
        }
        Ok(contenders)
    }
}

/// Each combination, named after the values that tell it from the others.
fn combinations(whole: &[String], options: &[(&str, &Vec<String>)]) -> Result<Vec<Contender>> {
    let varies = whole.len() > 1 || options.iter().any(|(_, values)| values.len() > 1);
    let mut all: Vec<(Vec<String>, Vec<String>)> =
        whole.iter().map(|words| (vec![words.clone()], vec![words.clone()])).collect();
    all.resize(all.len().max(1), Default::default());
    for (option, values) in options.iter().filter(|(_, values)| !values.is_empty()) {
        let extend = |(words, name): &(Vec<String>, Vec<String>)| -> Vec<_> {
            // Only one consistency has phases, and the others are not repeated for each number.
            let is_other =
                |word: &String| word.starts_with("consistency=") && word != "consistency=box-relational";
            if *option == "phases"
                && words.iter().any(is_other)
                && all.iter().any(|(words, _)| !words.iter().any(is_other))
            {
                return vec![(words.clone(), name.clone())];
            }
            let with = |value: &String| {
                let word = format!("{option}={value}");
                let label = if matches!(*option, "phases" | "eps") { word.clone() } else { value.clone() };
                let label = (values.len() > 1 || !varies).then_some(label);
                (words.iter().cloned().chain([word]).collect(), name.iter().cloned().chain(label).collect())
            };
            values.iter().map(with).collect()
        };
        all = all.iter().flat_map(extend).collect();
    }
    let parse = |(words, name): (Vec<String>, Vec<String>)| {
        Ok(words.join("+").parse::<Contender>()?.named(name.join("+")))
    };
    all.into_iter().map(parse).collect()
}

impl Experiment {
    pub(crate) fn contenders(&self) -> Result<Vec<Contender>> {
        self.field.contenders()
    }

    /// The form of the report, the file for it, and a problem that only happens to follow the flag.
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

    pub(crate) fn problems(&self) -> Result<Vec<Problem>> {
        let mut paths = self.output().2.into_iter().chain(&self.files).peekable();
        let mut problems = Vec::new();
        while let Some(path) = paths.next() {
            if has_extension(path, "mzn") {
                let data: Vec<_> =
                    std::iter::from_fn(|| paths.next_if(|next| has_extension(next, "dzn"))).collect();
                problems.extend(data.iter().map(|data| flattened(path, Some(data))));
                problems.extend(data.is_empty().then(|| flattened(path, None)));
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
        }
        Ok(results)
    }

    /// Runs `work` with an observer that shows its progress, counted in `unit`.
    pub(crate) fn watch<T>(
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

    /// Prints the report, or writes it to its file and prints the tables. A reader that has had enough must not
    /// hide a bad exit status, so that is no error here.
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

fn flattened(model: &Path, data: Option<&PathBuf>) -> Problem {
    let name = data.map_or(model, |data| data).display().to_string();
    let input =
        Input { file: Some(model.into()), data: data.cloned().into_iter().collect(), define: Vec::new() };
    match minizinc::flatten(&input) {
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
