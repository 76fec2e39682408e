//! Multiplication on boxes that no oracle can enumerate: large, unbounded, and beyond the budget.

use domains::{Bitset, Interval, Store};
use lattice_core::{Domain, Formula, Hull, Integer, IntegerLattice, IntegerSet, Model, Terms, Variable};
use num_bigint::BigInt;
use pc::{Options, Pc};

use crate::{Bitsets, Intervals, general};

type BigIntervals = Store<Interval<BigInt>>;

/// What propagation leaves, and the number of fallbacks.
fn run<D: Domain + Default>(
    sides: &[IntegerSet; 3],
    formula: fn([Variable; 3]) -> Formula,
    options: Options,
) -> (Option<[IntegerSet; 3]>, u64) {
    let mut model = Model::new();
    let variables = sides.clone().map(|side| model.integer(side));
    model.post(formula(variables));
    let mut pc = Pc::with_options(D::default(), &model, options).unwrap();
    let left = pc.propagate().ok().map(|()| variables.map(|variable| pc.project(variable).members()));
    (left, pc.statistics().multiplication_fallbacks)
}

fn product([a, b, c]: [Variable; 3]) -> Formula {
    (a * b).equals(c)
}

fn square([x, _, z]: [Variable; 3]) -> Formula {
    (x * x).equals(z)
}

macro_rules! sides {
    ($($side:expr),*) => { [$(IntegerSet::from($side)),*] };
}

#[track_caller]
fn assert_exact<D: Domain + Default>(
    formula: fn([Variable; 3]) -> Formula,
    sides: [IntegerSet; 3],
    expected: Option<[IntegerSet; 3]>,
) {
    for options in [Options::default(), general()] {
        assert_eq!(run::<D>(&sides, formula, options.clone()), (expected.clone(), 0), "{options:?}");
    }
}

#[test]
fn the_four_examples_of_the_report() {
    let example = assert_exact::<Intervals>;
    example(product, sides![2..=10, 2..=10, 5..=100], Some(sides![2..=10, 2..=10, 6..=100]));
    example(product, sides![2..=3, 2..=3, [5]], None);
    example(product, sides![-5..=-2, 2..=5, -10..=24], Some(sides![-5..=-2, 2..=5, -10..=-4]));
    example(product, sides![-4..=7, -3..=5, 11..=30], Some(sides![-4..=7, -3..=5, 12..=30]));
}

#[test]
fn large_primes_and_semiprimes() {
    let (factors, prime) = (1_000_000_000..=4_000_000_000_i64, (1_i64 << 62) - 57);
    assert_exact::<Intervals>(product, sides![factors.clone(), factors.clone(), [prime]], None);
    let (p, q) = (2_147_483_629_i64, 2_147_483_647);
    assert_exact::<Intervals>(product, sides![2.., 2.., [p * q]], Some(sides![p..=q, p..=q, [p * q]]));
    assert_exact::<Bitsets>(product, sides![2.., 2.., [p * q]], Some(sides![[p, q], [p, q], [p * q]]));
}

#[test]
fn the_edges_of_64_bits() {
    let (least, greatest) = (i64::MIN, i64::MAX);
    // 2⁶³ − 1 = 7² · 73 · 127 · 337 · 92737 · 649657
    let expected = sides![7..=greatest / 7, 7..=greatest / 7, [greatest]];
    assert_exact::<Intervals>(product, sides![2..=greatest, 2..=greatest, [greatest]], Some(expected));
    let expected = sides![least / 4..=-4, 4..=1_i64 << 61, [least]];
    assert_exact::<Intervals>(product, sides![least..=-3, 3..=greatest, [least]], Some(expected));
}

#[test]
fn unbounded_variables_keep_only_their_infinite_ends() {
    let unbounded = assert_exact::<Intervals>;
    unbounded(product, sides![2.., 2.., 5..], Some(sides![2.., 2.., 6..]));
    unbounded(product, sides![3.., ..=-3, ..=-10], Some(sides![3.., ..=-3, ..=-12]));
    unbounded(product, sides![.., .., ..], Some(sides![.., .., ..]));
    unbounded(product, sides![.., 4..=6, 13..=19], Some(sides![3..=4, 4..=6, 15..=18]));
    unbounded(product, sides![.., 0..=3, 0..=0], Some(sides![.., 0..=3, 0..=0]));
    unbounded(product, sides![2.., 2.., (1_i64 << 61) - 1..], Some(sides![2.., 2.., 1_i64 << 61..]));
    unbounded(square, sides![.., [0], 10..], Some(sides![.., [0], 16..]));
}

fn power_of_two(exponent: u32, plus: i64) -> Integer {
    &Integer::from(2).pow(exponent) + &plus.into()
}

#[test]
fn big_products_with_a_narrow_factor_are_exact() {
    let (low, high) = (power_of_two(100, 0), power_of_two(100, 300));
    let mut solutions = Vec::new();
    for c in IntegerSet::from(Hull::new(low.clone(), high.clone())).values() {
        for a in (1000..=1100).map(Integer::from) {
            let b = c.floor_div(&a).unwrap();
            solutions.extend((&a * &b == c).then(|| [a, b, c.clone()]));
        }
    }
    let column =
        |index: usize| solutions.iter().map(|solution| solution[index].clone()).collect::<IntegerSet>();
    let expected = [0, 1, 2].map(|index| column(index).hull().into());
    assert_exact::<BigIntervals>(product, sides![1000..=1100, .., low..=high], Some(expected));
}

#[test]
fn beyond_64_bits_the_search_gives_up_soundly_and_says_so() {
    let (p, q) = (power_of_two(61, -1), power_of_two(89, -1));
    let sides = sides![2.., 2.., [&p * &q]];
    for options in [Options::default(), general()] {
        let (left, fallbacks) = run::<BigIntervals>(&sides, product, options);
        let [a, b, _] = left.unwrap();
        assert!([&p, &q].into_iter().all(|factor| a.contains(factor.clone()) && b.contains(factor.clone())));
        assert!(a.hull().is_finite() && (1..100).contains(&fallbacks), "{a} after {fallbacks} fallbacks");
    }
}

#[test]
fn a_fallback_keeps_what_the_arithmetic_steps_gain() {
    let (prime, top) = (power_of_two(89, -1), 1_i64 << 62);
    for options in [Options::default(), general()] {
        let (left, fallbacks) =
            run::<BigIntervals>(&sides![2..=top, 2..=top, [prime.clone()]], product, options);
        assert!(left.unwrap()[0].is_subset(&(1 << 27..).into()) && (1..20).contains(&fallbacks));
    }
}

#[test]
fn the_search_for_supports_outlasts_the_arithmetic_of_bitsets() {
    let side = 300_i64;
    assert!((side * side) as u64 > Bitset::BUDGET);
    let products = [1, 4099, 5000, 299 * 300, 89_999];
    let pairs = || {
        (1..=side).flat_map(|a| (1..=side).map(move |b| (a, b))).filter(|(a, b)| products.contains(&(a * b)))
    };
    let factors: IntegerSet = pairs().map(|(a, _)| a).collect();
    let expected = [factors.clone(), factors, pairs().map(|(a, b)| a * b).collect()];
    assert_exact::<Bitsets>(product, sides![1..=side, 1..=side, products], Some(expected));
}

#[test]
fn very_large_bitsets_keep_exact_bounds_and_count_a_fallback() {
    let (left, fallbacks) =
        run::<Bitsets>(&sides![2..=100_000, 2..=100_000, 7..], product, Options::default());
    let [a, _, c] = left.unwrap();
    assert_eq!((a, c.hull()), ((2..=100_000).into(), (8..=10_000_000_000_i64).into()));
    assert!(fallbacks > 0 && c.contains(99_991_i64 * 99_989));
}

#[test]
fn constants_stand_for_any_argument() {
    let sides = || sides![2..=20, 2..=20, 10..=29];
    let constant = assert_exact::<Intervals>;
    constant(|[a, b, _]| (a * b).equals(35), sides(), Some(sides![5..=7, 5..=7, 10..=29]));
    constant(|[a, _, c]| (a * 7).equals(c), sides(), Some(sides![2..=4, 2..=20, 14..=28]));
    constant(|[a, _, _]| (a * a).equals(50), sides(), None);
    constant(|[a, b, _]| (a * b).equals(power_of_two(70, 0)), sides(), None);
}

#[test]
fn supports_travel_up_through_a_term() {
    let expected = sides![2..=10, 2..=10, 7..=101];
    assert_exact::<Intervals>(
        |[a, b, c]| (a * b + 1).equals(c),
        sides![2..=10, 2..=10, 6..=200],
        Some(expected),
    );
}
