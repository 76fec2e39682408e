//! Checks a subset by assuming its members on a solver that holds the background, which gives a core.

use lattice_core::{Constraint, Formula, Operator};
use search::{ErasedSolver, Learning, Limits};

use super::oracle::Answer;

/// How a short refutation is repeated on a part of what it refuted.
pub(super) enum Glance {
    /// By presolve and propagation.
    Root,
    /// By a few nodes of a solver whose weights lead it to the variables that fail.
    Focused { assuming: Assuming, nodes: u64 },
}

pub(super) struct Assuming {
    solver: Box<ErasedSolver>,
    /// How many members it was made for. Their selectors stay in it.
    size: usize,
}

impl Assuming {
    pub(super) fn new(mut solver: ErasedSolver, learning: Learning, size: usize) -> Self {
        solver.set_learning(learning);
        Self { solver: Box::new(solver), size }
    }

    /// Whether the members that are gone would slow search by more than its nogoods gain.
    pub(super) fn is_too_large_for(&self, subset: &[usize]) -> bool {
        4 * subset.len() < self.size
    }

    /// Those of the last check.
    pub(super) fn nodes(&self) -> u64 {
        self.solver.statistics().nodes
    }

    /// `None` if it is not decided within the limits. A solution is not given, as one with reals may be a near miss.
    pub(super) fn check<'a>(
        &mut self,
        subset: &[usize],
        constraints: &dyn Fn(usize) -> Vec<&'a Constraint>,
        limits: Limits,
    ) -> Option<Answer> {
        // Each constraint is assumed by itself, so that a group's global does not keep the rest from their selectors.
        let (mut owners, mut formulas) = (Vec::new(), Vec::<Formula>::new());
        for member in subset {
            formulas.extend(constraints(*member).into_iter().map(|constraint| constraint.formula.clone()));
            owners.resize(formulas.len(), *member);
        }
        self.solver.set_limits(limits);
        match self.solver.solve_assuming(&formulas).ok()? {
            _ if self.solver.statistics().rests_on_tie() => None,
            search::Answer::Solved(_) => Some(Answer::Satisfiable(None)),
            search::Answer::Refuted(positions) => {
                let mut core: Vec<usize> = positions.into_iter().map(|position| owners[position]).collect();
                core.sort_unstable();
                core.dedup();
                Some(Answer::Refuted(core))
            }
            search::Answer::Stopped(_) => None,
        }
    }
}

/// Whether a constraint has neither a global nor a user's predicate in it.
pub(super) fn is_plain(constraint: &Constraint) -> bool {
    constraint.formula.expression().fold(|part, operands: &[bool]| {
        !operands.contains(&false)
            && !matches!(part.parts(), Some((Operator::Global(_) | Operator::Predicate(_), _)))
    })
}
