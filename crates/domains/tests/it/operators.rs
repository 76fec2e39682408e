//! Every operator against enumeration of sets of integers, in arithmetic that the lattices do not share.

use std::collections::BTreeSet;

use domains::{Bitset, Interval};
use lattice_core::IntegerBinary::{self, *};
use lattice_core::IntegerUnary::{Absolute, Negate, Square};
use lattice_core::{Hull, IntegerLattice, IntegerSet, Span};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Meaning = fn(i64) -> i64;

const BINARY: [IntegerBinary; 8] = [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum];

fn meaning(operator: IntegerBinary, x: i64, y: i64) -> Option<i64> {
    match operator {
        Add => Some(x + y),
        Subtract => Some(x - y),
        Multiply => Some(x * y),
        Divide => x.checked_div(y),
        Remainder => x.checked_rem(y),
        Power if y >= 0 => Some(x.pow(y as u32)),
        Power => 1_i64.checked_div(x.pow(-y as u32)),
        Minimum => Some(x.min(y)),
        _ => Some(x.max(y)),
    }
}

/// The results, and the values of each operand that reach `allowed`.
fn enumerate(operator: IntegerBinary, xs: &[i64], ys: &[i64], allowed: &[i64]) -> [IntegerSet; 3] {
    let mut found: [BTreeSet<i64>; 3] = Default::default();
    for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
        let Some(result) = meaning(operator, x, y) else { continue };
        found[0].insert(result);
        if allowed.contains(&result) {
            found[1].insert(x);
            found[2].insert(y);
        }
    }
    found.map(|values| values.into_iter().collect())
}

fn bitset(values: &[i64]) -> Bitset {
    values.iter().copied().collect::<IntegerSet>().into()
}

fn ranges(limit: i64) -> impl Strategy<Value = (i64, i64)> {
    (-limit..=limit, 0..=limit).prop_map(move |(low, width)| (low, (low + width).min(limit)))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn intervals_are_sound_and_forward_tight(x in ranges(9), y in ranges(9), result in ranges(20)) {
        let list = |(low, high): (i64, i64)| (low..=high).collect::<Vec<_>>();
        let [a, b, c] = [x, y, result].map(|(low, high)| Interval::<i64>::from(low..=high));
        let [small_a, small_b, small_c] = [x, y, result].map(|(low, high)| Span::small(low, high).unwrap());
        let widen = |span: Span<i64>| Hull::new(*span.low(), *span.high());
        for operator in BINARY {
            let [results, left, right] = enumerate(operator, &list(x), &list(y), &list(result));
            let forward = Interval::forward_binary(operator, &a, &b);
            prop_assert!(results.is_subset(&forward.members()), "{operator:?}");
            if operator != Remainder || (a.value().is_some() && b.value().is_some()) {
                prop_assert_eq!(forward.hull(), results.hull(), "{:?}", operator);
            }
            let backward = Interval::backward_binary(operator, &c, &a, &b);
            prop_assert!(left.is_subset(&backward.0.members()) && right.is_subset(&backward.1.members()), "{operator:?}");
            prop_assert_eq!(widen(operator.forward(&small_a, &small_b)), forward.hull());
            let small = operator.backward(&small_c, &small_a, &small_b);
            prop_assert_eq!((widen(small.0), widen(small.1)), (backward.0.hull(), backward.1.hull()));
        }
    }

    #[test]
    fn bitsets_are_exact(
        scale in prop::sample::select(vec![1_i64, 1, 13, 5000, 1 << 27]),
        xs in prop::collection::vec(-9..=9_i64, 0..8),
        ys in prop::collection::vec(-9..=9_i64, 0..8),
        results in prop::collection::vec(-12..=12_i64, 0..14),
    ) {
        let [xs, ys, results] = [xs, ys, results].map(|values| values.iter().map(|v| v * scale).collect::<Vec<_>>());
        let (x, y, result) = (bitset(&xs), bitset(&ys), bitset(&results));
        for operator in BINARY.into_iter().filter(|operator| scale == 1 || *operator != Power) {
            let [all, left, right] = enumerate(operator, &xs, &ys, &results);
            prop_assert_eq!(Bitset::forward_binary(operator, &x, &y).members(), all, "{:?}", operator);
            let backward = Bitset::backward_binary(operator, &result, &x, &y);
            prop_assert_eq!((backward.0.members(), backward.1.members()), (left, right), "{:?}", operator);
        }
    }

    #[test]
    fn unary_operators_are_best(
        scale in prop::sample::select(vec![1_i64, 13]),
        xs in prop::collection::vec(-9..=9_i64, 0..8),
        results in prop::collection::vec(-12..=40_i64, 0..14),
        (low, high) in ranges(9),
        (least, most) in ranges(40),
    ) {
        let meanings: [(_, Meaning); 3] = [(Negate, |x| -x), (Absolute, i64::abs), (Square, |x| x * x)];
        let [xs, results] = [xs, results].map(|values| values.iter().map(|v| v * scale).collect::<Vec<_>>());
        for (operator, meaning) in meanings {
            let images: Vec<i64> = xs.iter().map(|x| meaning(*x)).collect();
            let kept: Vec<i64> = xs.iter().copied().filter(|x| results.contains(&meaning(*x))).collect();
            prop_assert_eq!(Bitset::forward_unary(operator, &bitset(&xs)), bitset(&images));
            prop_assert_eq!(Bitset::backward_unary(operator, &bitset(&results), &bitset(&xs)), bitset(&kept));

            let (x, result) = (Interval::<i32>::from(low..=high), Interval::from(least..=most));
            let images: IntegerSet = (low..=high).map(meaning).collect();
            let kept: IntegerSet = (low..=high).filter(|x| (least..=most).contains(&meaning(*x))).collect();
            prop_assert_eq!(Interval::forward_unary(operator, &x).hull(), images.hull());
            prop_assert_eq!(Interval::backward_unary(operator, &result, &x).hull(), kept.hull());
        }
    }
}
