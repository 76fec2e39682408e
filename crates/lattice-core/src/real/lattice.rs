//! Real intervals as a lattice.

use super::interval::RealInterval;
use crate::lattice::Lattice;

impl Lattice for RealInterval {
    fn top() -> Self {
        Self::ENTIRE
    }

    fn bottom() -> Self {
        Self::EMPTY
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        self.intersection(*other)
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        self.hull(*other)
    }

    #[inline]
    fn is_within(&self, other: &Self) -> bool {
        self.is_subset(*other)
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.is_empty()
    }
}
