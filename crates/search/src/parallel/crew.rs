//! The threads of one process. They take subproblems from one crossbeam queue, and report on another.

use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use pc::Cancellation;

use super::Error;
use super::messages::{Brief, Counts, Message, Order, Report, Rest, Ticket};
use super::wire::Bytes;

/// That of a main thread, so that a propagator which runs there runs here.
const STACK: usize = 8 << 20;

/// How long a worker searches between two looks at its crew's signals.
const SLICE: Duration = Duration::from_micros(100);

/// The most nodes between two looks, in case they suddenly get slow.
const LONGEST_STEP: u64 = 256;

/// A search that can be handed subproblems. Methods that read bytes give `None` if they make no sense.
pub(super) trait Worker {
    /// Replaces whatever was being explored.
    fn load(&mut self, subproblem: &[u8]) -> Option<()>;

    /// Explores about so many nodes.
    fn step(&mut self, nodes: u64, results: &mut Vec<Bytes>) -> Step;

    /// Gives up a large part of what is left, and keeps another.
    fn give(&mut self) -> Option<Bytes>;

    /// What is left, as one subproblem.
    fn rest(&self) -> Bytes;

    /// Seeks only what is better than this result.
    fn adopt(&mut self, _best: &[u8]) -> Option<()> {
        Some(())
    }

    /// The work since the worker was made.
    fn counts(&self) -> Counts;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Searching,
    /// There is a result that the other workers should know at once.
    Improved,
    /// The worker cannot go on.
    Stuck,
    Done,
}

/// Builds a worker on its own thread, and lets the link [`serve`](Link::serve) it.
pub(super) type Work<'a> = &'a (dyn Fn(&mut Link) -> Result<(), Error> + Sync);

#[derive(Default)]
struct Signals {
    stop: Cancellation,
    /// How many subproblems the crew is asked to give up.
    wanted: AtomicUsize,
    best: Mutex<Arc<[u8]>>,
    /// How often `best` has changed.
    edition: AtomicU64,
}

pub(super) struct Crew {
    subproblems: Option<Sender<(Ticket, Bytes)>>,
    messages: Receiver<Message>,
    signals: Arc<Signals>,
}

impl Crew {
    /// Runs `manage` beside so many threads, which are numbered from `first`. When it returns they are stopped and
    /// joined, and a panic or an error of theirs takes the place of its result.
    pub(super) fn run<T>(
        (first, threads): (usize, usize),
        brief: Brief,
        work: Work<'_>,
        manage: &mut dyn FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (sender, subproblems) = unbounded();
        // Bounded, so that workers wait for a slow reader of solutions instead of filling the memory.
        let (reports, messages) = bounded(2 * threads + 2);
        thread::scope(|scope| {
            let mut crew = Self { subproblems: Some(sender), messages, signals: Arc::default() };
            let spawn = |index| {
                let mut link = Link {
                    index: first + index,
                    brief,
                    subproblems: subproblems.clone(),
                    messages: reports.clone(),
                    signals: crew.signals.clone(),
                    edition: 0,
                    reported: Counts::default(),
                    nodes: 1,
                };
                let builder = thread::Builder::new().name(format!("worker {index}")).stack_size(STACK);
                builder.spawn_scoped(scope, move || link.run(work))
            };
            let handles: Vec<_> = (0..threads).map(spawn).collect();
            if let Some(Err(cause)) = handles.iter().find(|handle| handle.is_err()) {
                let failure = Message::Failed(format!("cannot start {threads} threads: {cause}"));
                let _ = reports.try_send(failure);
            }
            drop(reports);
            let mut result = manage(&mut crew);
            drop(crew);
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

    pub(super) fn obey(&mut self, order: Order) {
        match order {
            Order::Explore(ticket, subproblem) => {
                // A crew that is gone has said why, and the coordinator still has the subproblem.
                let _ = self.subproblems.as_ref().map(|queue| queue.send((ticket, subproblem)));
            }
            Order::Share(count) => _ = self.signals.wanted.fetch_add(count, Ordering::Relaxed),
            Order::Best(result) => {
                *self.signals.best.lock().unwrap_or_else(PoisonError::into_inner) = result.into();
                self.signals.edition.fetch_add(1, Ordering::Release);
            }
            Order::Stop => {
                self.signals.stop.cancel();
                self.subproblems = None;
            }
            Order::Begin(_) | Order::Received(_) | Order::Release => {}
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

impl Drop for Crew {
    fn drop(&mut self) {
        self.obey(Order::Stop);
    }
}

/// One thread's end of its crew.
pub(super) struct Link {
    /// Differs between all the workers of a search. That of rank 0's first thread is zero.
    pub(super) index: usize,
    pub(super) brief: Brief,
    subproblems: Receiver<(Ticket, Bytes)>,
    messages: Sender<Message>,
    signals: Arc<Signals>,
    edition: u64,
    reported: Counts,
    /// The size of a step that takes about a [`SLICE`].
    nodes: u64,
}

impl Link {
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

    /// Thrown when the search stops, for the worker to interrupt its propagation with.
    pub(super) fn stop(&self) -> Cancellation {
        self.signals.stop.clone()
    }

    /// Explores subproblems until the search stops.
    pub(super) fn serve(&mut self, worker: &mut dyn Worker) -> Result<(), Error> {
        while let Ok((ticket, subproblem)) = self.subproblems.recv() {
            if self.signals.stop.is_cancelled() {
                break;
            }
            self.explore(worker, ticket, &subproblem).ok_or(Error::Malformed)?;
        }
        Ok(())
    }

    fn explore(&mut self, worker: &mut dyn Worker, ticket: Ticket, subproblem: &[u8]) -> Option<()> {
        let (brief, started) = (self.brief, Instant::now());
        self.catch_up(worker)?;
        worker.load(subproblem)?;
        let mut now = Instant::now();
        // Whoever gets a part has to go down the same path, so the part should be worth more than that.
        let patience = brief.patience.max(2 * (now - started));
        let (mut gives_at, mut reports_at, mut beats_at) = (now + patience, now, now + brief.heartbeat);
        let mut results = Vec::new();
        loop {
            let step = worker.step(self.nodes.min(brief.nodes), &mut results);
            let before = std::mem::replace(&mut now, Instant::now());
            let nodes = if now - before < SLICE { self.nodes + self.nodes / 2 + 1 } else { self.nodes / 2 };
            self.nodes = nodes.clamp(1, LONGEST_STEP);

            let is_over = matches!(step, Step::Done | Step::Stuck) || self.signals.stop.is_cancelled();
            let gifts = if !is_over && now >= gives_at { self.gifts(worker) } else { Vec::new() };
            if !gifts.is_empty() {
                gives_at = now + patience;
            }
            let counts = worker.counts();
            let is_urgent = is_over || step == Step::Improved || !gifts.is_empty();
            let is_due = now >= if results.is_empty() { beats_at } else { reports_at };
            if is_urgent || is_due || counts.nodes - self.reported.nodes >= brief.nodes {
                let rest = match step {
                    Step::Done => Rest::Nothing,
                    _ if is_over => Rest::Abandoned(worker.rest()),
                    _ if brief.is_tracked => Rest::Open(worker.rest()),
                    _ => Rest::Untold,
                };
                // However much is left, describing it takes a few hundredths of the time at most.
                let pause = 32 * now.elapsed();
                reports_at = now + brief.gathering.max(pause);
                beats_at = now + brief.heartbeat.max(pause);
                let counts = counts.since(std::mem::replace(&mut self.reported, counts));
                let report = Report { ticket, results: take(&mut results), gifts, rest, counts };
                let _ = self.messages.send(Message::Report(report));
            }
            if is_over {
                return Some(());
            }
            self.catch_up(worker)?;
        }
    }

    fn gifts(&self, worker: &mut dyn Worker) -> Vec<Bytes> {
        let (wanted, mut gifts) = (&self.signals.wanted, Vec::new());
        while wanted.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |count| count.checked_sub(1)).is_ok()
        {
            let Some(gift) = worker.give() else {
                wanted.fetch_add(1, Ordering::Relaxed);
                break;
            };
            gifts.push(gift);
        }
        gifts
    }

    fn catch_up(&mut self, worker: &mut dyn Worker) -> Option<()> {
        let edition = self.signals.edition.load(Ordering::Acquire);
        if std::mem::replace(&mut self.edition, edition) == edition {
            return Some(());
        }
        let best = self.signals.best.lock().unwrap_or_else(PoisonError::into_inner).clone();
        worker.adopt(&best)
    }
}
