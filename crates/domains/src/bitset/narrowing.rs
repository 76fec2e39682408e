//! The elementary narrowings of a bitset, which change it in place.

use std::sync::Arc;

use lattice_core::{Events, Failure, IntegerLattice, Narrowing, Outcome};

use super::{BITS_SPAN, Bitset, Members, PLAIN, Wide, Words, words};

/// A shorter range can lose too few values for its copies on the trail to matter.
const LONG_RANGE: i64 = 1 << 10;

impl Bitset {
    #[inline(always)]
    pub(super) fn narrow_in_place(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        let (low, high) = (self.low, self.high);
        match (&mut self.members, narrowing) {
            (Members::Word(bits), _) => {
                // The word's own range is plain, so a difference that wraps is far from zero.
                let bit = |value: i64| words::shift(1, value.wrapping_sub(low));
                let kept = match narrowing {
                    Narrowing::AtLeast(value) if value > high => 0,
                    Narrowing::AtLeast(value) => u64::MAX << (value.max(low) - low),
                    Narrowing::AtMost(value) if value < low => 0,
                    Narrowing::AtMost(value) => u64::MAX >> ((63 - (value.min(high) - low)) & 63),
                    Narrowing::Exactly(value) => bit(value),
                    Narrowing::Without(value) => !bit(value),
                    Narrowing::WithoutAll { base, bits } => !words::shift(bits, base.wrapping_sub(low)),
                    _ => return self.narrow_slowly(narrowing),
                } & *bits;
                if kept == 0 {
                    return Err(Failure);
                }
                if kept == *bits {
                    return Ok(Events::NONE);
                }
                if let Narrowing::Exactly(value) = narrowing {
                    (*bits, self.low, self.high) = (1, value, value);
                } else {
                    *bits = kept >> kept.trailing_zeros();
                    self.low = low + i64::from(kept.trailing_zeros());
                    self.high = low + i64::from(kept.ilog2());
                }
            }
            (Members::Range, Narrowing::AtLeast(value)) if low < value && value <= high => {
                self.shrink(value, high)
            }
            (Members::Range, Narrowing::AtMost(value)) if low <= value && value < high => {
                self.shrink(low, value)
            }
            (Members::Range, Narrowing::Exactly(value)) if low <= value && value <= high => {
                self.shrink(value, value)
            }
            (Members::Range, Narrowing::Without(value)) if value == low => self.shrink(low + 1, high),
            (Members::Range, Narrowing::Without(value)) if value == high => self.shrink(low, high - 1),
            _ => return self.narrow_slowly(narrowing),
        }
        Ok(Events::change(self.low != low, self.high != high, self.low == self.high))
    }

    /// Moves the ends of a range without holes.
    #[inline(always)]
    fn shrink(&mut self, low: i64, high: i64) {
        (self.low, self.high) = (low, high);
        if high - low < 64 {
            self.members = Members::Word(u64::MAX >> (63 - (high - low)));
        }
    }

    #[inline(never)]
    fn narrow_slowly(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        let (low, high) = (self.low, self.high);
        let (base, bits) = match narrowing {
            Narrowing::Without(value) => (value, 1),
            Narrowing::WithoutAll { base, bits } => (base, bits),
            Narrowing::AtLeast(value) if self.is_plain() => return self.keep_between(value.max(low), high),
            Narrowing::AtMost(value) if self.is_plain() => return self.keep_between(low, value.min(high)),
            Narrowing::Exactly(value) if self.is_plain() => {
                return self.narrow_to(self.between(value, value));
            }
            _ => return self.narrow_to(self.restrict(&narrowing.into())),
        };
        let removed = self.window(base) & bits;
        if removed == 0 {
            return Ok(Events::NONE);
        }
        if !self.is_plain() || (high - low >= BITS_SPAN && self.words().is_none()) {
            return self.narrow_to(self.restrict(&narrowing.into()));
        }
        // The set spans more than a window and both its ends are members, so something is left.
        if let Members::Wide(wide) = &mut self.members
            && let Some(Wide::Words(words)) = Arc::get_mut(wide)
        {
            words.remove(base, removed);
        } else {
            let copy = || Words::from_windows(low, high, |base| self.window(base));
            let mut words = self.words().map_or_else(copy, Words::copy);
            words.remove(base, removed);
            self.members = Members::Wide(Arc::new(Wide::Words(words)));
        }
        Ok(self.keep_between(low, high)? | Events::ANY)
    }

    /// Whether a long set would be held in the same way without its member `value`.
    #[inline]
    pub(super) fn keeps_form_without(&self, value: i64) -> bool {
        let (low, high) = (self.low, self.high);
        match (&self.members, self.words()) {
            (Members::Range, _) => high - low >= LONG_RANGE && (value == low || value == high),
            (_, Some(words)) if value == low => words.next(low + 1).is_some_and(|low| high - low >= 64),
            (_, Some(words)) if value == high => {
                words.previous(high - 1).is_some_and(|high| high - low >= 64)
            }
            (_, Some(_)) => true,
            _ => self.ranges().is_some_and(|set| set.ranges().len() > 2),
        }
    }

    /// Adds a value, if that is a matter of one bit or one end.
    #[inline]
    pub(super) fn insert_in_place(&mut self, value: i64) -> bool {
        let (low, high) = (self.low, self.high);
        match &mut self.members {
            Members::Range
                if (value == low - 1 || value == high + 1) && (-PLAIN..=PLAIN).contains(&value) => {}
            Members::Wide(wide) => {
                let Some(Wide::Words(words)) = Arc::get_mut(wide) else { return false };
                // Bits beyond the ends are stale, and must not come back with the value.
                if !words.has_room_for(value)
                    || (value < low && words.next(value) != Some(low))
                    || (value > high && words.previous(value) != Some(high))
                {
                    return false;
                }
                words.insert(value, 1);
            }
            _ => return false,
        }
        (self.low, self.high) = (low.min(value), high.max(value));
        true
    }

    /// Moves the ends of a plain set to its first and last member from `low` to `high`, which lie within it.
    #[inline]
    fn keep_between(&mut self, low: i64, high: i64) -> Outcome<Events> {
        let Some(words) = self.words() else { return self.narrow_to(self.between(low, high)) };
        let ends = words.next(low).zip(words.previous(high));
        let (low, high) = ends.filter(|(low, high)| low <= high).ok_or(Failure)?;
        if (low, high) == (self.low, self.high) {
            return Ok(Events::NONE);
        }
        let events = Events::change(low != self.low, high != self.high, low == high);
        if high - low < 64 {
            *self = Self::from_windows(low, high, |base| words.window(base));
        } else {
            (self.low, self.high) = (low, high);
        }
        Ok(events)
    }
}
