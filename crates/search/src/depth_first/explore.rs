//! The loop that visits nodes and backtracks. It is the only part of search that is compiled for each domain.

use lattice_core::{Domain, Sort};
use pc::{Halt, Pc};

use super::tree::{Choice, Next, Tree};
use crate::brancher::{Brancher, divides};
use crate::branching::Branching;
use crate::decision::Decision;
use crate::limits::{Ending, RangeError};
use crate::objective::Improvement;
use crate::space::Space;

/// The part of a solver that depends on its domain.
pub(crate) struct Explorer<D> {
    pub(crate) pc: Pc<D>,
    pub(crate) brancher: Option<Box<dyn Brancher<D>>>,
}

/// An [`Explorer`] on any domain.
pub(crate) trait Explore {
    fn space(&self) -> &dyn Space;
    fn space_mut(&mut self) -> &mut dyn Space;
    fn has_brancher(&self) -> bool;

    /// Goes on until the present node is a solution or the search stops. It also pauses, just before a visit, once
    /// the count of nodes has reached `pause_at`.
    fn explore(&mut self, tree: &mut Tree<'_>, pause_at: u64);
}

impl<D: Domain> Explore for Explorer<D> {
    fn space(&self) -> &dyn Space {
        &self.pc
    }

    fn space_mut(&mut self) -> &mut dyn Space {
        &mut self.pc
    }

    fn has_brancher(&self) -> bool {
        self.brancher.is_some()
    }

    fn explore(&mut self, tree: &mut Tree<'_>, pause_at: u64) {
        loop {
            tree.next = match tree.next {
                Next::Visit if tree.state.statistics.nodes < pause_at => self.visit(tree),
                Next::Backtrack => self.backtrack(tree),
                _ => return,
            };
        }
    }
}

impl<D: Domain> Explorer<D> {
    /// Propagates the present node, and moves to the first branch of its decision.
    #[inline(always)]
    fn visit(&mut self, tree: &mut Tree<'_>) -> Next {
        let state = &mut *tree.state;
        if let Some(limit) = state.limits.reached(&state.statistics) {
            return Next::Stop(Ending::Stopped(limit));
        }
        state.statistics.nodes += 1;
        match self.pc.propagate() {
            Ok(()) => {}
            Err(Halt::Failed) => return self.fail(tree),
            Err(_) => return Next::Stop(Ending::Stopped(state.limits.interruption())),
        }
        if self.pc.depth() == tree.base + 1 {
            tree.raise_bound(&self.pc);
        } else if tree.meta.is_some() {
            tree.note_last_values(&self.pc);
        }
        let stride =
            if std::mem::take(&mut tree.is_stride_due) { tree.stride_decision(&self.pc) } else { None };
        let state = &mut *tree.state;
        let (decision, auxiliary) = if let Some(decision) = stride {
            (decision, false)
        } else if self.brancher.is_some()
            && let Some(decision) = self.ask_brancher()
        {
            (decision, false)
        } else if tree.follows_activity
            && let Some(atom) = self.pc.most_active_atom()
        {
            (state.heuristic.decide_on(atom, self.pc.estimate(atom.variable())), false)
        } else {
            let is_solved = state.statistics.solutions > 0;
            match state.heuristic.decide(&self.pc, &mut tree.cursor, is_solved, tree.is_free) {
                Branching::Branch(decision) => {
                    (decision, state.heuristic.is_auxiliary(&self.pc, tree.cursor))
                }
                Branching::Solution => return Next::Read,
                Branching::Failure => return self.fail(tree),
                Branching::OutOfRange(variable) => return tree.skip(RangeError { variable: Some(variable) }),
            }
        };
        self.pc.save();
        // A failure here is remembered, and shows when the node is propagated.
        let _ = decision.apply(&mut self.pc, true);
        tree.path.push(Choice { decision, first: true, auxiliary, is_learned: false, cursor: tree.cursor });
        state.statistics.peak_depth = state.statistics.peak_depth.max(tree.path.len());
        Next::Visit
    }

    fn ask_brancher(&mut self) -> Option<Decision> {
        let decision = self.brancher.as_mut()?.decide(&self.pc)?;
        divides(&self.pc, &decision).then_some(decision)
    }

    #[inline(always)]
    fn fail(&self, tree: &mut Tree<'_>) -> Next {
        tree.state.statistics.failures += 1;
        if let Some(choice) = tree.path.last() {
            tree.state.heuristic.failed(&self.pc, &choice.decision, choice.cursor);
        }
        if self.pc.is_recording() { Next::Analyse } else { Next::Backtrack }
    }

    /// Moves to the second branch of the deepest choice that has one left.
    #[inline(always)]
    fn backtrack(&mut self, tree: &mut Tree<'_>) -> Next {
        let Some(choice) = deepest_open(&mut tree.path) else { return Next::Stop(Ending::Complete) };
        let pc = &mut self.pc;
        pc.restore();
        choice.first = false;
        tree.cursor = choice.cursor;
        tree.cursor.boxes += u32::from(matches!(choice.decision, Decision::Near(..)));
        tree.cursor.has_denied_cut |=
            D::holds(Sort::Real) && matches!(choice.decision, Decision::Above(..) | Decision::Below(..));
        if choice.decision.apply(pc, false).is_ok() {
            match tree.improvement {
                None => {}
                Some(Improvement::Narrow(objective, bound)) => _ = pc.assume_fact(objective, bound),
                Some(_) => tree.assume_improvement(pc),
            }
        }
        tree.restart_if_due(pc)
    }
}

/// Drops the choices whose both branches are explored, and gives the last of the others.
#[inline(always)]
fn deepest_open(path: &mut Vec<Choice>) -> Option<&mut Choice> {
    while path.pop_if(|choice| !choice.first).is_some() {}
    path.last_mut()
}
