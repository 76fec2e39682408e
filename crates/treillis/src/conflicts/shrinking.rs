//! Shrinks a conflict to a minimal one by deletion.
//!
//! Runs of members are deleted first, and ever shorter ones, as in delta debugging (Zeller and Hildebrandt, 2002). That
//! finds k members among n in O(k log n) checks, most of them on small sets. Each refutation's core replaces the set,
//! which is clause-set refinement (Marques-Silva and Lynce, 2011). The set is a conflict at all times, so it is an
//! answer whenever a limit strikes. A member whose check is too hard is put off, as the set may shrink meanwhile.
//!
//! Only the last checks need a solution. So where a refutation costs far less than one, runs are first deleted without.

use std::ops::ControlFlow;

use super::oracle::{Answer, Effort, Oracle, Verdict, without};

/// What [`shrink`] leaves of a set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shrunk {
    /// The members that are left, in increasing order.
    pub members: Vec<usize>,
    /// Whether the set was found satisfiable without each of them.
    pub is_minimal: bool,
}

/// Shrinks the set `0..count`, which must be a conflict, with a test of your own. A subset of a satisfiable set must be
/// satisfiable. This serves where the members are not constraints of one model.
///
/// ```
/// use treillis::conflicts::{Verdict, shrink};
///
/// let clashes = |set: &[usize]| set.contains(&17) && set.contains(&400);
/// let shrunk = shrink(1000, &mut |set| if clashes(set) { Verdict::Refuted } else { Verdict::Satisfiable });
/// assert_eq!((shrunk.members, shrunk.is_minimal), (vec![17, 400], true));
/// ```
pub fn shrink(count: usize, test: &mut dyn FnMut(&[usize]) -> Verdict) -> Shrunk {
    struct Test<'a>(&'a mut dyn FnMut(&[usize]) -> Verdict);

    impl Oracle for Test<'_> {
        fn check(&mut self, subset: &[usize], _: Effort) -> Answer {
            match self.0(subset) {
                Verdict::Satisfiable => Answer::Satisfiable(None),
                Verdict::Refuted => Answer::Refuted(subset.to_vec()),
                Verdict::Undecided => Answer::Undecided,
                Verdict::Stopped => Answer::Stopped,
            }
        }
    }

    minimize(&mut Test(test), (0..count).collect())
}

pub(super) fn minimize(oracle: &mut dyn Oracle, mut conflict: Vec<usize>) -> Shrunk {
    let mut delete = || {
        if oracle.can_glance() {
            delete_runs(oracle, &mut conflict, Effort::Glance)?;
        }
        delete_runs(oracle, &mut conflict, Effort::Round(0))?;
        delete_members(oracle, &mut conflict)
    };
    let outcome = delete();
    Shrunk { members: conflict, is_minimal: outcome == ControlFlow::Continue(true) }
}

/// Below this length, a run saves too few checks to make up for those that fail.
const SHORTEST_RUN: usize = 4;

/// If none of this many runs can be deleted at a glance, the short refutation is taken to be lost.
const MOST_IDLE_GLANCES: usize = 64;

/// Later members go first, so that of several conflicts an early one tends to stay.
fn delete_runs(oracle: &mut dyn Oracle, conflict: &mut Vec<usize>, effort: Effort) -> ControlFlow<()> {
    let mut length = conflict.len().div_ceil(2);
    while length >= SHORTEST_RUN {
        let before = conflict.clone();
        for run in before.rchunks(length) {
            let rest = without(conflict.iter().copied(), run);
            if rest.len() == conflict.len() {
                continue;
            }
            match oracle.check(&rest, effort) {
                Answer::Refuted(core) => *conflict = core,
                Answer::Stopped => return ControlFlow::Break(()),
                _ => {}
            }
        }
        let has_shrunk = conflict.len() < before.len();
        if effort == Effort::Glance && !has_shrunk && before.len() / length >= MOST_IDLE_GLANCES {
            break;
        }
        length = length.min(conflict.len()).div_ceil(if has_shrunk { 2 } else { 4 });
    }
    ControlFlow::Continue(())
}

/// Tells whether every member that is left was proved necessary.
fn delete_members(oracle: &mut dyn Oracle, conflict: &mut Vec<usize>) -> ControlFlow<(), bool> {
    let mut open: Vec<usize> = conflict.iter().rev().copied().collect();
    // Each with the size of the conflict at its check, which is worth repeating on a smaller one.
    let mut undecided: Vec<(usize, usize)> = Vec::new();
    let mut round = 0;
    while !open.is_empty() {
        for member in std::mem::take(&mut open) {
            if conflict.binary_search(&member).is_err() {
                continue;
            }
            match oracle.check(&without(conflict.iter().copied(), &[member]), Effort::Round(round)) {
                Answer::Satisfiable(_) => {}
                Answer::Refuted(core) => *conflict = core,
                Answer::TooHard => open.push(member),
                Answer::Undecided => undecided.push((member, conflict.len())),
                Answer::Stopped => return ControlFlow::Break(()),
            }
        }
        open.extend(undecided.extract_if(.., |(_, size)| *size > conflict.len()).map(|(member, _)| member));
        round += 1;
    }
    ControlFlow::Continue(undecided.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_members_among_many_take_few_checks() {
        let planted: Vec<usize> = (0..10).map(|member| 977 * member + 300).collect();
        let (mut checks, mut work) = (0, 0);
        let shrunk = shrink(10_000, &mut |set| {
            (checks, work) = (checks + 1, work + set.len());
            if without(planted.clone(), set).is_empty() { Verdict::Refuted } else { Verdict::Satisfiable }
        });
        assert_eq!((shrunk.members, shrunk.is_minimal), (planted, true));
        assert!(checks < 250 && work < 40 * 10_000, "{checks} checks on {work} members");
    }

    #[test]
    fn an_undecided_member_is_tried_again_on_a_smaller_set() {
        // Only 1 and 2 are needed, but nothing can be said without 2 while 0 is there.
        let shrunk = shrink(3, &mut |set| match set {
            [1, 2] => Verdict::Refuted,
            [0, 1] => Verdict::Undecided,
            _ => Verdict::Satisfiable,
        });
        assert_eq!((shrunk.members, shrunk.is_minimal), (vec![1, 2], true));
        let shrunk = shrink(2, &mut |set| if set == [0] { Verdict::Undecided } else { Verdict::Satisfiable });
        assert_eq!((shrunk.members, shrunk.is_minimal), (vec![0, 1], false));
    }

    #[test]
    fn a_stop_leaves_the_last_set_that_was_refuted() {
        let mut verdicts = [Verdict::Refuted, Verdict::Stopped].into_iter();
        let shrunk = shrink(10, &mut |_| verdicts.next().unwrap());
        assert_eq!((shrunk.members, shrunk.is_minimal), (vec![0, 1, 2, 3, 4], false));
    }
}
