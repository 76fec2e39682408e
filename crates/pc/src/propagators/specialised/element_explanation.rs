//! Why no entry that an index can select equals the result.
//!
//! Each place is ruled out either by the index or by its entry. Where the entry rules it out at no cost, the index is
//! not blamed, so the explanation of a bound on the result names only the places that could have broken it.

use lattice_core::{Atom, Reason, Variable, range_window};
use smallvec::SmallVec;

use super::explanations::are_disjoint;
use super::literal::Operand;
use super::marks::members;
use super::position::Position;

/// `entry` gives the term at a place, or nothing outside the array.
pub(super) fn explain(
    position: Position,
    entry: &dyn Fn(i64) -> Option<Operand>,
    result: Operand,
    reason: &mut dyn Reason,
) -> bool {
    let (column, row, stride, offset) = position.parts();
    let ranges = Ranges { result, free: result.free_range(reason), now: result.range(reason) };
    match (column, row) {
        (Some(index), None) => ranges.rule_out(index, &|value| entry(value + offset), reason),
        (None, Some(index)) => ranges.rule_out(index, &|value| entry(stride * value + offset), reason),
        (Some(column), Some(row)) => {
            let (low, high) = (reason.lower(row), reason.upper(row));
            reason.add_state(row);
            (low..=high).all(|value| {
                let start = stride * value + offset;
                !reason.contains(row, value) || ranges.rule_out(column, &|value| entry(start + value), reason)
            })
        }
        (None, None) => false,
    }
}

/// The result, with its bounds in the state that is explained and those that cost nothing.
struct Ranges {
    result: Operand,
    free: (i64, i64),
    now: (i64, i64),
}

impl Ranges {
    fn rule_out(
        &self,
        index: Variable,
        entry: &dyn Fn(i64) -> Option<Operand>,
        reason: &mut dyn Reason,
    ) -> bool {
        let (low, high) = (reason.lower(index), reason.upper(index));
        if low == high && reason.contains(index, low) {
            reason.add(Atom::equal(index, low));
            return entry(low).is_none_or(|entry| are_disjoint(entry, self.result, 0, reason));
        }
        let is_free = |value: i64, reason: &dyn Reason| {
            entry(value).is_none_or(|entry| {
                let (from, to) = entry.free_range(reason);
                to < self.free.0 || self.free.1 < from
            })
        };
        // The bounds of the result that the places which are left have needed so far.
        let mut needed = self.free;
        let windows: SmallVec<[(i64, u64); 4]> =
            (low..=high).step_by(64).map(|base| (base, reason.window(index, base))).collect();
        for value in windows.iter().flat_map(|(base, bits)| members(*base, *bits)) {
            let Some(entry) = entry(value).filter(|_| !is_free(value, reason)) else { continue };
            match entry.range(reason) {
                (_, to) if to < self.now.0 && self.now.0 != self.now.1 => {
                    needed.0 = needed.0.max(entry.free_range(reason).1.min(self.now.0 - 1) + 1);
                    entry.blame(Atom::at_most, self.now.0 - 1, reason);
                }
                (from, _) if from > self.now.1 && self.now.0 != self.now.1 => {
                    needed.1 = needed.1.min(entry.free_range(reason).0.max(self.now.1 + 1) - 1);
                    entry.blame(Atom::at_least, self.now.1 + 1, reason);
                }
                _ if are_disjoint(entry, self.result, 0, reason) => {}
                _ => return false,
            }
        }
        self.result.blame(Atom::at_least, needed.0, reason);
        self.result.blame(Atom::at_most, needed.1, reason);
        let is_ruled_out = |value: i64, reason: &dyn Reason| {
            entry(value).is_none_or(|entry| {
                let (from, to) = entry.free_range(reason);
                to < needed.0 || needed.1 < from
            })
        };
        for value in
            windows.iter().flat_map(|(base, bits)| members(*base, !bits & range_window(low, high, *base)))
        {
            if !is_ruled_out(value, reason) {
                reason.add(Atom::not_equal(index, value));
            }
        }
        /// How far past its bounds the index is followed.
        const REACH: i64 = 256;
        let (first, last) = reason.free_bounds(index);
        let stops = |value: &i64, edge: i64| (value - edge).abs() > REACH || !is_ruled_out(*value, reason);
        let below = (first..low).rev().find(|value| stops(value, low));
        let above = (high + 1..=last).find(|value| stops(value, high));
        below.into_iter().for_each(|value| reason.add(Atom::at_least(index, value + 1)));
        above.into_iter().for_each(|value| reason.add(Atom::at_most(index, value - 1)));
        true
    }
}
