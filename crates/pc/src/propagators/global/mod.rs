//! The propagators of the global constraints.
//!
//! Like the specialised propagators they are generic over the domain and run on machine words. The compiler picks
//! them only for arguments so small that the sum of all of them cannot overflow.
//!
//! A global constraint has up to three kinds of part. A [`Demon`] does the cheap work as soon as a variable
//! changes. A propagator runs from the queue. A [`Filter`] only adds strength to those two, so it may be skipped.
//!
//! An [`Erased`] propagator is compiled once, and not for each domain.

mod alphabet;
mod argument;
mod bin_packing;
mod bits;
mod circuit;
mod count;
mod cumulative;
mod demon;
mod disjunctive;
mod distinct;
mod edge_finding;
mod erased;
mod explanations;
mod extremum;
mod filter;
#[cfg(test)]
mod fixtures;
mod hall;
mod inverse;
mod lexicographic;
mod matching;
mod network;
mod occurrences;
mod rectangles;
mod regular;
mod small_count;
mod sorting;
mod table;
mod theta_tree;
mod value_precedence;

pub(crate) use bin_packing::BinPacking;
pub(crate) use circuit::{Reachability, SubtourElimination};
pub(crate) use count::Count;
pub(crate) use cumulative::{Task, Timetable};
pub(crate) use demon::Demon;
pub(crate) use disjunctive::{Disjunctive, Rules};
pub(crate) use distinct::{OffsetVariable, ValueAllDifferent};
pub(crate) use edge_finding::TimetableEdgeFinding;
pub(crate) use erased::Erased;
pub(crate) use extremum::{Extremum, LongExtremum};
pub(crate) use filter::{Filter, Throttled, Throttling};
pub(crate) use hall::BoundsAllDifferent;
pub(crate) use inverse::Inverse;
pub(crate) use lexicographic::Lexicographic;
pub(crate) use matching::{Flow, Matching};
pub(crate) use occurrences::{Limits, OccurrenceCounters};
pub(crate) use rectangles::Rectangles;
pub(crate) use regular::Regular;
pub(crate) use small_count::SmallCount;
pub(crate) use table::{BinaryTable, Columns, Table};
pub(crate) use value_precedence::ValuePrecedence;
