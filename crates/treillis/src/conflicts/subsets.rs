//! The oracle on the constraints of a model.
//!
//! Each subset is loaded afresh and solved as any model is. So it gets presolve, and a global constraint its own
//! propagator, where one under a selector would be propagated weakly. To keep the loads few and small, a large subset
//! that is refuted is first cut down to a core, by assuming its members. Where refutations are long and no member is a
//! global, the further checks are made under assumptions too.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use lattice_core::{Constraint, Model, ModelError, Solution};
use pc::Interrupt;
use pc::real::SystemError;
use search::{Ending, Guidance, Learning, Limit, Limits};

use super::answers::Progress;
use super::assuming::{Assuming, is_plain};
use super::groups::Partition;
use super::oracle::{Answer, Effort, Oracle};
use super::reals::{self, Finding};
use super::submodel::{Compaction, Skeleton, has_reals};
use crate::dispatch::{Configuration, Event, NamedDomain};
use crate::error::Error;
use crate::real_solver::RealSolver;

/// A subset of no more members is not worth the search for a core.
const SMALL: usize = 24;

/// After a refutation with this many failures, what is learned is worth more than presolve.
const MANY_FAILURES: u64 = 100;

/// What the first round grants a check at least. Failures keep a run repeatable, and time catches a slow fixpoint.
const LEAST_BUDGET: Budget = Budget { failures: 2_000, time: Duration::from_secs(2) };

#[derive(Clone, Copy)]
struct Budget {
    failures: u64,
    time: Duration,
}

pub(super) type Observer<'a> = Box<dyn FnMut(Progress<'_>) + 'a>;

/// What decides the subsets.
#[derive(Clone, Debug)]
pub(super) struct Solvers {
    pub(super) domain: NamedDomain,
    pub(super) configuration: Configuration,
    /// It takes the place of the domain in search.
    pub(super) reals: Option<RealSolver>,
    pub(super) limits: Limits,
}

pub(super) struct Subsets<'a, 'o> {
    constraints: Vec<&'a Constraint>,
    skeleton: Skeleton,
    pub(super) partition: Partition,
    solvers: Solvers,
    interrupt: Interrupt,
    observer: &'a mut Observer<'o>,
    /// That of the first round. `None` until something is refuted.
    budget: Option<Budget>,
    kept: Option<Assuming>,
    checks: u64,
    refuted: Option<Vec<usize>>,
    /// What stopped the last check that a limit stopped.
    pub(super) limit: Option<Limit>,
    /// The first refusal of a model, or range error.
    pub(super) error: Option<Error>,
}

/// What one search came to.
enum Searched {
    Refuted(Refutation),
    Otherwise(Answer),
}

/// The size of a proof that there is no solution.
#[derive(Clone, Copy, Default)]
struct Refutation {
    nodes: u64,
    failures: u64,
}

impl<'a, 'o> Subsets<'a, 'o> {
    /// The model must have passed its check. `extra` joins the background.
    pub(super) fn new(
        model: &'a Model,
        extra: Option<&'a Constraint>,
        mut partition: Partition,
        solvers: &Solvers,
        observer: &'a mut Observer<'o>,
    ) -> Self {
        let mut solvers = solvers.clone();
        solvers.limits = solvers.limits.starting_at(Instant::now());
        // The model's search was written for all its constraints, and may never come to those that conflict.
        solvers.configuration.guidance = Guidance::Free;
        partition.background.extend(extra.map(|_| model.constraints().len()));
        Self {
            constraints: model.constraints().iter().chain(extra).collect(),
            skeleton: Skeleton::new(model),
            partition,
            interrupt: solvers.limits.interrupt(),
            solvers,
            observer,
            budget: None,
            kept: None,
            checks: 0,
            refuted: None,
            limit: None,
            error: None,
        }
    }

    /// The limit that ended the work, if one did.
    pub(super) fn stopping_limit(&self) -> Option<Limit> {
        self.is_stopped().then(|| self.solvers.limits.interruption()).or(self.limit)
    }

    fn report(&mut self) {
        let refuted = self.refuted.as_deref();
        (self.observer)(Progress { checks: self.checks, groups: &self.partition.groups, refuted });
    }

    /// The background and the members, in the order of posting.
    fn constraints_of(&self, subset: &[usize]) -> Vec<&'a Constraint> {
        let mut positions = self.partition.background.clone();
        positions.extend(subset.iter().flat_map(|member| &self.partition.positions[*member]));
        positions.sort_unstable();
        positions.into_iter().map(|position| self.constraints[position]).collect()
    }

    fn budget(&self, effort: Effort) -> Option<Budget> {
        let Effort::Round(round) = effort else { return None };
        let (Budget { failures, time }, factor) =
            (self.budget.unwrap_or(LEAST_BUDGET), 4_u32.checked_pow(round)?);
        Some(Budget { failures: failures.checked_mul(factor.into())?, time: time.checked_mul(factor)? })
    }

    fn limits_within(&self, budget: Option<Budget>) -> Limits {
        let limits = self.solvers.limits.clone();
        budget.into_iter().fold(limits, |limits, budget| limits.with_time(budget.time))
    }

    fn search(&mut self, subset: &[usize], effort: Effort) -> Searched {
        let Solvers { domain, configuration, reals, .. } = &self.solvers;
        let compaction = match reals {
            Some(_) => Compaction::Always,
            None if domain.needs_every_variable(configuration) => Compaction::Never,
            None => Compaction::IfWorthwhile,
        };
        let (model, kept) = self.skeleton.submodel(&self.constraints_of(subset), compaction);
        let searched = match *reals {
            Some(solver) => self.search_boxes(&solver, model, effort),
            None => self.search_domain(model, effort),
        };
        self.checks += 1;
        match searched {
            Searched::Otherwise(Answer::Satisfiable(Some(solution))) => {
                Searched::Otherwise(Answer::Satisfiable(Some(self.skeleton.complete(solution, &kept))))
            }
            Searched::Otherwise(_) if self.is_stopped() => Searched::Otherwise(Answer::Stopped),
            searched => searched,
        }
    }

    fn search_boxes(&mut self, solver: &RealSolver, model: Model, effort: Effort) -> Searched {
        // The two searches take turns, so even an unlimited effort goes by rounds.
        let mut round = if let Effort::Round(round) = effort { round } else { 0 };
        loop {
            let limits = self.limits_within(self.budget(Effort::Round(round)));
            return Searched::Otherwise(match reals::decide(solver, model.clone(), &|| limits.interrupt()) {
                Ok(Finding::Refuted) => return Searched::Refuted(Refutation::default()),
                Ok(Finding::Solution(solution)) => Answer::Satisfiable(Some(solution)),
                Ok(Finding::Interrupted) if effort == Effort::Unlimited && !self.is_stopped() => {
                    round += 1;
                    self.report();
                    continue;
                }
                Ok(Finding::Interrupted) => Answer::TooHard,
                Ok(Finding::Undecided) => Answer::Undecided,
                Err(error) => {
                    let error =
                        if let SystemError::Model(error) = error { error } else { ModelError::WrongSort };
                    self.error.get_or_insert(error.into());
                    Answer::Undecided
                }
            });
        }
    }

    fn search_domain(&mut self, model: Model, effort: Effort) -> Searched {
        let (budget, mut found) = (self.budget(effort), None);
        let with_reals = has_reals(&model).then(|| model.clone());
        let limits = self.limits_within(budget).with_solutions(1);
        let Self { solvers, observer, partition, refuted, checks, .. } = self;
        let summary = solvers.domain.solve(model, &solvers.configuration, &limits, |event| {
            match event {
                Event::Solution(solution, _) => found = Some(solution),
                Event::Progress(summary) => {
                    observer(Progress {
                        checks: *checks,
                        groups: &partition.groups,
                        refuted: refuted.as_deref(),
                    });
                    if budget.is_some_and(|budget| summary.statistics.failures > budget.failures) {
                        return ControlFlow::Break(());
                    }
                }
                _ => {}
            }
            ControlFlow::Continue(())
        });
        let summary = match summary {
            Ok(summary) => summary,
            Err(error) => {
                self.error.get_or_insert(error);
                return Searched::Otherwise(Answer::Undecided);
            }
        };
        let (statistics, is_tied) = (summary.statistics, summary.statistics.rests_on_tie());
        Searched::Otherwise(match (found, with_reals, summary.ending) {
            (Some(solution), Some(model), _) if is_tied || !reals::is_exact(&model, &solution) => {
                self.confirm(&model, solution)
            }
            (Some(solution), ..) => Answer::Satisfiable(Some(solution)),
            (None, _, Some(Ending::Complete)) if is_tied => Answer::Undecided,
            (None, _, Some(Ending::Complete)) => {
                return Searched::Refuted(Refutation {
                    nodes: statistics.nodes,
                    failures: statistics.failures,
                });
            }
            (None, _, Some(Ending::Stopped(Limit::Nodes))) => {
                self.limit = Some(Limit::Nodes);
                Answer::Undecided
            }
            _ => Answer::TooHard,
        })
    }

    /// Looks for a proof that a solution with reals is no near miss.
    fn confirm(&self, model: &Model, solution: Solution) -> Answer {
        let limits = self.limits_within(Some(LEAST_BUDGET));
        match reals::decide(&RealSolver::new(), reals::residue(model, &solution), &|| limits.interrupt()) {
            Ok(Finding::Solution(_)) => Answer::Satisfiable(Some(solution)),
            _ => Answer::Undecided,
        }
    }

    /// A solver that holds the background, under which members can be assumed.
    fn assuming(&self, subset: &[usize], learning: Learning) -> Option<Assuming> {
        let Solvers { domain, configuration, .. } = &self.solvers;
        let [whole, background] =
            [subset, &[]].map(|members| self.skeleton.with(self.constraints_of(members)));
        Some(Assuming::new(
            domain.solver_of(&whole, &background, configuration).ok()?,
            learning,
            subset.len(),
        ))
    }

    fn assume(
        &self,
        assuming: &mut Assuming,
        subset: &[usize],
        nodes: u64,
        effort: Effort,
    ) -> Option<Answer> {
        let constraints = |member: usize| {
            self.partition.positions[member].iter().map(|position| self.constraints[*position])
        };
        let limits = self.limits_within(self.budget(effort)).with_nodes(nodes);
        assuming.check(subset, &|member| constraints(member).collect(), limits)
    }

    /// A core of a subset that was refuted by a search with these counts. If that search was long, the solver is kept
    /// for the checks to come, with what it has learned.
    fn core(&mut self, subset: &[usize], refutation: Refutation) -> Option<Vec<usize>> {
        let may_learn = refutation.nodes > 1 && self.solvers.configuration.learning != Learning::Off;
        let is_kept = may_learn && refutation.failures >= MANY_FAILURES && self.suits_selectors(subset);
        if !is_kept && (subset.len() <= SMALL || (refutation.nodes > 1 && !may_learn)) {
            return None;
        }
        // Without learning, a core comes from propagation alone, so there is no point in any search.
        let (learning, nodes) =
            if may_learn { (Learning::On, self.nodes(Effort::Round(1))) } else { (Learning::Off, 1) };
        let mut assuming = self.assuming(subset, learning)?;
        let Answer::Refuted(core) = self.assume(&mut assuming, subset, nodes, Effort::Round(1))? else {
            return None;
        };
        self.kept = is_kept.then_some(assuming);
        Some(core)
    }

    /// Whether the members lose no strength under selectors, and a solution needs no proof.
    fn suits_selectors(&self, subset: &[usize]) -> bool {
        let mut positions = subset.iter().flat_map(|member| &self.partition.positions[*member]);
        !self.skeleton.has_reals() && positions.all(|position| is_plain(self.constraints[*position]))
    }

    /// As many nodes as the failures of a budget may take.
    fn nodes(&self, effort: Effort) -> u64 {
        let branch = (self.skeleton.variable_count() + self.partition.groups.len()) as u64;
        self.budget(effort)
            .map_or(u64::MAX, |budget| budget.failures.saturating_add(branch).saturating_mul(4))
    }

    /// Asks the solver that was kept, which is given up once it does not answer.
    fn check_incrementally(&mut self, subset: &[usize], effort: Effort) -> Option<Answer> {
        let mut assuming = self.kept.take().filter(|_| effort != Effort::Unlimited)?;
        if assuming.is_too_large_for(subset) {
            assuming = self.assuming(subset, Learning::On)?;
        }
        let answer = self.assume(&mut assuming, subset, self.nodes(effort), effort)?;
        (self.kept, self.checks) = (Some(assuming), self.checks + 1);
        Some(answer)
    }

    fn check_afresh(&mut self, subset: &[usize], effort: Effort) -> Answer {
        let started = Instant::now();
        match self.search(subset, effort) {
            Searched::Refuted(refutation) if effort == Effort::Unlimited => {
                self.record(subset);
                let failures = refutation.failures.saturating_mul(2).max(LEAST_BUDGET.failures);
                self.budget = Some(Budget { failures, time: LEAST_BUDGET.time.max(4 * started.elapsed()) });
                Answer::Refuted(self.core(subset, refutation).unwrap_or_else(|| subset.to_vec()))
            }
            Searched::Refuted(_) => Answer::Refuted(subset.to_vec()),
            Searched::Otherwise(answer) => answer,
        }
    }

    fn record(&mut self, refuted: &[usize]) {
        self.refuted = Some(refuted.to_vec());
        self.report();
    }
}

impl Oracle for Subsets<'_, '_> {
    fn check(&mut self, subset: &[usize], effort: Effort) -> Answer {
        if self.is_stopped() {
            return Answer::Stopped;
        }
        let answer =
            self.check_incrementally(subset, effort).unwrap_or_else(|| self.check_afresh(subset, effort));
        match &answer {
            Answer::Refuted(core) => self.record(core),
            _ => self.report(),
        }
        answer
    }

    fn is_stopped(&self) -> bool {
        self.interrupt.is_due()
    }
}
