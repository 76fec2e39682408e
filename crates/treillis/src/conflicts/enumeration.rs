//! Enumerates the minimal conflicts by MARCO (Liffiton, Previti, Malik and Marques-Silva, 2016).
//!
//! A seed is a maximal subset that includes no known conflict and lies in no subset that is known to be satisfiable. If
//! it is refuted, it shrinks to a new conflict. Otherwise it is a maximal satisfiable subset as it stands.

use super::hitting_sets::HittingSets;
use super::oracle::{Answer, Effort, Oracle, without};
use super::shrinking::{Shrunk, minimize};

#[derive(Default)]
pub(super) struct Marco {
    conflicts: Vec<Vec<usize>>,
    /// The complements of the seeds that were not refuted.
    corrections: Vec<Vec<usize>>,
    /// Whether a subset was left undecided, so that a conflict may be missed.
    has_gap: bool,
    is_exhausted: bool,
}

impl Marco {
    pub(super) fn next(&mut self, oracle: &mut dyn Oracle, count: usize) -> Option<Shrunk> {
        loop {
            let is_stopped = || oracle.is_stopped();
            let dropped =
                HittingSets::new(count, &is_stopped).minimal(&self.conflicts, &self.corrections).ok()?;
            self.is_exhausted = dropped.is_none();
            let dropped = dropped?;
            match oracle.check(&without(0..count, &dropped), Effort::Unlimited) {
                Answer::Refuted(core) => {
                    let conflict = minimize(oracle, core);
                    self.has_gap |= !conflict.is_minimal;
                    self.conflicts.push(conflict.members.clone());
                    return Some(conflict);
                }
                Answer::Satisfiable(_) => {}
                Answer::TooHard | Answer::Undecided => self.has_gap = true,
                Answer::Stopped => return None,
            }
            self.corrections.push(dropped);
        }
    }

    /// Whether every minimal conflict has been given, and nothing else.
    pub(super) fn is_complete(&self) -> bool {
        self.is_exhausted && !self.has_gap
    }
}
