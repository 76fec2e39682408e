//! The elementary steps by which an integer variable loses values.

use super::{Hull, IntegerSet};

/// A restriction of one integer variable, cheap enough for a tight loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Narrowing {
    /// Keeps the values from this one up.
    AtLeast(i64),
    /// Keeps the values up to this one.
    AtMost(i64),
    /// Keeps this value alone.
    Exactly(i64),
    /// Removes this value.
    Without(i64),
    /// Removes `base + i` for each bit `i` that is set in `bits`.
    WithoutAll {
        /// The value of the lowest bit.
        base: i64,
        /// The values to remove.
        bits: u64,
    },
}

impl From<Narrowing> for IntegerSet {
    /// The values that the narrowing keeps.
    fn from(narrowing: Narrowing) -> Self {
        match narrowing {
            Narrowing::AtLeast(low) => (low..).into(),
            Narrowing::AtMost(high) => (..=high).into(),
            Narrowing::Exactly(value) => Hull::point(value).into(),
            Narrowing::Without(value) => Self::from(Hull::point(value)).complement(),
            Narrowing::WithoutAll { base, bits } => {
                let removed = (0..64).filter(|bit| bits >> bit & 1 == 1).map(|bit| i128::from(base) + bit);
                removed.collect::<Self>().complement()
            }
        }
    }
}

/// The window, in the sense of [`IntegerLattice::window`](crate::IntegerLattice::window), of the range
/// from `low` to `high`.
#[inline]
pub fn range_window(low: i64, high: i64, base: i64) -> u64 {
    let (first, last) = (low.saturating_sub(base).max(0), high.saturating_sub(base).min(63));
    if first > last { 0 } else { (u64::MAX << first) & (u64::MAX >> (63 - last)) }
}
