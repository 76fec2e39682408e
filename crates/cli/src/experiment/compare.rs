//! `treillis compare`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::ControlFlow;

use clap::{ArgMatches, Args};
use lab::{Comparison, ComparisonReport, Problem, Results, RunStatus};

use super::options::{ExperimentOptions, time_limit};
use crate::cluster::ClusterOptions;
use crate::error::{Error, Result, say};
use crate::program::Program;
use crate::settings;

const EXAMPLES: &str = "\
Examples:
  treillis compare models/                                   the default configurations
  treillis compare models/ --domain interval,bitset --disequality dedicated,decomposed
  treillis compare models/ --with bitset,octagon+free -t 60000 --repeats 3 --html report.html
  treillis compare systems/ --consistency hc4,box-newton --csv

The exit status is 1 if an answer is wrong, if two configurations contradict each other, or if no run could be made.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compare {
    /// Stop each run after this many milliseconds; 0 is no limit
    #[arg(short, long, value_name = "MS", default_value_t = 10_000)]
    time_limit: u64,

    /// Stop each run after N nodes, except on real systems
    #[arg(long, value_name = "N")]
    nodes: Option<NonZeroU64>,

    /// Without an objective, find every solution and not only the first
    #[arg(short, long)]
    all_solutions: bool,

    /// Make N runs of each configuration on each file, with consecutive seeds, and report the median one
    #[arg(long, value_name = "N", default_value = "1")]
    repeats: NonZeroUsize,

    /// Make N runs at once, which blurs their times; under mpirun, in each rank
    #[arg(short, long, value_name = "N", default_value = "1")]
    parallel: NonZeroUsize,

    #[command(flatten)]
    cluster: ClusterOptions,

    #[command(flatten)]
    experiment: ExperimentOptions,
}

impl Compare {
    fn comparison(
        &self,
        program: &Program,
        given: &ArgMatches,
        problems: Vec<Problem>,
    ) -> Result<Comparison> {
        let contenders = self.experiment.contenders(program, given)?;
        let presolve: Vec<_> = settings::words(given, "presolve").map(|word| ("presolve", word)).collect();
        let (_, common) = program.catalogue.configure(&presolve).map_err(lab::Error::from)?;
        let mut comparison = contenders
            .into_iter()
            .fold(Comparison::from_catalogue(&program.catalogue, problems), Comparison::with_contender)
            .with_preparation(common.preparation)
            .with_seed(self.experiment.seed())
            .with_time_limit(time_limit(self.time_limit))
            .with_repeats(self.repeats)
            .with_threads(self.parallel);
        if let Some(nodes) = self.nodes {
            comparison = comparison.with_node_limit(nodes.get());
        }
        Ok(if self.all_solutions { comparison.with_all_solutions() } else { comparison })
    }

    fn conclude(&self, report: &ComparisonReport) -> Result {
        report.contradictions.iter().for_each(say);
        self.experiment.publish(report)?;
        let mut failed =
            report.runs.iter().filter(|record| record.measures.status == RunStatus::Error).peekable();
        let first = failed
            .peek()
            .map(|record| (&record.run.problem, record.measures.error.as_deref().unwrap_or_default()));
        let (count, total) = (failed.count(), report.runs.len());
        match first {
            _ if report.runs.iter().any(|record| record.measures.wrong_answer) => {
                Err(Error::Failed("a configuration gave a wrong answer".into()))
            }
            _ if !report.contradictions.is_empty() => {
                Err(Error::Failed("configurations contradict each other".into()))
            }
            Some((problem, cause)) if count == total && cause.starts_with(problem) => {
                Err(Error::Failed(cause.into()))
            }
            Some((problem, cause)) if count == total => Err(Error::about(problem, cause)),
            Some((problem, _)) => {
                say(format_args!(
                    "warning: {count} of {total} runs could not be made, the first on {problem}"
                ));
                Ok(())
            }
            None => Ok(()),
        }
    }
}

pub(crate) fn run(program: &Program, options: &Compare, given: &ArgMatches) -> Result {
    let cluster = options.cluster.join()?;
    if let Some(cluster) = cluster.as_ref().filter(|cluster| !cluster.is_root()) {
        // Rank 0 reports any failure.
        if let Ok(comparison) = options.comparison(program, given, Vec::new()) {
            let _ = comparison
                .run_on(cluster.network(), &mut Results::in_memory(), |_| ControlFlow::Continue(()));
        }
        return Ok(());
    }
    let comparison = options.comparison(program, given, options.experiment.problems(program)?)?;
    let mut results = options.experiment.results()?;
    let report = options.experiment.with_progress("runs", |observer| match &cluster {
        Some(cluster) => comparison.run_on(cluster.network(), &mut results, observer),
        None => comparison.run(&mut results, observer),
    });
    options.conclude(&report?)
}
