//! Sets of small numbers as bits: plain, and restored on backtracking.

use crate::{Context, Reversible};

/// The numbers of the set bits of the word at `position`.
#[inline(always)]
pub(super) fn ones(position: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(64 * position + bit)
    })
}

#[inline(always)]
pub(super) fn has(words: &[u64], number: usize) -> bool {
    words[number / 64] >> (number % 64) & 1 == 1
}

#[inline(always)]
pub(super) fn insert(words: &mut [u64], number: usize) {
    words[number / 64] |= 1 << (number % 64);
}

/// A set that backtracking restores.
pub(super) struct ReversibleBitset(Box<[Reversible]>);

impl ReversibleBitset {
    /// The numbers below `length`.
    pub(super) fn full(length: usize, context: &mut Context) -> Self {
        let word = |start: usize| (u64::MAX >> (64 - (length - start).min(64))) as i64;
        Self((0..length).step_by(64).map(|start| context.reversible(word(start))).collect())
    }

    #[inline(always)]
    pub(super) fn words(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(super) fn word(&self, position: usize, context: &Context) -> u64 {
        context.get(self.0[position]) as u64
    }

    /// Replaces a word, and says whether it differed.
    #[inline(always)]
    pub(super) fn set_word(&self, position: usize, bits: u64, context: &mut Context) -> bool {
        let differs = bits != self.word(position, context);
        if differs {
            context.set(self.0[position], bits as i64);
        }
        differs
    }

    #[inline(always)]
    pub(super) fn set(&self, number: usize, present: bool, context: &mut Context) {
        let (word, bit) = (self.word(number / 64, context), 1 << (number % 64));
        self.set_word(number / 64, if present { word | bit } else { word & !bit }, context);
    }

    /// The least member.
    #[inline]
    pub(super) fn first(&self, context: &Context) -> Option<usize> {
        self.first_from(0, context)
    }

    /// The least member from `number` up.
    #[inline]
    pub(super) fn first_from(&self, number: usize, context: &Context) -> Option<usize> {
        let mask =
            |position: usize| if position == number / 64 { u64::MAX << (number % 64) } else { u64::MAX };
        (number / 64..self.words()).find_map(|at| ones(at, self.word(at, context) & mask(at)).next())
    }

    /// The greatest member.
    #[inline]
    pub(super) fn last(&self, context: &Context) -> Option<usize> {
        let position = (0..self.words()).rfind(|position| self.word(*position, context) != 0)?;
        Some(64 * position + self.word(position, context).ilog2() as usize)
    }
}
