//! A constraint of the expression graph.

use lattice_core::RealInterval;

/// How a constraint compares its expression with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sense {
    Equal,
    LessEqual,
    Less,
    NotEqual,
}

impl Sense {
    /// The closure of the values that satisfy it.
    pub(crate) fn range(self) -> RealInterval {
        match self {
            Self::Equal => RealInterval::ZERO,
            Self::LessEqual | Self::Less => RealInterval::NON_POSITIVE,
            Self::NotEqual => RealInterval::ENTIRE,
        }
    }

    pub(crate) fn holds_throughout(self, value: RealInterval) -> bool {
        match self {
            Self::Equal | Self::LessEqual => value.is_subset(self.range()),
            Self::Less => value.high() < 0.0,
            Self::NotEqual => !value.contains(0.0),
        }
    }

    pub(crate) fn holds_nowhere(self, value: RealInterval) -> bool {
        match self {
            Self::Equal | Self::LessEqual => value.intersection(self.range()).is_empty(),
            Self::Less => value.low() >= 0.0,
            Self::NotEqual => value.is_subset(RealInterval::ZERO),
        }
    }
}

/// Why a constraint is in the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstraintOrigin {
    /// The model states it.
    Stated,
    /// It follows from the others, so proofs ignore it.
    Redundant,
    /// It ties the last side of the box to the objective.
    Objective,
}

/// A comparison of one node of a graph with zero.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) root: usize,
    pub(crate) sense: Sense,
    pub(crate) origin: ConstraintOrigin,
    /// The nodes that the root depends on, itself included, in ascending order. Variables come first.
    pub(crate) tape: Vec<usize>,
    pub(crate) variable_count: usize,
}

impl Constraint {
    pub(crate) fn variables(&self) -> &[usize] {
        &self.tape[..self.variable_count]
    }

    /// The rest of the tape: constants and operators.
    pub(crate) fn operations(&self) -> &[usize] {
        &self.tape[self.variable_count..]
    }

    pub(crate) fn is_equation(&self) -> bool {
        self.sense == Sense::Equal
    }
}
