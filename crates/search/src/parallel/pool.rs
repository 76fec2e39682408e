//! The worker pool: the threads of one process. They take subproblems from one crossbeam queue, and report on another.

use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use pc::Cancellation;

use super::error::Error;
use super::messages::{Command, Counts, Message, Policy, Remainder, Report, TaskId, WHOLE};
use super::wire::Bytes;
use crate::bound::LowerBound;

/// The stack size of a main thread, so that a propagator which fits there fits in a worker.
const STACK: usize = 8 << 20;

/// How long a worker searches between two looks at its pool's signals.
const SLICE: Duration = Duration::from_micros(100);

/// The most nodes between two looks, in case they suddenly get slow.
const LONGEST_STEP: u64 = 256;

/// A search that can be handed subproblems. Methods that read bytes give `None` if they make no sense.
pub(super) trait Worker {
    /// Replaces whatever was being explored.
    fn load(&mut self, subproblem: &[u8]) -> Option<()>;

    /// Explores about so many nodes.
    fn step(&mut self, nodes: u64, results: &mut Vec<Bytes>) -> Status;

    /// Splits off a large part of what is left, for another worker.
    fn donate(&mut self) -> Option<Bytes>;

    /// What is left, as one subproblem.
    fn remainder(&self) -> Bytes;

    /// A lower bound on the cost of the last result, and of all that is left.
    fn bound(&self) -> LowerBound {
        None
    }

    /// Seeks only what is better than this result.
    fn adopt(&mut self, _best: &[u8]) -> Option<()> {
        Some(())
    }

    /// The work since the worker was made.
    fn counts(&self) -> Counts;
}

/// How a worker stands after a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Searching,
    /// There is a result that the other workers should know at once.
    Improved,
    /// The worker cannot go on, as it was interrupted or has reached its capacity.
    Stuck,
    Done,
}

/// Builds a worker on its own thread, and lets the connection [`serve`](Connection::serve) it.
pub(super) type Work<'a> = &'a (dyn Fn(&mut Connection) -> Result<(), Error> + Sync);

#[derive(Default)]
struct Signals {
    stop: Cancellation,
    /// How many subproblems the pool is asked to give up.
    wanted: AtomicUsize,
    best: Mutex<Arc<[u8]>>,
    /// How often `best` has changed.
    version: AtomicU64,
}

pub(super) struct WorkerPool {
    subproblems: Option<Sender<(TaskId, Bytes)>>,
    messages: Receiver<Message>,
    signals: Arc<Signals>,
}

impl WorkerPool {
    /// Runs `manage` beside so many threads, which are numbered from `first`. When it returns they are stopped and
    /// joined, and a panic or an error of theirs takes the place of its result.
    pub(super) fn run<T>(
        (first, threads): (usize, usize),
        policy: Policy,
        work: Work<'_>,
        manage: &mut dyn FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (sender, subproblems) = unbounded();
        // Bounded, so that workers wait for a slow reader of solutions instead of filling the memory.
        let (reports, messages) = bounded(2 * threads + 2);
        thread::scope(|scope| {
            let mut pool = Self { subproblems: Some(sender), messages, signals: Arc::default() };
            let spawn = |index| {
                let mut connection = Connection {
                    index: first + index,
                    policy,
                    subproblems: subproblems.clone(),
                    messages: reports.clone(),
                    signals: pool.signals.clone(),
                    version: 0,
                    reported: Counts::default(),
                    nodes: 1,
                    racers: 0,
                };
                let builder = thread::Builder::new().name(format!("worker {index}")).stack_size(STACK);
                builder.spawn_scoped(scope, move || connection.run(work))
            };
            let handles: Vec<_> = (0..threads).map(spawn).collect();
            if let Some(Err(cause)) = handles.iter().find(|handle| handle.is_err()) {
                let failure = Message::Failed(format!("cannot start {threads} threads: {cause}"));
                let _ = reports.try_send(failure);
            }
            drop(reports);
            let mut result = manage(&mut pool);
            drop(pool);
            for handle in handles.into_iter().flatten() {
                match handle.join() {
                    Ok(Ok(())) => {}
                    Ok(Err(error)) => result = Err(error),
                    Err(panic) => resume_unwind(panic),
                }
            }
            result
        })
    }

    pub(super) fn execute(&mut self, command: Command) {
        match command {
            Command::Explore(task, subproblem) => {
                // A pool that is gone has said why, and the coordinator still has the subproblem.
                let _ = self.subproblems.as_ref().map(|queue| queue.send((task, subproblem)));
            }
            Command::Share(count) => _ = self.signals.wanted.fetch_add(count, Ordering::Relaxed),
            Command::Best(result) => {
                *self.signals.best.lock().unwrap_or_else(PoisonError::into_inner) = result.into();
                self.signals.version.fetch_add(1, Ordering::Release);
            }
            Command::Stop => {
                self.signals.stop.cancel();
                self.subproblems = None;
            }
            Command::Begin(_) | Command::Received(_) | Command::Release => {}
        }
    }

    /// The next message, unless none comes in time. Once every thread has ended it is always the goodbye.
    pub(super) fn listen(&self, time: Duration) -> Option<Message> {
        match self.messages.recv_timeout(time) {
            Ok(message) => Some(message),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Message::Goodbye),
        }
    }
}

impl Drop for WorkerPool {
    fn drop(&mut self) {
        self.execute(Command::Stop);
    }
}

/// What connects one thread to its pool.
pub(super) struct Connection {
    /// Differs between all the workers of a search. That of rank 0's first thread is zero.
    pub(super) index: usize,
    pub(super) policy: Policy,
    subproblems: Receiver<(TaskId, Bytes)>,
    messages: Sender<Message>,
    signals: Arc<Signals>,
    version: u64,
    reported: Counts,
    /// The size of a step that takes about a [`SLICE`].
    nodes: u64,
    /// How many threads of the pool [`race`](Self::race). The coordinator takes them for idle, and asks for as many
    /// subproblems too many.
    pub(super) racers: usize,
}

impl Connection {
    fn run(&mut self, work: Work<'_>) -> Result<(), Error> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        let failure = match &outcome {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => error.to_string(),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                format!(
                    "a worker panicked: {}",
                    text.or(panic.downcast_ref().copied()).unwrap_or("no message")
                )
            }
        };
        let _ = self.messages.send(Message::Failed(failure));
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Cancelled when the search stops, for the worker to interrupt its propagation with.
    pub(super) fn stop(&self) -> Cancellation {
        self.signals.stop.clone()
    }

    /// Explores subproblems until the search stops.
    pub(super) fn serve(&mut self, worker: &mut dyn Worker) -> Result<(), Error> {
        while let Ok((task, subproblem)) = self.subproblems.recv() {
            if self.signals.stop.is_cancelled() {
                break;
            }
            self.explore(worker, task, &subproblem).ok_or(Error::Malformed)?;
        }
        Ok(())
    }

    /// Explores the `whole` problem, beside the threads that divide it among them, and gives none of it away.
    pub(super) fn race(&mut self, worker: &mut dyn Worker, whole: &[u8]) -> Result<(), Error> {
        self.policy.is_tracked = false;
        self.explore(worker, WHOLE, whole).ok_or(Error::Malformed)
    }

    fn explore(&mut self, worker: &mut dyn Worker, task: TaskId, subproblem: &[u8]) -> Option<()> {
        let (policy, started) = (self.policy, Instant::now());
        self.adopt_best(worker)?;
        worker.load(subproblem)?;
        let mut now = Instant::now();
        // Whoever gets a part has to go down the same path, so the part should be worth more than that.
        let donation_delay = policy.donation_delay.max(2 * (now - started));
        let (mut donates_at, mut reports_at, mut heartbeat_at) =
            (now + donation_delay, now, now + policy.heartbeat);
        let mut results = Vec::new();
        loop {
            let status = worker.step(self.nodes.min(policy.nodes), &mut results);
            let before = std::mem::replace(&mut now, Instant::now());
            let nodes = if now - before < SLICE { self.nodes + self.nodes / 2 + 1 } else { self.nodes / 2 };
            self.nodes = nodes.clamp(1, LONGEST_STEP);

            let is_over = matches!(status, Status::Done | Status::Stuck) || self.signals.stop.is_cancelled();
            let may_donate = !is_over && task != WHOLE && now >= donates_at;
            let donations = if may_donate { self.donations(worker) } else { Vec::new() };
            if !donations.is_empty() {
                donates_at = now + donation_delay;
            }
            let counts = worker.counts();
            let is_urgent = is_over || status == Status::Improved || !donations.is_empty();
            let is_due = now >= if results.is_empty() { heartbeat_at } else { reports_at };
            if is_urgent || is_due || counts.nodes - self.reported.nodes >= policy.nodes {
                let remainder = match status {
                    Status::Done => Remainder::Nothing,
                    _ if is_over => Remainder::Abandoned(worker.remainder()),
                    _ if policy.is_tracked => Remainder::Open(worker.remainder()),
                    _ => Remainder::Unreported,
                };
                // Reports are spaced so that encoding the remainder takes a thirty-second of the time at most.
                let pause = 32 * now.elapsed();
                reports_at = now + policy.batching.max(pause);
                heartbeat_at = now + policy.heartbeat.max(pause);
                let counts = counts.since(std::mem::replace(&mut self.reported, counts));
                let (results, bound) = (take(&mut results), worker.bound());
                let report = Report { task, results, donations, remainder, bound, counts };
                let _ = self.messages.send(Message::Report(report));
            }
            if is_over {
                return Some(());
            }
            self.adopt_best(worker)?;
        }
    }

    fn donations(&self, worker: &mut dyn Worker) -> Vec<Bytes> {
        let (wanted, mut donations) = (&self.signals.wanted, Vec::new());
        let take_one = |count: usize| (count > self.racers).then(|| count - 1);
        while wanted.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take_one).is_ok() {
            let Some(donation) = worker.donate() else {
                wanted.fetch_add(1, Ordering::Relaxed);
                break;
            };
            donations.push(donation);
        }
        donations
    }

    fn adopt_best(&mut self, worker: &mut dyn Worker) -> Option<()> {
        let version = self.signals.version.load(Ordering::Acquire);
        if std::mem::replace(&mut self.version, version) == version {
            return Some(());
        }
        let best = self.signals.best.lock().unwrap_or_else(PoisonError::into_inner).clone();
        worker.adopt(&best)
    }
}
