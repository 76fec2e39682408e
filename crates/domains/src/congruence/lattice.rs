//! Congruences as a lattice of integers.

use lattice_core::{Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice};

use super::arithmetic;
use super::class::{Congruence, residue};

impl IntegerLattice for Congruence {
    fn hull(&self) -> Hull {
        self.range()
    }

    fn enclose(hull: &Hull) -> Self {
        Self::top().within(hull)
    }

    fn value(&self) -> Option<Integer> {
        self.constant().cloned()
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        let mut kept = Self::bottom();
        for range in set.ranges_touching(&self.range()) {
            kept = kept.join(&self.within(range));
            if kept == *self {
                break;
            }
        }
        kept
    }

    /// The hull, since no finite list of ranges says more of an infinite class.
    fn members(&self) -> IntegerSet {
        self.range().into()
    }

    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        arithmetic::forward_unary(operator, x)
    }

    fn backward_unary(operator: IntegerUnary, result: &Self, x: &Self) -> Self {
        arithmetic::backward_unary(operator, result, x)
    }

    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        arithmetic::forward_binary(operator, x, y)
    }

    fn backward_binary(operator: IntegerBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        arithmetic::backward_binary(operator, result, x, y)
    }

    fn contains(&self, value: i64) -> bool {
        self.has(&value.into())
    }

    fn next_member(&self, value: i64) -> Option<i64> {
        let ((modulus, own), start) = (self.parts()?, Integer::from(value));
        (&start + &residue(&(own - &start), modulus)).to_i64().filter(|member| *member >= value)
    }

    fn previous_member(&self, value: i64) -> Option<i64> {
        let ((modulus, own), start) = (self.parts()?, Integer::from(value));
        (&start - &residue(&(&start - own), modulus)).to_i64().filter(|member| *member <= value)
    }
}
