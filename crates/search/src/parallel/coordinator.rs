//! Rank 0: hands out subproblems, collects results, watches the limits and saves checkpoints.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use super::checkpoint::Journal;
use super::crew::{Crew, Work};
use super::ledger::Ledger;
use super::messages::{Brief, Counts, Message, Order, Report, Rest};
use super::network;
use super::post::{Post, TICK};
use super::wire::Bytes;
use super::{Error, Fingerprint, Overhead, Parallelism};
use crate::{Ending, Limit, Limits};

/// With more ranks than this, rank 0 keeps its core for coordination.
const MOST_RANKS_TO_WORK: usize = 64;

/// The coordinator's side of one kind of search.
pub(super) trait Collector {
    /// Takes a result of this run or, from a checkpoint, of an earlier one. `None` if it makes no sense.
    fn collect(&mut self, result: &[u8], counts: &Counts) -> Option<Worth>;

    /// What a worker is sent for a subproblem.
    fn pack(&self, subproblem: Bytes) -> Bytes {
        subproblem
    }

    /// When nothing is open, a subproblem to explore after all, and a result that records the decision.
    fn afterthought(&self) -> Option<(Bytes, Bytes)> {
        None
    }

    /// Called now and then.
    fn show(&mut self, _counts: &Counts) {}

    /// Why no further result is wanted, if that is so.
    fn satiety(&self) -> Option<Limit>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Worth {
    /// Outdone already.
    Nothing,
    Keeping,
    /// The best so far.
    Sharing,
}

/// A search, as the coordinator and the crews see it.
pub(super) struct Job<'a> {
    pub(super) fingerprint: Fingerprint,
    /// The subproblems to start from, unless there is a checkpoint.
    pub(super) start: Vec<Bytes>,
    pub(super) limits: &'a Limits,
    pub(super) work: Work<'a>,
}

pub(super) struct Finish {
    pub(super) ending: Ending,
    pub(super) open: Vec<Bytes>,
    pub(super) counts: Counts,
    pub(super) overhead: Overhead,
}

/// Runs this process's part of `job`. Only rank 0 gets a finish.
pub(super) fn run(
    parallelism: &Parallelism<'_>,
    job: Job<'_>,
    collector: &mut dyn Collector,
) -> Result<Option<Finish>, Error> {
    let (network, ranks) = (parallelism.network, parallelism.ranks());
    if let Some(network) = network.filter(|network| network.rank() != 0) {
        return network::serve(network, parallelism.threads, job.fingerprint, job.work).map(|()| None);
    }
    let threads = if ranks > MOST_RANKS_TO_WORK { 0 } else { parallelism.threads };
    let workers = (ranks * parallelism.threads) as u64;
    // Reports thin out as workers multiply, so that the load on the coordinator stays the same.
    let crowd = (workers / 16).clamp(1, 1024) as u32;
    let brief = Brief {
        is_tracked: parallelism.checkpoint.is_some(),
        // A checkpoint may be resumed with another limit.
        wants_one: job.limits.most_solutions() == Some(1) && parallelism.checkpoint.is_none(),
        patience: Duration::from_micros(if ranks > 1 { 5000 } else { 200 }),
        gathering: Duration::from_millis(1) * crowd,
        heartbeat: Duration::from_millis(20) * crowd,
        nodes: job.limits.most_nodes().map_or(u64::MAX, |nodes| (nodes / 64 / workers).max(1)),
    };
    let limits = job.limits.clone().starting_at(Instant::now());
    let mut start = job.start;
    Crew::run((0, threads), brief, job.work, &mut |crew| {
        let mut coordinator = Coordinator {
            post: Post::new(crew, network, ranks),
            ledger: Ledger::new(ranks, std::mem::take(&mut start)),
            journal: None,
            collector,
            fingerprint: job.fingerprint,
            brief,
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
            coordinator.ledger.enrol(0, threads);
            coordinator.coordinate()
        }));
        coordinator.post.dismiss();
        outcome.unwrap_or_else(|panic| resume_unwind(panic)).map(Some)
    })
}

struct Coordinator<'a> {
    post: Post<'a>,
    ledger: Ledger,
    journal: Option<Journal>,
    collector: &'a mut dyn Collector,
    fingerprint: Fingerprint,
    brief: Brief,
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
        let (mut journal, saved) = Journal::open(checkpoint, self.fingerprint)?;
        if let Some((counts, open)) = saved {
            (self.counts, self.earlier_nodes) = (counts, counts.nodes);
            self.ledger = Ledger::new(parallelism.ranks(), open);
            journal.replay(&mut |result| self.collect(result).map(drop))?;
        }
        // A place that cannot be written should show now, not after hours.
        journal.save(self.counts, self.ledger.open())?;
        self.journal = Some(journal);
        Ok(())
    }

    fn coordinate(&mut self) -> Result<Finish, Error> {
        let (interrupt, started) = (self.limits.interrupt(), Instant::now());
        let (mut shows_at, mut reports) = (started, 0);
        while self.post.present > 0 {
            if !self.post.is_stopped {
                let nodes = self.counts.nodes - self.earlier_nodes;
                self.stop = (self.stop.or(self.collector.satiety()))
                    .or_else(|| interrupt.is_due().then(|| self.limits.interruption()))
                    .or(self.limits.most_nodes().filter(|most| nodes >= *most).map(|_| Limit::Nodes));
                if self.stop.is_some() || self.failure.is_some() || self.ledger.is_empty() {
                    // Saved before anyone is waited for: a rank may be lost, and a kill may follow the signal.
                    self.save()?;
                    self.post.stop();
                } else {
                    self.dispatch();
                }
            }
            match self.post.receive() {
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
                Some((rank @ 1.., Message::Goodbye)) if !self.post.is_stopped => {
                    self.failure
                        .get_or_insert(Error::Worker { rank, cause: "it left during the search".into() });
                }
                Some((_, Message::Goodbye)) | None => {}
            }
            let now = Instant::now();
            if now >= shows_at {
                shows_at = now + TICK;
                self.collector.show(&self.counts);
            }
            if self.journal.as_ref().is_some_and(|journal| journal.is_due(now)) {
                self.save()?;
            }
        }
        self.save()?;
        self.failure.take().map_or(Ok(()), Err)?;
        let unfinished = (!self.ledger.is_empty()).then(|| self.stop.unwrap_or(Limit::Cancelled));
        Ok(Finish {
            ending: self.collector.satiety().or(unfinished).map_or(Ending::Complete, Ending::Stopped),
            open: self.ledger.open().cloned().collect(),
            counts: self.counts,
            overhead: Overhead {
                workers: self.ledger.workers,
                subproblems: self.ledger.tickets,
                reports,
                coordination: started.elapsed().saturating_sub(self.post.waited),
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
        self.post.begin(rank, self.brief)?;
        self.best.iter().for_each(|best| self.post.send(rank, Order::Best(best.clone())));
        self.ledger.enrol(rank, threads);
        Some(())
    }

    fn dispatch(&mut self) {
        if let (true, Some(best)) = (std::mem::take(&mut self.is_best_new), &self.best) {
            self.post.announce(&Order::Best(best.clone()));
        }
        self.ledger.dispatch(&mut |rank, order| match order {
            Order::Explore(ticket, subproblem) => {
                self.post.send(rank, Order::Explore(ticket, self.collector.pack(subproblem)))
            }
            order => self.post.send(rank, order),
        });
    }

    fn record(&mut self, rank: usize, report: Report) -> Option<()> {
        if matches!(report.rest, Rest::Abandoned(_)) {
            self.stop.get_or_insert(Limit::Nodes);
        }
        self.counts = self.counts.plus(report.counts);
        self.ledger.record(rank, report.ticket, report.gifts, report.rest)?;
        self.keep(report.results)?;
        if let Some((subproblem, result)) = self.collector.afterthought().filter(|_| self.ledger.is_empty()) {
            self.ledger.add(subproblem);
            self.keep(vec![result])?;
        }
        Some(())
    }

    fn keep(&mut self, results: Vec<Bytes>) -> Option<()> {
        for result in results {
            if let (Worth::Keeping | Worth::Sharing, Some(journal)) =
                (self.collect(&result)?, &mut self.journal)
            {
                journal.add(&result);
            }
        }
        Some(())
    }

    fn collect(&mut self, result: &[u8]) -> Option<Worth> {
        let worth = self.collector.collect(result, &self.counts)?;
        if worth == Worth::Sharing {
            (self.best, self.is_best_new) = (Some(result.to_vec()), true);
        }
        Some(worth)
    }

    fn save(&mut self) -> Result<(), Error> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.save(self.counts, self.ledger.open()))
    }
}
