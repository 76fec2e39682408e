//! The part that every rank but 0 plays: it runs a worker pool, and relays between that and the coordinator.

use std::thread::sleep;
use std::time::Instant;

use super::error::Error;
use super::fingerprint::Fingerprint;
use super::messages::{Command, Message};
use super::network::{Network, WINDOW, nap, wait_for};
use super::pool::{Work, WorkerPool};
use super::wire::Wire;

/// Works for rank 0 until it says to stop.
pub(super) fn serve(
    network: &dyn Network,
    threads: usize,
    fingerprint: Fingerprint,
    work: Work<'_>,
) -> Result<(), Error> {
    network.send(0, &vec![Message::Hello(fingerprint, threads)].encode());
    let next_command = || Command::decode(&wait_for(|| network.receive()).1);
    let leave = || {
        network.send(0, &vec![Message::Goodbye].encode());
        next_command();
        Ok(())
    };
    match next_command() {
        Some(Command::Begin(policy)) => {
            WorkerPool::run((network.rank() * threads, threads), policy, work, &mut |pool| {
                relay(network, pool)?;
                leave()
            })
        }
        Some(_) => leave(),
        None => Err(Error::Worker { rank: 0, cause: "it left before the search".into() }),
    }
}

/// Passes commands down to the pool and its reports up, until it has stopped.
fn relay(network: &dyn Network, pool: &mut WorkerPool) -> Result<(), Error> {
    let (mut unacknowledged, mut is_stopped, mut last_heard) = (0_usize, false, Instant::now());
    loop {
        let mut messages = Vec::new();
        while !is_stopped && let Some((_, bytes)) = network.receive() {
            last_heard = Instant::now();
            match Command::decode(&bytes) {
                Some(Command::Received(bytes)) => unacknowledged = unacknowledged.saturating_sub(bytes),
                Some(command) => {
                    is_stopped = matches!(command, Command::Stop);
                    pool.execute(command);
                }
                None if bytes.is_empty() => {
                    return Err(Error::Worker { rank: 0, cause: "it left during the search".into() });
                }
                None => messages.push(Message::Failed(Error::Malformed.to_string())),
            }
        }
        let wait = nap(last_heard.elapsed());
        match (unacknowledged < WINDOW || is_stopped).then(|| pool.listen(wait)) {
            Some(Some(Message::Goodbye)) if is_stopped => return Ok(()),
            // A pool that has failed waits for the command to stop like any other.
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
