//! Branch and prune and branch and bound over the reals, in parallel. A subproblem is a list of boxes.

use lattice_core::{BoxKind, Paving, PavingStatistics};
use pc::Cancellation;
use pc::real::{Contractor, Effort, Root, SystemError};

use super::coordinator::{self, Collector, Conclusion, Disposition, Job};
use super::error::Error;
use super::fingerprint::Fingerprint;
use super::messages::Counts;
use super::parallelism::Parallelism;
use super::pool::{Connection, Status, Work, Worker};
use super::wire::{Bytes, Wire, wire};
use crate::limits::{Limit, Limits};
use crate::real::bisection::{BoxSearch, Sides};
use crate::real::minimizer::Minimizer;
use crate::real::paver::Paver;
use crate::real::{BranchAndBound, BranchAndPrune};

type Observer<'a> = &'a mut dyn FnMut(&PavingStatistics);

enum Finding {
    /// Its enclosure and its region.
    Root(Sides, Sides),
    Inner(Sides),
    Unknown(Sides),
    /// A better solution.
    Feasible(Sides),
    /// The objective's lower bound on a box that could be neither split nor dropped.
    Undecided(f64),
}

wire!(enum Finding {
    0 => Root(enclosure, region),
    1 => Inner(sides),
    2 => Unknown(sides),
    3 => Feasible(sides),
    4 => Undecided(bound),
});

fn boxes(subproblem: &[u8], dimension: usize) -> Option<Vec<Sides>> {
    Vec::<Sides>::decode(subproblem).filter(|boxes| boxes.iter().all(|sides| sides.len() == dimension))
}

fn open_boxes(conclusion: &Conclusion, dimension: usize) -> Result<impl Iterator<Item = Sides>, Error> {
    let lists = conclusion.open.iter().map(|subproblem| boxes(subproblem, dimension));
    Ok(lists.collect::<Option<Vec<_>>>().ok_or(Error::Malformed)?.into_iter().flatten())
}

impl From<PavingStatistics> for Counts {
    fn from(PavingStatistics { nodes, splits, work, .. }: PavingStatistics) -> Self {
        Self { nodes, splits_or_ties: splits, work, ..Self::default() }
    }
}

fn statistics(counts: &Counts) -> PavingStatistics {
    let mut statistics = PavingStatistics::default();
    (statistics.nodes, statistics.splits, statistics.work) =
        (counts.nodes, counts.splits_or_ties, counts.work);
    statistics
}

impl Parallelism<'_> {
    /// Encloses every solution of a real system. A root that several workers prove is reported once.
    ///
    /// `search` is called once for each worker and once for the caller's thread, and must give the same search
    /// each time. Its limit on boxes and its capacity hold for all workers together. `observer` is shown the counts
    /// now and then.
    ///
    /// # Errors
    ///
    /// Fails if the checkpoint or a rank does not fit `fingerprint`, or if the checkpoint cannot be written.
    pub fn branch_and_prune<C: Contractor>(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        search: impl Fn() -> BranchAndPrune<C> + Sync,
        mut observer: impl FnMut(&PavingStatistics),
    ) -> Result<Paving, Error> {
        let work = |connection: &mut Connection| {
            let BranchAndPrune { paver, mut contractor } = search();
            let (stop, counts) = (connection.stop(), Counts::default());
            connection.serve(&mut PavingWorker { search: paver, contractor: &mut contractor, stop, counts })
        };
        self.pave(fingerprint, limits, search().paver, &work, &mut observer)
    }

    /// `total` explores nothing, and adds up what the workers find.
    fn pave(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        mut total: Paver,
        work: Work<'_>,
        observer: Observer<'_>,
    ) -> Result<Paving, Error> {
        let start = vec![std::iter::from_fn(|| total.take_open()).collect::<Vec<_>>().encode()];
        let job = Job { fingerprint: fingerprint.with_setting(&"branch and prune"), start, limits, work };
        let Some(conclusion) = coordinator::run(self, job, &mut (&mut total, observer))? else {
            return Ok(Paving::default());
        };
        open_boxes(&conclusion, total.dimension())?.for_each(|sides| total.add_open(sides));
        total.findings.statistics = statistics(&conclusion.counts);
        Ok(total.finish())
    }

    /// Encloses the minimum of a real objective. See [`branch_and_prune`](Self::branch_and_prune); here the
    /// capacity is each worker's own.
    ///
    /// # Errors
    ///
    /// Fails if `search` does, and as `branch_and_prune`.
    pub fn branch_and_bound<C: Contractor>(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        search: impl Fn() -> Result<BranchAndBound<C>, SystemError> + Sync,
        mut observer: impl FnMut(&PavingStatistics),
    ) -> Result<Paving, Error> {
        let work = |connection: &mut Connection| {
            let (BranchAndBound { minimizer, mut contractor }, stop) = (search()?, connection.stop());
            connection.serve(&mut MinimizingWorker { search: minimizer, contractor: &mut contractor, stop })
        };
        self.minimize(fingerprint, limits, search()?.minimizer, &work, &mut observer)
    }

    /// `total` explores nothing, and adds up what the workers find.
    fn minimize(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        mut total: Minimizer,
        work: Work<'_>,
        observer: Observer<'_>,
    ) -> Result<Paving, Error> {
        let start = vec![vec![total.domain().to_vec()].encode()];
        let job = Job { fingerprint: fingerprint.with_setting(&"branch and bound"), start, limits, work };
        let Some(conclusion) = coordinator::run(self, job, &mut (&mut total, observer))? else {
            return Ok(Paving::default());
        };
        open_boxes(&conclusion, total.domain().len())?.for_each(|sides| total.add_open(sides));
        total.statistics = statistics(&conclusion.counts);
        Ok(total.finish())
    }
}

struct PavingWorker<'a> {
    search: Paver,
    contractor: &'a mut dyn Contractor,
    stop: Cancellation,
    counts: Counts,
}

impl Worker for PavingWorker<'_> {
    fn load(&mut self, subproblem: &[u8]) -> Option<()> {
        while self.search.take_open().is_some() {}
        boxes(subproblem, self.search.dimension())?.into_iter().for_each(|sides| self.search.add_open(sides));
        Some(())
    }

    fn step(&mut self, nodes: u64, results: &mut Vec<Bytes>) -> Status {
        let interrupt = || self.stop.is_cancelled();
        let step = |_: &u64| self.search.step(self.contractor, &mut Effort::interruptible(&interrupt));
        let explored = (0..nodes).take_while(step).count();
        let findings = std::mem::take(&mut self.search.findings);
        self.counts = self.counts.plus(findings.statistics.into());
        let roots =
            findings.roots().iter().map(|root| Finding::Root(root.enclosure().into(), root.region().into()));
        let boxes = findings.boxes().iter().map(|found| match found.kind() {
            BoxKind::Inner => Finding::Inner(found.sides().into()),
            _ => Finding::Unknown(found.sides().into()),
        });
        results.extend(roots.chain(boxes).map(|finding| finding.encode()));
        match (self.search.open().len(), explored) {
            (0, _) => Status::Done,
            (_, 0) => Status::Stuck,
            _ => Status::Searching,
        }
    }

    fn donate(&mut self) -> Option<Bytes> {
        (self.search.open().len() > 1).then_some(())?;
        Some(vec![self.search.take_open()?].encode())
    }

    fn remainder(&self) -> Bytes {
        self.search.open().map(Sides::from).collect::<Vec<_>>().encode()
    }

    fn counts(&self) -> Counts {
        self.counts
    }
}

impl Collector for (&mut Paver, Observer<'_>) {
    fn collect(&mut self, result: &[u8], _: &Counts) -> Option<Disposition> {
        let (is_full, dimension) = (self.0.is_full(), self.0.dimension());
        let findings = &mut self.0.findings;
        match Finding::decode(result)? {
            Finding::Root(sides, _) | Finding::Inner(sides) | Finding::Unknown(sides)
                if sides.len() != dimension =>
            {
                return None;
            }
            // What comes after the limit is not lost, but it does not count as found.
            Finding::Root(sides, _) | Finding::Inner(sides) | Finding::Unknown(sides) if is_full => {
                findings.add(BoxKind::Pending, sides);
            }
            Finding::Root(enclosure, region) => findings.add_root(Root::from_parts(enclosure, region)?),
            Finding::Inner(sides) => findings.add(BoxKind::Inner, sides),
            Finding::Unknown(sides) => findings.add(BoxKind::Unknown, sides),
            Finding::Feasible(_) | Finding::Undecided(_) => return None,
        }
        Some(Disposition::Save)
    }

    fn show(&mut self, counts: &Counts) {
        self.1(&statistics(counts));
    }

    fn limit_reached(&self) -> Option<Limit> {
        self.0.is_full().then_some(Limit::Solutions)
    }
}

struct MinimizingWorker<'a> {
    search: Minimizer,
    contractor: &'a mut dyn Contractor,
    stop: Cancellation,
}

impl Worker for MinimizingWorker<'_> {
    fn load(&mut self, subproblem: &[u8]) -> Option<()> {
        boxes(subproblem, self.search.domain().len())?
            .into_iter()
            .for_each(|sides| self.search.add_open(sides));
        Some(())
    }

    /// One box at a time: none is cheap here.
    fn step(&mut self, _: u64, results: &mut Vec<Bytes>) -> Status {
        let (interrupt, upper_bound) = (|| self.stop.is_cancelled(), self.search.upper_bound());
        let has_explored = self.search.step(self.contractor, &mut Effort::interruptible(&interrupt));
        let (better, undecided) = (self.search.best_below(upper_bound), self.search.take_undecided());
        let status = match better {
            _ if !self.search.is_promising() => Status::Done,
            _ if !has_explored => Status::Stuck,
            Some(_) => Status::Improved,
            None => Status::Searching,
        };
        let findings = better.map(Finding::Feasible).into_iter().chain(undecided.map(Finding::Undecided));
        results.extend(findings.map(|finding| finding.encode()));
        status
    }

    fn donate(&mut self) -> Option<Bytes> {
        Some(self.search.take_half()).filter(|half| !half.is_empty()).map(|half| half.encode())
    }

    fn remainder(&self) -> Bytes {
        self.search.open().encode()
    }

    fn adopt(&mut self, best: &[u8]) -> Option<()> {
        let Finding::Feasible(solution) = Finding::decode(best)? else { return None };
        (solution.len() == self.search.domain().len()).then(|| _ = self.search.offer(solution))
    }

    fn counts(&self) -> Counts {
        self.search.statistics.into()
    }
}

impl Collector for (&mut Minimizer, Observer<'_>) {
    fn collect(&mut self, result: &[u8], _: &Counts) -> Option<Disposition> {
        match Finding::decode(result)? {
            Finding::Feasible(solution) if solution.len() == self.0.domain().len() => {
                Some(if self.0.offer(solution) { Disposition::Broadcast } else { Disposition::Discard })
            }
            Finding::Undecided(bound) => {
                self.0.add_undecided(bound);
                Some(Disposition::Save)
            }
            _ => None,
        }
    }

    fn show(&mut self, counts: &Counts) {
        self.1(&statistics(counts));
    }

    fn limit_reached(&self) -> Option<Limit> {
        self.0.is_hopeless().then_some(Limit::Solutions)
    }
}
