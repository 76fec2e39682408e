//! Solves subsets of the constraints of a model.
//!
//! Each is loaded afresh and solved as any model is. So it gets presolve, and a global constraint its own propagator,
//! where one under a selector would be propagated weakly.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use lattice_core::{Constraint, Model, Solution};
use pc::Interrupt;
use search::{Ending, Guidance, Limit, Limits};

use super::answers::Progress;
use super::assuming::{Assuming, Glance};
use super::groups::Partition;
use super::oracle::{Answer, Effort};
use super::reals::{self, Finding};
use super::submodel::{Compaction, Skeleton, has_reals};
use crate::dispatch::{Configuration, Event, NamedDomain};
use crate::error::Error;
use crate::real_solver::RealSolver;

/// What the first round grants a check at least. Failures keep a run repeatable, and time catches a slow fixpoint.
pub(super) const LEAST_BUDGET: Budget = Budget { failures: 2_000, time: Duration::from_secs(2) };

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) failures: u64,
    pub(super) time: Duration,
}

pub(super) type Observer<'a> = Box<dyn FnMut(Progress<'_>) + 'a>;

/// What decides the subsets.
#[derive(Clone, Debug)]
pub(super) struct Solvers {
    pub(super) domain: NamedDomain,
    pub(super) configuration: Configuration,
    /// It takes the place of the domain for each subset that is a real system.
    pub(super) reals: Option<RealSolver>,
    pub(super) limits: Limits,
}

pub(super) struct Subsets<'a, 'o> {
    pub(super) constraints: Vec<&'a Constraint>,
    pub(super) skeleton: Skeleton,
    pub(super) partition: Partition,
    pub(super) solvers: Solvers,
    pub(super) interrupt: Interrupt,
    observer: &'a mut Observer<'o>,
    /// That of the first round. `None` until something is refuted.
    pub(super) budget: Option<Budget>,
    /// A solver that has learned from the checks so far.
    pub(super) kept: Option<Assuming>,
    pub(super) glance: Option<Glance>,
    pub(super) checks: u64,
    pub(super) refuted: Option<Vec<usize>>,
    /// What stopped the last check that a limit stopped.
    pub(super) limit: Option<Limit>,
    /// The first refusal of a model, or range error.
    pub(super) error: Option<Error>,
}

/// What one search came to.
pub(super) enum Searched {
    Refuted(Refutation),
    Otherwise(Answer),
}

/// The size of a proof that there is no solution.
#[derive(Clone, Copy, Default)]
pub(super) struct Refutation {
    pub(super) nodes: u64,
    pub(super) failures: u64,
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
            glance: None,
            checks: 0,
            refuted: None,
            limit: None,
            error: None,
        }
    }

    /// The limit that ended the work, if one did.
    pub(super) fn stopping_limit(&self) -> Option<Limit> {
        self.interrupt.is_due().then(|| self.solvers.limits.interruption()).or(self.limit)
    }

    pub(super) fn report(&mut self) {
        let refuted = self.refuted.as_deref();
        (self.observer)(Progress { checks: self.checks, groups: &self.partition.groups, refuted });
    }

    /// The background and the members, in the order of posting.
    pub(super) fn constraints_of(&self, subset: &[usize]) -> Vec<&'a Constraint> {
        let mut positions = self.partition.background.clone();
        positions.extend(subset.iter().flat_map(|member| &self.partition.positions[*member]));
        positions.sort_unstable();
        positions.into_iter().map(|position| self.constraints[position]).collect()
    }

    pub(super) fn budget(&self, effort: Effort) -> Option<Budget> {
        let round = match effort {
            Effort::Glance => 0,
            Effort::Round(round) => round,
            Effort::Unlimited => return None,
        };
        let (Budget { failures, time }, factor) =
            (self.budget.unwrap_or(LEAST_BUDGET), 4_u32.checked_pow(round)?);
        Some(Budget { failures: failures.checked_mul(factor.into())?, time: time.checked_mul(factor)? })
    }

    pub(super) fn limits_within(&self, budget: Option<Budget>) -> Limits {
        let limits = self.solvers.limits.clone();
        budget.into_iter().fold(limits, |limits, budget| limits.with_time(budget.time))
    }

    pub(super) fn search(&mut self, subset: &[usize], effort: Effort) -> Searched {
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
            Searched::Otherwise(_) if self.interrupt.is_due() => Searched::Otherwise(Answer::Stopped),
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
                Ok(Finding::Interrupted) if effort == Effort::Unlimited && !self.interrupt.is_due() => {
                    round += 1;
                    self.report();
                    continue;
                }
                Ok(Finding::Interrupted) => Answer::TooHard,
                Ok(Finding::Undecided) => Answer::Undecided,
                Err(_) => return self.search_domain(model, effort),
            });
        }
    }

    fn search_domain(&mut self, model: Model, effort: Effort) -> Searched {
        let (budget, mut found) = (self.budget(effort), None);
        let with_reals = has_reals(&model).then(|| model.clone());
        let limits = self.limits_within(budget).with_solutions(1);
        let limits = if effort == Effort::Glance { limits.with_nodes(1) } else { limits };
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
            (None, _, Some(Ending::Stopped(Limit::Nodes))) if effort != Effort::Glance => {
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
}
