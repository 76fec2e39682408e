//! Branch and bound over the solutions of `a · b = c` with all three positive.
//!
//! Three moves shrink one box until it is empty, and each solution met on the way cuts off all that are no
//! better. A *jump* by quotients clears one row or column. A *stretch* of [lines](super::lines) clears about
//! `a / ∛c` columns at once. *Factoring* clears one product. The first two are slow where the factors range
//! widely, but there most products have a divisor in range and factoring ends soon; so they take turns.

use super::quadrant::{Factors, Goal, Quadrant};
use super::{Budget, Exhausted, Number, Range, divisors, lines};

/// Jumps made before any other move is prepared. Small boxes end within them.
const OPENING_JUMPS: u32 = 64;

/// The favoured move gets this many times the time of the other.
const ODDS: u64 = 6;
/// The longest gaps between solutions that a search through billions finds are about this many times the mean.
const LONG_GAP: f64 = 20.0;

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
}

impl Quadrant<u64> {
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
