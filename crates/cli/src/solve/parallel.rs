//! The options that share a search and save it.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use treillis::parallel::{self, Checkpoint, Parallelism};

use crate::cluster::{Cluster, ClusterOptions};
use crate::error::{Error, say};

#[derive(Args)]
#[command(next_help_heading = "Long searches")]
pub(super) struct ParallelOptions {
    /// Search on N threads; under mpirun, in each rank
    #[arg(short = 'p', long = "parallel", value_name = "N", default_value = "1")]
    pub(super) threads: NonZeroUsize,

    /// Save the search in FILE, at intervals and when it stops; resume from FILE if it exists
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    checkpoint: Option<PathBuf>,

    /// The milliseconds between checkpoints
    #[arg(long, value_name = "MS", default_value_t = 10_000, requires = "checkpoint")]
    checkpoint_interval: u64,

    #[command(flatten)]
    pub(super) cluster: ClusterOptions,
}

impl ParallelOptions {
    pub(super) fn parallelism<'a>(&self, cluster: Option<&'a Cluster>) -> Parallelism<'a> {
        let mut parallelism = Parallelism::new().with_threads(self.threads);
        if let Some(path) = &self.checkpoint {
            let interval = Duration::from_millis(self.checkpoint_interval);
            parallelism = parallelism.with_checkpoint(Checkpoint::new(path).with_interval(interval));
        }
        let Some(cluster) = cluster else { return parallelism };
        if let Some(cores) = std::thread::available_parallelism().ok().filter(|cores| *cores < self.threads) {
            say(format_args!(
                "warning: {} threads share {cores} of the cores; if mpirun binds each rank, give it --bind-to none",
                self.threads
            ));
        }
        parallelism.with_network(cluster.network())
    }
}

/// Puts a failure of the search itself in terms of the problem's file.
pub(super) fn explain(
    file: &str,
    error: parallel::Error,
    of_solver: impl FnOnce(treillis::Error) -> Error,
) -> Error {
    match error {
        parallel::Error::Model(error) => of_solver(error.into()),
        parallel::Error::Range(error) => of_solver(error.into()),
        parallel::Error::Checkpoint { .. } => Error::Failed(error.to_string()),
        _ => Error::about(file, error),
    }
}
