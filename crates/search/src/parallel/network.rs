//! The link between the processes that share a search.

use std::thread::sleep;
use std::time::{Duration, Instant};

/// Flow control: a rank holds its reports back while rank 0 has not acknowledged so many bytes of them.
pub(super) const WINDOW: usize = 1 << 18;

/// Carries messages between the processes of a cluster, which are numbered from zero. With the `mpi` feature,
/// `Mpi` is one.
///
/// Messages from one rank to another arrive whole, once and in command. Only the thread that starts a search calls
/// these methods. A rank that leaves while others may wait for it should send them an empty message.
pub trait Network {
    /// The number of this process.
    fn rank(&self) -> usize;

    /// How many processes there are.
    fn ranks(&self) -> usize;

    /// Sends a message. Two ranks that send to each other at once must not block each other.
    fn send(&self, rank: usize, message: &[u8]);

    /// A message and its sender, if one has arrived. It does not wait.
    fn receive(&self) -> Option<(usize, Vec<u8>)>;
}

/// How long to sleep before looking for a message again, when none has come for `silence`. MPI's own ways to wait
/// keep a core busy.
pub(super) fn nap(silence: Duration) -> Duration {
    (silence / 2).clamp(Duration::from_micros(100), Duration::from_millis(2))
}

/// Calls `attempt` until it gives something, and sleeps in between.
pub(super) fn wait_for<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        match attempt() {
            Some(value) => return value,
            None => sleep(nap(started.elapsed())),
        }
    }
}
