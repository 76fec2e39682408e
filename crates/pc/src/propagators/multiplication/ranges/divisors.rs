//! The divisors of one product, from its prime factors.

use std::collections::BTreeMap;

use super::factoring::prime_powers;
use super::range::Range;

/// About how many jumps take as long as factoring an average number of this size.
pub(super) fn price(product: u64) -> u64 {
    64 + product.isqrt().isqrt() / 40
}

/// The products factored so far. The six bounds of a box ask about the same ones.
#[derive(Debug, Default)]
pub(super) struct Factored(BTreeMap<u64, Vec<(u64, u32)>>);

impl Factored {
    pub(super) fn holds(&self, product: u64) -> bool {
        self.0.contains_key(&product)
    }

    /// The least divisor of `product` in `range`.
    pub(super) fn least_divisor(&mut self, product: u64, mut range: Range<u64>) -> Option<u64> {
        let limit = range.high;
        descend(self.0.entry(product).or_insert_with(|| prime_powers(product)), 1, product, &mut range);
        (range.high < limit).then(|| range.high + 1)
    }
}

/// Lowers `range` below each of its members that is `divisor` times a divisor of `rest`, the product of
/// `powers`.
fn descend(powers: &[(u64, u32)], mut divisor: u64, rest: u64, range: &mut Range<u64>) {
    if divisor > range.high || divisor * rest < range.low {
        return;
    }
    if divisor >= range.low {
        range.high = divisor - 1;
    } else if let Some((&(prime, exponent), others)) = powers.split_last() {
        let rest = rest / prime.pow(exponent);
        descend(others, divisor, rest, range);
        for _ in 0..exponent {
            divisor *= prime;
            descend(others, divisor, rest, range);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_divisor_in_every_range_matches_a_scan() {
        let mut factored = Factored::default();
        for product in 1..=40 {
            for (low, high) in (1..=41).flat_map(|low| (low..=41).map(move |high| (low, high))) {
                let expected = (low..=high).find(|divisor| product % divisor == 0);
                assert_eq!(
                    factored.least_divisor(product, Range { low, high }),
                    expected,
                    "{product} in {low}..={high}"
                );
            }
        }
    }
}
