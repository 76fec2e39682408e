//! The coordinator, on rank 0: it hands out subproblems, collects results, watches the limits and saves checkpoints.
//!
//! The scheme is master and workers, with work donation: when the queue runs low, busy workers are asked to split
//! off parts of their own subproblems. Subproblems and results are plain bytes here, so one coordinator serves every
//! kind of search.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use super::checkpoint_file::CheckpointFile;
use super::error::Error;
use super::fingerprint::Fingerprint;
use super::messages::{Command, Counts, Message, Policy, Remainder, Report, WHOLE};
use super::parallelism::{Overhead, Parallelism};
use super::pool::{Work, WorkerPool};
use super::queue::WorkQueue;
use super::remote;
use super::router::{Router, TICK};
use super::wire::Bytes;
use crate::bound::LowerBound;
use crate::limits::{Ending, Limit, Limits};

/// With more ranks than this, rank 0 keeps its core for coordination.
const MOST_RANKS_TO_WORK: usize = 64;

/// The coordinator's side of one kind of search.
pub(super) trait Collector {
    /// Takes a result of this run or, from a checkpoint, of an earlier one. `None` if it makes no sense.
    fn collect(&mut self, result: &[u8], counts: &Counts) -> Option<Disposition>;

    /// What a worker is sent for a subproblem.
    fn pack(&self, subproblem: Bytes) -> Bytes {
        subproblem
    }

    /// Asked when no subproblem is left. It may give one more to explore, and a result that records doing so.
    fn retry(&self) -> Option<(Bytes, Bytes)> {
        None
    }

    /// Takes a lower bound on the cost of all that is open.
    fn raise_bound(&mut self, _open: &LowerBound) {}

    /// Reports progress. It is called every few milliseconds.
    fn show(&mut self, _counts: &Counts) {}

    /// Why no further result is wanted, if that is so.
    fn limit_reached(&self) -> Option<Limit>;
}

/// What to do with a result once it is collected.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Disposition {
    /// It adds nothing to what is known.
    Discard,
    /// It goes into the checkpoint.
    Save,
    /// It is the best so far, so it is saved and sent to every worker.
    Broadcast,
}

/// A search, as the coordinator and the pools see it.
pub(super) struct Job<'a> {
    pub(super) fingerprint: Fingerprint,
    /// The subproblems to start from, unless there is a checkpoint.
    pub(super) start: Vec<Bytes>,
    pub(super) limits: &'a Limits,
    pub(super) work: Work<'a>,
}

/// How a search ended, and what it left open.
pub(super) struct Conclusion {
    pub(super) ending: Ending,
    pub(super) open: Vec<Bytes>,
    pub(super) counts: Counts,
    pub(super) overhead: Overhead,
}

/// Runs this process's part of `job`. Only rank 0 gets a conclusion.
pub(super) fn run(
    parallelism: &Parallelism<'_>,
    job: Job<'_>,
    collector: &mut dyn Collector,
) -> Result<Option<Conclusion>, Error> {
    let (network, ranks) = (parallelism.network, parallelism.ranks());
    if let Some(network) = network.filter(|network| network.rank() != 0) {
        return remote::serve(network, parallelism.threads, job.fingerprint, job.work).map(|()| None);
    }
    let threads = if ranks > MOST_RANKS_TO_WORK { 0 } else { parallelism.threads };
    let workers = (ranks * parallelism.threads) as u64;
    // Reports thin out as workers multiply, so that the load on the coordinator stays the same.
    let slowdown = (workers / 16).clamp(1, 1024) as u32;
    let policy = Policy {
        is_tracked: parallelism.checkpoint.is_some(),
        // A checkpoint may be resumed with another limit.
        wants_one: job.limits.most_solutions() == Some(1) && parallelism.checkpoint.is_none(),
        donation_delay: Duration::from_micros(if ranks > 1 { 5000 } else { 200 }),
        batching: Duration::from_millis(1) * slowdown,
        heartbeat: Duration::from_millis(20) * slowdown,
        nodes: job.limits.most_nodes().map_or(u64::MAX, |nodes| (nodes / 64 / workers).max(1)),
    };
    let limits = job.limits.clone().starting_at(Instant::now());
    let mut start = job.start;
    WorkerPool::run((0, threads), policy, job.work, &mut |pool| {
        let mut coordinator = Coordinator {
            router: Router::new(pool, network, ranks),
            queue: WorkQueue::new(ranks, std::mem::take(&mut start)),
            file: None,
            collector,
            fingerprint: job.fingerprint,
            policy,
            limits: &limits,
            counts: Counts::default(),
            earlier_nodes: 0,
            best: None,
            is_best_new: false,
            stop: None,
            failure: None,
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            coordinator.resume(parallelism)?;
            coordinator.queue.register(0, threads);
            coordinator.coordinate()
        }));
        coordinator.router.shut_down();
        outcome.unwrap_or_else(|panic| resume_unwind(panic)).map(Some)
    })
}

struct Coordinator<'a> {
    router: Router<'a>,
    queue: WorkQueue,
    file: Option<CheckpointFile>,
    collector: &'a mut dyn Collector,
    fingerprint: Fingerprint,
    policy: Policy,
    limits: &'a Limits,
    counts: Counts,
    /// The nodes of earlier runs, which this run's limit does not count.
    earlier_nodes: u64,
    best: Option<Bytes>,
    is_best_new: bool,
    stop: Option<Limit>,
    failure: Option<Error>,
}

impl Coordinator<'_> {
    fn resume(&mut self, parallelism: &Parallelism<'_>) -> Result<(), Error> {
        let Some(checkpoint) = &parallelism.checkpoint else { return Ok(()) };
        let (mut file, saved) = CheckpointFile::open(checkpoint, self.fingerprint)?;
        if let Some((counts, open)) = saved {
            (self.counts, self.earlier_nodes) = (counts, counts.nodes);
            self.queue = WorkQueue::new(parallelism.ranks(), open);
            file.replay(&mut |result| self.collect(result).map(drop))?;
        }
        // A place that cannot be written should show now, not after hours.
        file.save(self.counts, self.queue.open())?;
        self.file = Some(file);
        Ok(())
    }

    fn coordinate(&mut self) -> Result<Conclusion, Error> {
        let (interrupt, started) = (self.limits.interrupt(), Instant::now());
        let (mut shows_at, mut reports) = (started, 0);
        while self.router.present > 0 {
            if !self.router.is_stopped {
                let nodes = self.counts.nodes - self.earlier_nodes;
                self.stop = (self.stop.or(self.collector.limit_reached()))
                    .or_else(|| interrupt.is_due().then(|| self.limits.interruption()))
                    .or(self.limits.most_nodes().filter(|most| nodes >= *most).map(|_| Limit::Nodes));
                if self.stop.is_some() || self.failure.is_some() || self.queue.is_empty() {
                    // Saved before anyone is waited for: a rank may be lost, and a kill may follow the signal.
                    self.save()?;
                    self.router.stop();
                } else {
                    self.dispatch();
                }
            }
            match self.router.receive() {
                Some((rank, Message::Hello(fingerprint, threads))) => {
                    self.greet(rank, fingerprint, threads).ok_or(Error::Malformed)?
                }
                Some((rank, Message::Report(report))) => {
                    reports += 1;
                    self.record(rank, report).ok_or(Error::Malformed)?;
                }
                Some((rank, Message::Failed(cause))) => {
                    _ = self.failure.get_or_insert(Error::Worker { rank, cause })
                }
                // Its subproblems would be waited for without end.
                Some((rank @ 1.., Message::Goodbye)) if !self.router.is_stopped => {
                    self.failure
                        .get_or_insert(Error::Worker { rank, cause: "it left during the search".into() });
                }
                Some((_, Message::Goodbye)) | None => {}
            }
            let now = Instant::now();
            if now >= shows_at {
                shows_at = now + TICK;
                self.pass_on_bound();
                self.collector.show(&self.counts);
            }
            if self.file.as_ref().is_some_and(|file| file.is_due(now)) {
                self.save()?;
            }
        }
        self.save()?;
        self.pass_on_bound();
        self.failure.take().map_or(Ok(()), Err)?;
        let unfinished = (!self.queue.is_empty()).then(|| self.stop.unwrap_or(Limit::Cancelled));
        Ok(Conclusion {
            ending: self.collector.limit_reached().or(unfinished).map_or(Ending::Complete, Ending::Stopped),
            open: self.queue.open().cloned().collect(),
            counts: self.counts,
            overhead: Overhead {
                workers: self.queue.workers,
                subproblems: self.queue.assignments,
                reports,
                coordination: started.elapsed().saturating_sub(self.router.waited),
            },
        })
    }

    fn greet(&mut self, rank: usize, fingerprint: Fingerprint, threads: usize) -> Option<()> {
        if let Some(mismatch) = self.fingerprint.mismatch(fingerprint) {
            let cause = format!("it differs from rank 0: it has {mismatch}");
            self.failure.get_or_insert(Error::Worker { rank, cause });
            return Some(());
        }
        (1..=Parallelism::MOST_THREADS).contains(&threads).then_some(())?;
        self.router.begin(rank, self.policy)?;
        self.best.iter().for_each(|best| self.router.send(rank, Command::Best(best.clone())));
        self.queue.register(rank, threads);
        Some(())
    }

    fn dispatch(&mut self) {
        if let (true, Some(best)) = (std::mem::take(&mut self.is_best_new), &self.best) {
            self.router.broadcast(&Command::Best(best.clone()));
        }
        self.queue.dispatch(&mut |rank, command| match command {
            Command::Explore(task, subproblem) => {
                self.router.send(rank, Command::Explore(task, self.collector.pack(subproblem)))
            }
            command => self.router.send(rank, command),
        });
    }

    fn record(&mut self, rank: usize, report: Report) -> Option<()> {
        self.counts = self.counts.plus(report.counts);
        if (rank, report.task) == (0, WHOLE) {
            self.keep(report.results)?;
            self.queue.record_race(report.bound, &report.remainder);
            return Some(());
        }
        if matches!(report.remainder, Remainder::Abandoned(_)) {
            self.stop.get_or_insert(Limit::Nodes);
        }
        let is_bounded_result = report.bound.is_some() && !report.results.is_empty();
        self.queue.raise_bound(report.task, report.bound)?;
        if is_bounded_result {
            self.pass_on_bound();
        }
        self.queue.record(rank, report.task, report.donations, report.remainder)?;
        self.keep(report.results)?;
        if let Some((subproblem, result)) = self.collector.retry().filter(|_| self.queue.is_empty()) {
            self.queue.add(subproblem);
            self.keep(vec![result])?;
        }
        Some(())
    }

    fn keep(&mut self, results: Vec<Bytes>) -> Option<()> {
        for result in results {
            if let (Disposition::Save | Disposition::Broadcast, Some(file)) =
                (self.collect(&result)?, &mut self.file)
            {
                file.add(&result);
            }
        }
        Some(())
    }

    fn collect(&mut self, result: &[u8]) -> Option<Disposition> {
        let disposition = self.collector.collect(result, &self.counts)?;
        if disposition == Disposition::Broadcast {
            (self.best, self.is_best_new) = (Some(result.to_vec()), true);
        }
        Some(disposition)
    }

    /// Every result must be collected by now, or still be covered by the bound of an open subproblem.
    fn pass_on_bound(&mut self) {
        self.queue.bound().into_iter().for_each(|bound| self.collector.raise_bound(bound));
    }

    fn save(&mut self) -> Result<(), Error> {
        self.file.as_mut().map_or(Ok(()), |file| file.save(self.counts, self.queue.open()))
    }
}
