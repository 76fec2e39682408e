//! The entry points: reads the arguments of the process, and hands them to the subcommand that they name.

use std::io::{self, Write};

use clap::FromArgMatches;
use treillis::Catalogue;

use crate::arguments::{Action, Arguments, definition};
use crate::error::{self, Result};
use crate::program::Program;
use crate::{convert, experiment, explain, minizinc, propagate, solve};

/// Runs the `treillis` command on the arguments of the process, and ends the process with its exit status.
///
/// It takes over the standard streams and the handling of Ctrl-C and SIGTERM, so call it from `main`:
///
/// ```no_run
/// treillis_cli::run()
/// ```
// Inline, so that only a crate that calls it needs the ready-made solvers.
#[inline]
pub fn run() -> ! {
    execute(Program::treillis(lab::catalogue()))
}

/// The whole `treillis` command under a name of your own, with the contents of a [`Catalogue`] as the values of its
/// options.
///
/// ```no_run
/// use treillis::prelude::*;
/// use treillis::{Catalogue, NamedDomain};
///
/// let catalogue = Catalogue::new(NamedDomain::new("narrow", "Intervals of 32 bits", Store::<Interval<i32>>::new))
///     .with_domain(NamedDomain::bitset());
/// treillis_cli::Command::new("mine", catalogue).with_solver_id("org.example.mine").run()
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing happens until it is run"]
pub struct Command(Program);

impl Command {
    /// `name` is what help and completions call the command, and what follows `minizinc --solver` once it is installed.
    /// It is made of ASCII letters, digits, `-` and `_`, and is not `treillis`.
    pub fn new(name: impl Into<String>, catalogue: Catalogue) -> Self {
        Self(Program::new(name.into(), catalogue))
    }

    /// Sets the solver's id in MiniZinc, which is `org.treillis.NAME` by default.
    pub fn with_solver_id(self, id: impl Into<String>) -> Self {
        Self(Program { id: id.into(), ..self.0 })
    }

    /// Sets the version that `--version` and MiniZinc show, which is that of Treillis by default.
    pub fn with_version(self, version: impl Into<String>) -> Self {
        Self(Program { version: version.into(), ..self.0 })
    }

    /// Sets the line that opens the help, and that describes the solver to MiniZinc.
    pub fn with_description(self, description: impl Into<String>) -> Self {
        Self(Program { description: Some(description.into()), ..self.0 })
    }

    /// Like [`run`]. A bad name, of the command or in its catalogue, ends the process with an error and status 1.
    pub fn run(self) -> ! {
        match self.0.check() {
            Ok(()) => execute(self.0),
            Err(error) => error::exit(Err(error)),
        }
    }
}

fn execute(program: Program) -> ! {
    // Clap keeps the names for good, and so does a process that ends here.
    let program: &'static Program = Box::leak(Box::new(program));
    let mut definition = definition(program);
    let given = definition.clone().try_get_matches().unwrap_or_else(|message| print_and_exit(&message));
    let arguments = Arguments::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    let given = given.subcommand().map_or(&given, |(_, options)| options);
    // MiniZinc is told of the options of `solve`, and is given those that the user gave.
    let solve_options: Vec<_> =
        definition.find_subcommand("solve").into_iter().flat_map(clap::Command::get_arguments).collect();
    error::exit(match arguments.action {
        Action::Solve(options) => solve::run(program, options, &solve_options, given),
        Action::Propagate(options) => propagate::run(program, &options, given),
        Action::Explain(options) => explain::run(program, &options, given),
        Action::Strength(options) => experiment::strength::run(program, &options, given),
        Action::Compare(options) => experiment::compare::run(program, &options, given),
        Action::Convert(options) => convert::run(program, &options),
        Action::InstallMinizinc(options) => minizinc::install(program, &options, &solve_options),
        Action::Completions { shell } => completions(shell, &mut definition, &program.name),
    })
}

/// Clap reports `--help` and `--version` as errors too. Left to itself, it would not notice that they were not written.
fn print_and_exit(message: &clap::Error) -> ! {
    if message.use_stderr() { message.exit() } else { error::exit(message.print().map_err(Into::into)) }
}

fn completions(shell: clap_complete::Shell, definition: &mut clap::Command, name: &str) -> Result {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, definition, name, &mut script);
    Ok(io::stdout().write_all(&script)?)
}
