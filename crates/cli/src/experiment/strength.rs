//! `treillis strength`.

use std::num::NonZeroU64;

use clap::{ArgMatches, Args};

use super::options::{ExperimentOptions, time_limit};
use crate::error::{Error, Result};
use crate::program::Program;

const EXAMPLES: &str = "\
Examples:
  treillis strength product.fzn                               configurations that suit the file
  treillis strength product.fzn --with interval,octagon       these two
  treillis strength system.bch --phases 1,2,all --html a.html a page with the order of strength

The exit status is 1 if a configuration loses a solution, or if no file could be studied.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Strength {
    /// Draw N sub-boxes [default: all up to 100000, else 2000, or 200 of a real system]
    #[arg(short = 'n', long, value_name = "N")]
    samples: Option<NonZeroU64>,

    /// Draw any subset of a small integer domain, and not only ranges
    #[arg(long)]
    holes: bool,

    /// Give up the best result on a box after evaluating N operators
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    budget: u64,

    /// Stop drawing from a file after this many milliseconds; 0 is no limit
    #[arg(short, long, value_name = "MS", default_value_t = 20_000)]
    time_limit: u64,

    #[command(flatten)]
    experiment: ExperimentOptions,
}

pub(crate) fn run(program: &Program, options: &Strength, given: &ArgMatches) -> Result {
    let common = &options.experiment;
    let contenders = common.contenders(program, given)?;
    let mut experiment = contenders
        .into_iter()
        .fold(
            lab::Strength::from_catalogue(&program.catalogue, common.problems(program)?),
            lab::Strength::with_contender,
        )
        .with_seed(common.seed())
        .with_budget(options.budget)
        .with_time_limit(time_limit(options.time_limit));
    if let Some(samples) = options.samples {
        experiment = experiment.with_samples(samples);
    }
    if options.holes {
        experiment = experiment.with_holes();
    }
    let mut results = common.results()?;
    let report = common.with_progress("boxes", |observer| experiment.run(&mut results, observer))?;
    if let [lab::Study { problem, error: Some(cause), .. }] = &report.problems[..] {
        return Err(if cause.starts_with(problem) {
            Error::Failed(cause.clone())
        } else {
            Error::about(problem, cause)
        });
    }
    common.publish(&report)?;
    if report.is_unsound() {
        Err(Error::Failed("UNSOUND: a configuration removed a value of a solution".into()))
    } else if report.problems.iter().all(|study| study.error.is_some()) {
        Err(Error::Failed("no file could be studied".into()))
    } else {
        Ok(())
    }
}
