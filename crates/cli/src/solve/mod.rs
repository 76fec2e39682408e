//! `treillis solve`: reads the file under the time limit, and hands it to the solver for its format.

mod assumptions;
mod flatzinc;
mod minibex;
mod options;
mod parallel;
mod plot;
mod readable;
mod report;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use clap::{Arg, ArgMatches};
use treillis::formats::Format;
use treillis::search::Limits;

use crate::cluster::Cluster;
use crate::error::{self, Error, Result};
use crate::input::Problem;
use crate::minizinc;
use crate::program::Program;
use crate::progress::Progress;
use crate::settings::Chosen;
use crate::watchdog::{Watchdog, in_background, lock};
pub(crate) use options::Solve;
use report::{End, Report, ReportOptions};

/// How soon a solution leaves the buffer. Writing each one at once would cost more than finding it.
const FLUSH_PERIOD: Duration = Duration::from_millis(20);

/// `definitions` are those of the options, and `given` holds the words that the user gave for them.
pub(crate) fn run(program: &Program, options: Solve, definitions: &[&Arg], given: &ArgMatches) -> Result {
    let options = &options.validated(given)?;
    let chosen = &options.chosen(&program.catalogue, given)?;
    let cluster = options.parallel.cluster.join()?;
    if let Some(cluster) = cluster.as_ref().filter(|cluster| !cluster.is_root()) {
        run_worker(cluster, options, chosen);
        return Ok(());
    }
    if options.input.is_minizinc() && !options.json && cluster.is_none() {
        return minizinc::solve(program, &options.input.minizinc_sources(), definitions, given);
    }
    let progress = Progress::new(options.verbose);
    let is_visible = progress.is_visible();
    let report = Arc::new(Mutex::new(Report::new(
        ReportOptions {
            json: options.json,
            statistics: options.statistics,
            for_minizinc: options.for_minizinc,
        },
        progress,
    )));
    let parallelism = options.parallel.parallelism(cluster.as_ref());
    let source = options.input.open(program)?;
    let source = if let Some(cluster) = &cluster { cluster.share(source)? } else { source };
    let fallback = {
        let (report, json, format) = (report.clone(), options.json, source.format);
        move || -> Result {
            if format == Some(Format::Minibex) {
                lock(&report).release_terminal();
                return minibex::print_unread(json);
            }
            // The lock is never released, so that nothing follows the status.
            let mut report = lock(&report);
            error::exit(report.finish(End::Stopped).map_err(Error::from))
        }
    };
    let watchdog = Watchdog::start(options.time_limit, fallback);
    if cluster.is_some() {
        // The ranks have to leave together.
        watchdog.disarm();
    }
    if is_visible || options.is_streaming() {
        flush_periodically(report.clone());
    }
    let problem = source.read(program.catalogue.registry());
    if !matches!(problem, Ok(Problem::FlatZinc(_))) {
        watchdog.disarm();
        lock(&report).release_terminal();
    }
    match problem? {
        Problem::FlatZinc(instance) => options
            .plot
            .forbid()
            .and_then(|()| flatzinc::solve(instance, options, chosen, &parallelism, &watchdog, &report)),
        Problem::Minibex(instance) => minibex::solve(&instance, options, &parallelism, &watchdog),
    }
}

/// Works for rank 0, which reports any failure.
fn run_worker(cluster: &Cluster, options: &Solve, chosen: &Chosen<'_>) {
    let (parallelism, limits) = (cluster.worker_parallelism(options.parallel.threads), Limits::new());
    match (cluster.receive(chosen.catalogue.registry()), options.real.solver(options.random_seed as u64)) {
        (Some(Problem::FlatZinc(instance)), _) => {
            let model = instance.into_parts().0;
            let _ =
                chosen.domain.solve_in_parallel(model, &chosen.configuration, &limits, &parallelism, |_| {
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

fn flush_periodically(report: Arc<Mutex<Report>>) {
    in_background(move || {
        loop {
            thread::sleep(FLUSH_PERIOD);
            if let Err(error) = lock(&report).tick() {
                error::exit(Err(error.into()));
            }
        }
    });
}
