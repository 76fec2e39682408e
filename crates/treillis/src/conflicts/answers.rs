//! What an explainer tells its caller.

use std::fmt;

use lattice_core::{ConstraintTag, Solution};
use search::Limit;

use super::groups::Group;

/// Whether a model has a solution, and why not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// It has this one.
    Satisfiable(Solution),
    /// It has none, and these constraints are enough for that.
    Conflict(Conflict),
    /// Intervals neither refute it nor prove that it has a solution.
    Undecided,
    /// A limit struck before either was known.
    Stopped(Limit),
}

/// Groups of constraints that have no solution, given the declared domains and the background. It prints as a list.
#[doc(alias = "MUS", alias = "core", alias = "IIS")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub(super) groups: Vec<Group>,
    pub(super) is_minimal: bool,
}

impl Conflict {
    /// Its members, in the order of posting. There are none if the domains and the background have no solution.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The constraints of all its members.
    pub fn tags(&self) -> impl Iterator<Item = ConstraintTag> + '_ {
        self.groups.iter().flat_map(Group::tags).copied()
    }

    /// Whether it is proved to have a solution without any one member. It is not if a limit struck first, or if a
    /// subset was left undecided.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        list(&self.groups, formatter)
    }
}

/// Groups of constraints without which a model has a solution. It prints as a list of them.
#[doc(alias = "MCS", alias = "MSS", alias = "correction set")]
#[derive(Clone, Debug, PartialEq)]
pub struct Repair {
    pub(super) dropped: Vec<Group>,
    pub(super) kept: Vec<Group>,
    pub(super) solution: Solution,
    pub(super) is_optimal: bool,
}

impl Repair {
    /// What is given up, in the order of posting. That is nothing if the model has a solution.
    pub fn dropped(&self) -> &[Group] {
        &self.dropped
    }

    /// The other groups.
    pub fn kept(&self) -> &[Group] {
        &self.kept
    }

    /// The weight of what is given up.
    pub fn cost(&self) -> u128 {
        self.dropped.iter().map(|group| u128::from(group.weight())).sum()
    }

    /// A solution of what is kept and of the background.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// Whether no repair costs less. That is not proved if a limit struck first, or if a subset was left undecided.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        list(&self.dropped, formatter)
    }
}

fn list(groups: &[Group], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    formatter.pad(&groups.iter().map(Group::to_string).collect::<Vec<_>>().join(", "))
}

/// How an explainer's work stands.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    pub(super) checks: u64,
    pub(super) groups: &'a [Group],
    pub(super) refuted: Option<&'a [usize]>,
}

impl<'a> Progress<'a> {
    /// How many subsets have been checked.
    pub fn checks(&self) -> u64 {
        self.checks
    }

    /// The set that was refuted last, if any was. While one conflict shrinks, that is the smallest so far.
    pub fn refuted(&self) -> Option<impl ExactSizeIterator<Item = &'a Group> + use<'a>> {
        let groups = self.groups;
        Some(self.refuted?.iter().map(move |member| &groups[*member]))
    }
}
