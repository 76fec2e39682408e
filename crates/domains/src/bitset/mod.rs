//! The lattice of all sets of integers, on which propagators reach arc consistency.

mod arithmetic;
mod lattice;
mod narrowing;
mod words;

use std::fmt;
use std::sync::Arc;

use lattice_core::{IntegerLattice, IntegerSet, range_window};

use words::Words;

/// Any set of integers: bits where the span is small or the holes are many, and otherwise sorted ranges.
///
/// Meet, join and complement are exact. So is arithmetic, within [`Bitset::BUDGET`]; beyond it an operator
/// works on the ranges of its operands or, if they are too many, on their hulls.
///
/// ```
/// use domains::Bitset;
/// use lattice_core::{IntegerBinary, IntegerLattice};
///
/// let sum = Bitset::forward_binary(IntegerBinary::Add, &Bitset::from([0, 10]), &Bitset::from([1, 3]));
/// assert_eq!(sum, Bitset::from([1, 3, 11, 13]));
/// ```
#[derive(Clone)]
pub struct Bitset {
    /// The least member, saturated to 64 bits.
    low: i64,
    /// The greatest member, saturated to 64 bits.
    high: i64,
    members: Members,
}

#[derive(Clone)]
enum Members {
    /// Every plain set that spans at most 64 values; the lowest bit is `low`. ⊥ has no bit.
    Word(u64),
    /// A longer plain range without holes.
    Range,
    /// Shared, so that moving a bound or saving the set copies nothing.
    Wide(Arc<Wide>),
}

enum Wide {
    /// Only the bits from `low` to `high` count.
    Words(Words),
    Ranges(IntegerSet),
}

/// A set within ±`PLAIN` is plain: sums and differences of its members do not overflow.
const PLAIN: i64 = 1 << 61;

/// The longest span that is always held as bits.
const BITS_SPAN: i64 = 1 << 14;

/// A longer set is held as bits too if it has a range for every so many values, since the ranges would take more room.
const BITS_PER_RANGE: i64 = 256;

impl Bitset {
    /// An operator is exact on up to this many pairs of values. A power, which
    /// costs more, enumerates a sixteenth of this, or 64 pairs if results pass 64 bits.
    pub const BUDGET: u64 = 1 << 16;

    const EMPTY: Self = Self { low: 1, high: 0, members: Members::Word(0) };

    #[inline(always)]
    fn from_word(base: i64, bits: u64) -> Self {
        if bits == 0 {
            return Self::EMPTY;
        }
        let skipped = bits.trailing_zeros();
        let high = base + i64::from(63 - bits.leading_zeros());
        Self { low: base + i64::from(skipped), high, members: Members::Word(bits >> skipped) }
    }

    /// A plain range.
    #[inline(always)]
    fn from_range(low: i64, high: i64) -> Self {
        if low > high {
            return Self::EMPTY;
        }
        let members =
            if high - low < 64 { Members::Word(u64::MAX >> (63 - (high - low))) } else { Members::Range };
        Self { low, high, members }
    }

    fn from_words(words: Words) -> Self {
        Self::from_words_between(words, i64::MIN, i64::MAX)
    }

    #[inline]
    fn from_words_between(words: Words, low: i64, high: i64) -> Self {
        match (words.next(low), words.previous(high)) {
            (Some(low), Some(high)) if high - low < 64 => {
                Self::from_word(low, words.window(low) & range_window(low, high, low))
            }
            (Some(low), Some(high)) => {
                Self { low, high, members: Members::Wide(Arc::new(Wide::Words(words))) }
            }
            _ => Self::EMPTY,
        }
    }

    /// The members from `low` to `high`, a short plain span, that `window` gives.
    #[inline]
    fn from_windows(low: i64, high: i64, window: impl Fn(i64) -> u64) -> Self {
        if high - low < 64 {
            Self::from_word(low, window(low) & range_window(low, high, low))
        } else {
            Self::from_words(Words::from_windows(low, high, window))
        }
    }

    fn from_set(set: IntegerSet) -> Self {
        let hull = set.hull();
        let (low, high) = (hull.low().saturate(), hull.high().saturate());
        let plain = -PLAIN <= low && high <= PLAIN;
        if plain && set.ranges().len() <= 1 {
            Self::from_range(low, high)
        } else if plain && high - low < BITS_SPAN.max(BITS_PER_RANGE * set.ranges().len() as i64) {
            Self::from_windows(low, high, |base| set_window(&set, base))
        } else {
            Self { low, high, members: Members::Wide(Arc::new(Wide::Ranges(set))) }
        }
    }

    #[inline(always)]
    fn ranges(&self) -> Option<&IntegerSet> {
        match &self.members {
            Members::Wide(wide) => match &**wide {
                Wide::Ranges(set) => Some(set),
                Wide::Words(_) => None,
            },
            _ => None,
        }
    }

    #[inline(always)]
    fn words(&self) -> Option<&Words> {
        match &self.members {
            Members::Wide(wide) => match &**wide {
                Wide::Words(words) => Some(words),
                Wide::Ranges(_) => None,
            },
            _ => None,
        }
    }

    #[inline(always)]
    fn is_plain(&self) -> bool {
        -PLAIN <= self.low && self.high <= PLAIN
    }

    #[inline(always)]
    fn is_range(&self) -> bool {
        match self.members {
            Members::Word(bits) => bits & bits.wrapping_add(1) == 0,
            Members::Range => true,
            Members::Wide(_) => false,
        }
    }

    /// The starts of the windows that cover a set held as bits.
    fn bases(&self) -> impl Iterator<Item = i64> {
        (self.low..=self.high).step_by(64)
    }

    /// The members from `low` to `high`, which are plain.
    fn between(&self, low: i64, high: i64) -> Self {
        let (low, high) = (low.max(self.low), high.min(self.high));
        match &self.members {
            _ if low > high => Self::EMPTY,
            _ if high - low < 64 => Self::from_windows(low, high, |base| self.window(base)),
            Members::Wide(wide) => match &**wide {
                Wide::Words(words) => match (words.next(low), words.previous(high)) {
                    (Some(low), Some(high)) if high - low >= 64 => {
                        Self { low, high, members: self.members.clone() }
                    }
                    (Some(low), Some(high)) => Self::from_windows(low, high, |base| words.window(base)),
                    _ => Self::EMPTY,
                },
                Wide::Ranges(set) => Self::from_set(set.intersection(&(low..=high).into())),
            },
            _ => Self::from_range(low, high),
        }
    }

    #[inline(never)]
    fn wide_window(&self, wide: &Wide, base: i64) -> u64 {
        match wide {
            Wide::Words(words) => words.window(base) & range_window(self.low, self.high, base),
            Wide::Ranges(set) => set_window(set, base),
        }
    }
}

fn set_window(set: &IntegerSet, base: i64) -> u64 {
    let ranges = set.ranges_touching(&(base..=base.saturating_add(63)).into());
    ranges
        .iter()
        .fold(0, |bits, range| bits | range_window(range.low().saturate(), range.high().saturate(), base))
}

impl<T: Into<IntegerSet>> From<T> for Bitset {
    fn from(set: T) -> Self {
        Self::from_set(set.into())
    }
}

impl fmt::Debug for Bitset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.members().fmt(formatter)
    }
}
