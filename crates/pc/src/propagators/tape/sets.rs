//! The set instructions of a tape, and the atoms on sets, forward and backward.

use lattice_core::{Domain, Hull, IntegerLattice, Lattice, Outcome, SetInterval};

use super::program::{At, Relation, SetInstruction};
use super::registers::Registers;

impl<V: IntegerLattice> Registers<V> {
    pub(super) fn forward_set<D: Domain>(&mut self, at: At, instruction: &SetInstruction, domain: &D) {
        let (value, total) = match *instruction {
            SetInstruction::Variable(variable) => (domain.project_set(variable), true),
            SetInstruction::Constant(ref value) => (SetInterval::clone(value), true),
            SetInstruction::Binary(operator, x, y) => {
                (operator.forward(self.set(x), self.set(y)), self.is_total(x) && self.is_total(y))
            }
            SetInstruction::Element(ref selection) => {
                let (entries, total) = self.selectable(selection);
                (entries.fold(SetInterval::bottom(), |all, entry| all.join(self.set(entry))), total)
            }
        };
        self.set_set(at, value, total);
    }

    pub(super) fn backward_set<D: Domain>(
        &mut self,
        at: At,
        instruction: &SetInstruction,
        domain: &mut D,
    ) -> Outcome {
        let result = self.set(at);
        match *instruction {
            SetInstruction::Variable(variable) => domain.embed_set(variable, result),
            SetInstruction::Constant(_) => Ok(()),
            SetInstruction::Binary(operator, x, y) => {
                let (left, right) = operator.backward(result, self.set(x), self.set(y));
                self.demand_set(x, &left)?;
                self.demand_set(y, &right)
            }
            SetInstruction::Element(ref selection) => {
                let result = result.clone();
                let only = self
                    .demand_selection(selection, |registers, entry| registers.set(entry).overlaps(&result))?;
                only.map_or(Ok(()), |entry| self.demand_set(entry, &result))
            }
        }
    }

    /// Whether a comparison holds on all or on none of the points where its sides are defined.
    pub(super) fn compare_sets(&self, left: At, right: At, relation: Relation) -> Option<bool> {
        let (a, b) = (self.set(left), self.set(right));
        let same = left == right || (a.is_point() && a == b);
        let (holds, fails) = match relation {
            _ if a.is_bottom() || b.is_bottom() => (false, true),
            Relation::Equal => (same, !a.overlaps(b)),
            Relation::NotEqual => (!a.overlaps(b), same),
            Relation::LessEqual => (same || !b.may_come_before(a, true), !a.may_come_before(b, false)),
            Relation::Less => (!b.may_come_before(a, false), same || !a.may_come_before(b, true)),
        };
        (holds || fails).then_some(holds)
    }

    pub(super) fn demand_set_comparison(
        &mut self,
        left: At,
        right: At,
        relation: Relation,
        truth: bool,
    ) -> Outcome {
        let (a, b) = (self.set(left), self.set(right));
        let (for_left, for_right) = match (relation, truth) {
            (Relation::Equal, true) | (Relation::NotEqual, false) => (b.clone(), a.clone()),
            (Relation::Equal | Relation::NotEqual, _) => (a.without(b), b.without(a)),
            (_, true) => a.ordered_before(b, relation == Relation::Less),
            (_, false) => {
                let (for_right, for_left) = b.ordered_before(a, relation == Relation::LessEqual);
                (for_left, for_right)
            }
        };
        self.demand_set(left, &for_left)?;
        self.demand_set(right, &for_right)
    }

    /// Whether the integer is in the set on all or on none of the points where both are defined.
    pub(super) fn is_member(&self, member: At, set: At) -> Option<bool> {
        let (member, set) = (self.integer(member), self.set(set));
        if let Some(value) = member.value() {
            set.has_member(&value)
        } else if member.restrict(&set.upper()).is_bottom() {
            Some(false)
        } else {
            member.restrict(&set.lower().complement()).is_bottom().then_some(true)
        }
    }

    pub(super) fn demand_membership(&mut self, member: At, set: At, truth: bool) -> Outcome {
        if self.integer(member).value().is_none() || !self.is_total(member) {
            let allowed = if truth { self.set(set).upper() } else { self.set(set).lower().complement() };
            self.demand_integer(member, &self.integer(member).restrict(&allowed))?;
        }
        let narrowed = match (self.integer(member).value(), truth) {
            (Some(value), true) => self.set(set).including(&value),
            (Some(value), false) => self.set(set).excluding(&value),
            (None, true) => self.set(set).with_cardinality(&Hull::from(1..)),
            (None, false) => return Ok(()),
        };
        self.demand_set(set, &narrowed)
    }
}
