//! The real instructions of a tape, forward and backward. On intervals, a pass over them is HC4-revise.

use lattice_core::{IntegerLattice, Outcome, RealInterval, Value};

use super::program::{At, RealInstruction, Relation};
use super::registers::Registers;

impl<V: IntegerLattice, R: Value, S: Value> Registers<V, R, S> {
    pub(super) fn forward_real(&mut self, at: At, instruction: &RealInstruction) {
        let (value, total) = match *instruction {
            RealInstruction::Variable => return,
            RealInstruction::Constant(value) => (R::top().meet_real(value), true),
            RealInstruction::FromInteger(x) => {
                (R::top().meet_real(self.integer(x).real_hull()), self.is_total(x))
            }
            RealInstruction::Unary(operator, x) => {
                let total = self.is_total(x) && operator.is_total(self.real(x).real_hull());
                (R::forward_real_unary(operator, self.real(x)), total)
            }
            RealInstruction::Binary(operator, x, y) => {
                let (left, right) = (self.real(x), self.real(y));
                let total = self.is_total(x)
                    && self.is_total(y)
                    && operator.is_total(left.real_hull(), right.real_hull());
                (R::forward_real_binary(operator, left, right), total)
            }
            RealInstruction::Element(ref selection) => {
                let (entries, total) = self.selectable(selection);
                (entries.fold(R::bottom(), |all, entry| all.join(self.real(entry))), total)
            }
        };
        self.set_real(at, value, total);
    }

    pub(super) fn backward_real(&mut self, at: At, instruction: &RealInstruction) -> Outcome {
        let result = self.real(at);
        match *instruction {
            RealInstruction::Variable | RealInstruction::Constant(_) => Ok(()),
            RealInstruction::FromInteger(x) => {
                self.demand_integer(x, &self.integer(x).meet_real(result.real_hull()))
            }
            RealInstruction::Unary(operator, x) => {
                self.demand_real(x, &R::backward_real_unary(operator, result, self.real(x)))
            }
            RealInstruction::Binary(operator, x, y) => {
                let (left, right) = R::backward_real_binary(operator, result, self.real(x), self.real(y));
                self.demand_real(x, &left)?;
                self.demand_real(y, &right)
            }
            RealInstruction::Element(ref selection) => {
                let result = result.clone();
                let only = self.demand_selection(selection, |registers, entry| {
                    registers.real(entry).overlaps(&result)
                })?;
                only.map_or(Ok(()), |entry| self.demand_real(entry, &result))
            }
        }
    }

    /// Whether a comparison holds on all or on none of the points where its sides are defined.
    pub(super) fn compare_reals(&self, left: At, right: At, relation: Relation) -> Option<bool> {
        let (a, b) = (self.real(left).real_hull(), self.real(right).real_hull());
        let same = left == right || (a == b && a.low() == a.high());
        let apart = !self.real(left).overlaps(self.real(right));
        let (holds, fails) = match relation {
            _ if a.is_empty() || b.is_empty() => (false, true),
            Relation::Equal => (same, apart),
            Relation::NotEqual => (apart, same),
            Relation::LessEqual => (same || a.high() <= b.low(), a.low() > b.high()),
            Relation::Less => (a.high() < b.low(), same || a.low() >= b.high()),
        };
        (holds || fails).then_some(holds)
    }

    /// Intervals are closed, so a strict comparison narrows like the other one, and like `≠`.
    pub(super) fn demand_real_comparison(
        &mut self,
        left: At,
        right: At,
        relation: Relation,
        truth: bool,
    ) -> Outcome {
        let (a, b) = (self.real(left), self.real(right));
        let half_line = |low, high| RealInterval::new(low, high).unwrap_or(RealInterval::ENTIRE);
        let above = |x: &R, other: &R| x.meet_real(half_line(other.real_hull().low(), f64::INFINITY));
        let below = |x: &R, other: &R| x.meet_real(half_line(f64::NEG_INFINITY, other.real_hull().high()));
        let apart = |x: R, other: &R| if other.real_hull().is_point() { x.differing_from(other) } else { x };
        let (for_left, for_right) = match (relation, truth) {
            (Relation::Equal, true) | (Relation::NotEqual, false) => (b.clone(), a.clone()),
            (Relation::Equal | Relation::NotEqual, _) => (apart(a.clone(), b), apart(b.clone(), a)),
            (Relation::LessEqual, true) => (below(a, b), above(b, a)),
            (Relation::Less, true) => (apart(below(a, b), b), apart(above(b, a), a)),
            (Relation::LessEqual, false) => (apart(above(a, b), b), apart(below(b, a), a)),
            (Relation::Less, false) => (above(a, b), below(b, a)),
        };
        self.demand_real(left, &for_left)?;
        self.demand_real(right, &for_right)
    }
}
