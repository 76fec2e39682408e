//! Known bits obey the laws, and each operator is as strong as its documentation says.

use domains::KnownBits;
use lattice_core::IntegerBinary::{Add, Divide, Maximum, Minimum, Multiply, Power, Remainder, Subtract};
use lattice_core::IntegerUnary::{Absolute, Negate, Square};
use lattice_core::{Hull, IntegerLattice, Lattice, laws};
use proptest::prelude::*;

use crate::best::Listed;

fn patterns() -> impl Strategy<Value = KnownBits> {
    let masks = prop_oneof![-16..16_i64, -4096..4096_i64, any::<i64>()];
    (masks, prop_oneof![4 => -16..16_i64, 1 => any::<i64>()])
        .prop_map(|(known, value)| KnownBits::new(known, value))
}

fn holds(pattern: &KnownBits, value: i128) -> bool {
    pattern.bits().is_some_and(|(known, ones)| value & i128::from(known) == i128::from(ones))
}

fn least(values: &[i128]) -> KnownBits {
    let Some(first) = values.first() else { return KnownBits::bottom() };
    let differing = values.iter().fold(0, |bits, value| bits | (value ^ first));
    let is_small = differing >> 63 == 0 && i64::try_from(*first).is_ok();
    KnownBits::new(!differing as i64 & if is_small { -1 } else { i64::MAX }, *first as i64)
}

/// Every pattern of either sign whose unknown bits are among the `positions`, and that has the other bits of `base`.
fn listed(positions: &[u32], bases: &[i64]) -> Listed<KnownBits> {
    let spread =
        |bits: i64| positions.iter().zip(0..).map(|(to, from)| (bits >> from & 1) << to).sum::<i64>();
    let (all, mut elements) = (0..1 << positions.len(), vec![(KnownBits::bottom(), Vec::new())]);
    for base in bases.iter().map(|base| base & !spread(-1)) {
        for unknown in all.clone() {
            for ones in all.clone().filter(|ones| ones & unknown == 0) {
                let members = all.clone().filter(|bits| bits & !unknown == ones);
                let members = members.map(|bits| i128::from(base | spread(bits))).collect();
                elements.push((KnownBits::new(!spread(unknown), base | spread(ones)), members));
            }
        }
    }
    Listed { elements, holds, least }
}

#[test]
fn known_bits_obey_the_laws() {
    laws::lattice(&patterns()).unwrap();
    laws::value(&patterns()).unwrap();
    laws::widen(&patterns()).unwrap();
    laws::widening_ends(|n| KnownBits::enclose(&(0..=n).into())).unwrap();
}

#[test]
fn every_forward_operator_is_best_on_few_bits() {
    let listed = listed(&[0, 1, 2], &[0, -1]);
    listed.order(&[-7, -3, 0, 1, 2, 5]);
    for operator in [Negate, Absolute, Square] {
        listed.forward_unary(operator, true);
        listed.backward_unary(operator, true);
    }
    for operator in [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum] {
        listed.forward_binary(operator, true);
    }
}

#[test]
#[ignore = "slow"]
fn slow_every_backward_operator_is_best_on_few_bits() {
    let mut listed = listed(&[0, 1], &[0, -1]);
    for operator in [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum] {
        listed.backward_binary(operator, true);
    }
    listed = self::listed(&[0, 62], &[0, -1]);
    for operator in [Add, Subtract] {
        listed.forward_binary(operator, true);
        listed.backward_binary(operator, true);
    }
}

#[test]
fn the_rules_for_many_bits_lose_no_result() {
    let wide = |known: i64, value: i64| {
        let pattern = KnownBits::new(known, value);
        (pattern, (-1024..1024).filter(|value| holds(&pattern, *value)).step_by(5).collect())
    };
    let elements =
        vec![wide(-1024, 0), wide(-1024 | 3, -2), wide(3, 1), wide(-1, 8), wide(-1, -3), wide(-64 | 7, 0)];
    let listed = Listed { elements, holds, least };
    listed.forward_unary(Square, false);
    listed.backward_unary(Square, false);
    for operator in [Add, Subtract, Multiply, Divide, Remainder] {
        listed.forward_binary(operator, false);
        listed.backward_binary(operator, false);
    }
}

#[test]
fn low_bits_pass_through_operators_on_unbounded_values() {
    let point = |value: i64| KnownBits::enclose(&Hull::point(value));
    let (top, five) = (KnownBits::top(), KnownBits::new(7, 5));
    assert_eq!(KnownBits::forward_binary(Multiply, &top, &point(-12)).to_string(), "…?00");
    assert_eq!(KnownBits::backward_binary(Multiply, &five, &top, &point(3)).0.to_string(), "…?111");
    assert_eq!(KnownBits::backward_binary(Remainder, &point(5), &top, &point(8)).0, five);
    assert_eq!(KnownBits::backward_binary(Add, &point(2), &top, &point(7)).0, point(-5));
    assert_eq!([point(-1), point(5), KnownBits::bottom()].map(|own| own.to_string()), ["…1", "…0101", "∅"]);
}
