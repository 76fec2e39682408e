//! Sparse vectors, and triangular solves whose cost is that of the entries that they touch.
//!
//! Gilbert and Peierls find the pattern of a sparse solve by a depth-first search. Here the factors are numbered
//! in pivot order, so one bit for each pending index does as well: the next index is the next bit that is set.

use super::lists::{Lists, bytes};

/// A smaller result of a solve is taken for rounding noise.
pub(crate) const NEGLIGIBLE: f64 = 1e-14;
/// A solve stops marking what it touches once it has touched more entries than one for this many indices.
const DENSE_SHARE: usize = 4;

/// Whether eight words are all zero, which is tested without a branch for each.
#[inline(always)]
fn are_zero(words: &[u64; 8]) -> bool {
    words.iter().fold(0, |all, word| all | word) == 0
}

#[inline(always)]
fn first_nonzero(words: &[u64]) -> Option<usize> {
    let is_near = *words.first()? != 0;
    let skipped =
        if is_near { 0 } else { 8 * words.as_chunks().0.iter().take_while(|chunk| are_zero(chunk)).count() };
    words[skipped..].iter().position(|&word| word != 0).map(|at| skipped + at)
}

#[inline(always)]
fn last_nonzero(words: &[u64]) -> Option<usize> {
    let is_near = *words.last()? != 0;
    let skipped = if is_near {
        0
    } else {
        8 * words.as_rchunks().1.iter().rev().take_while(|chunk| are_zero(chunk)).count()
    };
    words[..words.len() - skipped].iter().rposition(|&word| word != 0)
}

/// A dense array, with the list of the places where it may be nonzero.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseVector {
    pub(crate) values: Vec<f64>,
    /// After a solve, no index is listed twice.
    pub(crate) indices: Vec<u32>,
    /// One bit for each index. All are clear between solves.
    pending: Vec<u64>,
}

impl SparseVector {
    /// Makes room for the indices below `length`.
    pub(crate) fn grow(&mut self, length: usize) {
        if self.values.len() < length {
            self.pending.resize(length.div_ceil(64), 0);
            self.values.resize(64 * self.pending.len(), 0.0);
        }
    }

    pub(crate) fn memory(&self) -> usize {
        bytes(&self.values) + bytes(&self.indices) + bytes(&self.pending)
    }

    pub(crate) fn clear(&mut self) {
        if 4 * self.indices.len() > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.indices.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.indices.clear();
    }

    #[inline]
    pub(crate) fn add(&mut self, index: u32, value: f64) {
        let sum = &mut self.values[index as usize];
        if *sum == 0.0 {
            self.indices.push(index);
        }
        *sum += value;
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.indices.iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    pub(crate) fn squared_norm(&self) -> f64 {
        self.entries().map(|(_, value)| value * value).sum()
    }

    /// Solves a triangular system in place, and returns the work.
    ///
    /// In order of index, each value is multiplied by its `factor`, and its list is subtracted that many times.
    /// A list holds only indices that come later: larger ones if `ASCENDING`, and smaller ones if not.
    #[inline(always)]
    pub(crate) fn substitute<const ASCENDING: bool>(
        &mut self,
        lists: &Lists,
        factor: impl Fn(usize) -> f64,
    ) -> usize {
        let length = lists.len();
        let (values, pending) = (&mut self.values[..length], &mut self.pending[..length.div_ceil(64)]);
        let mut work = self.indices.len();
        let mut rest = 0..length;
        if DENSE_SHARE * work <= length {
            self.indices.drain(..).for_each(|index| pending[index as usize / 64] |= 1 << (index % 64));
            while DENSE_SHARE * work <= length {
                let found = if ASCENDING {
                    let first = rest.start / 64;
                    let word = first_nonzero(&pending[first..]).map(|at| first + at);
                    word.map(|word| 64 * word + pending[word].trailing_zeros() as usize)
                } else {
                    let word = last_nonzero(&pending[..rest.end.div_ceil(64)]);
                    word.map(|word| 64 * word + pending[word].ilog2() as usize)
                };
                let Some(index) = found else { return work + length / 256 };
                pending[index / 64] &= !(1 << (index % 64));
                rest = if ASCENDING { index + 1..length } else { 0..index };
                let value = values[index] * factor(index);
                if value.abs() > NEGLIGIBLE {
                    values[index] = value;
                    self.indices.push(index as u32);
                    let list = lists.get(index);
                    work += 2 + list.len();
                    for &(other, entry) in list {
                        values[other as usize] -= value * entry;
                        pending[other as usize / 64] |= 1 << (other % 64);
                    }
                } else {
                    values[index] = 0.0;
                }
            }
            pending.fill(0);
        } else {
            self.indices.clear();
        }
        work += rest.len() / 4;
        while let Some(index) = if ASCENDING { rest.next() } else { rest.next_back() } {
            if values[index] == 0.0 {
                continue;
            }
            let value = values[index] * factor(index);
            if value.abs() > NEGLIGIBLE {
                values[index] = value;
                self.indices.push(index as u32);
                let list = lists.get(index);
                work += 2 + list.len();
                list.iter().for_each(|&(other, entry)| values[other as usize] -= value * entry);
            } else {
                values[index] = 0.0;
            }
        }
        work
    }
}
