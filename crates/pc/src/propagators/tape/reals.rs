//! The real instructions of a tape, forward and backward. A pass over them is HC4's revision.

use lattice_core::{Domain, IntegerLattice, Lattice, Outcome, RealInterval, Value};

use super::program::{At, RealInstruction, Relation};
use super::registers::Registers;

/// Whether `narrowed` has lost at least `share` of `before`. An infinite interval is measured by its finite end.
fn is_progress(before: RealInterval, narrowed: RealInterval, share: f64) -> bool {
    let moved = |from: f64, to: f64| {
        from != to && (from.is_infinite() || (from - to).abs() >= share * from.abs().max(1.0))
    };
    if before.width().is_finite() {
        narrowed.width() <= (1.0 - share) * before.width()
    } else {
        share == 0.0 || moved(before.low(), narrowed.low()) || moved(before.high(), narrowed.high())
    }
}

impl<V: IntegerLattice> Registers<V> {
    pub(super) fn forward_real<D: Domain>(&mut self, at: At, instruction: &RealInstruction, domain: &D) {
        let (value, total) = match *instruction {
            RealInstruction::Variable(variable) => (domain.project_real(variable), true),
            RealInstruction::Constant(value) => (value, true),
            RealInstruction::FromInteger(x) => (self.integer(x).real_hull(), self.is_total(x)),
            RealInstruction::Unary(operator, x) => {
                (operator.forward(self.real(x)), self.is_total(x) && operator.is_total(self.real(x)))
            }
            RealInstruction::Binary(operator, x, y) => {
                let (left, right) = (self.real(x), self.real(y));
                (
                    operator.forward(left, right),
                    self.is_total(x) && self.is_total(y) && operator.is_total(left, right),
                )
            }
            RealInstruction::Element(ref selection) => {
                let (entries, total) = self.selectable(selection);
                (entries.fold(RealInterval::EMPTY, |all, entry| all.hull(self.real(entry))), total)
            }
        };
        self.set_real(at, value, total);
    }

    pub(super) fn backward_real<D: Domain>(
        &mut self,
        at: At,
        instruction: &RealInstruction,
        domain: &mut D,
        share: f64,
    ) -> Outcome {
        let result = self.real(at);
        match *instruction {
            RealInstruction::Variable(variable)
                if is_progress(domain.project_real(variable), result, share) =>
            {
                domain.embed_real(variable, result)
            }
            RealInstruction::Variable(_) | RealInstruction::Constant(_) => Ok(()),
            RealInstruction::FromInteger(x) => self.demand_integer(x, &self.integer(x).meet_real(result)),
            RealInstruction::Unary(operator, x) => {
                self.demand_real(x, operator.backward(result, self.real(x)))
            }
            RealInstruction::Binary(operator, x, y) => {
                let (left, right) = operator.backward(result, self.real(x), self.real(y));
                self.demand_real(x, left)?;
                self.demand_real(y, right)
            }
            RealInstruction::Element(ref selection) => {
                let only = self.demand_selection(selection, |registers, entry| {
                    registers.real(entry).overlaps(&result)
                })?;
                only.map_or(Ok(()), |entry| self.demand_real(entry, result))
            }
        }
    }

    /// Whether a comparison holds on all or on none of the points where its sides are defined.
    pub(super) fn compare_reals(&self, left: At, right: At, relation: Relation) -> Option<bool> {
        let (a, b) = (self.real(left), self.real(right));
        let (same, apart) = (left == right || (a == b && a.low() == a.high()), !a.overlaps(&b));
        let (holds, fails) = match relation {
            _ if a.is_empty() || b.is_empty() => (false, true),
            Relation::Equal => (same, apart),
            Relation::NotEqual => (apart, same),
            Relation::LessEqual => (same || a.high() <= b.low(), a.low() > b.high()),
            Relation::Less => (a.high() < b.low(), same || a.low() >= b.high()),
        };
        (holds || fails).then_some(holds)
    }

    /// Intervals are closed, so a strict comparison narrows like the other one, and `≠` not at all.
    pub(super) fn demand_real_comparison(
        &mut self,
        left: At,
        right: At,
        relation: Relation,
        truth: bool,
    ) -> Outcome {
        let (a, b) = (self.real(left), self.real(right));
        let above =
            |x: RealInterval| RealInterval::new(x.low(), f64::INFINITY).unwrap_or(RealInterval::ENTIRE);
        let below =
            |x: RealInterval| RealInterval::new(f64::NEG_INFINITY, x.high()).unwrap_or(RealInterval::ENTIRE);
        let (for_left, for_right) = match (relation, truth) {
            (Relation::Equal, true) | (Relation::NotEqual, false) => (b, a),
            (Relation::Equal | Relation::NotEqual, _) => (a, b),
            (_, true) => (below(b), above(a)),
            (_, false) => (above(b), below(a)),
        };
        self.demand_real(left, for_left)?;
        self.demand_real(right, for_right)
    }
}
