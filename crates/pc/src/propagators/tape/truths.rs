//! The atoms and connectives of a tape: forward they ask, backward they deduce.
//!
//! An atom is false where a side is undefined. So it is entailed only if its sides are total, and its
//! negation narrows only then: otherwise the undefined points would be lost.

use lattice_core::{Failure, IntegerLattice, Outcome, Value};

use super::program::{At, TruthInstruction};
use super::registers::Registers;

impl<V: IntegerLattice, R: Value, S: Value> Registers<V, R, S> {
    fn has_total_sides(&self, instruction: &TruthInstruction) -> bool {
        match *instruction {
            TruthInstruction::Within(term, _) => self.is_total(term),
            TruthInstruction::Compare { left, right, .. }
            | TruthInstruction::RealCompare { left, right, .. }
            | TruthInstruction::SetCompare { left, right, .. }
            | TruthInstruction::Member { member: left, set: right } => {
                self.is_total(left) && self.is_total(right)
            }
            _ => true,
        }
    }

    pub(super) fn forward_truth(&mut self, at: At, instruction: &TruthInstruction) {
        let where_defined = match *instruction {
            TruthInstruction::Within(term, ref sets) => {
                let misses = |side: usize| self.integer(term).restrict(&sets[side]).is_bottom();
                if misses(0) { Some(false) } else { misses(1).then_some(true) }
            }
            TruthInstruction::Compare { left, right, equal } => {
                let (a, b) = (self.integer(left), self.integer(right));
                if a.is_bottom() || b.is_bottom() {
                    Some(false)
                } else if !a.overlaps(b) {
                    Some(!equal)
                } else {
                    (left == right || (a == b && a.value().is_some())).then_some(equal)
                }
            }
            TruthInstruction::RealCompare { left, right, relation } => {
                self.compare_reals(left, right, relation)
            }
            TruthInstruction::SetCompare { left, right, relation } => {
                self.compare_sets(left, right, relation)
            }
            TruthInstruction::Member { member, set } => self.is_member(member, set),
            TruthInstruction::Not(operand) => self.truth(operand).map(|truth| !truth),
            TruthInstruction::Junction { ref operands, all } => {
                if operands.iter().any(|operand| self.truth(*operand) == Some(!all)) {
                    Some(!all)
                } else {
                    operands.iter().all(|operand| self.truth(*operand).is_some()).then_some(all)
                }
            }
            TruthInstruction::Xor(ref operands) => {
                operands.iter().try_fold(false, |odd, operand| Some(odd ^ self.truth(*operand)?))
            }
        };
        self.states[at].truth = where_defined.filter(|truth| !truth || self.has_total_sides(instruction));
    }

    pub(super) fn backward_truth(&mut self, at: At, instruction: &TruthInstruction) -> Outcome {
        let Some(truth) = self.truth(at).filter(|truth| *truth || self.has_total_sides(instruction)) else {
            return Ok(());
        };
        match *instruction {
            TruthInstruction::Within(term, ref sets) => {
                self.demand_integer(term, &self.integer(term).restrict(&sets[usize::from(!truth)]))
            }
            TruthInstruction::Compare { left, right, equal } => {
                for (own, other) in [(left, right), (right, left)] {
                    let (mine, theirs) = (self.integer(own), self.integer(other));
                    let narrowed = match theirs.value() {
                        _ if equal == truth => theirs.clone(),
                        Some(value) => mine.without(&value),
                        None => mine.clone(),
                    };
                    self.demand_integer(own, &narrowed)?;
                }
                Ok(())
            }
            TruthInstruction::RealCompare { left, right, relation } => {
                self.demand_real_comparison(left, right, relation, truth)
            }
            TruthInstruction::SetCompare { left, right, relation } => {
                self.demand_set_comparison(left, right, relation, truth)
            }
            TruthInstruction::Member { member, set } => self.demand_membership(member, set, truth),
            TruthInstruction::Not(operand) => self.demand_truth(operand, !truth),
            TruthInstruction::Junction { ref operands, all } if all == truth => {
                operands.iter().try_for_each(|operand| self.demand_truth(*operand, truth))
            }
            TruthInstruction::Junction { ref operands, .. } => {
                let mut able =
                    operands.iter().copied().filter(|operand| self.truth(*operand) != Some(!truth));
                let only = able.next().ok_or(Failure)?;
                if able.all(|other| other == only) { self.demand_truth(only, truth) } else { Ok(()) }
            }
            TruthInstruction::Xor(ref operands) => {
                let odd =
                    operands.iter().filter(|operand| self.truth(**operand) == Some(true)).count() % 2 == 1;
                let mut open = operands.iter().copied().filter(|operand| self.truth(*operand).is_none());
                match (open.next(), open.next()) {
                    (Some(only), None) => self.demand_truth(only, truth != odd),
                    (None, _) if truth != odd => Err(Failure),
                    _ => Ok(()),
                }
            }
        }
    }
}
