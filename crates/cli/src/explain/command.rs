//! The options of `treillis explain`, and its run under the time limit.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use clap::{ArgMatches, Args};

use super::diagnosis::Inquiry;
use super::report::Report;
use super::{files, minizinc};
use crate::error::{self, Error, Result};
use crate::input::Input;
use crate::program::Program;
use crate::progress::Progress;
use crate::real_options::RealOptions;
use crate::settings::Chosen;
use crate::watchdog::{TimeLimit, Watchdog, in_background, lock};

const EXAMPLES: &str = "\
Examples:
  treillis explain model.fzn                    a minimal set of constraints that conflict
  treillis explain timetable.mzn week.dzn       the same as lines of the MiniZinc model
  treillis explain --why 'x[2] = 3' model.fzn   what rules that value out, or a solution that has it
  treillis explain -t 10000 system.bch          the smallest set that ten seconds find";

/// How often the line of progress is looked at.
const TICK: Duration = Duration::from_millis(50);

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Explain {
    #[command(flatten)]
    input: Input,

    /// Ask what rules out this condition, such as 'x = 3', 'start[2] >= 9' or 'not b'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    why: Option<String>,

    /// Log the run on standard error
    #[arg(short, long)]
    verbose: bool,

    /// Seed the random choices
    #[arg(
        short,
        long,
        visible_alias = "seed",
        value_name = "SEED",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    random_seed: i128,

    #[command(flatten)]
    time_limit: TimeLimit,

    /// Print one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    real: RealOptions,
}

pub(crate) fn run(program: &Program, options: &Explain, given: &ArgMatches) -> Result {
    let (mut chosen, seed) = (Chosen::new(&program.catalogue, given)?, options.random_seed as u64);
    (chosen.configuration.seed, chosen.configuration.precision) = (seed, options.real.eps);
    let question = options.why.as_deref().map(|question| question.trim().trim_end_matches(';').trim_end());
    if question == Some("") {
        return Err(Error::Usage("--why needs a condition, such as 'x = 3'".into()));
    }
    let real_solver = options.real.solver(seed)?;
    let source = (!options.input.is_minizinc()).then(|| options.input.open(program)).transpose()?;

    let progress = Progress::new(options.verbose);
    let is_visible = progress.is_visible();
    let report = Arc::new(Mutex::new(Report::new(options.json, question, progress)));
    let (stopped, ticking) = (report.clone(), report.clone());
    // The lock is never released, so that nothing follows the answer.
    let watchdog = Watchdog::start(options.time_limit, move || error::exit(lock(&stopped).print_so_far()));
    if is_visible {
        in_background(move || {
            loop {
                thread::sleep(TICK);
                lock(&ticking).tick();
            }
        });
    }
    let (file, limits) = (options.input.name(), watchdog.limits());
    let inquiry = Inquiry { file, question, chosen, real_solver, limits, report: &report };
    let outcome = match source {
        Some(source) => files::explain(&inquiry, source),
        None => minizinc::explain(&inquiry, program, &options.input.minizinc_sources()),
    };
    watchdog.disarm();
    let mut report = lock(&report);
    report.close();
    report.print(&outcome?)
}
