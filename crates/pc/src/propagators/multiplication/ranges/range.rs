//! Ranges of machine words or of big integers.

use num_traits::{CheckedMul, FromPrimitive, ToPrimitive};

/// The integers that the search runs on: machine words where the box fits them, `BigInt` elsewhere.
pub(crate) trait Number:
    num_integer::Integer + Clone + CheckedMul + ToPrimitive + FromPrimitive
{
}

impl<N: num_integer::Integer + Clone + CheckedMul + ToPrimitive + FromPrimitive> Number for N {}

/// An end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Low,
    High,
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range<N> {
    pub(crate) low: N,
    pub(crate) high: N,
}

impl<N: Number> Range<N> {
    pub(crate) fn is_empty(&self) -> bool {
        self.low > self.high
    }

    pub(crate) fn contains(&self, value: &N) -> bool {
        self.low <= *value && *value <= self.high
    }

    pub(crate) fn end(&self, end: End) -> &N {
        match end {
            End::Low => &self.low,
            End::High => &self.high,
        }
    }

    pub(crate) fn set_end(&mut self, end: End, value: N) {
        match end {
            End::Low => self.low = value,
            End::High => self.high = value,
        }
    }

    pub(super) fn negated(&self) -> Self {
        Self { low: negate(self.high.clone()), high: negate(self.low.clone()) }
    }

    pub(super) fn positive(&self) -> Self {
        Self { low: self.low.clone().max(N::one()), high: self.high.clone() }
    }
}

pub(super) fn negate<N: Number>(value: N) -> N {
    N::zero() - value
}
