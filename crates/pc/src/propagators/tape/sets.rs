//! The set instructions of a tape, and the atoms on sets, forward and backward.

use lattice_core::{Hull, IntegerLattice, Lattice, Outcome, SetInterval, Value};

use super::program::{At, Relation, SetInstruction};
use super::registers::Registers;

impl<V: IntegerLattice, R: Value, S: Value> Registers<V, R, S> {
    pub(super) fn forward_set(&mut self, at: At, instruction: &SetInstruction) {
        let (value, total) = match *instruction {
            SetInstruction::Variable => return,
            SetInstruction::Constant(ref value) => (S::top().meet_set(value), true),
            SetInstruction::Binary(operator, x, y) => (
                S::forward_set_binary(operator, self.set(x), self.set(y)),
                self.is_total(x) && self.is_total(y),
            ),
            SetInstruction::Element(ref selection) => {
                let (entries, total) = self.selectable(selection);
                (entries.fold(S::bottom(), |all, entry| all.join(self.set(entry))), total)
            }
        };
        self.set_set(at, value, total);
    }

    pub(super) fn backward_set(&mut self, at: At, instruction: &SetInstruction) -> Outcome {
        let result = self.set(at);
        match *instruction {
            SetInstruction::Variable | SetInstruction::Constant(_) => Ok(()),
            SetInstruction::Binary(operator, x, y) => {
                let (left, right) = S::backward_set_binary(operator, result, self.set(x), self.set(y));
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
        let (a, b) = (&self.set(left).set_hull(), &self.set(right).set_hull());
        let apart = || !self.set(left).overlaps(self.set(right));
        let same = left == right || (a.is_point() && a == b);
        let (holds, fails) = match relation {
            _ if a.is_bottom() || b.is_bottom() => (false, true),
            Relation::Equal => (same, apart()),
            Relation::NotEqual => (apart(), same),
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
        let apart =
            |x: &S, other: &S| if other.set_hull().is_point() { x.differing_from(other) } else { x.clone() };
        let (for_left, for_right) = match (relation, truth) {
            (Relation::Equal, true) | (Relation::NotEqual, false) => (b.clone(), a.clone()),
            (Relation::Equal | Relation::NotEqual, _) => (apart(a, b), apart(b, a)),
            (_, true) => S::backward_set_order(a, b, relation == Relation::Less),
            (_, false) => {
                let (for_right, for_left) = S::backward_set_order(b, a, relation == Relation::LessEqual);
                (for_left, for_right)
            }
        };
        self.demand_set(left, &for_left)?;
        self.demand_set(right, &for_right)
    }

    /// Whether the integer is in the set on all or on none of the points where both are defined.
    pub(super) fn is_member(&self, member: At, set: At) -> Option<bool> {
        let (member, set) = (self.integer(member), self.set(set).set_hull());
        if let Some(value) = member.value() {
            set.has_member(&value)
        } else if member.restrict(&set.upper()).is_bottom() {
            Some(false)
        } else {
            member.restrict(&set.lower().complement()).is_bottom().then_some(true)
        }
    }

    pub(super) fn demand_membership(&mut self, member: At, set: At, truth: bool) -> Outcome {
        let sets = self.set(set).set_hull();
        if self.integer(member).value().is_none() || !self.is_total(member) {
            let allowed = if truth { sets.upper() } else { sets.lower().complement() };
            self.demand_integer(member, &self.integer(member).restrict(&allowed))?;
        }
        let narrowed = match (self.integer(member).value(), truth) {
            (Some(value), true) => sets.including(&value),
            (Some(value), false) => sets.excluding(&value),
            (None, true) => sets.with_cardinality(&Hull::from(1..)),
            (None, false) => return Ok(()),
        };
        self.demand_set_hull(set, &narrowed)
    }

    pub(super) fn demand_set_hull(&mut self, set: At, interval: &SetInterval) -> Outcome {
        self.demand_set(set, &self.set(set).meet_set(interval))
    }
}
