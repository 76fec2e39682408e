//! `treillis solve`.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use clap::{ArgMatches, Args};
use treillis::formats::{Format, flatzinc};
use treillis::parallel::{self, Parallelism};
use treillis::search::{Ending, Guidance, Limits};
use treillis::{Configuration, Event};

use crate::cluster::Cluster;
use crate::configuration::Tuning;
use crate::error::{self, Error, Result};
use crate::input::{Input, Problem};
use crate::minizinc;
use crate::parallel::{Sharing, explain};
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

    /// Seed the random choices
    #[arg(
        short,
        long,
        visible_alias = "seed",
        value_name = "SEED",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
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

    #[command(flatten)]
    sharing: Sharing,
}

/// How soon a solution leaves the buffer. Writing each one at once would cost more than finding it.
const FLUSH_PERIOD: Duration = Duration::from_millis(20);

pub(crate) fn run(options: &Solve, given: &ArgMatches) -> Result {
    let cluster = options.sharing.membership.join()?;
    if let Some(cluster) = cluster.as_ref().filter(|cluster| !cluster.is_leader()) {
        follow(cluster, options);
        return Ok(());
    }
    if options.input.is_minizinc() && !options.json && cluster.is_none() {
        return minizinc::solve(&options.input, given);
    }
    let progress = Progress::new(options.verbose);
    let watched = progress.is_watched();
    let report = Arc::new(Mutex::new(Report::new(
        Style { json: options.json, statistics: options.statistics },
        progress,
    )));
    let parallelism = options.sharing.parallelism(cluster.as_ref());
    let source = options.input.open()?;
    let source = if let Some(cluster) = &cluster { cluster.share(source)? } else { source };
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
    if cluster.is_some() {
        // The ranks have to leave together.
        watch.stand_down();
    }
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
            options.plot.refuse().and_then(|()| search(instance, options, &parallelism, &watch, &report))
        }
        Problem::Minibex(instance) => real::solve(&instance, options, &parallelism, &watch),
    }
}

/// Works for rank 0, which reports any failure.
fn follow(cluster: &Cluster, options: &Solve) {
    let (parallelism, limits) = (cluster.follow(options.sharing.threads), Limits::new());
    match (cluster.receive(), options.real.solver(options.random_seed as u64)) {
        (Some(Problem::FlatZinc(instance)), _) => {
            let model = instance.into_parts().0;
            let _ = parallel::solve(model, &configuration(options), &limits, &parallelism, |_| {
                ControlFlow::Continue(())
            });
        }
        (Some(Problem::Minibex(instance)), Ok(solver)) => {
            let solver = options.plot.coarsen(solver, instance.model());
            let _ = solver.solve_in_parallel(instance.model(), &limits, &parallelism, |_| {});
        }
        _ => {}
    }
}

fn configuration(options: &Solve) -> Configuration {
    let mut configuration = options.tuning.configuration();
    configuration.seed = options.random_seed as u64;
    configuration.precision = options.real.eps;
    if options.free_search {
        configuration.guidance = Guidance::Free;
    }
    configuration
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

fn search(
    instance: flatzinc::Instance,
    options: &Solve,
    parallelism: &Parallelism<'_>,
    watch: &Watch,
    report: &Mutex<Report>,
) -> Result {
    let (model, outputs) = instance.into_parts();
    let optimising = model.goal().objective().is_some();
    let streaming = options.all_solutions || options.intermediate || options.num_solutions.is_some();
    lock(report).begin(&model, outputs, streaming);

    let limits = match options.num_solutions {
        Some(count @ 1..) => watch.limits().with_solutions(count),
        None if !optimising && !options.all_solutions => watch.limits().with_solutions(1),
        _ => watch.limits(),
    };

    let mut written = Ok(());
    let result = parallel::solve(model, &configuration(options), &limits, parallelism, |event| {
        if matches!(event, Event::Started(_)) && !parallelism.is_local() {
            // From here on, the process must not end before the checkpoint is saved.
            watch.stand_down();
        }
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
            let file = options.input.name();
            Err(explain(&file, error, |error| options.tuning.explain(&file, &error)))
        }
    }
}
