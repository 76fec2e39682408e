//! The threads, the ranks and the checkpoint of a search.

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use super::checkpoint::Checkpoint;
use super::fingerprint::Fingerprint;
use super::network::Network;

/// Who takes part in a search, and where it is saved. The default is one thread and no checkpoint.
///
/// On a [`Network`], every rank starts the same search. Rank 0 alone applies its limits, keeps the checkpoint and
/// gets the results; on the others the call returns an empty and unfinished answer when the search is over.
///
/// If a worker panics, the others are stopped and the panic goes on in the thread that started the search.
#[derive(Clone)]
pub struct Parallelism<'a> {
    pub(super) threads: usize,
    pub(super) checkpoint: Option<Checkpoint>,
    pub(super) network: Option<&'a dyn Network>,
}

impl<'a> Parallelism<'a> {
    /// The most threads of one process. Each has a whole solver, and no machine has use for more.
    pub const MOST_THREADS: usize = 1024;

    /// One thread, and no checkpoint.
    pub fn new() -> Self {
        Self { threads: 1, checkpoint: None, network: None }
    }

    /// Searches on so many threads in this process, up to [`MOST_THREADS`](Self::MOST_THREADS).
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: threads.get().min(Self::MOST_THREADS), ..self }
    }

    /// Saves the search in a file, and resumes from that file if it exists.
    #[must_use]
    pub fn with_checkpoint(self, checkpoint: Checkpoint) -> Self {
        Self { checkpoint: Some(checkpoint), ..self }
    }

    /// Shares the search with the other ranks of `network`.
    #[must_use]
    pub fn with_network(self, network: &'a dyn Network) -> Self {
        Self { network: Some(network), ..self }
    }

    /// Whether this is the process that gets the results.
    pub fn is_leader(&self) -> bool {
        self.network.is_none_or(|network| network.rank() == 0)
    }

    /// Whether all is in one process and one run, so that any [`Fingerprint`] will do.
    pub fn is_local(&self) -> bool {
        self.checkpoint.is_none() && self.ranks() == 1
    }

    /// Whether a plain search on the caller's thread does the same.
    pub fn is_sequential(&self) -> bool {
        self.threads == 1 && self.is_local()
    }

    /// Whether the search may run on the [rewritten model](Fingerprint::with_rewriting) of `fingerprint`. It may not if
    /// the checkpoint was saved under another rewriting, as by another release, and then resumes on the written model.
    pub fn can_rewrite(&self, fingerprint: Fingerprint) -> bool {
        self.checkpoint
            .as_ref()
            .and_then(Checkpoint::rewriting)
            .is_none_or(|saved| saved == fingerprint.rewriting)
    }

    pub(super) fn ranks(&self) -> usize {
        self.network.map_or(1, |network| network.ranks().max(1))
    }
}

impl Default for Parallelism<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Parallelism<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Parallelism")
            .field("threads", &self.threads)
            .field("ranks", &self.ranks())
            .field("checkpoint", &self.checkpoint)
            .finish()
    }
}

/// What it cost to run a search in parallel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overhead {
    /// The threads that took part, on all ranks.
    pub workers: usize,
    /// The subproblems that were handed out.
    pub subproblems: u64,
    /// The reports that came back.
    pub reports: u64,
    /// How long the coordinator was not waiting. That includes the observer's time.
    pub coordination: Duration,
}
