//! The prime factors of a machine word, in bounded time.
//!
//! Small primes are divided out, and a perfect power gives way to its root. What is left is split by Pollard's rho
//! in the form of Brent, *An Improved Monte Carlo Factorization Algorithm* (1980). That takes about n^¼ steps but
//! may fail, so it gets a fixed number of them. Then comes the method of Lehman, *Factoring Large Integers* (1974),
//! which always ends within a few times ∛n steps.

use num_integer::{Integer, Roots};

const TRIAL_LIMIT: u64 = 200;

/// How many polynomials rho may try, and the longest cycle that it looks for with each.
const POLYNOMIALS: u64 = 3;
const LONGEST_CYCLE: u32 = 1 << 18;

/// Rho multiplies this many differences together for each greatest common divisor that it takes.
const BATCH: u32 = 256;

/// The primes that divide a positive number, with their exponents. Those below [`TRIAL_LIMIT`] come first.
pub(super) fn prime_powers(mut rest: u64) -> Vec<(u64, u32)> {
    let mut powers = Vec::new();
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
fn large_prime_factor(mut number: u64) -> u64 {
    while !machine_prime::is_prime(number) {
        let factor = perfect_root(number)
            .or_else(|| (1..=POLYNOMIALS).find_map(|constant| rho(number, constant)))
            .unwrap_or_else(|| lehman(number));
        number = factor.min(number / factor);
    }
    number
}

/// A root of a perfect power whose primes exceed [`TRIAL_LIMIT`], so that its exponent is at most eight.
fn perfect_root(number: u64) -> Option<u64> {
    [2, 3, 5, 7].into_iter().take_while(|exponent| TRIAL_LIMIT.pow(*exponent) < number).find_map(|exponent| {
        // The root is below 2³², so the error of a double is far less than a half.
        let root = (number as f64).powf(f64::from(exponent).recip()).round() as u64;
        (root.checked_pow(exponent) == Some(number)).then_some(root)
    })
}

/// Montgomery's multiplication modulo an odd number, which needs no division.
#[derive(Clone, Copy)]
struct Montgomery {
    modulus: u64,
    /// The inverse of the modulus, modulo 2⁶⁴.
    inverse: u64,
}

impl Montgomery {
    fn new(modulus: u64) -> Self {
        // An odd number is its own inverse to three bits, and each of Newton's steps doubles them.
        let refine = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(modulus.wrapping_mul(inverse)));
        Self { modulus, inverse: (0..5).fold(modulus, refine) }
    }

    #[inline(always)]
    fn subtract(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a.wrapping_sub(b).wrapping_add(self.modulus) }
    }

    /// `a · b / 2⁶⁴ − c`, for operands below the modulus.
    #[inline(always)]
    fn multiply_subtract(self, a: u64, b: u64, c: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(self.modulus);
        self.subtract(self.subtract((product >> 64) as u64, c), (multiple >> 64) as u64)
    }
}

/// A proper factor of an odd number, if the sequence x ↦ x² − `constant` soon repeats modulo one.
fn rho(number: u64, constant: u64) -> Option<u64> {
    let ring = Montgomery::new(number);
    let next = |x| ring.multiply_subtract(x, x, constant);
    let (mut hare, mut product, mut length) = (2, 1, 16);
    while length <= LONGEST_CYCLE {
        let tortoise = hare;
        hare = (0..length).fold(hare, |x, _| next(x));
        let batch = length.min(BATCH);
        for _ in 0..length / batch {
            let start = hare;
            for _ in 0..batch {
                hare = next(hare);
                product = ring.multiply_subtract(product, tortoise.abs_diff(hare), 0);
            }
            match product.gcd(&number) {
                1 => {}
                factor if factor < number => return Some(factor),
                // Every prime showed in this batch, but perhaps not at the same step.
                _ => {
                    let steps = std::iter::successors(Some(next(start)), |x| Some(next(*x)));
                    let mut factors = steps.take(batch as usize).map(|x| tortoise.abs_diff(x).gcd(&number));
                    return factors.find(|factor| *factor > 1).filter(|factor| *factor < number);
                }
            }
        }
        length *= 2;
    }
    None
}

/// A proper factor of an odd composite number n above 21.
///
/// If it has none up to ∛n, then a² − 4kn is a square b² for some k ≤ ∛n + 1 and some a ≤ √(4kn) + n^⅙ / (4√k),
/// and a + b shares a factor with n.
#[cold]
fn lehman(number: u64) -> u64 {
    let root = number.cbrt() + 1;
    let by_squares = |multiplier: u64| {
        let target = 4 * u128::from(multiplier) * u128::from(number);
        // The bound on a, squared.
        let last = target + u128::from(root * root + root);
        ((target - 1).isqrt() + 1..).take_while(|a| a * a <= last).find_map(|a| {
            let excess = (a * a - target) as u64;
            let b = Some(excess.isqrt()).filter(|b| b * b == excess)?;
            Some((a as u64 + b).gcd(&number)).filter(|factor| (2..number).contains(factor))
        })
    };
    (3..=root)
        .step_by(2)
        .find(|divisor| number.is_multiple_of(*divisor))
        .or_else(|| (1..=root).find_map(by_squares))
        .expect("by Lehman's theorem a composite number has been split")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_prime(number: u64) -> bool {
        (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
    }

    fn primes_below(limit: u64) -> impl Iterator<Item = u64> + Clone {
        (2..limit).rev().filter(|number| is_prime(*number))
    }

    fn assert_factors(mut expected: Vec<(u64, u32)>) {
        let number = expected.iter().map(|&(prime, exponent)| prime.pow(exponent)).product();
        let mut found = prime_powers(number);
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected, "{number}");
    }

    #[test]
    fn small_powers_of_primes_next_to_the_trial_limit_are_split() {
        for p in primes_below(450).take_while(|p| *p > 150) {
            for q in primes_below(p).take_while(|q| *q > 150) {
                for (i, j) in [(1, 1), (2, 1), (1, 2), (4, 3)] {
                    assert_factors(vec![(p, i), (q, j)]);
                }
            }
        }
    }

    #[test]
    fn perfect_powers_need_no_search() {
        assert_eq!(perfect_root(1_849_721_u64.pow(3)), Some(1_849_721));
        for exponent in 2..=8 {
            for prime in primes_below(u64::MAX.nth_root(exponent) + 1).take(5) {
                assert!(perfect_root(prime.pow(exponent)).is_some(), "{prime}^{exponent}");
                assert_eq!(perfect_root(prime.pow(exponent) - 2), None);
                assert_factors(vec![(prime, exponent)]);
            }
        }
    }

    #[test]
    fn repeated_large_primes_are_split() {
        for (i, j) in [(1, 1), (2, 1), (1, 2), (2, 2), (3, 1), (3, 2), (2, 3), (5, 1)] {
            let primes: Vec<u64> = primes_below(u64::MAX.nth_root(i + j)).take(6).collect();
            primes.windows(2).for_each(|pair| assert_factors(vec![(pair[0], i), (pair[1], j)]));
        }
        for prime in primes_below(1 << 28).take(5) {
            assert_factors(vec![(prime, 2), (251, 1)]);
        }
    }

    #[test]
    fn lehman_splits_every_composite_without_the_help_of_rho() {
        let small = (23..30_000).step_by(2).filter(|number| !is_prime(*number));
        // From a factor just above the cube root to two equal ones.
        let large = (14..=20).flat_map(|bits| {
            let pairs = primes_below(1 << bits).zip(primes_below(1 << (40 - bits)));
            pairs.take(8).map(|(p, q)| p * q)
        });
        for number in small.chain(large).chain([4_294_967_291 * 4_294_967_279, 1_849_721_u64.pow(3)]) {
            let factor = lehman(number);
            assert!(1 < factor && factor < number && number.is_multiple_of(factor), "{number}");
        }
    }

    #[test]
    fn rho_splits_balanced_products_and_gives_up_on_a_prime() {
        let primes: Vec<u64> = primes_below(1 << 32).take(6).collect();
        for pair in primes.windows(2) {
            assert!(rho(pair[0] * pair[1], 1).is_some_and(|factor| pair.contains(&factor)));
        }
        assert_eq!(rho(u64::MAX - 58, 1), None);
    }
}
