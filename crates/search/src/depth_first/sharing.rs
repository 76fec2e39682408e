//! Depth-first search as one worker among several: it starts from a path, donates branches, and takes bounds
//! from outside.
//!
//! Between calls, the search is about to visit a node or has none left. The subproblems that it donates and the one
//! that it keeps then divide its remaining solutions among them, provided that it never restarts over a solution
//! and, when it enumerates, never donates a branch on a variable that only completes one.

use lattice_core::{Assigned, Atom, Solution, Variable};
use pc::Halt;

use super::driver::DepthFirst;
use super::subproblem::{Branch, Sharing, Subproblem};
use super::tree::{Choice, Next, Tree};
use crate::limits::{Ending, Progress, RangeError};
use crate::nogoods::Literal;
use crate::objective::Improvement;
use crate::space::Space;

/// How many learned nogoods a checkpoint keeps of one subproblem, and over how many levels each may lie.
const SAVED_NOGOODS: usize = 200;
const SAVED_DISTANCE: usize = 8;

impl DepthFirst<'_> {
    /// Makes a search that has not begun a worker. It does not leave the solver as it found it.
    pub(crate) fn start_sharing(&mut self, enumerates: bool) {
        let sorts = self.explorer.space().scope().variables().map(Variable::sort).collect();
        let ((prefix, explored, offered, received), origin) = (Default::default(), self.tree.base);
        self.tree.sharing = Some(Sharing {
            enumerates,
            origin,
            sorts,
            prefix,
            explored,
            has_skipped: false,
            is_whole: false,
            offered,
            received,
        });
        self.tree.next = Next::Stop(Ending::Complete);
    }

    /// Turns to another subproblem, and keeps the weights and the bound. `None` if it is of another model.
    pub(crate) fn load(&mut self, subproblem: Subproblem) -> Option<()> {
        let (tree, space) = (&mut self.tree, self.explorer.space_mut());
        tree.base = tree.sharing.as_ref().filter(|sharing| subproblem.fits(&sharing.sorts))?.origin;
        let Subproblem { prefix, path, explored, boxes } = subproblem;
        tree.forget_cores();
        tree.path.clear();
        tree.return_to_root(space);
        // The root's state holds the last subproblem's prefix and nogoods.
        space.pop();
        tree.open_root(space);
        (tree.next, tree.skipped, tree.state.open_bound) = (Next::Visit, None, None);
        tree.tighten(space);

        // Propagating after each decision gives the very domains in which the next one was taken.
        for branch in &prefix {
            if space.propagate() == Err(Halt::Failed) {
                break;
            }
            let _ = branch.decision.apply_to(space, branch.first);
        }
        explored.iter().for_each(|branch| space.post_nogoods(branch.clone()));
        tree.begin_learning(space);
        tree.cursor.boxes = boxes;
        let choice = |Branch { decision, first }| Choice {
            decision,
            first,
            auxiliary: false,
            is_learned: false,
            cursor: tree.cursor,
        };
        let (is_begun, choices) = (!path.is_empty(), path.into_iter().map(choice).collect());
        tree.descend(space, choices);
        tree.start_run(space);
        if tree.shares_enumeration() && is_begun {
            // The branches that this path has closed may hold solutions.
            tree.restart_at = u64::MAX;
        }
        let sharing = tree.sharing.as_mut()?;
        sharing.is_whole = prefix.is_empty() && explored.is_empty() && !is_begun;
        (sharing.prefix, sharing.explored, sharing.has_skipped) = (prefix, explored.into(), false);
        Some(())
    }

    /// Searches up to the next solution, or for so many nodes. Also tells of the first node that it had to skip.
    pub(crate) fn step(&mut self, nodes: u64) -> (Option<Solution>, Option<RangeError>) {
        let solution = match self.advance(nodes) {
            Ok(Progress::Solution(solution)) => {
                // Moves to the next node without visiting it.
                let _ = self.advance(0);
                Some(solution)
            }
            _ => None,
        };
        let Tree { sharing, skipped, excursion, .. } = &mut self.tree;
        let skipped = excursion.as_ref().map_or(*skipped, |excursion| excursion.skipped);
        let is_new = |_: &_| {
            sharing.as_mut().is_some_and(|sharing| !std::mem::replace(&mut sharing.has_skipped, true))
        };
        (solution, skipped.filter(is_new))
    }

    /// Hands its new short nogoods to `trade`, which gives those of other workers.
    pub(crate) fn trade(&mut self, trade: &mut dyn FnMut(Vec<Vec<Atom>>) -> Vec<Vec<Atom>>) {
        self.tree.trade(trade);
    }

    /// Whether it has left a node of its subproblem unexplored.
    pub(crate) fn has_skipped(&self) -> bool {
        self.tree.sharing.as_ref().is_some_and(|sharing| sharing.has_skipped)
    }

    /// Gives away the shallowest branch that is still to be explored. The way to it joins the prefix.
    pub(crate) fn donate(&mut self) -> Option<Subproblem> {
        // Under the assumptions of core-guided search, or in a neighbourhood, a branch is no part of the subproblem's own tree.
        let tree = Some(&mut self.tree).filter(|tree| !tree.seeks_cores() && tree.excursion.is_none())?;
        let sharing = tree.sharing.as_mut().filter(|_| tree.next == Next::Visit)?;
        let depth = tree.path.iter().position(|choice| choice.first)?;
        let choice = &tree.path[depth];
        let is_private = tree.path[..=depth].iter().any(|choice| !sharing.knows(&choice.decision));
        if is_private || choice.auxiliary && sharing.enumerates {
            return None;
        }
        let other = Branch { first: false, ..choice.branch() };
        let boxes = choice.cursor.boxes + u32::from(other.leaves_a_box());
        sharing.prefix.extend(tree.path.drain(..=depth).map(|choice| choice.branch()));
        // The state that was saved for the choice is now the one that restarts return to.
        (tree.base, sharing.is_whole) = (tree.base + 1, false);
        let mut prefix = sharing.prefix.clone();
        *prefix.last_mut()? = other;
        Some(Subproblem { prefix, path: Vec::new(), explored: sharing.explored.clone().into(), boxes })
    }

    /// All that is still to be explored. Decisions that only complete a solution are left out, to be taken again.
    pub(crate) fn remainder(&self) -> Subproblem {
        let Tree { sharing: Some(sharing), path, cursor, excursion, .. } = &self.tree else {
            return Subproblem::default();
        };
        let (path, cursor) = excursion.as_ref().map_or((path, cursor), |tree| (&tree.path, &tree.cursor));
        let path = if self.tree.seeks_cores() { &[][..] } else { path };
        let path = &path[..path.iter().take_while(|choice| sharing.knows(&choice.decision)).count()];
        let completing = path.iter().rev().take_while(|choice| choice.auxiliary && sharing.enumerates);
        Subproblem {
            prefix: sharing.prefix.clone(),
            path: path[..path.len() - completing.count()].iter().map(Choice::branch).collect(),
            explored: self.explored(sharing),
            boxes: path.first().map_or(*cursor, |choice| choice.cursor).boxes,
        }
    }

    /// The branches that restarts have left and the best of the learned nogoods, each of which is such a branch. So
    /// a search that is resumed again and again still gets on.
    fn explored(&self, sharing: &Sharing) -> Vec<Vec<Literal>> {
        // The nogoods of a neighbourhood hold only there.
        let mut nogoods = if self.tree.excursion.is_none() {
            self.explorer.space().nogoods(SAVED_DISTANCE)
        } else {
            Vec::new()
        };
        nogoods.retain(|atoms| atoms.iter().all(|atom| atom.variable().index() < sharing.sorts.len()));
        nogoods.sort_by_key(Vec::len);
        let branch = |atoms: Vec<Atom>| {
            let literal = |(atom, left): (&Atom, usize)| Literal {
                variable: atom.variable(),
                narrowing: if left == 0 { !*atom } else { *atom }.narrowing(),
                forced: left == 0,
            };
            atoms.iter().zip((0..atoms.len()).rev()).map(literal).collect()
        };
        let learned = nogoods.into_iter().take(SAVED_NOGOODS).map(branch);
        let earlier = sharing.explored.iter().skip(sharing.explored.len().saturating_sub(SAVED_NOGOODS));
        earlier.cloned().chain(learned).collect()
    }

    /// Goes on as if it had found this solution, which is better than its own.
    pub(crate) fn adopt(&mut self, solution: &Solution, value: Assigned, is_exact: bool) {
        let (state, space) = (&mut *self.tree.state, self.explorer.space_mut());
        match value {
            Assigned::Integer(value) => state.best = Some(value),
            Assigned::Real(value) => (state.best_real, state.is_best_exact) = (Some(value), is_exact),
            _ => return,
        }
        state.heuristic.found(space.scope(), state.best.as_ref().map(|_| solution));
        state.statistics.solutions += 1;
        self.tree.schedule.iter_mut().for_each(|schedule| schedule.improve(solution, false));
        if self.tree.next == Next::Visit {
            self.tree.tighten(space);
        }
    }
}

impl Tree<'_> {
    /// Requires, from the present node on, a solution that is better than the best.
    pub(super) fn tighten(&mut self, space: &mut dyn Space) {
        let state = &*self.state;
        match state.real_improvement().or_else(|| Improvement::on(&state.goal, state.best.as_ref()?)) {
            Some(Improvement::Formula(formula)) => {
                self.improvement = None;
                let boxes = self.cursor.boxes;
                self.replay_under(space, formula);
                self.cursor.boxes = boxes;
            }
            improvement => {
                self.improvement = improvement;
                self.assume_improvement(space);
            }
        }
    }
}
