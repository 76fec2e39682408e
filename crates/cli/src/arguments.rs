//! The command line. Each command's own options are beside its code.

use clap::{Parser, Subcommand};

use crate::experiment::compare::Compare;
use crate::experiment::strength::Strength;
use crate::minizinc::Install;
use crate::propagate::Propagate;
use crate::solve::Solve;

/// Constraint solving over abstract domains: FlatZinc, MiniZinc and Minibex
#[derive(Parser)]
#[command(name = "treillis", version, args_override_self = true, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Search for solutions, or for the best one
    Solve(Solve),
    /// Propagate to a fixpoint without search, and print what is left
    Propagate(Propagate),
    /// Measure how close propagation comes to the best possible, on sub-boxes of a file's domains
    Strength(Strength),
    /// Run several configurations side by side
    Compare(Compare),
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
  treillis strength model.fzn          how much more it could remove
  treillis compare models/             which configuration is faster

Exit status: 0 for any answer, 1 for bad input or a range error, 2 for a bad command line.";
