//! The [`Network`] of the processes that `mpirun` starts.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::fmt;
use std::marker::PhantomData;

use mpi::environment::Universe;
use mpi::request::{Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Root, Source};
use mpi::{Tag, Threading};

use super::network::{Network, wait_for};
use super::wire::Wire;

/// MPI counts bytes in an `int`, so a longer message or broadcast travels in parts of this size.
const LONGEST_PART: usize = 1 << 30;

/// The tag of a whole message, or of the last part of one.
const LAST: Tag = 0;
/// The tag of a part that more will follow. MPI keeps the parts from one sender in order.
const CONTINUED: Tag = 1;

/// A message up to this size is copied to MPI's buffer. Any other send may end only once the receiver wakes, and
/// rank 0 cannot wait for each of a thousand.
const LONGEST_BUFFERED: usize = 16 << 10;

/// Room for a thousand such messages, and for sixteen more for each rank. Pages that are not used cost nothing.
fn buffer_size(ranks: usize) -> usize {
    ((1024 + 16 * ranks) * LONGEST_BUFFERED).min(1 << 30)
}

/// Why [`Mpi::try_start`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MpiError {
    /// MPI can start only once in a process.
    #[error("MPI was started before in this process")]
    AlreadyStarted,
    /// The library grants only `MPI_THREAD_SINGLE`, which forbids the threads that every search runs on.
    #[error("this MPI library allows no threads: use one that grants MPI_THREAD_FUNNELED")]
    NoThreads,
}

/// The workers are threads beside the one that calls MPI, even if there is only one of them.
fn check_level(granted: Threading) -> Result<(), MpiError> {
    if granted >= Threading::Funneled { Ok(()) } else { Err(MpiError::NoThreads) }
}

/// This process's place in `MPI_COMM_WORLD`. Dropping it waits for the other ranks to do so, and ends MPI.
///
/// ```no_run
/// use search::parallel::{Mpi, Parallelism};
///
/// let mpi = Mpi::start().expect("MPI starts once in a process");
/// let parallelism = Parallelism::new().with_network(&mpi);
/// ```
pub struct Mpi {
    world: SimpleCommunicator,
    /// What arrived while this rank waited for something else.
    inbox: RefCell<VecDeque<(usize, Vec<u8>)>>,
    /// For each sender, the parts so far of a message that is not whole yet.
    unfinished: RefCell<HashMap<usize, Vec<u8>>>,
    longest_part: usize,
    _universe: Universe,
    /// Only the thread that started MPI may call it.
    _thread: PhantomData<*const ()>,
}

impl Mpi {
    /// Starts MPI. `None` where [`try_start`](Self::try_start) gives an error.
    pub fn start() -> Option<Self> {
        Self::try_start().ok()
    }

    /// Starts MPI at the thread level `MPI_THREAD_FUNNELED`: only this thread calls it.
    ///
    /// # Errors
    ///
    /// Fails if MPI was started before in this process, or grants a lower level.
    pub fn try_start() -> Result<Self, MpiError> {
        let (mut universe, granted) =
            mpi::initialize_with_threading(Threading::Funneled).ok_or(MpiError::AlreadyStarted)?;
        check_level(granted)?;
        universe.set_buffer_size(buffer_size(universe.world().size() as usize));
        Ok(Self {
            world: universe.world(),
            inbox: RefCell::default(),
            unfinished: RefCell::default(),
            longest_part: LONGEST_PART,
            _universe: universe,
            _thread: PhantomData,
        })
    }

    /// Gives every rank the bytes of rank 0, such as a file that only it can read. All ranks call this, between
    /// searches. `None` if rank 0 has left instead.
    pub fn broadcast(&self, mut bytes: Vec<u8>) -> Option<Vec<u8>> {
        // A broadcast would spin for as long as rank 0 takes to come, so a message announces it.
        if self.rank() == 0 {
            (1..self.ranks()).for_each(|rank| self.send(rank, &bytes.len().encode()));
        } else {
            bytes = vec![0; usize::decode(&wait_for(|| self.receive()).1)?];
        }
        for part in bytes.chunks_mut(self.longest_part) {
            self.world.process_at_rank(0).broadcast_into(part);
        }
        Some(bytes)
    }

    /// The next message that has arrived whole, and its sender.
    fn probe(&self) -> Option<(usize, Vec<u8>)> {
        // Open MPI looks for a match before it makes progress, so what has just arrived needs a second look.
        let look = || self.world.any_process().immediate_matched_probe();
        let mut unfinished = self.unfinished.borrow_mut();
        loop {
            let (part, status) = look().or_else(look)?.matched_receive_vec::<u8>();
            let sender = status.source_rank() as usize;
            let bytes = match unfinished.remove(&sender) {
                Some(mut earlier) => {
                    earlier.extend(part);
                    earlier
                }
                None => part,
            };
            if status.tag() == LAST {
                return Some((sender, bytes));
            }
            unfinished.insert(sender, bytes);
        }
    }

    fn send_part(&self, rank: usize, part: &[u8], tag: Tag) {
        let process = self.world.process_at_rank(rank as i32);
        if (1..=LONGEST_BUFFERED).contains(&part.len()) {
            return process.buffered_send_with_tag(part, tag);
        }
        mpi::request::scope(|scope| self.complete(process.immediate_send_with_tag(scope, part, tag)));
    }

    /// Waits without spinning, and keeps receiving, so that a rank which waits for this one gets on.
    fn complete<'a, T: ?Sized>(&self, request: Request<'a, T, impl Scope<'a>>) {
        let mut request = Some(request);
        wait_for(|| {
            request = request.take()?.test().err();
            if request.is_some() {
                self.inbox.borrow_mut().extend(std::iter::from_fn(|| self.probe()));
            }
            request.is_none().then_some(())
        });
    }
}

impl Network for Mpi {
    fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    fn send(&self, rank: usize, mut message: &[u8]) {
        while message.len() > self.longest_part {
            let (part, rest) = message.split_at(self.longest_part);
            self.send_part(rank, part, CONTINUED);
            message = rest;
        }
        self.send_part(rank, message, LAST);
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        self.inbox.borrow_mut().pop_front().or_else(|| self.probe())
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        // Whoever still waits for this rank learns that it has left.
        let partners = if self.rank() == 0 { 1..self.ranks() } else { 0..1 };
        partners.for_each(|rank| self.send(rank, &[]));
        self.complete(self.world.immediate_barrier());
        while self.probe().is_some() {}
    }
}

impl fmt::Debug for Mpi {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Mpi").field("rank", &self.rank()).field("ranks", &self.ranks()).finish()
    }
}

#[cfg(test)]
mod tests {
    use std::env;
    use std::process::Command;

    use super::*;

    #[test]
    fn only_a_level_that_allows_threads_is_accepted() {
        assert_eq!(check_level(Threading::Single), Err(MpiError::NoThreads));
        for level in [Threading::Funneled, Threading::Serialized, Threading::Multiple] {
            assert_eq!(check_level(level), Ok(()));
        }
    }

    /// The test runs itself on three ranks of Open MPI, in shared memory and on loopback.
    #[test]
    fn long_messages_arrive_whole_and_in_order() {
        const OPTIONS: &str = "-n 3 --oversubscribe --allow-run-as-root --bind-to none --timeout 120 \
                               --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
        if env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
            return exchange_in_parts();
        }
        let folder = tempfile::tempdir().unwrap();
        let mut mpirun = Command::new("mpirun");
        mpirun.args(OPTIONS.split_whitespace()).arg(env::current_exe().unwrap()).env("TMPDIR", folder.path());
        let output = mpirun.arg("long_messages_arrive_whole_and_in_order").output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && printed.matches("1 passed").count() == 3, "{output:?}");
    }

    /// Every rank sends to both others at once, so the parts of different messages interleave.
    fn exchange_in_parts() {
        let mut mpi = Mpi::try_start().unwrap();
        assert_eq!(Mpi::try_start().unwrap_err(), MpiError::AlreadyStarted);
        let bytes =
            |sender, length| (0..length).map(|at: usize| (at % 251 + sender) as u8).collect::<Vec<_>>();
        // Parts of the first size are buffered, and those of the second are not.
        for part in [5, LONGEST_BUFFERED + 3] {
            mpi.longest_part = part;
            let lengths = [1, part - 1, part, 0, part + 1, 3 * part, 7 * part + 2];
            let others = || (0..3).filter(|rank| *rank != mpi.rank());
            for length in lengths {
                others().for_each(|rank| mpi.send(rank, &bytes(mpi.rank(), length)));
            }
            let mut received = [const { Vec::new() }; 3];
            for _ in 0..2 * lengths.len() {
                let (sender, message) = wait_for(|| mpi.receive());
                received[sender].push(message);
            }
            others().for_each(|rank| assert!(received[rank] == lengths.map(|length| bytes(rank, length))));
            mpi.world.barrier();
            let own = if mpi.rank() == 0 { bytes(0, 4 * part + 1) } else { Vec::new() };
            assert!(mpi.broadcast(own) == Some(bytes(0, 4 * part + 1)));
            mpi.world.barrier();
        }
    }
}
