//! `treillis convert`.

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use treillis::formats::{flatzinc, minibex};

use crate::error::{Error, Result};
use crate::input::{Input, Problem};
use crate::program::Program;

const EXAMPLES: &str = "\
Examples:
  treillis convert model.fzn --to flatzinc     the model with standard predicates alone, for another solver
  treillis convert system.bch --to flatzinc    a real system as FlatZinc
  treillis convert model.mzn --to text         the model as a person would write it";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    #[command(flatten)]
    input: Input,

    /// The format to print
    #[arg(long, value_name = "FORMAT")]
    to: Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Flatzinc,
    Minibex,
    Text,
}

pub(crate) fn run(program: &Program, options: &Convert) -> Result {
    let model = match options.input.open(program)?.read(program.catalogue.registry())? {
        Problem::FlatZinc(instance) => instance.into_parts().0,
        Problem::Minibex(instance) => instance.into_parts().0,
    };
    let text = match options.to {
        Target::Flatzinc => flatzinc::to_string(&model),
        Target::Minibex => minibex::to_string(&model),
        Target::Text => Ok(model.to_string()),
    };
    let text = text.map_err(|error| Error::about(options.input.name(), error))?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}
