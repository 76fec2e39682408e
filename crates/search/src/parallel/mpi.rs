//! The [`Network`] of the processes that `mpirun` starts.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::marker::PhantomData;

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Root, Source};

use super::network::{Network, wait_for};
use super::wire::Wire;

/// MPI counts bytes in an `int`.
const LONGEST_BROADCAST: usize = 1 << 30;

/// A message up to this size is copied to MPI's buffer. Any other send may end only once the receiver wakes, and
/// rank 0 cannot wait for each of a thousand.
const LONGEST_BUFFERED: usize = 16 << 10;

/// Room for a thousand such messages, and for sixteen more for each rank. Pages that are not used cost nothing.
fn buffer_size(ranks: usize) -> usize {
    ((1024 + 16 * ranks) * LONGEST_BUFFERED).min(1 << 30)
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
    _universe: Universe,
    /// Only the thread that started MPI may call it.
    _thread: PhantomData<*const ()>,
}

impl Mpi {
    /// Starts MPI. `None` if it was started before in this process.
    pub fn start() -> Option<Self> {
        let (mut universe, _) = mpi::initialize_with_threading(Threading::Funneled)?;
        universe.set_buffer_size(buffer_size(universe.world().size() as usize));
        Some(Self {
            world: universe.world(),
            inbox: RefCell::default(),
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
        for part in bytes.chunks_mut(LONGEST_BROADCAST) {
            self.world.process_at_rank(0).broadcast_into(part);
        }
        Some(bytes)
    }

    fn probe(&self) -> Option<(usize, Vec<u8>)> {
        // Open MPI looks for a match before it makes progress, so what has just arrived needs a second look.
        let look = || self.world.any_process().immediate_matched_probe();
        let (bytes, status) = look().or_else(look)?.matched_receive_vec();
        Some((status.source_rank() as usize, bytes))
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

    fn send(&self, rank: usize, message: &[u8]) {
        let process = self.world.process_at_rank(rank as i32);
        if (1..=LONGEST_BUFFERED).contains(&message.len()) {
            return process.buffered_send(message);
        }
        mpi::request::scope(|scope| self.complete(process.immediate_send(scope, message)));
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
