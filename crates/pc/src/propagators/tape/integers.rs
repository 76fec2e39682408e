//! The integer instructions of a tape, forward and backward, on any lattice.

use lattice_core::{Hull, IntegerLattice, IntegerSet, Outcome, Value};

use super::program::{At, IntegerInstruction, Selection};
use super::registers::Registers;

impl<V: IntegerLattice, R: Value, S: Value> Registers<V, R, S> {
    /// The offsets, in an array of `length` entries from `first`, that the instruction `index` may select.
    fn offsets(&self, index: At, first: i64, length: usize) -> impl Iterator<Item = usize> {
        let index = self.integer(index);
        let start = usize::try_from(index.lower().saturating_sub(first)).unwrap_or(0);
        let end =
            usize::try_from(index.upper().saturating_sub(first)).map_or(0, |last| last.saturating_add(1));
        (start..end.min(length))
            .filter(move |offset| first.checked_add(*offset as i64).is_some_and(|at| index.contains(at)))
    }

    fn stays_inside(&self, index: At, first: i64, length: usize) -> bool {
        let positions = Hull::from(i128::from(first)..i128::from(first) + length as i128);
        self.is_total(index) && lattice_core::Lattice::is_within(&self.integer(index).hull(), &positions)
    }

    /// Keeps the offsets that `supported` accepts, and returns the offset if only one is left.
    fn demand_offsets(
        &mut self,
        index: At,
        first: i64,
        length: usize,
        supported: impl Fn(&Self, usize) -> bool,
    ) -> Outcome<Option<usize>> {
        let kept: Vec<usize> =
            self.offsets(index, first, length).filter(|offset| supported(self, *offset)).collect();
        let positions: IntegerSet = kept.iter().map(|offset| first + *offset as i64).collect();
        self.demand_integer(index, &self.integer(index).restrict(&positions))?;
        Ok(kept.first().copied().filter(|_| kept.len() == 1))
    }

    /// The entries that may be selected, and whether the selection is defined on the whole box.
    pub(super) fn selectable<'a>(
        &'a self,
        selection: &'a Selection,
    ) -> (impl Iterator<Item = At> + 'a, bool) {
        let Selection { first, index, ref entries } = *selection;
        let possible = move || self.offsets(index, first, entries.len()).map(|offset| entries[offset]);
        (
            possible(),
            self.stays_inside(index, first, entries.len()) && possible().all(|entry| self.is_total(entry)),
        )
    }

    /// Narrows the index to the entries that `supported` accepts, and returns the entry if only one is left.
    pub(super) fn demand_selection(
        &mut self,
        selection: &Selection,
        supported: impl Fn(&Self, At) -> bool,
    ) -> Outcome<Option<At>> {
        let Selection { first, index, ref entries } = *selection;
        let only = self.demand_offsets(index, first, entries.len(), |registers, offset| {
            supported(registers, entries[offset])
        })?;
        Ok(only.map(|offset| entries[offset]))
    }

    pub(super) fn forward_integer(&mut self, at: At, instruction: &IntegerInstruction) {
        let (value, total) = match *instruction {
            IntegerInstruction::Variable => return,
            IntegerInstruction::Constant(ref value) => (V::enclose(&Hull::point(value.clone())), true),
            IntegerInstruction::Unary(operator, x) => {
                (V::forward_unary(operator, self.integer(x)), self.is_total(x))
            }
            IntegerInstruction::Binary(operator, x, y) => {
                let (left, right) = (self.integer(x), self.integer(y));
                let total = self.is_total(x) && self.is_total(y) && operator.is_total(left, right);
                (V::forward_binary(operator, left, right), total)
            }
            IntegerInstruction::Element(ref selection) => {
                let (entries, total) = self.selectable(selection);
                (entries.fold(V::bottom(), |all, entry| all.join(self.integer(entry))), total)
            }
            IntegerInstruction::Lookup { first, ref table, index } => {
                let values: IntegerSet =
                    self.offsets(index, first, table.len()).map(|offset| table[offset]).collect();
                (V::top().restrict(&values), self.stays_inside(index, first, table.len()))
            }
            IntegerInstruction::Cardinality(set) => {
                (V::enclose(&self.set(set).set_hull().cardinality()), self.is_total(set))
            }
            IntegerInstruction::Indicator(truth) => {
                let values = self.truth(truth).map_or(Hull::new(0, 1), |truth| Hull::point(i64::from(truth)));
                (V::enclose(&values), true)
            }
        };
        self.set_integer(at, value, total);
    }

    pub(super) fn backward_integer(&mut self, at: At, instruction: &IntegerInstruction) -> Outcome {
        let result = self.integer(at);
        match *instruction {
            IntegerInstruction::Variable | IntegerInstruction::Constant(_) => Ok(()),
            IntegerInstruction::Unary(operator, x) => {
                self.demand_integer(x, &V::backward_unary(operator, result, self.integer(x)))
            }
            IntegerInstruction::Binary(operator, x, y) => {
                let (left, right) = V::backward_binary(operator, result, self.integer(x), self.integer(y));
                self.demand_integer(x, &left)?;
                self.demand_integer(y, &right)
            }
            IntegerInstruction::Element(ref selection) => {
                let result = result.clone();
                let only = self.demand_selection(selection, |registers, entry| {
                    registers.integer(entry).overlaps(&result)
                })?;
                let shared = self.selectable(selection).0.map(|entry| self.integer(entry).meet(&result));
                self.refine(at, shared.fold(V::bottom(), |all, part| all.join(&part)));
                only.map_or(Ok(()), |entry| self.demand_integer(entry, &result))
            }
            IntegerInstruction::Lookup { first, ref table, index } => {
                let supported =
                    |registers: &Self, offset: usize| registers.integer(at).contains(table[offset]);
                self.demand_offsets(index, first, table.len(), supported)?;
                let values: IntegerSet =
                    self.offsets(index, first, table.len()).map(|offset| table[offset]).collect();
                self.refine(at, self.integer(at).restrict(&values));
                Ok(())
            }
            IntegerInstruction::Cardinality(set) => {
                self.demand_set_hull(set, &self.set(set).set_hull().with_cardinality(&result.hull()))
            }
            IntegerInstruction::Indicator(truth) => {
                let excluded = [result.contains(0), result.contains(1)].map(|possible| !possible);
                [true, false]
                    .into_iter()
                    .zip(excluded)
                    .filter(|(_, forced)| *forced)
                    .try_for_each(|(value, _)| self.demand_truth(truth, value))
            }
        }
    }
}
