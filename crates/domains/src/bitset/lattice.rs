//! The lattice operations and queries of a bitset, in each of its representations.

use lattice_core::{
    Events, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, Narrowing,
    Outcome, Precision, PseudoComplement, Split, Thresholds, Widen, range_window,
};

use super::{BITS_SPAN, Bitset, Members, PLAIN, Wide, arithmetic, set_window, words};

impl PartialEq for Bitset {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.low == other.low
            && self.high == other.high
            && match (&self.members, &other.members, self.ranges(), other.ranges()) {
                (Members::Word(a), Members::Word(b), ..) => a == b,
                (Members::Range, Members::Range, ..) => true,
                (.., None, None) => self.bases().all(|base| self.window(base) == other.window(base)),
                (.., Some(a), Some(b)) => a == b,
                // A long set with many holes may be held in either way.
                _ => self.members() == other.members(),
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
            Some(value) => {
                let mut rest = self.clone();
                rest.apply(Narrowing::Without(value)).map_or(Self::EMPTY, |_| rest)
            }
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
    fn apply(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        self.narrow_in_place(narrowing)
    }

    #[inline(always)]
    fn can_put_back(&self, value: i64) -> bool {
        !matches!(self.members, Members::Word(_)) && self.keeps_form_without(value)
    }

    #[inline]
    fn put_back(&mut self, value: i64) {
        if !self.insert_in_place(value) {
            *self = self.join(&Self::enclose(&Hull::point(value)));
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

impl Widen for Bitset {
    /// Fills each gap in which `next` has a member, the two infinite ones included.
    fn widen(&self, next: &Self) -> Self {
        self.members().widen(&next.members()).into()
    }

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        thresholds.limit(self, next, self.widen(next))
    }

    /// Takes from `next` each bound that is missing.
    fn narrow(&self, next: &Self) -> Self {
        self.members().narrow(&next.members()).into()
    }
}
