//! The disjunctive constraint, or unary resource: tasks run one at a time.
//!
//! The rules are detectable precedences, overload checking, edge finding and not-last, as in Vilím, *O(n log n)
//! Filtering Algorithms for Unary Resource Constraint* (2004). Each is written for the earliest starts, and runs
//! again with time reversed. A task counts with its least duration.
//!
//! Two sets of algorithms find the same bounds. [`scans`] take quadratic time in tight loops, which is quicker on
//! machines with a usual number of tasks, and Vilím's [`trees`] serve larger ones.

mod propagator;
mod scans;
#[cfg(test)]
mod tests;
mod trees;
mod window;

pub(crate) use propagator::Disjunctive;
pub(crate) use window::Rules;
