//! The answer to a real problem: boxes, each with what is proved about it.

use std::fmt;

use super::interval::RealInterval;

/// What is proved about a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BoxKind {
    /// It holds exactly one solution, which no other box holds.
    Unique,
    /// It holds at least one solution: the best that an optimisation found.
    Feasible,
    /// Every point of it is a solution.
    Inner,
    /// It is too narrow to split, and nothing is proved.
    Unknown,
    /// It was not explored when a limit struck.
    Pending,
}

impl BoxKind {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unique => "unique",
            Self::Feasible => "feasible",
            Self::Inner => "inner",
            Self::Unknown => "unknown",
            Self::Pending => "pending",
        }
    }
}

impl fmt::Display for BoxKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A box of a [`Paving`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RealBox {
    kind: BoxKind,
    sides: Box<[RealInterval]>,
}

impl RealBox {
    /// Labels a box.
    pub fn new(kind: BoxKind, sides: impl Into<Box<[RealInterval]>>) -> Self {
        Self { kind, sides: sides.into() }
    }

    /// What is proved about it.
    pub fn kind(&self) -> BoxKind {
        self.kind
    }

    /// One interval for each variable, in the order of declaration.
    pub fn sides(&self) -> &[RealInterval] {
        &self.sides
    }
}

/// An enclosure of the best value of an objective. It is empty if there is no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Optimum {
    /// Holds the greatest lower bound of the objective on the solutions.
    Minimum(RealInterval),
    /// Holds the least upper bound.
    Maximum(RealInterval),
}

impl Optimum {
    /// The enclosure, whichever way the objective goes.
    pub fn enclosure(self) -> RealInterval {
        let (Self::Minimum(value) | Self::Maximum(value)) = self;
        value
    }
}

/// Why the enclosure of an optimum is wider than the gap that was asked for. It is right all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OpenGap {
    /// A limit on time or memory stopped the search.
    Limit,
    /// It is proved that the objective improves without end, or past the largest double.
    Unbounded,
    /// No point was proved to be a solution, and some boxes could be neither split nor refuted.
    NoProvedPoint,
    /// A box that could not be split gave no finite bound on the objective.
    NoFiniteBound,
    /// Boxes that are too narrow to split may hold a better solution than the best that was proved.
    Precision,
}

impl OpenGap {
    /// Its name in lower case, with hyphens.
    pub fn name(self) -> &'static str {
        match self {
            Self::Limit => "limit",
            Self::Unbounded => "unbounded",
            Self::NoProvedPoint => "no-proved-point",
            Self::NoFiniteBound => "no-finite-bound",
            Self::Precision => "precision",
        }
    }
}

/// The reason, as a clause.
impl fmt::Display for OpenGap {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Limit => "the search stopped at a limit",
            Self::Unbounded => "the objective is unbounded, or passes the largest double",
            Self::NoProvedPoint => "no point could be proved to be a solution",
            Self::NoFiniteBound => "no finite bound on the objective was proved, so it may be unbounded",
            Self::Precision => "boxes that are too narrow to split may hold a better solution",
        })
    }
}

/// How much searching a [`Paving`] took. None of it depends on the clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PavingStatistics {
    /// Boxes that were contracted.
    pub nodes: u64,
    /// Boxes that were split in two.
    pub splits: u64,
    /// The work of contractors and proofs, in units of about one interval operation.
    pub work: u64,
}

/// The result of a search over the reals.
///
/// Without an objective, every solution lies in one of the boxes. With one, there is at most one box, which
/// holds the best solution found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Paving {
    /// Whether the search ran to its end. That does not say that [the gap is reached](Self::is_gap_reached).
    pub is_complete: bool,
    /// The boxes, by kind and then from the lowest.
    pub boxes: Vec<RealBox>,
    /// The enclosure of the optimum, if there is an objective.
    pub optimum: Option<Optimum>,
    /// Why that enclosure is wider than was asked for, if it is.
    pub open_gap: Option<OpenGap>,
    /// What the search took.
    pub statistics: PavingStatistics,
}

impl Paving {
    /// Whether there is an objective, and its optimum is enclosed within the gap or is proved not to exist for lack
    /// of a solution.
    pub fn is_gap_reached(&self) -> bool {
        self.optimum.is_some() && self.open_gap.is_none()
    }

    /// The sides of each box of one kind.
    pub fn of_kind(&self, kind: BoxKind) -> impl Iterator<Item = &[RealInterval]> {
        self.boxes.iter().filter(move |found| found.kind == kind).map(RealBox::sides)
    }
}
