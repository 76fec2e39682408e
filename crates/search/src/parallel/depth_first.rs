//! Depth-first search in parallel: the worker that explores subproblems, and the collector of its solutions.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::Instant;

use lattice_core::{Assigned, Domain, Goal, Integer, ModelError, RealInterval, Solution, Sort, Variable};

use super::coordinator::{self, Collector, Disposition, Job};
use super::error::Error;
use super::exchange::Exchange;
use super::fingerprint::Fingerprint;
use super::messages::Counts;
use super::parallelism::{Overhead, Parallelism};
use super::pool::{Connection, Status, Worker};
use super::wire::{Bytes, Wire, wire};
use crate::bound::{self, Cost, LowerBound};
use crate::depth_first::{DepthFirst, Explore, Subproblem};
use crate::limits::{Ending, Limit, Limits, RangeError, Statistics};
use crate::portfolio::Role;
use crate::solver::Solver;
use crate::state::SolverState;

/// How a parallel search stands, or how it ended.
#[doc(alias = "Summary", alias = "Progress")]
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// How it ended; `None` while it runs.
    pub ending: Option<Ending>,
    /// The objective's value in the best solution.
    pub objective: Option<Integer>,
    /// The same for a real objective.
    pub real_objective: Option<RealInterval>,
    /// A value of the objective that no solution beats; see [`Solver::objective_bound`].
    pub objective_bound: Option<Assigned>,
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
    /// An improvement whose real objective is an exact fraction, which narrows the gap to the next.
    ExactImprovement(Solution, Assigned, bool),
}

wire!(enum Finding {
    0 => Solution(solution),
    1 => Improvement(solution, value, is_maximized),
    2 => Skipped(variable),
    3 => Again,
    4 => ExactImprovement(solution, value, is_maximized)
});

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

/// What the collector needs to know of the problem that the workers solve.
struct Outline {
    /// That of each variable of a solution.
    sorts: Vec<Sort>,
    is_maximized: bool,
    precision: f64,
}

impl Outline {
    fn of((explorer, state): &AnySolver) -> Self {
        let sorts = explorer.space().scope().variables().take(state.variables).map(Variable::sort).collect();
        Self { sorts, is_maximized: state.is_maximized(), precision: state.heuristic.precision }
    }

    /// Whether `solution` has just one value for each variable, of its sort.
    fn fits(&self, solution: &Solution) -> bool {
        let value = |index: usize| solution.values().get(index);
        let is_of_its_sort = |(index, sort)| match (value(index), sort) {
            (Some(Assigned::Integer(_)), &Sort::Integer) | (Some(Assigned::Set(_)), &Sort::Set) => true,
            (Some(Assigned::Real(value)), &Sort::Real) => !value.is_empty(),
            _ => false,
        };
        value(self.sorts.len()).is_none() && self.sorts.iter().enumerate().all(is_of_its_sort)
    }
}

/// A [`Solver`] with its domain hidden.
type AnySolver = (Box<dyn Explore>, SolverState);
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
    /// written, if the answer may lie beyond the domain's numbers, or if the model has a meta-search.
    pub fn solve<D: Domain>(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        solver: impl Fn() -> Result<Solver<D>, ModelError> + Sync,
        mut observer: impl FnMut(Option<Solution>, &Standing) -> ControlFlow<()>,
    ) -> Result<Standing, Error> {
        self.solve_on_any_domain(fingerprint, limits, &|| solver().map(Solver::into_parts), &mut observer)
    }

    /// Not generic, so that it is compiled once.
    fn solve_on_any_domain(
        &self,
        fingerprint: Fingerprint,
        limits: &Limits,
        solver: &(dyn Fn() -> Result<AnySolver, ModelError> + Sync),
        observer: Observer<'_>,
    ) -> Result<Standing, Error> {
        // The first worker takes the outline from its solver. If a saved solution, or one from another rank, comes
        // before that, the caller's thread builds a solver for the purpose.
        let outline = OnceLock::new();
        let (exchange, team) = (&Exchange::default(), if self.ranks() == 1 { self.threads } else { 1 });
        let work = &|connection: &mut Connection| {
            let mut own = None;
            if connection.index == 0 {
                outline.get_or_init(|| own.insert(solver()).as_ref().ok().map(Outline::of));
            }
            work(own.unwrap_or_else(solver)?, connection, team, exchange)
        };
        let mut collector = SolutionCollector {
            observer: &mut |solution, standing| observer(solution, standing),
            outline: &|| outline.get_or_init(|| solver().as_ref().ok().map(Outline::of)).as_ref(),
            standing: Standing::default(),
            wanted: limits.most_solutions().unwrap_or(u64::MAX),
            is_broken_off: false,
            skipped: None,
            has_new_bound: false,
            open_bound: None,
            explored_bound: None,
            started: Instant::now(),
        };
        let fingerprint = fingerprint.with_setting(&"depth first");
        let job = Job { fingerprint, start: vec![Subproblem::default().encode()], limits, work };
        let Some(conclusion) = coordinator::run(self, job, &mut collector)? else {
            return Ok(Standing { ending: Some(Ending::Stopped(Limit::Cancelled)), ..Standing::default() });
        };
        if let (Ending::Complete, Some(error)) = (conclusion.ending, collector.skipped) {
            return Err(error.into());
        }
        collector.count(&conclusion.counts);
        collector.update_objective_bound(conclusion.ending == Ending::Complete);
        Ok(Standing { ending: Some(conclusion.ending), overhead: conclusion.overhead, ..collector.standing })
    }
}

/// A `team` of threads may run a portfolio side by side. On a cluster each worker is a team of its own.
fn work(
    (mut explorer, mut state): AnySolver,
    connection: &mut Connection,
    team: usize,
    exchange: &Exchange,
) -> Result<(), Error> {
    if !state.on_restart.is_empty() {
        return Err(Error::MetaSearch);
    }
    state.limits = Limits::new().with_cancellation(connection.stop());
    state.seed = state.seed.wrapping_add(connection.index as u64);
    let is_maximized = state.is_maximized();
    let enumerates = matches!(state.goal, Goal::Satisfy) && !connection.policy.wants_one;
    // Racers would find the solutions of an enumeration twice.
    if state.portfolio.is_some() && team > 1 && !enumerates {
        connection.racers = team.div_ceil(2);
        state.role =
            connection.index.checked_sub(team - connection.racers).map_or(Role::Divider, Role::Racer);
    }
    let (is_racer, exchange) =
        (matches!(state.role, Role::Racer(_)), Some(exchange).filter(|_| connection.racers > 0));
    let mut search = DepthFirst::new(&mut *explorer, &mut state);
    search.start_sharing(enumerates);
    let worker = &mut TreeWorker { search, is_maximized, is_racer, exchange, seen: 0 };
    if is_racer { connection.race(worker, &Subproblem::default().encode()) } else { connection.serve(worker) }
}

struct TreeWorker<'a> {
    search: DepthFirst<'a>,
    is_maximized: bool,
    is_racer: bool,
    exchange: Option<&'a Exchange>,
    /// How many nogoods the exchange had at the last trade.
    seen: usize,
}

impl Worker for TreeWorker<'_> {
    fn load(&mut self, subproblem: &[u8]) -> Option<()> {
        self.search.load(Subproblem::decode(subproblem)?)
    }

    fn step(&mut self, nodes: u64, results: &mut Vec<Bytes>) -> Status {
        // The solutions that these nogoods rest on were reported after the last step.
        if let Some(exchange) = self.exchange {
            self.search.trade(&mut |own| exchange.trade(&mut self.seen, own));
        }
        let (solution, skipped) = self.search.step(nodes);
        // What a racer skips is for the other threads to explore, or to skip.
        let skipped = skipped.filter(|_| !self.is_racer);
        results.extend(skipped.map(|error| Finding::Skipped(error.variable).encode()));
        let mut status = Status::Searching;
        if let Some(solution) = solution {
            let finding = match self.search.state().best_value() {
                Some(value) => {
                    status = Status::Improved;
                    let is_exact = self.search.state().is_best_exact;
                    let finding = if is_exact { Finding::ExactImprovement } else { Finding::Improvement };
                    finding(solution, value, self.is_maximized)
                }
                None => Finding::Solution(solution),
            };
            results.push(finding.encode());
        }
        match self.search.is_exhausted() {
            true if self.is_racer && self.search.has_skipped() => Status::Stuck,
            true => Status::Done,
            false => status,
        }
    }

    fn donate(&mut self) -> Option<Bytes> {
        self.search.donate().map(|donation| donation.encode())
    }

    fn remainder(&self) -> Bytes {
        self.search.remainder().encode()
    }

    fn bound(&self) -> LowerBound {
        self.search.state().open_bound.clone()
    }

    fn adopt(&mut self, best: &[u8]) -> Option<()> {
        let (solution, value, is_exact) = match Finding::decode(best)? {
            Finding::Improvement(solution, value, _) => (solution, value, false),
            Finding::ExactImprovement(solution, value, _) => (solution, value, true),
            _ => return None,
        };
        if improves(
            &value,
            self.is_maximized,
            self.search.state().best.as_ref(),
            self.search.state().best_real,
        ) {
            self.search.adopt(&solution, value, is_exact);
        }
        Some(())
    }

    fn counts(&self) -> Counts {
        let Statistics { nodes, failures, restarts, nogoods, peak_depth, propagation, .. } =
            self.search.statistics();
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
            splits_or_ties: propagation.ties,
            work: nogoods,
        }
    }
}

struct SolutionCollector<'a> {
    observer: Observer<'a>,
    /// `None` if no solver can be built.
    outline: &'a dyn Fn() -> Option<&'a Outline>,
    standing: Standing,
    wanted: u64,
    is_broken_off: bool,
    skipped: Option<RangeError>,
    /// Whether the bound has improved since the search last started from the root.
    has_new_bound: bool,
    /// Holds for the open subproblems and the skipped nodes.
    open_bound: LowerBound,
    /// Holds for the rest of the tree, once a solution is known.
    explored_bound: Option<LowerBound>,
    started: Instant,
}

impl SolutionCollector<'_> {
    fn count(&mut self, counts: &Counts) {
        let own = &mut self.standing.statistics;
        own.nogoods = counts.work;
        (own.nodes, own.failures, own.restarts) = (counts.nodes, counts.failures, counts.restarts);
        (own.propagation.propagations, own.propagation.changes) = (counts.propagations, counts.changes);
        own.propagation.multiplication_fallbacks = counts.fallbacks;
        own.propagation.ties = counts.splits_or_ties;
        (own.peak_depth, own.elapsed) = (counts.peak_depth, self.started.elapsed());
    }

    fn update_objective_bound(&mut self, is_complete: bool) {
        let open = Some(&self.open_bound).filter(|_| !is_complete);
        let cost = bound::least(open.into_iter().chain(&self.explored_bound)).and_then(Option::as_ref);
        self.standing.objective_bound = cost.and_then(|cost| cost.value((self.outline)()?.is_maximized));
    }

    fn tell(&mut self, solution: Option<Solution>, counts: &Counts) {
        self.count(counts);
        self.update_objective_bound(false);
        self.standing.statistics.solutions += u64::from(solution.is_some());
        self.is_broken_off = (self.observer)(solution, &self.standing).is_break();
    }
}

impl Collector for SolutionCollector<'_> {
    fn collect(&mut self, result: &[u8], counts: &Counts) -> Option<Disposition> {
        // What comes after the last wanted solution is still saved, for a run that wants more.
        if self.limit_reached().is_some() {
            return Some(Disposition::Save);
        }
        match Finding::decode(result)? {
            Finding::Solution(solution)
            | Finding::Improvement(solution, ..)
            | Finding::ExactImprovement(solution, ..)
                if !(self.outline)()?.fits(&solution) =>
            {
                return None;
            }
            Finding::Solution(solution) => self.tell(Some(solution), counts),
            Finding::Improvement(solution, value, is_maximized)
            | Finding::ExactImprovement(solution, value, is_maximized) => {
                let Standing { objective, real_objective, .. } = &mut self.standing;
                if !improves(&value, is_maximized, objective.as_ref(), *real_objective) {
                    return Some(Disposition::Discard);
                }
                self.explored_bound =
                    Some(Cost::sought_after(&value, is_maximized, (self.outline)()?.precision));
                match value {
                    Assigned::Integer(value) => *objective = Some(value),
                    Assigned::Real(value) => *real_objective = Some(value),
                    _ => return None,
                }
                self.has_new_bound = true;
                self.tell(Some(solution), counts);
                return Some(Disposition::Broadcast);
            }
            Finding::Again => (self.skipped, self.has_new_bound) = (None, false),
            Finding::Skipped(_) if self.skipped.is_some() => return Some(Disposition::Discard),
            Finding::Skipped(variable) => self.skipped = Some(RangeError { variable }),
        }
        Some(Disposition::Save)
    }

    /// A worker may have skipped a node that a later bound would have pruned, so the search starts over under it.
    fn retry(&self) -> Option<(Bytes, Bytes)> {
        (self.skipped.is_some() && self.has_new_bound && self.limit_reached().is_none())
            .then(|| (Subproblem::default().encode(), Finding::Again.encode()))
    }

    /// The queue knows nothing of a node that was skipped, nor of a solution that came after the last wanted one.
    fn raise_bound(&mut self, open: &LowerBound) {
        if self.skipped.is_none() && self.limit_reached().is_none() {
            bound::raise(&mut self.open_bound, open.clone());
        }
    }

    fn show(&mut self, counts: &Counts) {
        if self.limit_reached().is_none() {
            self.tell(None, counts);
        }
    }

    fn limit_reached(&self) -> Option<Limit> {
        let has_enough = self.standing.statistics.solutions >= self.wanted;
        has_enough.then_some(Limit::Solutions).or(self.is_broken_off.then_some(Limit::Cancelled))
    }
}
