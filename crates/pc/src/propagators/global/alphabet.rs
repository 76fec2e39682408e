//! A finite set of values, however far apart, as windows that a variable can be read through.

/// Up to 64 neighbouring values.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) base: i64,
    pub(super) bits: u64,
    /// The number of values in earlier blocks.
    pub(super) before: usize,
}

impl Block {
    /// The place in the whole alphabet of the value at `bit`.
    #[inline(always)]
    pub(super) fn rank(&self, bit: usize) -> usize {
        let is_range = self.bits & self.bits.wrapping_add(1) == 0;
        self.before + if is_range { bit } else { (self.bits & ((1 << bit) - 1)).count_ones() as usize }
    }
}

/// A value's *slot* is 64 times the place of its block, plus its bit.
pub(super) struct Alphabet(pub(super) Box<[Block]>);

impl Alphabet {
    pub(super) fn new(values: impl Iterator<Item = i64>) -> Self {
        let mut values: Vec<i64> = values.collect();
        values.sort_unstable();
        values.dedup();
        let mut blocks: Vec<Block> = Vec::new();
        for (before, value) in values.into_iter().enumerate() {
            match blocks.last_mut() {
                Some(block) if value.abs_diff(block.base) < 64 => block.bits |= 1 << (value - block.base),
                _ => blocks.push(Block { base: value, bits: 1, before }),
            }
        }
        Self(blocks.into())
    }

    #[inline]
    pub(super) fn slot(&self, value: i64) -> Option<usize> {
        let position = self.0.partition_point(|block| block.base <= value).checked_sub(1)?;
        let (bit, bits) = (value.abs_diff(self.0[position].base), self.0[position].bits);
        (bit < 64 && bits >> bit & 1 == 1).then(|| 64 * position + bit as usize)
    }

    /// The least and the greatest value of a set of slots, unless it is empty.
    #[inline]
    pub(super) fn ends(&self, slots: &[u64]) -> Option<(i64, i64)> {
        let blocks = self.0.iter().zip(slots).map(|(block, bits)| (block.base, block.bits & bits));
        let mut held = blocks.filter(|(_, bits)| *bits != 0);
        let first = held.next()?;
        let last = held.next_back().unwrap_or(first);
        Some((first.0 + i64::from(first.1.trailing_zeros()), last.0 + i64::from(last.1.ilog2())))
    }
}
