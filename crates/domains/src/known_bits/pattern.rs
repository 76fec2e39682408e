//! The elements, their order and their members.

use std::fmt;

use lattice_core::{Bound, Hull, Integer, Lattice, Widen};

/// The integers whose two's complement has certain bits.
///
/// Bit 63 stands for itself and all the bits above. Once it is known the members fit in an `i64` and have one sign.
/// Until then they are unbounded, so the lattice is mostly used beside intervals, as `Reduced<Interval, KnownBits>`.
///
/// It prints from the highest bit down, and the first digit repeats to the left for ever.
///
/// ```
/// use domains::KnownBits;
/// use lattice_core::{Hull, IntegerBinary, IntegerLattice};
///
/// let (row, four) = (KnownBits::enclose(&(0..=3).into()), KnownBits::enclose(&Hull::point(4)));
/// let offset = KnownBits::forward_binary(IntegerBinary::Multiply, &row, &four);
/// assert_eq!(offset.to_string(), "…0??00");
/// assert!(offset.contains(12) && !offset.contains(6));
/// ```
///
/// An operation is *best* if it gives the least pattern that holds its results, and *exact* if that holds no more.
///
/// | Operation | Forward | Backward |
/// |---|---|---|
/// | `meet` | exact | |
/// | `join` | best | |
/// | `enclose`, `restrict` | best, if every finite bound fits in 64 bits | |
/// | −x, abs, x + y, x − y, min, max | best | best |
/// | x², x·y, x ÷ y, x mod y, xʸ | best up to 256 values or pairs of values, and then sound | the same |
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KnownBits(Option<(i64, i64)>);

/// The lowest `count` bits, without the sign.
pub(super) fn low_bits(count: u32) -> i64 {
    i64::MAX >> 63_u32.saturating_sub(count)
}

impl KnownBits {
    /// The integers that agree with `value` on the bits that are set in `known`.
    pub fn new(known: i64, value: i64) -> Self {
        Self(Some((known, value & known)))
    }

    /// The bits that are known, and those of them that are 1. ⊥ has neither.
    pub fn bits(self) -> Option<(i64, i64)> {
        self.0
    }

    pub(super) fn point(value: i64) -> Self {
        Self::new(-1, value)
    }

    pub(super) fn has(self, value: i64) -> bool {
        self.0.is_some_and(|(known, ones)| value & known == ones)
    }

    pub(super) fn range(self) -> Hull {
        match self.0 {
            None => Hull::bottom(),
            Some((known, ones)) if known < 0 => Hull::new(ones, ones | !known),
            Some(_) => Hull::top(),
        }
    }

    /// The number of members, or `u64::MAX` for infinitely many.
    pub(super) fn size(self) -> u64 {
        self.0.map_or(0, |(known, _)| if known < 0 { 1 << known.count_zeros() } else { u64::MAX })
    }

    /// The members that fit in 64 bits, in order.
    pub(super) fn values(self) -> impl Iterator<Item = i64> {
        std::iter::successors(self.next(i64::MIN), move |value| self.next(value.checked_add(1)?))
    }

    /// The least member from `value` up.
    pub(super) fn next(self, value: i64) -> Option<i64> {
        let (known, ones) = self.0?;
        // With the sign flipped, unsigned words are in the order of the numbers.
        let (ones, start) = ((ones ^ (known & i64::MIN)) as u64, (value ^ i64::MIN) as u64);
        let known = known as u64;
        let Some(highest) = ((start ^ ones) & known).checked_ilog2() else { return Some(value) };
        let below = u64::MAX >> (63 - highest);
        // If the highest wrong bit must fall, the unknown bits above it count up by one.
        let free =
            if ones >> highest & 1 == 1 { start & !below } else { (start | known | below).checked_add(1)? };
        Some((free & !known | ones) as i64 ^ i64::MIN)
    }

    /// The greatest member from `value` down.
    pub(super) fn previous(self, value: i64) -> Option<i64> {
        let (known, ones) = self.0?;
        Self::new(known, !ones).next(!value).map(|member| !member)
    }

    /// A pattern that holds the members in `range`.
    pub(super) fn within(self, range: &Hull) -> Self {
        let range = range.intersection(&self.range());
        match (range.to_i64(), range.low()) {
            _ if range.is_empty() => Self(None),
            (Some((low, high)), _) => match self.next(low).zip(self.previous(high)) {
                // The members share the bits above the highest in which the first and the last differ, and no others.
                Some((first, last)) if first <= last && first ^ last >= 0 => {
                    self.meet(&Self::new(!low_bits(64 - (first ^ last).leading_zeros()), first))
                }
                Some((first, last)) if first <= last => self,
                _ => Self(None),
            },
            (None, low @ Bound::Finite(huge)) if low == range.high() => {
                let size = Integer::from(1_u64 << 63);
                let rest = huge - &(&huge.floor_div(&size).unwrap_or_default() * &size);
                self.meet(&Self::new(i64::MAX, rest.saturate()))
            }
            _ => self,
        }
    }
}

impl Lattice for KnownBits {
    fn top() -> Self {
        Self::new(0, 0)
    }

    fn bottom() -> Self {
        Self(None)
    }

    fn meet(&self, other: &Self) -> Self {
        match self.0.zip(other.0) {
            Some(((a, x), (b, y))) if (x ^ y) & a & b == 0 => Self::new(a | b, x | y),
            _ => Self(None),
        }
    }

    fn join(&self, other: &Self) -> Self {
        match self.0.zip(other.0) {
            Some(((a, x), (b, y))) => Self::new(a & b & !(x ^ y), x),
            None => Self(self.0.or(other.0)),
        }
    }
}

/// No chain has more than 66 elements, so widening is the join and narrowing the meet.
impl Widen for KnownBits {
    fn widen(&self, next: &Self) -> Self {
        self.join(next)
    }

    fn narrow(&self, next: &Self) -> Self {
        self.meet(next)
    }
}

impl fmt::Display for KnownBits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((known, ones)) = self.0 else { return formatter.write_str("∅") };
        let digit =
            |bit: u32| if known >> bit & 1 == 0 { '?' } else { ['0', '1'][(ones >> bit & 1) as usize] };
        let rest: String = (0..63).rev().map(digit).skip_while(|own| *own == digit(63)).collect();
        write!(formatter, "…{}{rest}", digit(63))
    }
}

impl fmt::Debug for KnownBits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
