//! Congruences obey the laws, and each operator is as strong as its documentation says.

use domains::{Congruence, Interval, Reduced};
use lattice_core::IntegerBinary::{Add, Divide, Maximum, Minimum, Multiply, Power, Remainder, Subtract};
use lattice_core::IntegerUnary::{Absolute, Negate, Square};
use lattice_core::{Hull, Integer, IntegerLattice, Lattice, Widen, laws};
use proptest::prelude::*;

use crate::best::Listed;

fn congruences() -> impl Strategy<Value = Congruence> {
    let large = prop::sample::select(vec![1_i128 << 31, (1 << 63) - 1, 1 << 63, 3 << 70]);
    prop_oneof![
        1 => Just(Congruence::bottom()),
        20 => (0..13, -9..9).prop_map(|(a, b)| Congruence::new(a, b)),
        2 => (large.clone(), -9..9).prop_map(|(a, b)| Congruence::new(a, b)),
        1 => large.prop_map(|value| Congruence::new(0, -value)),
    ]
}

fn holds(class: &Congruence, value: i128) -> bool {
    let small = |number: &Integer| i128::from(number.saturate());
    let parts = class.modulus().map(small).zip(class.residue().map(small));
    parts.is_some_and(|(modulus, residue)| value.checked_rem_euclid(modulus).unwrap_or(value) == residue)
}

fn least(values: &[i128]) -> Congruence {
    fn gcd(a: i128, b: i128) -> i128 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let Some(first) = values.first() else { return Congruence::bottom() };
    Congruence::new(values.iter().fold(0, |all, value| gcd(value - first, all)), *first)
}

/// Every class up to a modulus and every value up to a size, each with its members up to `reach`.
fn listed(modulus: i32, size: i32, reach: i128) -> Listed<Congruence> {
    let classes = (1..=modulus).flat_map(|a| (0..a).map(move |b| Congruence::new(a, b)));
    let all = classes.chain((-size..=size).map(|value| Congruence::new(0, value))).chain([Lattice::bottom()]);
    let elements = all.map(|x| (x.clone(), (-reach..=reach).filter(|value| holds(&x, *value)).collect()));
    Listed { elements: elements.collect(), holds, least }
}

#[test]
fn congruences_obey_the_laws() {
    laws::lattice(&congruences()).unwrap();
    laws::value(&congruences()).unwrap();
    laws::widen(&congruences()).unwrap();
    laws::widening_ends(|n| Congruence::new(0, n * n)).unwrap();
    laws::widening_ends(|n| Congruence::new(Integer::from(2).pow(n as u32), 0)).unwrap();
}

#[test]
fn congruences_with_intervals_obey_the_laws() {
    let range = (-20..20, 0..30).prop_map(|(low, width)| Interval::<i64>::from(low..=low + width));
    let elements = (range, congruences()).prop_map(|(range, class)| Reduced::<_, _>::new(range, class));
    laws::lattice(&elements).unwrap();
    laws::integer_lattice(&elements).unwrap();
    let odd = Reduced::<Interval, _>::new((0..=10).into(), Congruence::new(2, 1));
    assert_eq!((odd.hull(), odd.count()), (Hull::from(1..=9), 5));
}

#[test]
fn the_order_and_the_unary_operators_are_best() {
    let listed = listed(6, 9, 100);
    listed.order(&[-7, -3, 0, 1, 5]);
    for operator in [Negate, Absolute, Square] {
        listed.forward_unary(operator, true);
        listed.backward_unary(operator, true);
    }
}

#[test]
fn every_forward_operator_is_best() {
    let listed = listed(6, 9, 28);
    for operator in [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum] {
        listed.forward_binary(operator, true);
    }
}

#[test]
#[ignore = "slow"]
fn slow_backward_operators_are_best_or_sound() {
    let listed = listed(4, 3, 30);
    for operator in [Add, Subtract, Multiply, Minimum, Maximum] {
        listed.backward_binary(operator, true);
    }
    for operator in [Divide, Remainder, Power] {
        listed.backward_binary(operator, false);
    }
}

#[test]
fn a_remainder_gives_the_class_of_its_dividend() {
    let [remainder, divisor] = [3, 8].map(|value| Congruence::new(0, value));
    let (dividend, _) = Congruence::backward_binary(Remainder, &remainder, &Congruence::top(), &divisor);
    assert_eq!(dividend, Congruence::new(8, 3));
}

#[test]
fn doubling_reaches_a_fixpoint_and_huge_powers_are_quick() {
    let (mut x, two) = (Congruence::top(), Congruence::new(0, 2));
    let step = |x: &Congruence| x.meet(&Congruence::forward_binary(Multiply, x, &two));
    (0..200).for_each(|_| x = step(&x));
    assert!(x == step(&x) && x.contains(0));
    let huge = Congruence::new(0, i64::MAX);
    assert_eq!(Congruence::forward_binary(Power, &Congruence::new(6, 1), &huge), Congruence::new(6, 1));
    assert_eq!(Congruence::forward_binary(Power, &Congruence::new(6, 4), &huge), Congruence::new(2, 0));
}

#[test]
fn congruences_print_and_narrow() {
    let all = [Congruence::bottom(), Congruence::top(), Congruence::new(0, -3), Congruence::new(4, 8)];
    assert_eq!(all.map(|class| class.to_string()), ["∅", "ℤ", "-3", "4ℤ"]);
    assert_eq!(Congruence::top().narrow(&Congruence::new(-4, -1)).to_string(), "4ℤ + 3");
}
