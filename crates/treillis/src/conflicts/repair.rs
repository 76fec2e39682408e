//! Finds the cheapest repair by implicit hitting sets (Davies and Bacchus, 2011).
//!
//! A cheapest set that hits the known conflicts bounds the cost from below. If the rest is still refuted, it gives a
//! new conflict. More members are then dropped greedily until there is a solution, which bounds the cost from above.

use lattice_core::Solution;

use super::hitting_sets::{HittingSets, price};
use super::oracle::{Answer, Effort, Oracle, without};
use super::shrinking::minimize;

pub(super) struct Dropped {
    pub(super) members: Vec<usize>,
    pub(super) cost: u128,
    pub(super) solution: Solution,
    pub(super) is_optimal: bool,
}

/// Takes an undecided subset for a conflict, since a repair must come with a solution.
struct Pessimist<'a> {
    oracle: &'a mut dyn Oracle,
    has_guessed: bool,
}

impl Oracle for Pessimist<'_> {
    fn check(&mut self, subset: &[usize], effort: Effort) -> Answer {
        match self.oracle.check(subset, effort) {
            Answer::Undecided => {
                self.has_guessed = true;
                Answer::Refuted(subset.to_vec())
            }
            answer => answer,
        }
    }

    fn can_glance(&self) -> bool {
        self.oracle.can_glance()
    }
}

/// `None` if no subset was found to have a solution.
pub(super) fn cheapest(oracle: &mut dyn Oracle, weights: &[u64]) -> Option<Dropped> {
    let mut oracle = Pessimist { oracle, has_guessed: false };
    let cost = |members: &[usize]| members.iter().map(|member| u128::from(weights[*member])).sum::<u128>();
    let (mut conflicts, mut best) = (Vec::new(), None::<Dropped>);
    loop {
        let is_stopped = || oracle.oracle.is_stopped();
        let Ok(mut members) = HittingSets::new(weights.len(), &is_stopped).cheapest(&conflicts, weights)
        else {
            return best;
        };
        if let Some(best) = best.take_if(|best| best.cost <= cost(&members)) {
            return Some(Dropped { is_optimal: !oracle.has_guessed, ..best });
        }
        let solution = loop {
            match oracle.check(&without(0..weights.len(), &members), Effort::Unlimited) {
                Answer::Satisfiable(Some(solution)) => break solution,
                Answer::Refuted(core) => {
                    let conflict = minimize(&mut oracle, core).members;
                    let known = || conflicts.iter().chain([&conflict]).map(Vec::as_slice);
                    let next = conflict.iter().copied().min_by_key(|member| price(*member, weights, known()));
                    let Some(next) = next else { return best };
                    members.insert(members.partition_point(|member| *member < next), next);
                    conflicts.push(conflict);
                }
                _ => return best,
            }
        };
        if best.as_ref().is_none_or(|best| cost(&members) < best.cost) {
            best = Some(Dropped { cost: cost(&members), members, solution, is_optimal: false });
        }
    }
}
