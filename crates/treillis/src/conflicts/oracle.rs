//! The one question that the algorithms ask: has this subset a solution, and if not, which part of it is to blame?
//!
//! A subset is a sorted list of numbers, each of which stands for a group of constraints.

use lattice_core::Solution;

/// What a test of [`shrink`](super::shrink) says of a subset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has a solution.
    Satisfiable,
    /// It has none.
    Refuted,
    /// Neither could be proved.
    Undecided,
    /// No further subset is to be tested.
    Stopped,
}

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// Enough to repeat a refutation that is known to be short, and too little to look for a solution.
    Glance,
    /// About as hard as the first refutation was, times four to this power.
    Round(u32),
    Unlimited,
}

#[derive(Clone, Debug)]
pub(super) enum Answer {
    /// With the solution, if the oracle has one to give.
    Satisfiable(Option<Solution>),
    /// With a core: a part of the subset, or all of it, that has no solution either.
    Refuted(Vec<usize>),
    /// More effort may decide it.
    TooHard,
    /// No effort will.
    Undecided,
    Stopped,
}

pub(super) trait Oracle {
    fn check(&mut self, subset: &[usize], effort: Effort) -> Answer;

    /// Whether [`Effort::Glance`] is worth asking for, on the parts of the last subset that took an unlimited effort.
    fn can_glance(&self) -> bool {
        false
    }

    /// Whether every further answer would be [`Answer::Stopped`].
    fn is_stopped(&self) -> bool {
        false
    }
}

/// The members of `set` that are not in the sorted list `part`.
pub(super) fn without(set: impl IntoIterator<Item = usize>, part: &[usize]) -> Vec<usize> {
    set.into_iter().filter(|member| part.binary_search(member).is_err()).collect()
}
