//! Depth-first search as one worker among several: it starts from a path, gives branches away, and takes bounds
//! from outside.
//!
//! Between calls, the search is about to visit a node or has none left. The subproblems that it gives and the one
//! that it keeps then divide its remaining solutions among them, provided that it never restarts over a solution
//! and, when it enumerates, never divides on a variable that only completes one.

use std::collections::VecDeque;

use lattice_core::{Assigned, Domain, Solution, Sort, Terms, Variable};
use pc::Halt;

use super::{Choice, Next, Progress, Solutions, improve};
use crate::objective::Improvement;
use crate::parallel::wire::wire;
use crate::reals::RealObjective;
use crate::restarts::{self, Nogoods};
use crate::{Decision, Ending, RangeError};

/// How many of the latest restarts a subproblem remembers. Runs grow, so these hold most of the work.
const REMEMBERED: usize = 32;

/// Far more than a search ever leaves behind, and few enough to count on from.
const MOST_BOXES: u32 = 1 << 16;

/// A decision, and the branch that was taken.
#[derive(Clone, Debug)]
struct Turn {
    decision: Decision,
    first: bool,
}

/// A part of the search tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Subproblem {
    /// The way to its root. The other branches belong to someone else.
    trunk: Vec<Turn>,
    /// The way from there to the next node. Where the first branch is taken, the second is still to be explored.
    path: Vec<Turn>,
    /// Branches that restarts left. They hold no wanted solution, so forgetting them costs only time.
    explored: Vec<Vec<restarts::Step>>,
    /// How many [`Decision::Near`] the trunk denies.
    boxes: u32,
}

wire!(struct Turn { decision, first });
wire!(struct Subproblem { trunk, path, explored, boxes });
wire!(struct restarts::Step { variable, narrowing, forced });

/// What a search needs only when it is a worker.
pub(super) struct Sharing {
    /// Whether no two workers may find the same solution.
    enumerates: bool,
    /// The number of saved states at the root of the whole problem.
    origin: usize,
    /// The sort of each variable.
    sorts: Vec<Sort>,
    trunk: Vec<Turn>,
    explored: VecDeque<Vec<restarts::Step>>,
    has_skipped: bool,
}

impl Sharing {
    pub(super) fn remember(&mut self, branch: &[restarts::Step]) {
        if self.explored.len() == REMEMBERED {
            self.explored.pop_front();
        }
        self.explored.push_back(branch.to_vec());
    }
}

impl Choice {
    fn turn(&self) -> Turn {
        Turn { decision: self.decision.clone(), first: self.first }
    }
}

impl Turn {
    fn leaves_a_box(&self) -> bool {
        !self.first && matches!(self.decision, Decision::Near(..))
    }
}

impl Subproblem {
    /// Whether each of its variables is one of a scope with these sorts, and of the sort that its use needs.
    fn fits(&self, sorts: &[Sort]) -> bool {
        let is =
            |variable: &Variable, sort| variable.sort() == sort && sorts.get(variable.index()) == Some(&sort);
        let fits = |turn: &Turn| match &turn.decision {
            Decision::Narrow(variable, _) | Decision::Within(variable, _) => is(variable, Sort::Integer),
            Decision::Near(variables, _) => variables.iter().all(|variable| is(variable, Sort::Integer)),
            Decision::Includes(set, _) | Decision::Excludes(set, _) | Decision::SizeAtMost(set, _) => {
                is(set, Sort::Set)
            }
            Decision::Below(real, _) | Decision::Above(real, _) => is(real, Sort::Real),
        };
        self.boxes <= MOST_BOXES
            && self.trunk.iter().chain(&self.path).all(fits)
            && self.explored.iter().flatten().all(|step| is(&step.variable, Sort::Integer))
    }
}

impl<D: Domain> Solutions<'_, D> {
    /// Makes a search that has not begun a worker. It does not leave the solver as it found it.
    pub(crate) fn start_sharing(&mut self, enumerates: bool) {
        let sorts = self.solver.pc.scope().variables().map(Variable::sort).collect();
        let (trunk, explored) = Default::default();
        self.sharing =
            Some(Sharing { enumerates, origin: self.base, sorts, trunk, explored, has_skipped: false });
        self.next = Next::Stop(Ending::Complete);
    }

    /// Whether a run must not branch early on variables that only complete a solution.
    pub(super) fn shares_enumeration(&self) -> bool {
        self.sharing.as_ref().is_some_and(|sharing| sharing.enumerates)
    }

    /// Turns to another subproblem, with the weights and the bound that it has. `None` if that is of another model.
    pub(crate) fn load(&mut self, subproblem: Subproblem) -> Option<()> {
        subproblem.fits(&self.sharing.as_ref()?.sorts).then_some(())?;
        let Subproblem { trunk, path, explored, boxes } = subproblem;
        self.base = self.sharing.as_ref()?.origin;
        self.path.clear();
        self.return_to_root();
        // The state above the root's holds the last subproblem's trunk and nogoods.
        let solver = &mut *self.solver;
        solver.pc.restore();
        solver.pc.save();
        if let Some(objective) = solver.goal.objective().filter(|term| term.expression().parts().is_some()) {
            let _ = solver.pc.post(objective.within(..));
        }
        (self.next, self.skipped) = (Next::Visit, None);
        self.tighten();

        // Propagating after each decision gives the very domains in which the next one was taken.
        let pc = &mut self.solver.pc;
        for turn in &trunk {
            if pc.propagate() == Err(Halt::Failed) {
                break;
            }
            let _ = turn.decision.apply(pc, turn.first);
        }
        explored.iter().for_each(|branch| Nogoods::post(pc, branch.clone()));
        self.cursor.boxes = boxes;
        for turn in &path {
            if pc.propagate() == Err(Halt::Failed) {
                break;
            }
            if turn.first {
                pc.save();
            }
            let _ = turn.decision.apply(pc, turn.first);
            let Turn { decision, first } = turn.clone();
            self.path.push(Choice { decision, first, auxiliary: false, cursor: self.cursor });
            self.cursor.boxes += u32::from(turn.leaves_a_box());
        }
        self.start_run();
        if self.shares_enumeration() && !path.is_empty() {
            // The branches that this path has closed may hold solutions.
            self.restart_at = u64::MAX;
        }
        let sharing = self.sharing.as_mut()?;
        (sharing.trunk, sharing.explored, sharing.has_skipped) = (trunk, explored.into(), false);
        Some(())
    }

    /// Searches up to the next solution, or for so many nodes. Also tells of the first node that it had to skip.
    pub(crate) fn stride(&mut self, nodes: u64) -> (Option<Solution>, Option<RangeError>) {
        self.nodes_per_step = nodes;
        let solution = match self.advance() {
            Ok(Progress::Solution(solution)) => Some(solution),
            _ => None,
        };
        if self.next == Next::Resume {
            self.next = self.resume();
        }
        if self.next == Next::Backtrack {
            self.next = self.backtrack_aside();
        }
        let is_news = |_: &_| {
            self.sharing.as_mut().is_some_and(|sharing| !std::mem::replace(&mut sharing.has_skipped, true))
        };
        (solution, self.skipped.filter(is_news))
    }

    #[inline(never)]
    fn backtrack_aside(&mut self) -> Next {
        self.backtrack()
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.next == Next::Stop(Ending::Complete)
    }

    /// Gives away the shallowest branch that is still to be explored. The way to it joins the trunk.
    pub(crate) fn give(&mut self) -> Option<Subproblem> {
        let sharing = self.sharing.as_mut().filter(|_| self.next == Next::Visit)?;
        let depth = self.path.iter().position(|choice| choice.first)?;
        let choice = &self.path[depth];
        if choice.auxiliary && sharing.enumerates {
            return None;
        }
        let (other, boxes) = (Turn { first: false, ..choice.turn() }, choice.cursor.boxes);
        let boxes = boxes + u32::from(other.leaves_a_box());
        sharing.trunk.extend(self.path.drain(..=depth).map(|choice| choice.turn()));
        // The state that was saved for the choice is now the one that restarts return to.
        self.base += 1;
        let mut trunk = sharing.trunk.clone();
        *trunk.last_mut()? = other;
        Some(Subproblem { trunk, path: Vec::new(), explored: sharing.explored.clone().into(), boxes })
    }

    /// All that is still to be explored. An attempt to complete a solution would start over.
    pub(crate) fn rest(&self) -> Subproblem {
        let Some(sharing) = &self.sharing else { return Subproblem::default() };
        let completing = self.path.iter().rev().take_while(|choice| choice.auxiliary && sharing.enumerates);
        Subproblem {
            trunk: sharing.trunk.clone(),
            path: self.path[..self.path.len() - completing.count()].iter().map(Choice::turn).collect(),
            explored: sharing.explored.clone().into(),
            boxes: self.path.first().map_or(self.cursor, |choice| choice.cursor).boxes,
        }
    }

    /// Goes on as if it had found this solution, which is better than its own.
    pub(crate) fn adopt(&mut self, solution: &Solution, value: Assigned) {
        let solver = &mut *self.solver;
        match value {
            Assigned::Integer(value) => solver.best = Some(value),
            Assigned::Real(value) => solver.best_real = Some(value),
            _ => return,
        }
        solver.heuristic.found(&solver.pc, solver.best.as_ref().map(|_| solution));
        solver.statistics.solutions += 1;
        if self.next == Next::Visit {
            self.tighten();
        }
    }

    /// Requires, from the present node on, a solution that is better than the best.
    fn tighten(&mut self) {
        let solver = &mut *self.solver;
        let real = RealObjective::of(&solver.goal).zip(solver.best_real).map(|(objective, value)| {
            Improvement::Real(objective.variable, objective.better_than(value, solver.heuristic.precision))
        });
        match real.or_else(|| Improvement::on(&solver.goal, solver.best.as_ref()?)) {
            Some(Improvement::Formula(formula)) => {
                self.improvement = None;
                let boxes = self.cursor.boxes;
                self.replay_under(formula);
                self.cursor.boxes = boxes;
            }
            improvement => {
                self.improvement = improvement;
                let _ = improve(&mut solver.pc, self.improvement.as_ref());
            }
        }
    }
}
