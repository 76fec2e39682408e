//! The `treillis` command, as a library: it parses arguments, reads files and prints results. All solving is in
//! the `treillis` library.

mod arguments;
mod cluster;
mod error;
mod experiment;
mod files;
mod input;
mod json;
mod minizinc;
mod progress;
mod propagate;
mod propagation_options;
mod real_options;
mod solve;
mod watchdog;

use std::io::{self, Write};

use clap::{CommandFactory, FromArgMatches};

use arguments::{Arguments, Command};

/// Runs the command that the arguments of the process name, and ends the process with its exit status.
///
/// It takes over the standard streams and the handling of Ctrl-C and SIGTERM, so call it from `main`:
///
/// ```no_run
/// treillis_cli::run()
/// ```
pub fn run() -> ! {
    let definition = Arguments::command();
    let given = definition.clone().try_get_matches().unwrap_or_else(|message| print_and_exit(&message));
    let arguments = Arguments::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    let given = given.subcommand().map_or(&given, |(_, options)| options);
    // MiniZinc is told of the options of `solve`, and is given those that the user gave.
    let solve_options = || {
        definition
            .find_subcommand("solve")
            .into_iter()
            .flat_map(clap::Command::get_arguments)
            .collect::<Vec<_>>()
    };
    error::exit(match arguments.command {
        Command::Solve(options) => solve::run(options, &solve_options(), given),
        Command::Propagate(options) => propagate::run(&options),
        Command::Strength(options) => experiment::strength::run(&options),
        Command::Compare(options) => experiment::compare::run(&options),
        Command::InstallMinizinc(options) => minizinc::install(&options, &solve_options()),
        Command::Completions { shell } => completions(shell),
    })
}

/// Clap reports `--help` and `--version` as errors too. Left to itself, it would not notice that they were not written.
fn print_and_exit(message: &clap::Error) -> ! {
    if message.use_stderr() { message.exit() } else { error::exit(message.print().map_err(Into::into)) }
}

fn completions(shell: clap_complete::Shell) -> error::Result {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "treillis", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
