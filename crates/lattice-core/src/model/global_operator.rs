//! The global constraints as operators, and the arguments that each takes.

use std::sync::Arc;

use super::automaton::Automaton;

/// A formula over many integer terms that has a propagator of its own.
///
/// The functions of [this module](crate::global) lay out the arguments, and say what each constraint means.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Global {
    /// No two arguments are equal.
    AllDifferent,
    /// The same, propagated only by removing the values of fixed arguments from the others.
    AllDifferentByValue,
    /// The arguments are one of the rows.
    Table {
        /// The number of arguments, which is not zero.
        width: usize,
        /// The rows, end to end.
        rows: Arc<[i64]>,
    },
    /// The automaton accepts the arguments as a word.
    Regular(Arc<Automaton>),
    /// The start, duration and demand of each task in turn, and then the capacity.
    Cumulative,
    /// The start and duration of each task in turn.
    Disjunctive(Empty),
    /// The two coordinates, the width and the height of each rectangle in turn.
    NonOverlapping(Empty),
    /// The successor of each node.
    Circuit {
        /// The number of the first node.
        first: i64,
    },
    /// The successor of each node, which is the node itself if the circuit leaves it out.
    Subcircuit {
        /// The number of the first node.
        first: i64,
    },
    /// Two arrays of one length, end to end.
    Inverse {
        /// The index of the first entry of each array.
        first: [i64; 2],
    },
    /// The terms, and then for each of these values the least and the most times that it occurs among them.
    Occurrences(Arc<[i64]>),
    /// The terms, a value, and the least and the most times that it occurs among them.
    Count,
    /// Two words, end to end, of which the first does not come after the second.
    Lexicographic {
        /// The length of the first word.
        length: usize,
        /// Whether they must also differ.
        strict: bool,
    },
    /// The terms, and then the least of them.
    Minimum,
    /// The terms, and then the greatest of them.
    Maximum,
    /// No two arguments are equal, unless to one of these values.
    AllDifferentExcept(Arc<[i64]>),
    /// Each of these values but the first occurs among the arguments only after the one before it has.
    ValuePrecedence(Arc<[i64]>),
    /// The bin of each item, and then the load of each bin.
    BinPacking {
        /// The number of the first bin.
        first: i64,
        /// The weight of each item.
        weights: Arc<[i64]>,
    },
}

/// Where a task without duration, or a rectangle without area, may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Empty {
    /// Anywhere, even inside another.
    Anywhere,
    /// Outside the others or on their edges, like any other.
    Outside,
}

impl Global {
    /// Whether it can take `count` arguments.
    pub(super) fn takes(&self, count: usize) -> bool {
        match self {
            Self::AllDifferent | Self::AllDifferentByValue | Self::Regular(_) => true,
            Self::Circuit { .. } | Self::Subcircuit { .. } => true,
            Self::Table { width, rows } => count == *width && count > 0 && rows.len().is_multiple_of(count),
            Self::Cumulative => count % 3 == 1,
            Self::Disjunctive(_) | Self::Inverse { .. } => count.is_multiple_of(2),
            Self::NonOverlapping(_) => count.is_multiple_of(4),
            Self::Occurrences(values) => count >= 2 * values.len(),
            Self::Count => count >= 3,
            Self::Lexicographic { length, .. } => count >= *length,
            Self::Minimum | Self::Maximum => count >= 1,
            Self::AllDifferentExcept(_) | Self::ValuePrecedence(_) => true,
            Self::BinPacking { weights, .. } => count >= weights.len(),
        }
    }
}
