//! A part of the search tree, described by the decisions that lead to it, so that another worker can take it over.
//!
//! This is the guiding path of Zhang, Bonacina and Hsiang, *PSATO: a Distributed Propositional Prover and its
//! Application to Quasigroup Problems*, 1996.

use std::collections::VecDeque;

use lattice_core::{Atom, Sort, Variable};

use crate::decision::Decision;
use crate::nogoods::Literal;

/// How many of the latest restarts a subproblem remembers. Runs grow, so these hold most of the work.
const REMEMBERED: usize = 32;

/// The limit on [`Subproblem::boxes`]. No search comes near it, and it keeps a damaged count from overflowing.
const MOST_BOXES: u32 = 1 << 16;

/// A decision, and the branch that was taken.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub(crate) decision: Decision,
    pub(crate) first: bool,
}

/// A part of the search tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Subproblem {
    /// The way to its root. The other branches belong to someone else.
    pub(crate) prefix: Vec<Branch>,
    /// The way from there to the next node. Where the first branch is taken, the second is still to be explored.
    pub(crate) path: Vec<Branch>,
    /// Branches that restarts left. They hold no wanted solution, so forgetting them costs only time.
    pub(crate) explored: Vec<Vec<Literal>>,
    /// How many [`Decision::Near`] the prefix denies.
    pub(crate) boxes: u32,
}

/// What a search needs only when it is a worker.
pub(super) struct Sharing {
    /// Whether no two workers may find the same solution.
    pub(super) enumerates: bool,
    /// The number of saved states at the root of the whole problem.
    pub(super) origin: usize,
    /// The sort of each variable.
    pub(super) sorts: Vec<Sort>,
    /// Those of the present [`Subproblem`].
    pub(super) prefix: Vec<Branch>,
    pub(super) explored: VecDeque<Vec<Literal>>,
    /// Whether a skipped node of this subproblem has been reported.
    pub(super) has_skipped: bool,
    /// Whether it is the whole problem, searched from the start. What an earlier run has left behind it may have skipped.
    pub(super) is_whole: bool,
    /// The nogoods for other threads, once they trade, and those from them.
    pub(super) offered: Option<Vec<Vec<Atom>>>,
    pub(super) received: Vec<Vec<Atom>>,
}

impl Sharing {
    pub(super) fn remember(&mut self, branch: &[Literal]) {
        if self.explored.len() >= REMEMBERED {
            self.explored.pop_front();
        }
        let known = branch.iter().take_while(|literal| literal.variable.index() < self.sorts.len());
        self.explored.push_back(known.cloned().collect());
    }

    /// Whether every worker has the variables of a decision. Those that core-guided search adds are this one's alone.
    pub(super) fn knows(&self, decision: &Decision) -> bool {
        match decision {
            Decision::Narrow(variable, _) => variable.index() < self.sorts.len(),
            Decision::Near(variables, _) => {
                variables.iter().all(|variable| variable.index() < self.sorts.len())
            }
            _ => true,
        }
    }
}

impl Branch {
    /// Whether it denies a [`Decision::Near`], so that the next one must be larger.
    pub(super) fn leaves_a_box(&self) -> bool {
        !self.first && matches!(self.decision, Decision::Near(..))
    }
}

impl Subproblem {
    /// Whether each of its variables is one of a scope with these sorts, and of the sort that its use needs.
    pub(super) fn fits(&self, sorts: &[Sort]) -> bool {
        let is =
            |variable: &Variable, sort| variable.sort() == sort && sorts.get(variable.index()) == Some(&sort);
        let fits = |branch: &Branch| match &branch.decision {
            Decision::Narrow(variable, _) | Decision::Within(variable, _) => is(variable, Sort::Integer),
            Decision::Near(variables, _) => variables.iter().all(|variable| is(variable, Sort::Integer)),
            Decision::Includes(set, _) | Decision::Excludes(set, _) | Decision::SizeAtMost(set, _) => {
                is(set, Sort::Set)
            }
            Decision::Below(real, _) | Decision::Above(real, _) => is(real, Sort::Real),
        };
        self.boxes <= MOST_BOXES
            && self.prefix.iter().chain(&self.path).all(fits)
            && self.explored.iter().flatten().all(|literal| is(&literal.variable, Sort::Integer))
    }
}
