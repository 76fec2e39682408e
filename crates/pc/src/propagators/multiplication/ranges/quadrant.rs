//! The part of a box in which `a`, `b` and `c` are all positive, and the moves that shrink it by one solution.

use super::range::{Number, Range};

/// The values of `a` and `b` in a solution, if there is one.
pub(super) type Factors<N> = Option<[N; 2]>;

/// Which solution is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// The least `a`, with the greatest `b`.
    Leftmost,
    LeastProduct,
    GreatestProduct,
}

/// What is left to search, and the best solution met outside it.
#[derive(Debug)]
pub(super) struct Quadrant<N> {
    pub(super) a: Range<N>,
    pub(super) b: Range<N>,
    pub(super) c: Range<N>,
    pub(super) goal: Goal,
    pub(super) best: Factors<N>,
}

impl<N: Number> Quadrant<N> {
    /// The same search on machine words, if the products fit.
    pub(super) fn in_words(&self) -> Option<Quadrant<u64>> {
        let high = self.c.high.to_u64()?;
        let clip = |range: &Range<N>| {
            Some(Range {
                low: range.low.to_u64()?,
                high: range.high.to_u64().map_or(high, |end| end.min(high)),
            })
        };
        let (a, b, c) = (clip(&self.a)?, clip(&self.b)?, clip(&self.c)?);
        // `accept` steps past a product.
        (high < u64::MAX).then_some(Quadrant { a, b, c, goal: self.goal, best: None })
    }

    pub(super) fn is_finished(&self) -> bool {
        self.a.is_empty() || self.b.is_empty() || self.c.is_empty()
    }

    /// Takes the highest point of the first column that is not above the products. Either it is a solution,
    /// or its row tells the next column that can hold one.
    #[inline]
    pub(super) fn jump(&mut self) {
        self.b.high = Self::highest(&self.a.low, &self.b.high, &self.c.high);
        if self.b.is_empty() {
            return;
        }
        if self.a.low.clone() * self.b.high.clone() >= self.c.low {
            self.accept(self.a.low.clone());
        } else {
            self.a.low = ceiling(&self.c.low, &self.b.high);
        }
    }

    /// The greatest factor up to `limit` whose product with `other` is at most `product`.
    #[inline]
    fn highest(other: &N, limit: &N, product: &N) -> N {
        match other.checked_mul(limit) {
            Some(corner) if corner <= *product => limit.clone(),
            _ => product.clone() / other.clone(),
        }
    }

    /// Records the best solution of column `a`, which has one, and cuts off all that are no better.
    #[inline]
    pub(super) fn accept(&mut self, mut a: N) {
        let b = match self.goal {
            Goal::LeastProduct => ceiling(&self.c.low, &a).max(self.b.low.clone()),
            Goal::Leftmost | Goal::GreatestProduct => Self::highest(&a, &self.b.high, &self.c.high),
        };
        match self.goal {
            Goal::Leftmost => self.a.high = a.clone() - N::one(),
            Goal::LeastProduct => self.c.high = a.clone() * b.clone() - N::one(),
            Goal::GreatestProduct => {
                a = Self::highest(&b, &self.a.high, &self.c.high);
                self.c.low = a.clone() * b.clone() + N::one();
            }
        }
        self.best = Some([a, b]);
    }
}

/// `⌈dividend / divisor⌉` for positive operands.
#[inline]
fn ceiling<N: Number>(dividend: &N, divisor: &N) -> N {
    (dividend.clone() - N::one()) / divisor.clone() + N::one()
}

impl Quadrant<u64> {
    /// Accepts the point if it is a solution of what is left.
    #[inline]
    pub(super) fn offer(&mut self, a: u64, b: u64) {
        if a.checked_mul(b).is_some_and(|c| self.c.contains(&c)) && self.a.contains(&a) && self.b.contains(&b)
        {
            self.accept(a);
        }
    }
}
