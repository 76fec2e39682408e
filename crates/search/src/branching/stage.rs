//! The order in which search takes the variables: a plan is a list of stages, and a cursor is a place in it.

use lattice_core::{Assigned, Phase, Sort, Variable};

use crate::decision::Decision;

/// What to do at a node.
pub(crate) enum Branching {
    Branch(Decision),
    /// Every variable is fixed.
    Solution,
    /// A variable has no candidate left, although its lattice cannot show that.
    Failure,
    /// The values of this variable are beyond what its lattice can hold.
    OutOfRange(Variable),
}

/// Where the look for an open variable starts. Everything before it is fixed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub(super) stage: u32,
    pub(super) position: u32,
    /// How many [`Decision::Near`] were denied on the way here.
    pub(crate) boxes: u32,
    /// Whether a cut of a real was denied on the way here. Estimates then lie on that cut, and lead nowhere.
    pub(crate) has_denied_cut: bool,
}

/// A phase, and what its variables mean for enumeration.
#[derive(Clone)]
pub(super) struct Stage {
    pub(super) phase: Phase,
    /// Whether the solver chose the phase, and so may also choose the values.
    pub(super) own: bool,
    /// Whether its variables only complete a solution, so that one assignment of them is enough.
    pub(super) auxiliary: bool,
    /// The sort of all its variables.
    pub(super) sort: Sort,
    /// In a stage that only follows a warm start, the value for each variable. Otherwise it is empty.
    pub(super) hints: Vec<Assigned>,
}

impl Stage {
    /// The variables among which to choose, if the one at `position` is the first that is open.
    pub(super) fn candidates(&self, position: u32) -> &[Variable] {
        let rest = &self.phase.variables[position as usize..];
        if self.own { &rest[..rest.len().min(LOOKAHEAD)] } else { rest }
    }
}

/// In which order one run, between restarts, takes the variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Plan {
    /// The model's phases, then the other outputs, then the rest.
    Advised,
    /// The model's phases, then all other variables at once. That could give the same outputs twice, so it needs an objective.
    AdvisedThenAll,
    /// By dom/wdeg: first the variables that the model searches or prints, then the rest.
    Principal,
    /// By dom/wdeg, among all variables at once.
    Everything,
}

/// The solver's own choice looks at this many variables past the first open one, heaviest first, so that a
/// node of a huge model does not cost time in proportion to its size.
pub(super) const LOOKAHEAD: usize = 1024;
