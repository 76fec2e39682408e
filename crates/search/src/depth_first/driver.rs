//! One depth-first search from its start to its end, solution by solution.

use std::time::Instant;

use pc::Interrupt;

use super::explore::Explore;
use super::on_restart::{Run, RunEnd};
use super::tree::{Next, Tree};
use crate::assumptions::{Assumed, Purpose};
use crate::learning::Learning;
use crate::limits::{Ending, Progress, RangeError, Statistics};
use crate::state::SolverState;

/// A search in progress on any domain. Dropping it leaves the space as it was.
pub(crate) struct DepthFirst<'a> {
    pub(super) explorer: &'a mut dyn Explore,
    pub(super) tree: Tree<'a>,
    started: Instant,
}

impl<'a> DepthFirst<'a> {
    pub(crate) fn new(explorer: &'a mut dyn Explore, state: &'a mut SolverState) -> Self {
        let started = Instant::now();
        (state.statistics, state.ending, state.is_ending_unproved) = (Statistics::default(), None, false);
        (state.best, state.best_real, state.open_bound) = (None, None, None);
        state.follow(explorer.space().scope());
        state.core = None;
        let assumptions = state.assumptions.take();
        let mut tree = Tree::new(state, explorer.space().depth(), explorer.has_brancher());
        let space = explorer.space_mut();
        space.set_interrupt(tree.state.limits.interrupt());
        space.set_aim(lattice_core::Aim::of(&tree.state.goal));
        tree.inherit(space);
        // What the root's fixpoint finds holds for good, so it is not saved over, and not done twice.
        let _ = space.propagate();
        tree.open_root(space);
        if assumptions.is_some() && tree.state.learning != Learning::Off {
            tree.state.heuristic.go_on(space, &tree.state.goal, tree.is_free);
        } else {
            tree.state.heuristic.reset(space, &tree.state.goal);
        }
        tree.state.heuristic.rng.seed(tree.state.seed);
        tree.first_work = space.statistics().work();
        tree.begin_portfolio(space);
        if let Some(assumptions) = assumptions {
            // Cores come from learning, so `auto` takes no turns.
            if tree.state.learning != Learning::Off {
                space.start_recording();
            }
            tree.enter_assumptions(space, Assumed::new(assumptions, Purpose::Question));
        }
        tree.begin_learning(space);
        if tree.meta.is_some() {
            tree.begin_meta_search(space)
        } else {
            tree.start_run(space)
        }
        Self { explorer, tree, started }
    }

    pub(crate) fn state(&self) -> &SolverState {
        self.tree.state
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let (propagation, elapsed) = (self.explorer.space().statistics(), self.started.elapsed());
        Statistics { propagation, elapsed, ..self.tree.state.statistics }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.tree.next == Next::Stop(Ending::Complete)
    }

    /// Searches up to the next solution or the end, but for at most so many nodes.
    pub(crate) fn advance(&mut self, nodes: u64) -> Result<Progress, RangeError> {
        let tree = &mut self.tree;
        let pause_at = tree.state.statistics.nodes.saturating_add(nodes);
        loop {
            match tree.next {
                Next::Visit if tree.state.statistics.nodes >= pause_at => return Ok(Progress::Searching),
                Next::Visit if tree.state.statistics.nodes >= tree.review_at => {
                    tree.next = tree.review(self.explorer.space_mut());
                }
                Next::Visit | Next::Backtrack => self.explorer.explore(tree, pause_at.min(tree.review_at)),
                Next::CutOff | Next::Stop(Ending::Complete) if tree.excursion.is_some() => {
                    tree.next = tree.end_attempt(self.explorer.space_mut(), tree.next != Next::CutOff);
                }
                Next::Analyse => tree.next = tree.resolve_conflict(self.explorer.space_mut()),
                // The solution of a relaxed run only shows that the run proves nothing.
                Next::Read if tree.run().is_some_and(|run| run != Run::Ordinary) => {
                    tree.next = tree.end_run(self.explorer.space_mut(), RunEnd::CutOff);
                }
                Next::CutOff => tree.next = tree.end_run(self.explorer.space_mut(), RunEnd::CutOff),
                Next::Resume if tree.run().is_some() => {
                    tree.next = tree.end_run(self.explorer.space_mut(), RunEnd::Solved);
                }
                Next::Stop(Ending::Complete) if tree.run().is_some() => {
                    tree.next = tree.end_run(self.explorer.space_mut(), RunEnd::Exhausted);
                }
                Next::Read => match tree.read_solution(self.explorer.space_mut()) {
                    Ok(solution) => {
                        tree.next = Next::Resume;
                        return Ok(Progress::Solution(solution));
                    }
                    Err(next) => tree.next = next,
                },
                Next::Resume => {
                    tree.bequeath_copy(self.explorer.space_mut());
                    let next = tree.resume_with_cores(self.explorer.space_mut());
                    tree.next = next.unwrap_or_else(|| tree.resume(self.explorer.space_mut()));
                }
                Next::Stop(Ending::Complete) if tree.seeks_cores() => {
                    tree.next = tree.relax_core(self.explorer.space_mut());
                }
                Next::Stop(ending) => {
                    if let (Ending::Complete, Some(error)) = (ending, tree.skipped) {
                        return Err(error);
                    }
                    if ending == Ending::Complete
                        && tree.state.statistics.solutions == 0
                        && tree.assumed.is_some()
                    {
                        tree.state.core = tree.refuted_assumptions(self.explorer.space_mut());
                    }
                    tree.state.ending = Some(ending);
                    return Ok(Progress::Ended(ending));
                }
            }
        }
    }
}

impl Drop for DepthFirst<'_> {
    fn drop(&mut self) {
        self.tree.state.statistics = self.statistics();
        self.tree.state.final_bound = self.tree.state.objective_bound();
        let space = self.explorer.space_mut();
        self.tree.abandon_excursion(space);
        self.tree.leave_assumptions(space);
        space.pop_to(self.tree.base + 1);
        self.tree.bequeath(space);
        space.pop_to(self.tree.base);
        space.set_interrupt(Interrupt::new());
    }
}
