//! What a domain is asked for when it [tightens](crate::Domain::tighten), and what it may spend on that.

use crate::{Expression, Goal, Variable};

/// The conclusion that a domain should look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aim {
    /// That its relations have no solution.
    #[default]
    Failure,
    /// The greatest lower bound of an integer or real variable, or a failure. It may miss a failure that rests on the
    /// present lower bound of that very variable.
    Lower(Variable),
    /// The same for the least upper bound.
    Upper(Variable),
}

impl Aim {
    /// The bound that proves an optimum, if the objective is a variable.
    pub fn of(goal: &Goal) -> Self {
        match (goal, goal.objective().map(|term| term.expression())) {
            (Goal::Maximize(_), Some(Expression::Variable(variable))) => Self::Upper(*variable),
            (_, Some(Expression::Variable(variable))) => Self::Lower(*variable),
            _ => Self::Failure,
        }
    }
}

/// An amount of work, in elementary steps. It does not depend on the clock, so a run repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    limit: u64,
    spent: u64,
}

impl Budget {
    /// So many steps. A hundred million take about a second.
    pub const fn new(steps: u64) -> Self {
        Self { limit: steps, spent: 0 }
    }

    /// Counts steps that were taken, even beyond the limit.
    pub fn spend(&mut self, steps: usize) {
        self.spent = self.spent.saturating_add(steps as u64);
    }

    /// The steps that were taken.
    pub const fn spent(&self) -> u64 {
        self.spent
    }

    /// The steps that are left.
    pub const fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }
}
