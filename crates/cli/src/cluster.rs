//! The ranks that `mpirun` starts: rank 0 reads the files and prints, and all search.

use std::env;
use std::io::Read;
use std::num::NonZeroUsize;

use treillis::formats::flatzinc::Registry;
use treillis::formats::{Format, minibex};
use treillis::parallel::{Network, Parallelism};

use crate::error::{Error, Result};
use crate::input::{Opened, Problem};
use crate::watchdog::catch_signals;

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct ClusterOptions {
    /// Under mpirun, work alone and not with the other ranks
    #[arg(long)]
    alone: bool,
}

#[cfg(feature = "mpi")]
use treillis::parallel::Mpi;

/// Stands in where the feature is off. No value of it exists.
#[cfg(not(feature = "mpi"))]
enum Mpi {}

/// Must be dropped before the process exits, or `mpirun` reports the rank as failed.
pub(crate) struct Cluster(Mpi);

/// Whether a launcher has started this process as one of several. Starting MPI to ask would take 0.3 s.
fn is_launched() -> bool {
    let count = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].into_iter().find_map(env::var_os);
    match count
        .or_else(|| env::var_os("PMIX_RANK").map(|_| env::var_os("SLURM_STEP_NUM_TASKS").unwrap_or_default()))
    {
        Some(count) => count != "1",
        None => false,
    }
}

impl ClusterOptions {
    pub(crate) fn join(self) -> Result<Option<Cluster>> {
        if self.alone || !is_launched() { Ok(None) } else { Cluster::start().map(Some) }
    }
}

#[cfg(feature = "mpi")]
impl Cluster {
    fn start() -> Result<Self> {
        Mpi::try_start().map(Self).map_err(|error| Error::about("cannot start MPI", error))
    }

    pub(crate) fn network(&self) -> &dyn Network {
        &self.0
    }

    /// Gives every rank the bytes of rank 0, unless that has left with an error.
    pub(crate) fn broadcast(&self, bytes: Vec<u8>) -> Option<Vec<u8>> {
        self.0.broadcast(bytes)
    }
}

#[cfg(not(feature = "mpi"))]
impl Cluster {
    fn start() -> Result<Self> {
        Err(Error::Failed(
            "this is one of several MPI ranks, but it was built without MPI: \
             build it with `--features mpi`, or give --alone to run each rank by itself"
                .into(),
        ))
    }

    pub(crate) fn network(&self) -> &dyn Network {
        match self.0 {}
    }

    pub(crate) fn broadcast(&self, _: Vec<u8>) -> Option<Vec<u8>> {
        match self.0 {}
    }
}

impl Cluster {
    pub(crate) fn is_root(&self) -> bool {
        self.network().rank() == 0
    }

    /// On rank 0, sends a file to the others, and gives it back unread.
    pub(crate) fn share(&self, mut file: Opened) -> Result<Opened> {
        let mut bytes = Vec::new();
        let read = file.stream.read_to_end(&mut bytes);
        read.map_err(|error| Error::about(&file.name, format_args!("cannot read the file: {error}")))?;
        let format = file.format.unwrap_or_else(|| Format::detect(&bytes[..]).0);
        bytes.push(u8::from(format == Format::Minibex));
        let mut bytes = self.broadcast(bytes).unwrap_or_default();
        bytes.pop();
        file.stream = Box::new(std::io::Cursor::new(bytes));
        Ok(file)
    }

    /// On the other ranks, reads the file that rank 0 shares. Rank 0 reports whatever is wrong with it.
    pub(crate) fn receive(&self, registry: &Registry) -> Option<Problem> {
        let bytes = self.broadcast(Vec::new())?;
        match bytes.split_last()? {
            (0, text) => registry.read("", text).ok().map(Problem::FlatZinc),
            (_, text) => minibex::read("", text).ok().map(Problem::Minibex),
        }
    }

    /// How any rank but 0 searches. It leaves signals to rank 0, which stops the others once it has their work.
    pub(crate) fn worker_parallelism(&self, threads: NonZeroUsize) -> Parallelism<'_> {
        catch_signals();
        Parallelism::new().with_threads(threads).with_network(self.network())
    }
}
