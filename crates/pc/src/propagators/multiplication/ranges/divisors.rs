//! The divisors of one product, from its prime factors.

use std::collections::BTreeMap;

use super::Range;

const TRIAL_LIMIT: u64 = 200;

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

/// The primes that divide a positive number, with their exponents, the small ones first.
fn prime_powers(mut rest: u64) -> Vec<(u64, u32)> {
    let mut powers = Vec::new();
    // Pollard's rho cannot split every tiny number, so small primes are divided out first.
    let mut small = [2, 3].into_iter().chain((5..TRIAL_LIMIT).step_by(6).flat_map(|odd| [odd, odd + 2]));
    while rest > 1 {
        let prime =
            small.find(|&prime| rest.is_multiple_of(prime)).unwrap_or_else(|| large_prime_factor(rest));
        let mut exponent = 0;
        while rest.is_multiple_of(prime) {
            (rest, exponent) = (rest / prime, exponent + 1);
        }
        powers.push((prime, exponent));
    }
    powers
}

/// A prime factor of a number that has none below [`TRIAL_LIMIT`].
fn large_prime_factor(number: u64) -> u64 {
    let root = number.isqrt();
    if root * root == number {
        large_prime_factor(root)
    } else if machine_prime::is_prime(number) {
        number
    } else {
        machine_factor::get_factor(number)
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
    fn small_powers_of_primes_next_to_the_trial_limit_are_split() {
        let primes: Vec<u64> = (150..450u64).filter(|&n| (2..n).all(|d| n % d != 0)).collect();
        for (&p, &q) in primes.iter().flat_map(|p| primes.iter().map(move |q| (p, q))) {
            for number in [p * q, p * p * q, p.pow(4) * q.pow(3)] {
                let powers = prime_powers(number);
                assert!(powers.iter().all(|&(prime, _)| prime == p || prime == q), "{number}");
                assert_eq!(
                    powers.iter().map(|&(prime, exponent)| prime.pow(exponent)).product::<u64>(),
                    number
                );
            }
        }
    }
}
