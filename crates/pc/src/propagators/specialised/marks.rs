//! Visiting the members of a variable, and keeping those that were found supported.

use lattice_core::{Domain, Narrowing, Outcome, Variable};

/// The values of the set bits of a window.
#[inline(always)]
pub(crate) fn members(base: i64, mut bits: u64) -> impl Iterator<Item = i64> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(base + i64::from(bit))
    })
}

/// One bit for each value of a range, reused from run to run.
#[derive(Default)]
pub(crate) struct SupportMarks {
    base: i64,
    words: Vec<u64>,
}

impl SupportMarks {
    /// The longest span that is worth marking.
    pub(crate) const SPAN: i64 = 1 << 14;

    /// Unmarks everything, and covers the values from `low` to `high`.
    #[inline]
    pub(crate) fn reset(&mut self, low: i64, high: i64) {
        self.base = low;
        self.words.clear();
        self.words.resize(((high - low) / 64 + 1) as usize, 0);
    }

    #[inline(always)]
    pub(crate) fn mark(&mut self, value: i64) {
        let offset = value - self.base;
        self.words[(offset >> 6) as usize] |= 1 << (offset & 63);
    }

    /// Marks a window that is not empty and whose values are all covered.
    #[inline(always)]
    pub(crate) fn mark_window(&mut self, base: i64, bits: u64) {
        let skipped = bits.trailing_zeros();
        let offset = base + i64::from(skipped) - self.base;
        let (position, pair) = ((offset >> 6) as usize, u128::from(bits >> skipped) << (offset & 63));
        self.words[position] |= pair as u64;
        if let Some(next) = self.words.get_mut(position + 1) {
            *next |= (pair >> 64) as u64;
        }
    }

    /// Removes the covered values of `variable` that are not marked.
    #[inline]
    pub(crate) fn keep<D: Domain>(&self, domain: &mut D, variable: Variable) -> Outcome {
        if let [bits] = self.words[..] {
            return domain.narrow(variable, Narrowing::WithoutAll { base: self.base, bits: !bits });
        }
        // Bounds go first, since they are cheap and leave fewer holes to cut.
        let base_of = |position: usize| self.base + 64 * position as i64;
        let first = self.words.iter().position(|bits| *bits != 0).ok_or(lattice_core::Failure)?;
        let last = self.words.iter().rposition(|bits| *bits != 0).unwrap_or(first);
        domain.narrow(
            variable,
            Narrowing::AtLeast(base_of(first) + i64::from(self.words[first].trailing_zeros())),
        )?;
        domain.narrow(
            variable,
            Narrowing::AtMost(base_of(last) + 63 - i64::from(self.words[last].leading_zeros())),
        )?;
        (first..=last).try_for_each(|position| {
            domain.narrow(
                variable,
                Narrowing::WithoutAll { base: base_of(position), bits: !self.words[position] },
            )
        })
    }
}
