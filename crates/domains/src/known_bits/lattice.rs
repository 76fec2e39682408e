//! Known bits as a lattice of integers.

use lattice_core::{Hull, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice};

use super::arithmetic;
use super::pattern::{KnownBits, low_bits};
use crate::extremum::extremum_operand;

/// The most ranges in which members are listed.
const RANGES: u64 = 1024;

impl IntegerLattice for KnownBits {
    fn hull(&self) -> Hull {
        self.range()
    }

    fn enclose(hull: &Hull) -> Self {
        Self::top().within(hull)
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        let ranges = set.ranges_touching(&self.range());
        ranges.iter().fold(Self::bottom(), |kept, range| kept.join(&self.within(range)))
    }

    fn members(&self) -> IntegerSet {
        let Some((known, ones)) = self.bits() else { return IntegerSet::default() };
        // The unknown bits at the low end make each run of members.
        let run = low_bits(known.trailing_zeros());
        let starts = Self::new(known | run, ones);
        if starts.size() > RANGES {
            return self.range().into();
        }
        starts.values().map(|start| Hull::new(start, start | run)).collect()
    }

    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        arithmetic::forward_unary(operator, *x)
    }

    fn backward_unary(operator: IntegerUnary, result: &Self, x: &Self) -> Self {
        arithmetic::backward_unary(operator, *result, *x)
    }

    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        arithmetic::forward_binary(operator, *x, *y)
    }

    fn backward_binary(operator: IntegerBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        if matches!(operator, IntegerBinary::Minimum | IntegerBinary::Maximum) {
            return (extremum_operand(operator, result, x, y), extremum_operand(operator, result, y, x));
        }
        arithmetic::backward_binary(operator, *result, *x, *y)
    }

    fn contains(&self, value: i64) -> bool {
        self.has(value)
    }

    fn next_member(&self, value: i64) -> Option<i64> {
        self.next(value)
    }

    fn previous_member(&self, value: i64) -> Option<i64> {
        self.previous(value)
    }

    fn count(&self) -> u64 {
        self.size()
    }
}
