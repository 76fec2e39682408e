//! Unions of any lattice obey the laws, and unions of intervals are exact while they have room.

use domains::{Congruence, Interval, KnownBits, RealInterval, Reduced, SetInterval, Union, ValueUnion};
use lattice_core::{
    Hull, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, RealBinary, Value, Widen,
    fixpoint, laws,
};
use proptest::prelude::*;

use crate::best::{binary, unary};
use crate::lattices::hulls;

fn unions<V: Value, const N: usize, S: 'static>(
    pieces: impl Strategy<Value = V>,
) -> impl Strategy<Value = Union<V, N, S>> {
    prop::collection::vec(pieces, 0..5).prop_map(Union::new)
}

fn classes() -> impl Strategy<Value = Congruence> {
    (0..9, -9..9).prop_map(|(a, b)| Congruence::new(a, b))
}

#[test]
fn unions_of_intervals_obey_the_laws() {
    let intervals = unions(hulls().prop_map(Interval::<i64>::from));
    laws::value::<Union<_, 3>>(&intervals).unwrap();
    laws::widen(&intervals).unwrap();
}

#[test]
#[ignore = "slow"]
fn slow_unions_of_other_lattices_obey_the_laws() {
    laws::value::<ValueUnion<_, 2>>(&unions(laws::elements::<SetInterval>())).unwrap();
    laws::value::<Union<_, 2>>(&unions(classes())).unwrap();
    laws::widen::<Union<_, 2>>(&unions(classes())).unwrap();
    let patterns = (-16..16_i64, -16..16_i64).prop_map(|(known, value)| KnownBits::new(known, value));
    laws::value::<Union<_, 2>>(&unions(patterns)).unwrap();
    let strided = (-9..9, 0..12, classes());
    let strided = strided
        .prop_map(|(low, width, class)| Reduced::<Interval, _>::new((low..=low + width).into(), class));
    laws::value::<Union<_, 3>>(&unions(strided)).unwrap();
    laws::value(&laws::elements::<Union<Interval, 1>>()).unwrap();
}

#[test]
fn unions_of_real_intervals_obey_the_laws() {
    laws::value::<ValueUnion<_, 2>>(&unions(laws::elements::<RealInterval>())).unwrap();
    laws::widen(&laws::elements::<ValueUnion<RealInterval, 2>>()).unwrap();
}

#[test]
fn widening_ends_and_keeps_a_gap() {
    type Ranges = Union<Interval, 3>;
    let range = |range: Hull| Ranges::enclose(&range);
    laws::widening_ends(|n| range(Hull::point(3 * n))).unwrap();
    laws::widening_ends(|n| range(Hull::point(if n % 2 == 0 { n } else { -n }))).unwrap();
    laws::widening_ends(|n| range((0..=n).into())).unwrap();
    laws::widening_ends(|n| range((n..).into())).unwrap();

    // i is −5 or 0; while 0 ≤ i < 100 { i += 1 }
    let one = range(Hull::point(1));
    let body = |i: &Ranges| Ranges::forward_binary(IntegerBinary::Add, &i.restrict(&(0..=99).into()), &one);
    let start = Ranges::top().restrict(&[-5, 0].into());
    assert_eq!(fixpoint(&start, body).members(), IntegerSet::from(0..=100).union(&[-5].into()));
    assert_eq!(start.widen(&start), start);
}

#[test]
fn unions_of_intervals_are_exact_while_they_have_room() {
    type Ranges = Union<Interval, 8>;
    let sets: Vec<Vec<i128>> =
        (0..32).map(|bits| (-2..=2).filter(|value| bits >> (value + 2) & 1 == 1).collect()).collect();
    let union = |values: &[i128]| Ranges::top().restrict(&values.iter().copied().collect());
    let keep = |values: &[i128], test: &dyn Fn(i128) -> bool| {
        union(&values.iter().copied().filter(|value| test(*value)).collect::<Vec<_>>())
    };
    for (x, y) in sets.iter().flat_map(|x| sets.iter().map(move |y| (x, y))) {
        let (left, right) = (union(x), union(y));
        assert_eq!(left.join(&right), union(&[x.as_slice(), y].concat()));
        assert_eq!(left.meet(&right), keep(x, &|value| y.contains(&value)));
        assert_eq!(left.is_within(&right), x.iter().all(|value| y.contains(value)));
        for operator in
            [IntegerBinary::Add, IntegerBinary::Subtract, IntegerBinary::Minimum, IntegerBinary::Maximum]
        {
            let results: Vec<_> =
                x.iter().flat_map(|a| y.iter().filter_map(|b| binary(operator, *a, *b))).collect();
            assert_eq!(Ranges::forward_binary(operator, &left, &right), union(&results));
        }
        for operator in [IntegerUnary::Negate, IntegerUnary::Absolute, IntegerUnary::Square] {
            let kept = keep(x, &|value| y.contains(&unary(operator, value)));
            assert_eq!(Ranges::backward_unary(operator, &right, &left), kept);
        }
    }
}

#[test]
fn a_full_union_keeps_the_widest_gaps_and_gives_no_value_back() {
    let all = Union::<Interval, 3>::top().restrict(&[0, 2, 10, 13, 30, 31].into());
    assert_eq!(all.members(), [0..=2, 10..=13, 30..=31].map(Hull::from).into_iter().collect());
    // The new gap is the wider one, but closing the old one would undo a narrowing.
    let close = Union::<Interval, 2>::top().restrict(&(0..=20).filter(|value| *value != 1).collect());
    assert_eq!(close.restrict(&IntegerSet::from(10..=13).complement()), close);

    let classes = Union::<_, 2>::new([0, 4, 5].map(|value| Congruence::new(0, value)));
    assert!(!classes.contains(1), "{classes}");
}

#[test]
fn a_quotient_of_reals_keeps_the_gap_around_its_pole() {
    let reals = |low, high| ValueUnion::<RealInterval>::new(RealInterval::new(low, high));
    let quotients = ValueUnion::forward_real_binary(RealBinary::Divide, &reals(1.0, 1.0), &reals(-1.0, 2.0));
    assert_eq!(quotients, reals(f64::NEG_INFINITY, -1.0).join(&reals(0.5, f64::INFINITY)));
    assert_eq!(reals(0.0, 1.0).join(&reals(1.0, 2.0)), reals(0.0, 2.0));
}
