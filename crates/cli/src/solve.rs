//! `treillis solve`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use clap::{ArgMatches, Args};
use treillis::Event;
use treillis::formats::{Format, flatzinc};
use treillis::search::{Ending, Guidance};

use crate::configuration::Tuning;
use crate::error::{self, Error, Result};
use crate::input::{Input, Problem};
use crate::minizinc;
use crate::progress::Progress;
use crate::real::{self, RealTuning};
use crate::report::{End, Report, Style};
use crate::watch::{TimeLimit, Watch, in_background, lock};

const EXAMPLES: &str = "\
Examples:
  treillis solve -a queens.fzn              every solution
  treillis solve -i -t 10000 jobshop.fzn    each better solution, for ten seconds at most
  treillis solve golomb.mzn -D m=9          a MiniZinc model with its data
  treillis solve --json system.bch          the boxes of a real system, as JSON";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub(crate) input: Input,

    /// Print every solution or, under an objective, each better one
    #[arg(short, long)]
    all_solutions: bool,

    /// Stop after N solutions or boxes; 0 is no limit
    #[arg(short = 'n', long, value_name = "N")]
    pub(crate) num_solutions: Option<u64>,

    /// Under an objective, print each better solution and not only the last
    #[arg(short, long)]
    intermediate: bool,

    /// Search in the solver's own way, with the model's annotations only as advice
    #[arg(short, long)]
    free_search: bool,

    /// Print statistics
    #[arg(short, long)]
    pub(crate) statistics: bool,

    /// Log the run on standard error
    #[arg(short, long)]
    pub(crate) verbose: bool,

    /// Use at most N threads
    #[arg(short, long, value_name = "N", default_value = "1")]
    pub(crate) parallel: NonZeroUsize,

    /// Seed the random choices
    #[arg(short, long, value_name = "SEED", default_value_t = 0, allow_negative_numbers = true)]
    pub(crate) random_seed: i128,

    #[command(flatten)]
    time_limit: TimeLimit,

    /// Print one JSON document
    #[arg(long)]
    pub(crate) json: bool,

    #[command(flatten)]
    tuning: Tuning,

    #[command(flatten)]
    pub(crate) real: RealTuning,

    #[command(flatten)]
    pub(crate) plot: crate::plot::Plot,
}

/// How soon a solution leaves the buffer. Writing each one at once would cost more than finding it.
const FLUSH_PERIOD: Duration = Duration::from_millis(20);

pub(crate) fn run(options: &Solve, given: &ArgMatches) -> Result {
    if options.input.is_minizinc() && !options.json {
        return minizinc::solve(&options.input, given);
    }
    let progress = Progress::new(options.verbose);
    let watched = progress.is_watched();
    let report = Arc::new(Mutex::new(Report::new(
        Style { json: options.json, statistics: options.statistics },
        progress,
    )));
    let source = options.input.open()?;
    let last_words = {
        let (report, json, format) = (report.clone(), options.json, source.format);
        move || -> Result {
            if format == Some(Format::Minibex) {
                lock(&report).retire();
                return real::print_unread(json);
            }
            // The lock is never released, so that nothing follows the status.
            let mut report = lock(&report);
            error::exit(report.finish(End::Stopped).map_err(Error::from))
        }
    };
    let watch = Watch::start(options.time_limit, last_words);
    if watched || options.all_solutions || options.intermediate || options.num_solutions.is_some() {
        keep_ticking(report.clone());
    }
    let problem = source.read();
    if !matches!(problem, Ok(Problem::FlatZinc(_))) {
        watch.stand_down();
        lock(&report).retire();
    }
    match problem? {
        Problem::FlatZinc(instance) => {
            options.plot.refuse().and_then(|()| search(instance, options, &watch, &report))
        }
        Problem::Minibex(instance) => real::solve(&instance, options, &watch),
    }
}

fn keep_ticking(report: Arc<Mutex<Report>>) {
    in_background(move || {
        loop {
            thread::sleep(FLUSH_PERIOD);
            if let Err(error) = lock(&report).tick() {
                error::exit(Err(error.into()));
            }
        }
    });
}

fn search(instance: flatzinc::Instance, options: &Solve, watch: &Watch, report: &Mutex<Report>) -> Result {
    let (model, outputs) = instance.into_parts();
    let optimising = model.goal().objective().is_some();
    let streaming = options.all_solutions || options.intermediate || options.num_solutions.is_some();
    lock(report).begin(&model, outputs, streaming);

    let mut configuration = options.tuning.configuration();
    configuration.seed = options.random_seed as u64;
    configuration.precision = Some(options.real.eps);
    if options.free_search {
        configuration.guidance = Guidance::Free;
    }
    let limits = match options.num_solutions {
        Some(count @ 1..) => watch.limits().solutions(count),
        None if !optimising && !options.all_solutions => watch.limits().solutions(1),
        _ => watch.limits(),
    };

    let mut written = Ok(());
    let result = treillis::solve(model, &configuration, &limits, |event| {
        written = lock(report).observe(event);
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    watch.stand_down();
    written?;
    let mut report = lock(report);
    match result {
        Ok(summary) => {
            report.observe(Event::Progress(&summary))?;
            Ok(report.finish(if summary.ending == Some(Ending::Complete) {
                End::Complete
            } else {
                End::Stopped
            })?)
        }
        Err(error) => {
            report.finish(End::Failed)?;
            Err(options.tuning.explain(&options.input.name(), &error))
        }
    }
}
