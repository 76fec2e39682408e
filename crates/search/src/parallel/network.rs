//! Processes that share a search, and the part that every rank but 0 plays.

use std::thread::sleep;
use std::time::{Duration, Instant};

use super::crew::{Crew, Work};
use super::messages::{Message, Order};
use super::wire::Wire;
use super::{Error, Fingerprint};

/// A rank holds its reports back while so many bytes of them are not dealt with.
pub(super) const WINDOW: usize = 1 << 18;

/// Carries messages between the processes of a cluster, which are numbered from zero. With the `mpi` feature,
/// `Mpi` is one.
///
/// Messages from one rank to another arrive whole, once and in order. Only the thread that starts a search calls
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

/// Works for rank 0 until it says to stop.
pub(super) fn serve(
    network: &dyn Network,
    threads: usize,
    fingerprint: Fingerprint,
    work: Work<'_>,
) -> Result<(), Error> {
    network.send(0, &vec![Message::Hello(fingerprint, threads)].encode());
    let next_order = || Order::decode(&wait_for(|| network.receive()).1);
    let leave = || {
        network.send(0, &vec![Message::Goodbye].encode());
        next_order();
        Ok(())
    };
    match next_order() {
        Some(Order::Begin(brief)) => {
            Crew::run((network.rank() * threads, threads), brief, work, &mut |crew| {
                relay(network, crew)?;
                leave()
            })
        }
        Some(_) => leave(),
        None => Err(Error::Worker { rank: 0, cause: "it left before the search".into() }),
    }
}

/// Passes orders down to the crew and its reports up, until it has stopped.
fn relay(network: &dyn Network, crew: &mut Crew) -> Result<(), Error> {
    let (mut unacknowledged, mut is_stopped, mut last_heard) = (0_usize, false, Instant::now());
    loop {
        let mut messages = Vec::new();
        while !is_stopped && let Some((_, bytes)) = network.receive() {
            last_heard = Instant::now();
            match Order::decode(&bytes) {
                Some(Order::Received(bytes)) => unacknowledged = unacknowledged.saturating_sub(bytes),
                Some(order) => {
                    is_stopped = matches!(order, Order::Stop);
                    crew.obey(order);
                }
                None if bytes.is_empty() => {
                    return Err(Error::Worker { rank: 0, cause: "it left during the search".into() });
                }
                None => messages.push(Message::Failed(Error::Malformed.to_string())),
            }
        }
        let wait = nap(last_heard.elapsed());
        match (unacknowledged < WINDOW || is_stopped).then(|| crew.listen(wait)) {
            Some(Some(Message::Goodbye)) if is_stopped => return Ok(()),
            // A crew that has failed waits for the order to stop like any other.
            Some(Some(Message::Goodbye)) | None => sleep(wait),
            Some(message) => messages.extend(message),
        }
        if !messages.is_empty() {
            let bytes = messages.encode();
            unacknowledged += bytes.len();
            network.send(0, &bytes);
            // Only the end of a subproblem gets an answer that is worth staying awake for.
            if messages.iter().any(Message::frees_a_worker) {
                last_heard = Instant::now();
            }
        }
    }
}
