//! The `treillis` command: arguments and printing. All solving is in the `treillis` library.

mod arguments;
mod cluster;
mod compare;
mod configuration;
mod error;
mod experiment;
mod field;
mod input;
mod json;
mod minizinc;
mod parallel;
mod plot;
mod progress;
mod propagate;
mod real;
mod report;
mod solve;
mod strength;
mod trace;
mod watch;

use std::io::{self, Write};

use clap::{CommandFactory, FromArgMatches};

use arguments::{Arguments, Command};

fn main() {
    let given = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    let given = given.subcommand().map_or(&given, |(_, options)| options);
    error::exit(match arguments.command {
        Command::Solve(options) => {
            plot::settle(options, given).and_then(|options| solve::run(&options, given))
        }
        Command::Propagate(options) => propagate::run(&options),
        Command::Strength(options) => strength::run(&options),
        Command::Compare(options) => compare::run(&options),
        Command::InstallMinizinc(options) => minizinc::install(&options),
        Command::Completions { shell } => completions(shell),
    })
}

fn completions(shell: clap_complete::Shell) -> error::Result {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "treillis", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
