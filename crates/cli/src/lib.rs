//! The `treillis` command, as a library: it parses arguments, reads files and prints results. All solving is in
//! the `treillis` library.
//!
//! [`run`] is the command itself, and [`Command`] is the same command with your own domains, branchers and constraints.
//!
//! # Features
//!
//! | Feature | Does |
//! |---|---|
//! | `ready-made` (default) | Has `treillis` compile the five ready-made solvers once. Turn it off here and there to compile only the domains that you list |
//! | `mpi` | Adds search on a cluster. It needs an MPI library and libclang to build |

mod arguments;
mod cluster;
mod command;
mod convert;
mod error;
mod experiment;
mod explain;
mod files;
mod input;
mod json;
mod minizinc;
mod program;
mod progress;
mod propagate;
mod real_options;
mod settings;
mod solve;
mod watchdog;

pub use command::{Command, run};
