//! The turns of core-guided search, in which the tree stands on the assumptions of a [`Reformulation`].
//!
//! Each round assumes that the terms of the objective cost no more than is paid for already. If the tree under that has
//! no solution, its core raises the dual bound. If it has one, that is a better solution, and more terms are assumed.
//! All that a round leaves on the ground holds of every better solution. So a turn can end at any node, and branch and
//! bound goes on with the same nogoods, which is the core boosting of Berg, Demirović and Stuckey, *Core-Boosted Linear
//! Search for Incomplete MaxSAT* (2019).

use lattice_core::Atom;
use pc::Halt;

use super::tree::{CoreTurns, Next, Tree};
use crate::assumptions::{self, Assumed, Assumption, Purpose};
use crate::bound::{self, Cost};
use crate::cores::Reformulation;
use crate::learning::Learning;
use crate::limits::Ending;
use crate::space::Space;
use crate::state::Optimisation;

/// A core of more atoms than this is not shrunk.
const MOST_SHRUNK: usize = 256;

/// After so many failures in one round, the rest of its stratum is assumed, and then the next stratum.
const STRATUM_FAILURES: u64 = 20;
const ROUND_FAILURES: u64 = 1000;

impl Tree<'_> {
    /// Goes on from a solution with core-guided search, if that has the turn or is the solver's strategy.
    pub(super) fn resume_with_cores(&mut self, space: &mut dyn Space) -> Option<Next> {
        if !self.seeks_cores() {
            return (self.state.optimisation == Optimisation::CoreGuided && self.excursion.is_none())
                .then(|| self.turn_to_cores(space))?;
        }
        self.end_round(space);
        // With every term assumed, a solution meets the dual bound, unless the lattice is too coarse to enforce that.
        let best = self.best_cost()?;
        self.cores.as_mut()?.reformulation.take_if(|own| !own.widen() && *own.least() < best);
        Some(self.begin_round(space))
    }

    /// Starts a turn, at a solution or before a visit. `None` if there is no solution yet, or no use in a turn.
    pub(super) fn turn_to_cores(&mut self, space: &mut dyn Space) -> Option<Next> {
        let has_given_up = self.cores.as_ref().is_some_and(|cores| cores.reformulation.is_none());
        if has_given_up || self.state.best.is_none() || self.meta.is_some() || self.skipped.is_some() {
            return None;
        }
        if let Some(assumed) = self.leave_assumptions(space) {
            // A solution has shown that the user's assumptions need no core, so they can join the ground.
            assumptions::place(space, assumed.list.iter());
        } else if space.is_recording() || !self.leave_branch(space) {
            self.drop_path(space);
        }
        // A worker's path keeps what holds at its root, which is no part of the tree under the assumptions.
        self.path.clear();
        self.tighten(space);
        if self.state.learning != Learning::Off {
            space.start_recording();
        }
        let _ = space.propagate();
        let reformulation = match self.cores.take() {
            Some(cores) => cores.reformulation,
            None => Reformulation::new(space, &self.state.goal, &self.state.definitions),
        };
        let (bounded, was_free) =
            (self.state.statistics.solutions, std::mem::replace(&mut self.is_free, true));
        self.cores = Some(Box::new(CoreTurns { reformulation, bounded, first_failure: 0, was_free }));
        (self.look_at, self.is_stride_due, self.is_at_solution) = (u64::MAX, false, false);
        self.start_run(space);
        Some(self.begin_round(space))
    }

    /// Ends a turn, and goes on by branch and bound from the root.
    pub(super) fn turn_from_cores(&mut self, space: &mut dyn Space) {
        self.end_round(space);
        self.tighten(space);
        let Some(cores) = &mut self.cores else { return };
        cores.reformulation.iter_mut().for_each(|reformulation| reformulation.bound_objective(space));
        self.is_free = cores.was_free;
        if self.state.learning == Learning::Auto && !self.has_learning_turn {
            space.stop_recording();
        }
        self.begin_learning(space);
        self.start_run(space);
    }

    /// Drops what core-guided search has found, before the ground is left for another subproblem.
    pub(super) fn forget_cores(&mut self) {
        if let Some(cores) = self.cores.take().filter(|_| self.assumed.take().is_some()) {
            self.is_free = cores.was_free;
        }
    }

    /// Goes on after the tree under the assumptions has ended.
    pub(super) fn relax_core(&mut self, space: &mut dyn Space) -> Next {
        let Some(assumed) = self.leave_assumptions(space) else { return Next::Stop(Ending::Complete) };
        // A tree that has skipped a node is not refuted.
        let core = self.skipped.take().is_none().then(|| core(space, assumed));
        if core.as_ref().is_some_and(Vec::is_empty) {
            return Next::Stop(Ending::Complete);
        }
        let best = self.best_cost();
        if let Some(CoreTurns { reformulation, .. }) = self.cores.as_deref_mut() {
            reformulation.take_if(|own| {
                core.zip(best).and_then(|(core, best)| own.relax(space, &core, &best)).is_none()
            });
        }
        self.begin_round(space)
    }

    /// Assumes more after a restart, if this round is taking long. Any solution would end it, but only a better one
    /// counts, and to find that can be as hard as the whole problem.
    pub(super) fn review_round(&mut self, space: &mut dyn Space) -> Next {
        let Some(CoreTurns { reformulation: Some(own), first_failure, .. }) = self.cores.as_deref_mut()
        else {
            return Next::Visit;
        };
        let has_widened = match self.state.statistics.failures - *first_failure {
            ..STRATUM_FAILURES => false,
            STRATUM_FAILURES..ROUND_FAILURES => own.complete_stratum(),
            _ => own.widen(),
        };
        if !has_widened {
            return Next::Visit;
        }
        self.end_round(space);
        self.begin_round(space)
    }

    /// Leaves a round unfinished. A node that it has skipped will be met again.
    fn end_round(&mut self, space: &mut dyn Space) {
        self.leave_assumptions(space);
        self.skipped = None;
    }

    fn best_cost(&self) -> Option<lattice_core::Integer> {
        self.state.best.as_ref().map(|best| if self.state.is_maximized() { -best } else { best.clone() })
    }

    /// Takes the bounds that follow on the ground, and enters the next assumptions.
    fn begin_round(&mut self, space: &mut dyn Space) -> Next {
        let (solutions, best) = (self.state.statistics.solutions, self.best_cost());
        if self
            .cores
            .as_mut()
            .is_some_and(|cores| std::mem::replace(&mut cores.bounded, solutions) < solutions)
        {
            self.tighten(space);
        }
        self.state.heuristic.make_room(space.scope());
        let round = |(own, best): (&mut Reformulation, _)| {
            Ok(own
                .harden(space, &best)?
                .map(|least| (least, own.assumptions().map(Assumption::Atom).collect())))
        };
        let reformulation = self.cores.as_mut().and_then(|cores| cores.reformulation.as_mut());
        let (least, list) = match reformulation.zip(best).map_or(Ok(None), round) {
            Ok(Some(round)) => round,
            Ok(None) => {
                self.cores.iter_mut().for_each(|cores| cores.reformulation = None);
                self.turn_from_cores(space);
                return Next::Visit;
            }
            Err(Halt::Failed) => return Next::Stop(Ending::Complete),
            Err(_) => return Next::Stop(Ending::Stopped(self.state.limits.interruption())),
        };
        bound::raise(&mut self.state.open_bound, Some(Cost::Integer(least)));
        self.raise_bound(space);
        self.cores.iter_mut().for_each(|cores| cores.first_failure = self.state.statistics.failures);
        self.enter_assumptions(space, Assumed::new(list, Purpose::Cores));
        Next::Visit
    }
}

/// Atoms that have no solution on the ground, each implied by one of the refuted assumptions.
fn core(space: &mut dyn Space, assumed: Assumed) -> Vec<Atom> {
    let Assumed { mut list, blamed, .. } = assumed;
    if let Some(blamed) = blamed {
        list = blamed
            .into_iter()
            .map(|(at, bound)| bound.map_or_else(|| list[at].clone(), Assumption::Atom))
            .collect();
    }
    let all = (0..list.len()).collect();
    let needed =
        if (2..=MOST_SHRUNK).contains(&list.len()) { assumptions::shrink(space, &list, all) } else { all };
    let atom = |at: usize| if let Assumption::Atom(atom) = list[at] { Some(atom) } else { None };
    needed.into_iter().filter_map(atom).collect()
}
