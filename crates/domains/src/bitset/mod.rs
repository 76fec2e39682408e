//! The lattice of all sets of integers, on which propagators reach arc consistency.

mod arithmetic;
mod words;

use std::fmt;
use std::sync::Arc;

use lattice_core::{
    Events, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, Narrowing,
    Precision, PseudoComplement, Split, range_window,
};

use words::Words;

/// Any set of integers: bits where the span is small, and sorted ranges where it is large or infinite.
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

/// The longest span that is held as bits.
const BITS_SPAN: i64 = 1 << 14;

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
        } else if plain && high - low < BITS_SPAN {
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
    fn narrowed_slowly(&self, narrowing: Narrowing) -> Option<Self> {
        let (base, bits) = match narrowing {
            Narrowing::Without(value) => (value, 1),
            Narrowing::WithoutAll { base, bits } => (base, bits),
            Narrowing::AtLeast(low) if self.is_plain() => return Some(self.between(low, self.high)),
            Narrowing::AtMost(high) if self.is_plain() => return Some(self.between(self.low, high)),
            Narrowing::Exactly(value) if self.is_plain() => return Some(self.between(value, value)),
            _ => return Some(self.restrict(&narrowing.into())).filter(|narrowed| narrowed != self),
        };
        let removed = self.window(base) & bits;
        if removed == 0 {
            None
        } else if self.is_plain() && self.high - self.low < BITS_SPAN {
            let mut words = self.words().map_or_else(
                || Words::from_windows(self.low, self.high, |base| self.window(base)),
                Words::copy,
            );
            words.remove(base, removed);
            Some(Self::from_words_between(words, self.low, self.high))
        } else {
            Some(self.restrict(&narrowing.into()))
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

impl PartialEq for Bitset {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.low == other.low
            && self.high == other.high
            && match (&self.members, &other.members, self.ranges(), other.ranges()) {
                (Members::Word(a), Members::Word(b), ..) => a == b,
                (Members::Range, Members::Range, ..) => true,
                (.., None, None) => self.bases().all(|base| self.window(base) == other.window(base)),
                (.., a, b) => a == b,
            }
    }
}

impl Eq for Bitset {}

impl Lattice for Bitset {
    fn top() -> Self {
        Self::from_set(IntegerSet::from(..))
    }

    #[inline]
    fn bottom() -> Self {
        Self::EMPTY
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if let Members::Word(bits) = self.members {
            Self::from_word(self.low, bits & other.window(self.low))
        } else if other.is_range() {
            self.between(low, high)
        } else if self.is_range() {
            other.between(low, high)
        } else if (self.is_plain() || other.is_plain()) && high.saturating_sub(low) < BITS_SPAN {
            if low > high {
                return Self::EMPTY;
            }
            Self::from_windows(low, high, |base| self.window(base) & other.window(base))
        } else {
            self.restrict(&other.members())
        }
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        let plain = self.is_plain() && other.is_plain();
        if self.is_bottom() {
            other.clone()
        } else if other.is_bottom() {
            self.clone()
        } else if self.is_range()
            && other.is_range()
            && self.low.max(other.low) <= self.high.min(other.high) + 1
        {
            Self::from_range(low, high)
        } else if plain && high - low < BITS_SPAN {
            Self::from_windows(low, high, |base| self.window(base) | other.window(base))
        } else {
            Self::from_set(self.members().union(&other.members()))
        }
    }

    #[inline(always)]
    fn is_bottom(&self) -> bool {
        self.low > self.high
    }

    #[inline]
    fn overlaps(&self, other: &Self) -> bool {
        match (&self.members, &other.members) {
            (Members::Word(bits), _) => bits & other.window(self.low) != 0,
            (_, Members::Word(bits)) => bits & self.window(other.low) != 0,
            _ => !self.meet(other).is_bottom(),
        }
    }
}

impl IntegerLattice for Bitset {
    const PRECISION: Precision = Precision::Exact;

    #[inline]
    fn hull(&self) -> Hull {
        self.ranges().map_or_else(|| Hull::new(self.low, self.high), IntegerSet::hull)
    }

    fn enclose(hull: &Hull) -> Self {
        match hull.to_i64() {
            Some((low, high)) if -PLAIN <= low && high <= PLAIN => Self::from_range(low, high),
            _ => Self::from_set(hull.clone().into()),
        }
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        match (self.ranges(), set.ranges()) {
            (Some(own), _) => Self::from_set(own.intersection(set)),
            (None, [range]) => self.between(range.low().saturate(), range.high().saturate()),
            (None, _) if self.is_bottom() => Self::EMPTY,
            (None, _) if self.high - self.low < BITS_SPAN => {
                Self::from_windows(self.low, self.high, |base| self.window(base) & set_window(set, base))
            }
            (None, _) => Self::from_set(self.members().intersection(set)),
        }
    }

    fn without(&self, value: &Integer) -> Self {
        match value.to_i64() {
            Some(value) => self.narrowed(Narrowing::Without(value)).unwrap_or_else(|| self.clone()),
            None => self.meet(&Self::enclose(&Hull::point(value.clone())).pseudo_complement()),
        }
    }

    fn members(&self) -> IntegerSet {
        if let Some(set) = self.ranges() {
            return set.clone();
        }
        if self.is_range() {
            return self.hull().into();
        }
        self.bases().flat_map(|base| words::runs(base, self.window(base))).map(Hull::from).collect()
    }

    fn multiplies_exactly(factors: &[&Self]) -> bool {
        let fits = |factor: &&Self| factor.is_plain() || factor.hull().to_i64().is_some();
        factors.iter().map(|factor| factor.count()).fold(1, u64::saturating_mul) <= Self::BUDGET
            && factors.iter().all(fits)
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

    #[inline(always)]
    fn lower(&self) -> i64 {
        self.low
    }

    #[inline(always)]
    fn upper(&self) -> i64 {
        self.high
    }

    #[inline(always)]
    fn contains(&self, value: i64) -> bool {
        self.low <= value
            && value <= self.high
            && match &self.members {
                Members::Word(bits) => bits >> (value - self.low) & 1 == 1,
                Members::Range => true,
                Members::Wide(wide) => match &**wide {
                    Wide::Words(words) => words.contains(value),
                    Wide::Ranges(set) => set.contains(value),
                },
            }
    }

    #[inline]
    fn next_member(&self, value: i64) -> Option<i64> {
        let value = Some(value.max(self.low)).filter(|value| *value <= self.high)?;
        match &self.members {
            Members::Word(bits) => Some(value + i64::from((bits >> (value - self.low)).trailing_zeros())),
            Members::Range => Some(value),
            Members::Wide(wide) => match &**wide {
                Wide::Words(words) => words.next(value),
                Wide::Ranges(set) => set
                    .ranges_touching(&(value..=i64::MAX).into())
                    .first()
                    .map(|at| at.low().saturate().max(value)),
            },
        }
    }

    #[inline]
    fn previous_member(&self, value: i64) -> Option<i64> {
        let value = Some(value.min(self.high)).filter(|value| *value >= self.low)?;
        match &self.members {
            Members::Word(bits) => {
                Some(value - i64::from((bits << (63 - (value - self.low))).leading_zeros()))
            }
            Members::Range => Some(value),
            Members::Wide(wide) => match &**wide {
                Wide::Words(words) => words.previous(value),
                Wide::Ranges(set) => set
                    .ranges_touching(&(i64::MIN..=value).into())
                    .last()
                    .map(|at| at.high().saturate().min(value)),
            },
        }
    }

    #[inline]
    fn count(&self) -> u64 {
        match (&self.members, self.ranges()) {
            (Members::Word(bits), _) => bits.count_ones().into(),
            (Members::Range, _) => (self.high - self.low + 1) as u64,
            (_, Some(set)) => set.count(),
            _ => self.bases().map(|base| u64::from(self.window(base).count_ones())).sum(),
        }
    }

    #[inline(always)]
    fn window(&self, base: i64) -> u64 {
        match &self.members {
            // A difference that wraps is far from zero, since `low` is plain.
            Members::Word(bits) => words::shift(*bits, self.low.wrapping_sub(base)),
            Members::Range => range_window(self.low, self.high, base),
            Members::Wide(wide) => self.wide_window(wide, base),
        }
    }

    #[inline(always)]
    fn narrowed(&self, narrowing: Narrowing) -> Option<Self> {
        let (low, high) = (self.low, self.high);
        match (narrowing, &self.members) {
            (Narrowing::AtLeast(value), _) if value <= low && value != i64::MIN => None,
            (Narrowing::AtMost(value), _) if value >= high && value != i64::MAX => None,
            (Narrowing::Without(value), _) if value < low || value > high => None,
            (Narrowing::AtLeast(value) | Narrowing::Exactly(value), _) if value > high => Some(Self::EMPTY),
            (Narrowing::AtMost(value) | Narrowing::Exactly(value), _) if value < low => Some(Self::EMPTY),
            (Narrowing::AtLeast(value), Members::Word(bits)) => (value > low).then(|| {
                let value = value + i64::from((bits >> (value - low)).trailing_zeros());
                Self { low: value, high, members: Members::Word(bits >> (value - low)) }
            }),
            (Narrowing::AtMost(value), Members::Word(bits)) => (value < high).then(|| {
                let bits = bits & (u64::MAX >> (63 - (value - low)));
                Self {
                    low,
                    high: low + i64::from(63 - (bits | 1).leading_zeros()),
                    members: Members::Word(bits),
                }
            }),
            (Narrowing::Exactly(value), Members::Word(bits)) => (low != high).then(|| {
                let point = Self { low: value, high: value, members: Members::Word(1) };
                if bits >> (value - low) & 1 == 1 { point } else { Self::EMPTY }
            }),
            (Narrowing::Without(value), Members::Word(bits)) => {
                let bit = 1 << (value - low);
                (bits & bit != 0).then(|| Self::from_word(low, bits ^ bit))
            }
            (Narrowing::WithoutAll { base, bits: removed }, Members::Word(bits)) => {
                let removed = bits & words::shift(removed, base.wrapping_sub(low));
                (removed != 0).then(|| Self::from_word(low, bits ^ removed))
            }
            (Narrowing::AtLeast(value), Members::Range) => {
                (value > low).then(|| Self::from_range(value, high))
            }
            (Narrowing::AtMost(value), Members::Range) => {
                (value < high).then(|| Self::from_range(low, value))
            }
            _ => self.narrowed_slowly(narrowing),
        }
    }

    #[inline(always)]
    fn events(&self, narrowed: &Self) -> Events {
        if matches!(self.members, Members::Wide(_)) && !self.is_plain() {
            return hull_events(self, narrowed);
        }
        Events::change(self.low != narrowed.low, self.high != narrowed.high, narrowed.low == narrowed.high)
    }
}

#[cold]
#[inline(never)]
fn hull_events(before: &Bitset, after: &Bitset) -> Events {
    before.hull().events(&after.hull())
}

impl PseudoComplement for Bitset {
    fn pseudo_complement(&self) -> Self {
        Self::from_set(self.members().complement())
    }
}

impl Split for Bitset {
    fn split(&self) -> Option<(Self, Self)> {
        let (first, second) = self.hull().split()?;
        Some((self.restrict(&first.into()), self.restrict(&second.into())))
    }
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
