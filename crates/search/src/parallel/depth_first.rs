//! Enumeration, and branch and bound, on any domain.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::Instant;

use lattice_core::{Assigned, Domain, Goal, Integer, ModelError, RealInterval, Solution, Sort, Variable};

use super::coordinator::{self, Collector, Job, Worth};
use super::crew::{Link, Step, Work, Worker};
use super::messages::Counts;
use super::wire::{Bytes, Wire, wire};
use super::{Error, Fingerprint, Overhead, Parallelism};
use crate::solutions::Subproblem;
use crate::{Ending, Limit, Limits, RangeError, Solutions, Solver, Statistics};

/// How a shared search stands, or how it ended.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// How it ended; `None` while it runs.
    pub ending: Option<Ending>,
    /// The objective's value in the best solution.
    pub objective: Option<Integer>,
    /// The same for a real objective.
    pub real_objective: Option<RealInterval>,
    /// The counts of all workers, and of the runs before a checkpoint. The time is that of this run.
    pub statistics: Statistics,
    /// What the sharing took. It is filled in at the end.
    pub overhead: Overhead,
}

enum Finding {
    Solution(Solution),
    /// With the objective's value, and whether that is maximised.
    Improvement(Solution, Assigned, bool),
    /// A node was beyond the domain's numbers.
    Skipped(Option<Variable>),
    /// The search starts over, under the best bound.
    Again,
}

wire!(enum Finding { 0 => Solution(solution), 1 => Improvement(solution, value, is_maximized), 2 => Skipped(variable), 3 => Again });

/// Whether `value` is beyond the best one so far, at the end that the next solution has to pass.
fn improves(
    value: &Assigned,
    is_maximized: bool,
    integer: Option<&Integer>,
    real: Option<RealInterval>,
) -> bool {
    match value {
        Assigned::Integer(value) => {
            integer.is_none_or(|best| if is_maximized { value > best } else { value < best })
        }
        Assigned::Real(value) if is_maximized => real.is_none_or(|best| value.high() > best.high()),
        Assigned::Real(value) => real.is_none_or(|best| value.low() < best.low()),
        _ => false,
    }
}

/// Whether `solution` has just one value for each variable, of its sort.
fn fits(solution: &Solution, sorts: &[Sort]) -> bool {
    let value = |index: usize| solution.get(Variable::new(index as u32, Sort::Integer));
    let is_of_its_sort = |(index, sort)| match (value(index), sort) {
        (Some(Assigned::Integer(_)), &Sort::Integer) | (Some(Assigned::Set(_)), &Sort::Set) => true,
        (Some(Assigned::Real(value)), &Sort::Real) => !value.is_empty(),
        _ => false,
    };
    value(sorts.len()).is_none() && sorts.iter().enumerate().all(is_of_its_sort)
}

type Observer<'a> = &'a mut dyn FnMut(Option<Solution>, &Standing) -> ControlFlow<()>;

impl Parallelism<'_> {
    /// Gives each solution once or, if the goal has an objective, a sequence of ever better ones.
    ///
    /// Each worker calls `solver` once, on its own thread, and the caller's thread may call it too; all must get the
    /// same problem. `limits` replace the
    /// solvers' own; that on nodes is on their sum, and may be passed by a few hundredths. `observer` runs on the
    /// caller's thread, with each solution and now and then with none, and may stop the search by breaking.
    /// Solutions come in no fixed order.
    ///
    /// # Errors
    ///
    /// Fails if `solver` does, if the checkpoint or a rank does not fit `fingerprint`, if the checkpoint cannot be
    /// written, or if the answer may lie beyond the domain's numbers.
    pub fn solve<D: Domain>(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        solver: impl Fn() -> Result<Solver<D>, ModelError> + Sync,
        mut observer: impl FnMut(Option<Solution>, &Standing) -> ControlFlow<()>,
    ) -> Result<Standing, Error> {
        // Saved solutions and those of other ranks are checked against the sorts of the variables. The first worker
        // tells them, unless there is none or a checkpoint is quicker.
        let sorts = OnceLock::new();
        let sorts_of = |solver: &Result<Solver<D>, ModelError>| solver.as_ref().ok().map(Solver::sorts);
        let work = |link: &mut Link| {
            let mut own = None;
            if link.index == 0 {
                sorts.get_or_init(|| sorts_of(own.insert(solver())));
            }
            work(own.unwrap_or_else(&solver)?, link)
        };
        let sorts = || sorts.get_or_init(|| sorts_of(&solver())).as_deref();
        self.collect_solutions(
            fingerprint,
            limits,
            &work,
            &|solution| sorts().is_some_and(|sorts| fits(solution, sorts)),
            &mut observer,
        )
    }

    fn collect_solutions(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        work: Work<'_>,
        fits: &dyn Fn(&Solution) -> bool,
        observer: Observer<'_>,
    ) -> Result<Standing, Error> {
        let mut gatherer = Gatherer {
            observer: &mut |solution, standing| observer(solution, standing),
            fits,
            standing: Standing::default(),
            wanted: limits.most_solutions().unwrap_or(u64::MAX),
            is_broken_off: false,
            skipped: None,
            has_new_bound: false,
            started: Instant::now(),
        };
        let fingerprint = fingerprint.with_setting(&"depth first");
        let job = Job { fingerprint, start: vec![Subproblem::default().encode()], limits, work };
        let Some(finish) = coordinator::run(self, job, &mut gatherer)? else {
            return Ok(Standing { ending: Some(Ending::Stopped(Limit::Cancelled)), ..Standing::default() });
        };
        if let (Ending::Complete, Some(error)) = (finish.ending, gatherer.skipped) {
            return Err(error.into());
        }
        gatherer.count(&finish.counts);
        Ok(Standing { ending: Some(finish.ending), overhead: finish.overhead, ..gatherer.standing })
    }
}

fn work<D: Domain>(mut solver: Solver<D>, link: &mut Link) -> Result<(), Error> {
    solver.set_limits(Limits::new().with_cancellation(link.stop()));
    solver.seed = solver.seed.wrapping_add(link.index as u64);
    let is_maximized = matches!(solver.goal, Goal::Maximize(_));
    let enumerates = matches!(solver.goal, Goal::Satisfy) && !link.brief.wants_one;
    let mut search = solver.solutions();
    search.start_sharing(enumerates);
    link.serve(&mut Explorer { search, is_maximized })
}

struct Explorer<'a, D: Domain> {
    search: Solutions<'a, D>,
    is_maximized: bool,
}

impl<D: Domain> Worker for Explorer<'_, D> {
    fn load(&mut self, subproblem: &[u8]) -> Option<()> {
        self.search.load(Subproblem::decode(subproblem)?)
    }

    fn step(&mut self, nodes: u64, results: &mut Vec<Bytes>) -> Step {
        let (solution, skipped) = self.search.stride(nodes);
        results.extend(skipped.map(|error| Finding::Skipped(error.variable).encode()));
        let mut step = Step::Searching;
        if let Some(solution) = solution {
            let integer = self.search.objective().cloned().map(Assigned::Integer);
            let finding = match integer.or(self.search.real_objective().map(Assigned::Real)) {
                Some(value) => {
                    step = Step::Improved;
                    Finding::Improvement(solution, value, self.is_maximized)
                }
                None => Finding::Solution(solution),
            };
            results.push(finding.encode());
        }
        if self.search.is_exhausted() { Step::Done } else { step }
    }

    fn give(&mut self) -> Option<Bytes> {
        self.search.give().map(|gift| gift.encode())
    }

    fn rest(&self) -> Bytes {
        self.search.rest().encode()
    }

    fn adopt(&mut self, best: &[u8]) -> Option<()> {
        let Finding::Improvement(solution, value, _) = Finding::decode(best)? else { return None };
        if improves(&value, self.is_maximized, self.search.objective(), self.search.real_objective()) {
            self.search.adopt(&solution, value);
        }
        Some(())
    }

    fn counts(&self) -> Counts {
        let Statistics { nodes, failures, restarts, peak_depth, propagation, .. } = self.search.statistics();
        let (propagations, changes) = (propagation.propagations, propagation.changes);
        let fallbacks = propagation.multiplication_fallbacks;
        Counts {
            nodes,
            failures,
            restarts,
            peak_depth,
            propagations,
            changes,
            fallbacks,
            ..Counts::default()
        }
    }
}

struct Gatherer<'a> {
    observer: Observer<'a>,
    fits: &'a dyn Fn(&Solution) -> bool,
    standing: Standing,
    wanted: u64,
    is_broken_off: bool,
    skipped: Option<RangeError>,
    /// Whether the bound has improved since the search last started from the root.
    has_new_bound: bool,
    started: Instant,
}

impl Gatherer<'_> {
    fn count(&mut self, counts: &Counts) {
        let own = &mut self.standing.statistics;
        (own.nodes, own.failures, own.restarts) = (counts.nodes, counts.failures, counts.restarts);
        (own.propagation.propagations, own.propagation.changes) = (counts.propagations, counts.changes);
        own.propagation.multiplication_fallbacks = counts.fallbacks;
        (own.peak_depth, own.elapsed) = (counts.peak_depth, self.started.elapsed());
    }

    fn tell(&mut self, solution: Option<Solution>, counts: &Counts) {
        self.count(counts);
        self.standing.statistics.solutions += u64::from(solution.is_some());
        self.is_broken_off = (self.observer)(solution, &self.standing).is_break();
    }
}

impl Collector for Gatherer<'_> {
    fn collect(&mut self, result: &[u8], counts: &Counts) -> Option<Worth> {
        // What comes after the last wanted solution is still saved, for a run that wants more.
        if self.satiety().is_some() {
            return Some(Worth::Keeping);
        }
        match Finding::decode(result)? {
            Finding::Solution(solution) | Finding::Improvement(solution, ..) if !(self.fits)(&solution) => {
                return None;
            }
            Finding::Solution(solution) => self.tell(Some(solution), counts),
            Finding::Improvement(solution, value, is_maximized) => {
                let Standing { objective, real_objective, .. } = &mut self.standing;
                if !improves(&value, is_maximized, objective.as_ref(), *real_objective) {
                    return Some(Worth::Nothing);
                }
                match value {
                    Assigned::Integer(value) => *objective = Some(value),
                    Assigned::Real(value) => *real_objective = Some(value),
                    _ => return None,
                }
                self.has_new_bound = true;
                self.tell(Some(solution), counts);
                return Some(Worth::Sharing);
            }
            Finding::Again => (self.skipped, self.has_new_bound) = (None, false),
            Finding::Skipped(_) if self.skipped.is_some() => return Some(Worth::Nothing),
            Finding::Skipped(variable) => self.skipped = Some(RangeError { variable }),
        }
        Some(Worth::Keeping)
    }

    /// A worker may have skipped a node that one thread would have reached later, and pruned by the bound.
    fn afterthought(&self) -> Option<(Bytes, Bytes)> {
        (self.skipped.is_some() && self.has_new_bound && self.satiety().is_none())
            .then(|| (Subproblem::default().encode(), Finding::Again.encode()))
    }

    fn show(&mut self, counts: &Counts) {
        if self.satiety().is_none() {
            self.tell(None, counts);
        }
    }

    fn satiety(&self) -> Option<Limit> {
        let has_enough = self.standing.statistics.solutions >= self.wanted;
        has_enough.then_some(Limit::Solutions).or(self.is_broken_off.then_some(Limit::Cancelled))
    }
}
