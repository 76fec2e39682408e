//! Branch and bound over the solutions of `a · b = c` with all three positive.
//!
//! Three moves shrink one box until it is empty, and each solution met on the way cuts off all that are no
//! better. A *jump* by quotients clears one row or column. A *stretch* of [lines](super::lines) clears about
//! `a / ∛c` columns at once. *Factoring* clears one product. The first two are slow where the factors range
//! widely, but there most products have a divisor in range and factoring ends soon; so they take turns.

use super::{Budget, Exhausted, Factors, Number, Range, divisors, lines};

/// Which solution is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// The least `a`, with the greatest `b`.
    Leftmost,
    LeastProduct,
    GreatestProduct,
}

/// Jumps made before any other move is prepared. Small boxes end within them.
const OPENING_JUMPS: u32 = 64;

/// The favoured move gets this many times the time of the other.
const ODDS: u64 = 6;
/// The longest gaps between solutions that a search through billions finds are about this many times the mean.
const LONG_GAP: f64 = 20.0;

/// What is left to search, and the best solution met outside it.
#[derive(Debug)]
pub(super) struct Quadrant<N> {
    pub(super) a: Range<N>,
    pub(super) b: Range<N>,
    pub(super) c: Range<N>,
    goal: Goal,
    best: Factors<N>,
}

impl<N: Number> Quadrant<N> {
    /// The factors of the best solution in three ranges whose low ends are positive.
    #[inline]
    pub(super) fn search(
        [a, b, c]: [Range<N>; 3],
        goal: Goal,
        budget: &mut Budget,
    ) -> Result<Factors<N>, Exhausted> {
        let quadrant = Self { a, b, c, goal, best: None };
        if quadrant.is_finished() { Ok(None) } else { quadrant.run(budget) }
    }

    fn run(mut self, budget: &mut Budget) -> Result<Factors<N>, Exhausted> {
        let mut jumps = 0u32;
        while !self.is_finished() {
            if jumps >= OPENING_JUMPS {
                if let Some(words) = self.in_words() {
                    let found =
                        words.race(budget).and_then(|[a, b]| Some([N::from_u64(a)?, N::from_u64(b)?]));
                    return Ok(found.or(self.best));
                }
                budget.spend(1)?;
            }
            self.jump();
            jumps = jumps.saturating_add(1);
        }
        Ok(self.best)
    }

    /// The same search on machine words, if the products fit.
    fn in_words(&self) -> Option<Quadrant<u64>> {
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

    fn is_finished(&self) -> bool {
        self.a.is_empty() || self.b.is_empty() || self.c.is_empty()
    }

    /// Takes the highest point of the first column that is not above the products. Either it is a solution,
    /// or its row tells the next column that can hold one.
    #[inline]
    fn jump(&mut self) {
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
    fn accept(&mut self, mut a: N) {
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

    /// Shares the time between sweeping and factoring, so a wrong guess of the better one costs a constant factor.
    fn race(mut self, budget: &mut Budget) -> Factors<u64> {
        budget.charge(OPENING_JUMPS.into());
        let price = divisors::price(self.c.high);
        let scale = lines::Scale::new(self.c.high);
        let favoured = self.favours_factoring(price, scale);
        while !self.is_finished() && budget.factored.holds(self.next_product()) {
            self.factor_one(&mut budget.factored);
        }
        while !self.is_finished() {
            // The leftmost solution is known only when every product is factored, so save up for them all.
            let products = if self.goal == Goal::Leftmost { self.c.high - self.c.low + 1 } else { 1 };
            if budget.credit >= price.saturating_mul(products) {
                budget.credit -= price;
                budget.charge(price);
                self.factor_one(&mut budget.factored);
            } else {
                let time = lines::clear_stretch(&mut self, scale) + 1;
                budget.credit += if favoured { time * ODDS } else { time.div_ceil(ODDS) };
                budget.charge(time);
                if !self.is_finished() {
                    self.jump();
                }
            }
        }
        self.best
    }

    /// Whether factoring would end before the sweep if the gap to the next solution were a very long one.
    fn favours_factoring(&self, price: u64, scale: lines::Scale) -> bool {
        let last = self.a.high.min(self.c.high / self.b.low).max(self.a.low);
        let rows = self.b.high - self.b.low.max(self.c.low / last).min(self.b.high);
        // A product has about this many divisors among the columns.
        let density = ((last - self.a.low + 1) as f64 / self.a.low as f64).ln_1p();
        let sweep = scale.time(density, rows.min(last - self.a.low));
        let products = (self.c.high - self.c.low + 1) as f64;
        let (sweep, factored) = match self.goal {
            Goal::Leftmost => (sweep * (2.0 * LONG_GAP / (products * density)).min(1.0), products),
            Goal::LeastProduct | Goal::GreatestProduct => (sweep, products.min(LONG_GAP / density)),
        };
        // A box that straddles zero has two quadrants to sweep, and their products are factored once.
        factored * (price as f64) < 2.0 * sweep
    }

    fn next_product(&self) -> u64 {
        if self.goal == Goal::GreatestProduct { self.c.high } else { self.c.low }
    }

    /// Clears the product that the goal likes best.
    fn factor_one(&mut self, factored: &mut divisors::Factored) {
        let product = self.next_product();
        let low = self.a.low.max(product.div_ceil(self.b.high));
        let high = self.a.high.min(product / self.b.low);
        if let Some(a) = factored.least_divisor(product, Range { low, high }) {
            self.accept(a);
        }
        if self.goal == Goal::GreatestProduct {
            self.c.high = product - 1;
        } else {
            self.c.low = product + 1;
        }
    }
}
