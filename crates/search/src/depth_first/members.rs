//! Handing search from one member of a portfolio to the next.

use super::restarting::is_recordable;
use super::tree::{Next, Tree};
use crate::learning::{Learning, PausedTurns};
use crate::portfolio::{Member, Role, Schedule};
use crate::space::Space;
use crate::state::Optimisation;

impl Tree<'_> {
    /// Sets the portfolio up, if the solver has one.
    pub(super) fn begin_portfolio(&mut self, space: &dyn Space) {
        let state = &mut *self.state;
        let Some(portfolio) = state.portfolio.as_ref().filter(|_| self.meta.is_none()) else { return };
        self.schedule = Some(Box::new(Schedule::new(portfolio, state.role, state.seed, space)));
        self.review_at = 0;
        if matches!(state.role, Role::Racer(_)) {
            state.heuristic.perturb();
        }
    }

    fn has_use_for_cores(&self) -> bool {
        self.state.best.is_some() && self.cores.as_ref().is_none_or(|cores| cores.reformulation.is_some())
    }

    /// The member that is to go on.
    pub(super) fn member(&mut self, space: &dyn Space) -> Member {
        let state = &*self.state;
        // Cores add variables, which a subproblem must not name if another worker or a later run may get it.
        let is_private = self.sharing.is_none() || matches!(state.role, Role::Racer(_));
        let may_seek_cores = is_private && state.learning != Learning::Off && self.has_use_for_cores();
        self.schedule
            .as_mut()
            .map_or(Member::Tree, |schedule| schedule.member(space, state.bounds(), may_seek_cores))
    }

    /// Goes on with the member whose turn it is. Search is about to visit a node.
    #[cold]
    pub(super) fn review(&mut self, space: &mut dyn Space) -> Next {
        let Some(schedule) = &mut self.schedule else { return Next::Visit };
        self.review_at = self.state.statistics.nodes + schedule.nodes_between_reviews();
        if self.excursion.is_some() {
            return if schedule.is_attempt_overdue(space) { Next::CutOff } else { Next::Visit };
        }
        if let Some(target) =
            schedule.target.as_mut().filter(|_| self.is_free && self.state.statistics.solutions == 0)
        {
            target.look(space, &mut self.state.heuristic);
        }
        let member = match self.member(space) {
            Member::Tree if self.state.optimisation == Optimisation::CoreGuided => Member::Cores,
            member => member,
        };
        if member != Member::Cores && self.seeks_cores() {
            self.turn_from_cores(space);
        }
        if !self.seeks_cores()
            && let Some(paused) = self.paused_turns.take()
        {
            self.take_up_turns(space, *paused);
        }
        match member {
            Member::Neighbourhoods => self.begin_excursion(space),
            // The tree is left by a restart, so the work of a branch that cannot be recorded would be lost.
            Member::Cores if !self.seeks_cores() && self.has_use_for_cores() && is_recordable(&self.path) => {
                self.paused_turns = Some(Box::new(self.pause_turns(space)));
                self.turn_to_cores(space).unwrap_or(Next::Visit)
            }
            _ => Next::Visit,
        }
    }

    /// Keeps another member's work and conflicts out of the turns of plain search and learning.
    pub(super) fn pause_turns(&self, space: &dyn Space) -> PausedTurns {
        let (work, solutions) = (space.statistics().work(), self.state.statistics.solutions);
        PausedTurns { turns: self.turns.clone(), work, solutions }
    }

    pub(super) fn take_up_turns(&mut self, space: &dyn Space, paused: PausedTurns) {
        self.first_work += space.statistics().work() - paused.work;
        self.turns = paused.turns;
        self.turns.overlook(self.state.statistics.solutions - paused.solutions);
    }
}
