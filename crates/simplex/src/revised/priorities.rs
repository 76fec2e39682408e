//! Finds the largest of many scores, of which few change at a time.

use crate::algebra::lists::bytes;

const BLOCK: usize = 64;
/// Marks a block whose largest score has fallen. No score exceeds it, so it stays until the block is read.
const UNKNOWN: f32 = f32::INFINITY;

/// Scores that are zero or positive, with the largest of each block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Priorities {
    scores: Vec<f32>,
    largest: Vec<f32>,
}

/// Floats that are not negative are ordered as their bits are, and a maximum of integers is vectorised.
fn maximum(scores: &[f32]) -> f32 {
    f32::from_bits(scores.iter().map(|score| score.to_bits() as i32).fold(0, i32::max) as u32)
}

impl Priorities {
    pub(crate) fn clear(&mut self) {
        self.scores.clear();
        self.largest.clear();
    }

    pub(crate) fn grow(&mut self, length: usize) {
        if self.scores.len() < length {
            self.largest.resize(length.div_ceil(BLOCK), 0.0);
            self.scores.resize(BLOCK * self.largest.len(), 0.0);
        }
    }

    pub(crate) fn memory(&self) -> usize {
        bytes(&self.scores) + bytes(&self.largest)
    }

    /// A positive score stays positive and finite, however large or small it is.
    #[inline]
    pub(crate) fn set(&mut self, index: usize, score: f64) {
        let score = if score > 0.0 { (score as f32).clamp(f32::MIN_POSITIVE, f32::MAX) } else { 0.0 };
        let old = std::mem::replace(&mut self.scores[index], score);
        let largest = &mut self.largest[index / BLOCK];
        if score >= *largest {
            *largest = score;
        } else if old == *largest {
            *largest = UNKNOWN;
        }
    }

    /// The first index with the largest score, unless all are zero.
    pub(crate) fn best(&mut self, work: &mut usize) -> Option<usize> {
        *work += 4 + self.largest.len() / 4;
        let (mut best, mut top) = (0, 0.0);
        for (block, largest) in self.largest.iter_mut().enumerate() {
            if *largest > top {
                if *largest == UNKNOWN {
                    *largest = maximum(&self.scores[BLOCK * block..][..BLOCK]);
                    *work += 8;
                }
                if *largest > top {
                    (best, top) = (block, *largest);
                }
            }
        }
        (top > 0.0).then_some(())?;
        self.scores[BLOCK * best..].iter().position(|&score| score == top).map(|at| BLOCK * best + at)
    }
}
