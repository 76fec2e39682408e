//! The command line. Each command's own options are beside its code, and those for the program's catalogue are added here.

use clap::{CommandFactory, Parser, Subcommand};
use treillis::Stage;

use crate::convert::Convert;
use crate::experiment::CONFIGURATIONS;
use crate::experiment::compare::Compare;
use crate::experiment::strength::Strength;
use crate::explain::Explain;
use crate::minizinc::Install;
use crate::program::Program;
use crate::propagate::Propagate;
use crate::settings;
use crate::solve::Solve;

/// Constraint solving over abstract domains: FlatZinc, MiniZinc and Minibex
#[derive(Parser)]
#[command(name = "treillis", version, args_override_self = true, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) action: Action,
}

#[derive(Subcommand)]
pub(crate) enum Action {
    /// Search for solutions, or for the best one
    Solve(Solve),
    /// Propagate to a fixpoint without search, and print what is left
    Propagate(Propagate),
    /// Say why there is no solution: print a minimal set of constraints that conflict
    Explain(Explain),
    /// Measure how close propagation comes to the best possible, on sub-boxes of a file's domains
    Strength(Strength),
    /// Run several configurations side by side
    Compare(Compare),
    /// Print a model as standard FlatZinc, as Minibex, or as a person would write it
    Convert(Convert),
    /// Register the solver, so that `minizinc --solver treillis` works
    InstallMinizinc(Install),
    /// Print a script that completes this command in a shell
    #[command(
        after_help = "Example:\n  treillis completions bash > ~/.local/share/bash-completion/completions/treillis"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

const EXAMPLES: &str = "\
Examples:
  treillis solve model.fzn             the first solution, or the best one
  treillis solve model.mzn data.dzn    the same through MiniZinc
  treillis solve system.bch            every root of a real system, enclosed
  treillis propagate model.fzn         what propagation alone leaves
  treillis explain model.mzn           which constraints conflict
  treillis strength model.fzn          how much more it could remove
  treillis compare models/             which configuration is faster

Exit status: 0 for any answer, 1 for bad input or a range error, 2 for a bad command line.";

/// The command line of `program`.
pub(crate) fn definition(program: &'static Program) -> clap::Command {
    let settings = program.catalogue.settings();
    let with_settings = |command: clap::Command| {
        let name = command.get_name().to_owned();
        let option = |setting: &treillis::Setting<'static>| match (name.as_str(), setting.stage) {
            ("solve" | "propagate" | "explain", Stage::Propagation) => {
                Some(settings::option(setting).help_heading("Propagation"))
            }
            // Its search is always free.
            ("explain", _) if setting.name == "search" => None,
            ("solve" | "explain", _) => Some(settings::option(setting).help_heading("Search")),
            // It is the same for all configurations.
            ("compare", Stage::Presolve) => Some(settings::option(setting).help_heading(None)),
            ("strength", Stage::Presolve) => None,
            ("compare" | "strength", _) => Some(settings::list_option(setting).help_heading(CONFIGURATIONS)),
            _ => None,
        };
        command.args(settings.iter().filter_map(option))
    };
    let command = renamed(Arguments::command(), &program.name)
        .name(program.name.as_str())
        .version(program.version.as_str())
        .mut_subcommands(|command| renamed(with_settings(command), &program.name));
    if let Some(description) = &program.description { command.about(description) } else { command }
}

/// Puts `name` for `treillis` in the help of a command.
fn renamed(command: clap::Command, name: &str) -> clap::Command {
    let rename = |text: Option<&clap::builder::StyledStr>| Some(text?.to_string().replace("treillis", name));
    let (about, examples) = (rename(command.get_about()), rename(command.get_after_help()));
    let command = about.into_iter().fold(command, clap::Command::about);
    examples.into_iter().fold(command, clap::Command::after_help)
}
