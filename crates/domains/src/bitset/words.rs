//! A run of bits that stand for consecutive integers.

use std::ops::RangeInclusive;

use lattice_core::range_window;
use smallvec::{SmallVec, smallvec};

pub(super) struct Words {
    /// The value of the lowest bit of the first word.
    base: i64,
    words: SmallVec<[u64; 16]>,
}

/// Moves bits up by `distance`, or down if it is negative.
#[inline(always)]
pub(super) fn shift(bits: u64, distance: i64) -> u64 {
    match distance {
        0..64 => bits << distance,
        -63..0 => bits >> -distance,
        _ => 0,
    }
}

/// The maximal ranges of the window `bits` at `base`.
pub(super) fn runs(base: i64, mut bits: u64) -> impl Iterator<Item = RangeInclusive<i64>> {
    std::iter::from_fn(move || {
        let start = Some(bits.trailing_zeros()).filter(|start| *start < 64)?;
        let end = start + (bits >> start).trailing_ones();
        bits &= u64::MAX.checked_shl(end).unwrap_or(0);
        Some(base + i64::from(start)..=base + i64::from(end - 1))
    })
}

impl Words {
    /// Room for the values from `low` to `high`, none of them set.
    pub(super) fn empty(low: i64, high: i64) -> Self {
        Self { base: low, words: smallvec![0; ((high - low) / 64 + 1) as usize] }
    }

    #[inline]
    pub(super) fn from_windows(low: i64, high: i64, window: impl Fn(i64) -> u64) -> Self {
        let mut all = Self::empty(low, high);
        for (position, word) in all.words.iter_mut().enumerate() {
            let base = low + 64 * position as i64;
            *word = window(base) & range_window(low, high, base);
        }
        all
    }

    pub(super) fn has_room_for(&self, value: i64) -> bool {
        (self.base..self.base + 64 * self.words.len() as i64).contains(&value)
    }

    /// Sets the bits of a window, all of which must lie in the room.
    #[inline]
    pub(super) fn insert(&mut self, base: i64, bits: u64) {
        let (position, offset) = (((base - self.base) / 64) as usize, (base - self.base) % 64);
        self.words[position] |= bits << offset;
        if let Some(next) = self.words.get_mut(position + 1) {
            *next |= shift(bits, offset - 64);
        }
    }

    /// Faster than a derived clone, which copies word by word.
    #[inline]
    pub(super) fn copy(&self) -> Self {
        Self { base: self.base, words: SmallVec::from_slice(&self.words) }
    }

    /// Clears the bits of a window that is not empty, all of which must lie in the room.
    #[inline]
    pub(super) fn remove(&mut self, base: i64, bits: u64) {
        let offset = base + i64::from(bits.trailing_zeros()) - self.base;
        let (position, pair) =
            ((offset >> 6) as usize, u128::from(bits >> bits.trailing_zeros()) << (offset & 63));
        self.words[position] &= !(pair as u64);
        if let Some(next) = self.words.get_mut(position + 1) {
            *next &= !((pair >> 64) as u64);
        }
    }

    #[inline]
    fn word(&self, position: i64) -> u64 {
        self.words.get(position as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn contains(&self, value: i64) -> bool {
        let offset = value - self.base;
        self.word(offset >> 6) >> (offset & 63) & 1 == 1
    }

    #[inline]
    pub(super) fn window(&self, base: i64) -> u64 {
        let offset = base.saturating_sub(self.base);
        let pair = u128::from(self.word(offset >> 6)) | u128::from(self.word((offset >> 6) + 1)) << 64;
        (pair >> (offset & 63)) as u64
    }

    pub(super) fn next(&self, value: i64) -> Option<i64> {
        let offset = value.saturating_sub(self.base).max(0);
        let mut mask = u64::MAX << (offset & 63);
        (offset >> 6..self.words.len() as i64).find_map(|position| {
            let bits = self.word(position) & std::mem::replace(&mut mask, u64::MAX);
            (bits != 0).then(|| self.base + 64 * position + i64::from(bits.trailing_zeros()))
        })
    }

    pub(super) fn previous(&self, value: i64) -> Option<i64> {
        let offset = value.saturating_sub(self.base).min(64 * self.words.len() as i64 - 1);
        let mut mask = u64::MAX >> (63 - (offset & 63));
        (0..=offset >> 6).rev().find_map(|position| {
            let bits = self.word(position) & std::mem::replace(&mut mask, u64::MAX);
            (bits != 0).then(|| self.base + 64 * position + i64::from(63 - bits.leading_zeros()))
        })
    }
}
