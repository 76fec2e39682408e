//! The searches for supports against enumeration, on elements that arithmetic alone would settle before them.

use domains::Bitset;
use lattice_core::{Bound, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, Lattice};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::bounds::{Supports, in_words, square_words};
use super::cursor::{Product, Relation, Square, narrow};
use super::elements::Completeness::{Exact, Fallback};
use super::elements::narrow_square;
use super::ranges::{Budget, Range};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

fn bitset(values: &[i64]) -> Bitset {
    values.iter().copied().collect::<IntegerSet>().into()
}

/// A few scattered values, or a run that is long enough for a cursor to jump.
fn members(reach: i64) -> impl Strategy<Value = Vec<i64>> {
    prop_oneof![
        vec(-reach..=reach, 1..8),
        (-reach..=reach, 0..30_i64).prop_map(|(low, width)| (low..=low + width).collect()),
    ]
}

fn columns<const N: usize>(solutions: &[[i64; N]]) -> [Bitset; N] {
    std::array::from_fn(|place| bitset(&Vec::from_iter(solutions.iter().map(|solution| solution[place]))))
}

/// One missing witness would go unseen in the result, if the search from another place found the same solution.
fn assert_witnesses<const N: usize>(relation: &impl Relation<N>, sides: [&[i64]; N], solutions: &[[i64; N]]) {
    for (place, side) in sides.into_iter().enumerate() {
        for &value in side {
            match relation.witness(place, value, &mut Budget::new(u64::MAX)).unwrap() {
                Some(witness) => {
                    assert!(witness[place] == value && solutions.contains(&witness), "{sides:?}")
                }
                None => assert!(solutions.iter().all(|solution| solution[place] != value), "{sides:?}"),
            }
        }
    }
}

fn assert_cursor_is_exact(sides: [&[i64]; 3], solutions: &[[i64; 3]]) {
    let elements = sides.map(bitset);
    let ranges = in_words(elements.each_ref().map(|element| (element.lower(), element.upper()))).unwrap();
    let product = Product::new(&elements, ranges);
    assert_witnesses(&product, sides.map(|side| &side[..side.len().min(40)]), solutions);
    let (narrowed, outcome) = narrow(&product, &elements);
    assert_eq!((narrowed, outcome), (columns(solutions), Ok(())), "{elements:?}");
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_cursor_keeps_the_supported_members_of_a_product(a in members(12), b in members(12), c in members(40)) {
        let all = a.iter().flat_map(|a| b.iter().map(move |b| [*a, *b, a * b]));
        assert_cursor_is_exact([&a, &b, &c], &Vec::from_iter(all.filter(|[.., product]| c.contains(product))));
    }

    #[test]
    fn a_cursor_keeps_the_supported_members_of_a_square(x in members(14), z in members(60)) {
        let solutions = Vec::from_iter(x.iter().map(|x| [*x, x * x]).filter(|[_, square]| z.contains(square)));
        let elements = [bitset(&x), bitset(&z)];
        assert_witnesses(&Square(&elements), [&x, &z], &solutions);
        prop_assert_eq!(narrow(&Square(&elements), &elements), (columns(&solutions), Ok(())));
    }

    /// An infinite end is compared with two finite ones: a bound is infinite if it moves with them.
    #[test]
    fn an_unbounded_box_narrows_to_the_limit_of_ever_wider_ones(
        ends in [(); 3].map(|()| (-7..=7_i64, 0..8_i64, 0..6)),
    ) {
        let cut = |far: i64| {
            let side = |role: usize| {
                let ((low, width, kind), far) = (ends[role], if role == 2 { far * far } else { far });
                (if kind == 0 || kind == 2 { -far } else { low }, if kind == 1 || kind == 2 { far } else { low + width })
            };
            let [a, b, c] = [0, 1, 2].map(side);
            let mut hull: Option<[(i64, i64); 3]> = None;
            for x in a.0..=a.1 {
                for y in (b.0..=b.1).filter(|y| (c.0..=c.1).contains(&(x * y))) {
                    let (point, ends) = ([x, y, x * y], hull.get_or_insert([(x, x), (y, y), (x * y, x * y)]));
                    *ends = [0, 1, 2].map(|role| (ends[role].0.min(point[role]), ends[role].1.max(point[role])));
                }
            }
            hull
        };
        let end = |near: i64, far: i64, infinity: Bound| if near == far { near.into() } else { infinity };
        let expected = cut(20).zip(cut(45)).map(|(near, far)| [0, 1, 2].map(|role| Hull::new(
            end(near[role].0, far[role].0, Bound::NegativeInfinity),
            end(near[role].1, far[role].1, Bound::PositiveInfinity),
        )));
        let mut hulls = ends.map(|(low, width, kind)| match kind {
            0 => Hull::from(..=low + width),
            1 => Hull::from(low..),
            2 => Hull::top(),
            _ => Hull::new(low, low + width),
        });
        let solved = Supports::default().narrow_hulls(&mut hulls).unwrap();
        prop_assert_eq!(solved.then_some(hulls), expected);
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn a_cursor_finds_divisors_among_many_members(
        lows in [-1500..40_i64, -1500..40],
        mut products in vec(-3000..3000_i64, 12),
    ) {
        products.push(0);
        let [a, b] = lows.map(|low| Vec::from_iter((low..low + 1400).filter(|value| value % 7 != 3)));
        let mut solutions = Vec::new();
        for &x in &a {
            let cofactors = products.iter().filter(|product| x != 0 && *product % x == 0).map(|product| product / x);
            solutions.extend(cofactors.filter(|y| b.binary_search(y).is_ok()).map(|y| [x, y, x * y]));
            solutions.extend(b.iter().take(if x == 0 { b.len() } else { 0 }).map(|y| [0, *y, 0]));
        }
        assert_cursor_is_exact([&a, &b, &products], &solutions);
    }
}

#[test]
fn products_next_to_the_least_word_do_not_overflow() {
    for least in i64::MIN..i64::MIN + 4 {
        let mut hulls = [Hull::new(3, 100), Hull::new(-(1_i64 << 62), -2), Hull::new(least, least + 200)];
        let pairs = (3..=100).flat_map(|a| (least..=least + 200).map(move |c| (a, c)));
        let solutions = Vec::from_iter(pairs.filter(|(a, c)| c % a == 0).map(|(a, c)| [a, c / a, c]));
        assert_eq!(Supports::default().narrow_hulls(&mut hulls), Ok(true));
        assert_eq!(hulls, columns(&solutions).map(|column| column.hull()));
    }
}

#[test]
fn zero_is_a_product_of_a_factor_that_starts_at_zero() {
    assert_cursor_is_exact([&[0, 1], &[2, 3, 4], &[0]], &[[0, 2, 0], [0, 3, 0], [0, 4, 0]]);
}

#[test]
fn a_square_beyond_the_arithmetic_of_bitsets_loses_its_inner_values() {
    let mut elements = [Bitset::from(0..=100_000), bitset(&[4, 9, 10, 49])];
    assert_eq!(narrow_square(&mut elements), Ok(Exact));
    assert_eq!(elements, [bitset(&[2, 3, 7]), bitset(&[4, 9, 49])]);
}

#[test]
fn a_square_is_exact_or_says_that_it_is_not() {
    let power = |exponent| Integer::from(2).pow(exponent);
    let completeness = |low: Integer, high: Integer| {
        let roots = Hull::new(low, high);
        let on_bitsets = narrow_square(&mut [Bitset::enclose(&roots), Bitset::from(0..)]).unwrap();
        [narrow_square(&mut [roots, Hull::from(0..)]).unwrap(), on_bitsets]
    };
    assert_eq!(completeness(power(70), power(70)), [Exact, Exact]);
    assert_eq!(completeness(power(70), power(71)), [Exact, Fallback]);
    assert_eq!(completeness(power(5000), power(5001)), [Fallback, Fallback]);
}

#[test]
fn a_product_beyond_words_is_exact_on_bitsets_only_if_its_factors_are_fixed() {
    let large = Integer::from(1_i128 << 70);
    for (factors, expected) in [(3..=3, Exact), (3..=100_000, Fallback)] {
        let (a, b) = (Bitset::from(factors), Bitset::enclose(&Hull::point(large.clone())));
        let c = Bitset::forward_binary(IntegerBinary::Multiply, &a, &b);
        assert_eq!(Supports::default().narrow_product(&mut [a, b, c]), Ok(expected));
    }
}

#[test]
fn every_small_square_has_the_hull_of_its_solutions() {
    let ranges = |low: i64, high: i64| {
        (low..=high).flat_map(move |low| (low..=high).map(move |high| Range { low, high }))
    };
    for roots in ranges(-4, 4) {
        for squares in ranges(-2, 17) {
            let solutions = (roots.low..=roots.high).filter(|root| squares.contains(&(root * root)));
            let hull = |power| {
                let values = solutions.clone().map(|root| root.pow(power));
                Some(Range { low: values.clone().min()?, high: values.max()? })
            };
            assert_eq!(
                square_words(roots, squares),
                hull(1).zip(hull(2)).map(Into::into),
                "{roots:?} {squares:?}"
            );
        }
    }
}
