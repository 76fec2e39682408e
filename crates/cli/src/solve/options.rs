//! The options of `treillis solve`.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};
use treillis::Catalogue;
use treillis::search::Guidance;

use super::parallel::ParallelOptions;
use super::plot::Plot;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::real_options::RealOptions;
use crate::settings::Chosen;
use crate::watchdog::TimeLimit;

const EXAMPLES: &str = "\
Examples:
  treillis solve -a queens.fzn              every solution
  treillis solve -i -t 10000 jobshop.fzn    each better solution, for ten seconds at most
  treillis solve golomb.mzn -D m=9          a MiniZinc model with its data
  treillis solve --json system.bch          the boxes of a real system, as JSON";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub(super) input: Input,

    /// Print every solution or, under an objective, each better one
    #[arg(short, long)]
    pub(super) all_solutions: bool,

    /// Stop after N solutions or boxes; 0 is no limit
    #[arg(short = 'n', long, value_name = "N")]
    pub(super) num_solutions: Option<u64>,

    /// Under an objective, print each better solution and not only the last
    #[arg(short, long)]
    pub(super) intermediate: bool,

    /// Search in the solver's own way, with the model's annotations only as advice
    #[arg(short, long)]
    pub(super) free_search: bool,

    /// Print statistics
    #[arg(short, long)]
    pub(super) statistics: bool,

    /// Log the run on standard error
    #[arg(short, long)]
    pub(super) verbose: bool,

    /// Seed the random choices
    #[arg(
        short,
        long,
        visible_alias = "seed",
        value_name = "SEED",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    pub(super) random_seed: i128,

    #[command(flatten)]
    pub(super) time_limit: TimeLimit,

    /// Print one JSON document
    #[arg(long)]
    pub(super) json: bool,

    /// MiniZinc reads the output, so refuse to print a value that it cannot read
    #[arg(long, hide = true)]
    pub(super) for_minizinc: bool,

    #[command(flatten)]
    pub(super) real: RealOptions,

    #[command(flatten)]
    pub(super) plot: Plot,

    #[command(flatten)]
    pub(super) parallel: ParallelOptions,
}

impl Solve {
    /// Checks what the parser cannot. In `solve --plot system.bch`, the word after the flag is the problem.
    pub(super) fn validated(mut self, given: &ArgMatches) -> Result<Self> {
        self.plot.is_coarse =
            self.plot.is_wanted() && given.value_source("eps") != Some(ValueSource::CommandLine);
        if let Some(word) = self.plot.misplaced_input().cloned()
            && self.input.file.replace(word.clone()).is_some()
        {
            return Err(Error::Usage(format!(
                "--plot {}: the name must end in .svg; --axes X,Y picks the variables",
                word.display()
            )));
        }
        if self.plot.takes_standard_output() && self.json {
            return Err(Error::Usage("with --json, --plot needs a file that ends in .svg".into()));
        }
        if self.input.is_minizinc() {
            self.plot.forbid()?;
        }
        Ok(self)
    }

    /// Whether each solution is printed as it is found, and not only the last one at the end.
    pub(super) fn is_streaming(&self) -> bool {
        self.all_solutions || self.intermediate || self.num_solutions.is_some()
    }

    pub(super) fn chosen<'a>(&self, catalogue: &'a Catalogue, given: &ArgMatches) -> Result<Chosen<'a>> {
        let mut chosen = Chosen::new(catalogue, given)?;
        let configuration = &mut chosen.configuration;
        configuration.seed = self.random_seed as u64;
        configuration.precision = self.real.eps;
        if self.free_search {
            configuration.guidance = Guidance::Free;
        }
        Ok(chosen)
    }
}
