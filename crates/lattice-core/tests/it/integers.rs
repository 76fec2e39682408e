//! Exact integers and the operators on ranges, against 128-bit arithmetic and enumeration.

use lattice_core::IntegerBinary::{self, *};
use lattice_core::IntegerUnary::{Absolute, Negate, Square};
use lattice_core::{Bound, Hull, Integer, Lattice, Span, Split};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const BINARY: [IntegerBinary; 8] = [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum];

/// Small values, and those on both sides of the limits of 64 bits.
fn edges() -> impl Iterator<Item = i128> + Clone {
    [0, 6, 1 << 32, 1 << 63, -6, -(1 << 32), -(1 << 63)].into_iter().flat_map(|edge| edge - 2..=edge + 2)
}

#[test]
fn an_integer_agrees_with_128_bits() {
    for value in edges() {
        let integer = Integer::from(value);
        assert_eq!(integer.to_i64(), i64::try_from(value).ok());
        assert_eq!(i128::from(integer.saturate()), value.clamp(i64::MIN.into(), i64::MAX.into()));
        assert_eq!((integer.signum().into(), integer.is_even()), (value.signum(), value & 1 == 0));
        assert_eq!(integer.bits(), (0..).find(|bits| value.abs() >> bits == 0).unwrap());
        assert_eq!(
            [integer.abs(), -&integer, integer.pow(2)],
            [value.abs(), -value, value * value].map(Integer::from)
        );
        assert_eq!(format!("{integer} {integer:?}"), format!("{value} {value}"));
        assert_eq!(value.to_string().parse(), Ok(integer));
    }
}

#[test]
fn a_pair_of_integers_agrees_with_128_bits() {
    fn divisor(a: i128, b: i128) -> i128 {
        if b == 0 { a.abs() } else { divisor(b, a % b) }
    }
    for (a, b) in edges().flat_map(|a| edges().map(move |b| (a, b))) {
        let (x, y) = (&Integer::from(a), &Integer::from(b));
        assert_eq!([x + y, x - y, x * y, x.gcd(y)], [a + b, a - b, a * b, divisor(a, b)].map(Integer::from));
        assert_eq!(x.partial_cmp(y), Some(a.cmp(&b)));
        let floor = (b != 0).then(|| (a * b.signum()).div_euclid(b.abs()));
        assert_eq!(x.floor_div(y), floor.map(Integer::from));
        assert_eq!(x.ceil_div(y), floor.map(|floor| Integer::from(floor + i128::from(a % b != 0))));
    }
}

fn meaning(operator: IntegerBinary, x: i128, y: i128) -> Option<i128> {
    match operator {
        Add => Some(x + y),
        Subtract => Some(x - y),
        Multiply => Some(x * y),
        Divide => x.checked_div(y),
        Remainder => x.checked_rem(y),
        Power if y >= 0 => Some(x.pow(y as u32)),
        Power => 1_i128.checked_div(x.pow(-y as u32)),
        Minimum => Some(x.min(y)),
        _ => Some(x.max(y)),
    }
}

type Ends = (i64, i64);

fn around(values: impl Iterator<Item = i128> + Clone) -> Hull {
    values.clone().min().zip(values.max()).map_or(Hull::bottom(), |(low, high)| (low..=high).into())
}

/// The hulls of x, of y and of the result, over the pairs whose result lies in `allowed`.
fn enumerate(operator: IntegerBinary, x: Ends, y: Ends, allowed: &Hull) -> [Hull; 3] {
    let pairs = (x.0..=x.1).flat_map(|x| (y.0..=y.1).map(move |y| (x.into(), y.into())));
    let triples: Vec<[i128; 3]> = pairs
        .filter_map(|(x, y)| Some([x, y, meaning(operator, x, y)?]))
        .filter(|triple| *allowed.low() <= triple[2].into() && *allowed.high() >= triple[2].into())
        .collect();
    [0, 1, 2].map(|place| around(triples.iter().map(|triple| triple[place])))
}

fn hull((low, high): Ends) -> Hull {
    Hull::new(low, high)
}

/// Often a point, and now and then empty.
fn ranges(limit: i64) -> impl Strategy<Value = Ends> {
    let width = prop_oneof![1 => Just(-1), 8 => Just(0), 6 => 1..3_i64, 6 => 1..limit];
    (-limit..=limit, width).prop_map(move |(low, width)| (low, (low + width).min(limit)))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn forward_operators_are_tight(x in ranges(12), y in ranges(6)) {
        for operator in BINARY {
            let [.., results] = enumerate(operator, x, y, &Hull::top());
            let found = operator.forward(&hull(x), &hull(y));
            if operator != Remainder || y.0 == y.1 || hull(y).is_empty() {
                prop_assert_eq!(found, results, "{:?}", operator);
            } else {
                let most = x.0.abs().max(x.1.abs()).min(y.0.abs().max(y.1.abs()) - 1);
                prop_assert!(results.is_within(&found) && found.is_within(&hull((-most, most))));
            }
            let pairs = || (x.0..=x.1).flat_map(|x| (y.0..=y.1).map(move |y| (x.into(), y.into())));
            if pairs().next().is_some() {
                let is_total = pairs().all(|(x, y)| meaning(operator, x, y).is_some());
                prop_assert_eq!(operator.is_total(&hull(x), &hull(y)), is_total, "{:?}", operator);
            }
        }
    }

    #[test]
    fn backward_operators_are_sound_and_tight_beside_a_point(x in ranges(14), y in ranges(5), result in ranges(9)) {
        for (operator, x, y) in BINARY.into_iter().flat_map(|operator| [(operator, x, y), (operator, y, x)]) {
            let [left, right, _] = enumerate(operator, x, y, &hull(result));
            let found = operator.backward(&hull(result), &hull(x), &hull(y));
            prop_assert!(left.is_within(&found.0) && found.0.is_within(&hull(x)), "{operator:?}");
            prop_assert!(right.is_within(&found.1) && found.1.is_within(&hull(y)), "{operator:?}");
            let is_tight = match operator {
                Multiply | Divide => x.0 == x.1 || y.0 == y.1,
                Remainder | Power => y.0 == y.1,

                _ => true,
            };
            if is_tight && left.is_empty() {
                prop_assert!(found.0.is_empty() || found.1.is_empty(), "{operator:?}");
            } else if is_tight {
                prop_assert_eq!(&found, &(left, right), "{:?}", operator);
            }
            let [x, y, result] = [x, y, result].map(|(low, high)| Span::small(low, high).unwrap());
            let (left, right) = operator.backward(&result, &x, &y);
            prop_assert_eq!([left, right].map(|span| hull((*span.low(), *span.high()))), [found.0, found.1]);
        }
    }

    #[test]
    fn unary_operators_are_tight(x in ranges(8), result in ranges(40)) {
        let small = |(low, high)| Span::small(low, high).unwrap();
        for operator in [Negate, Absolute, Square] {
            let meaning = |x: i128| if operator == Square { x * x } else if operator == Negate { -x } else { x.abs() };
            let values = (x.0..=x.1).map(i128::from);
            let kept = around(values.clone().filter(|x| (result.0.into()..=result.1.into()).contains(&meaning(*x))));
            prop_assert_eq!(operator.forward(&hull(x)), around(values.map(meaning)));
            prop_assert_eq!(&operator.backward(&hull(result), &hull(x)), &kept);
            prop_assert_eq!(operator.backward(&small(result), &small(x)).to_string(), kept.to_string());
        }
    }
}

#[test]
fn infinite_ends_keep_their_signs() {
    let (positive, negative, all) = (Hull::from(2..), Hull::from(..=-2), Hull::top());
    for (operator, x, y, expected) in [
        (Subtract, &positive, &negative, "4..+inf"),
        (Multiply, &positive, &negative, "-inf..-4"),
        (Multiply, &negative, &negative, "4..+inf"),
        (Multiply, &Hull::point(0), &all, "0"),
        (Divide, &hull((7, 9)), &positive, "0..4"),
        (Divide, &negative, &hull((2, 3)), "-inf..0"),
        (Remainder, &positive, &hull((-5, 3)), "0..4"),
        (Power, &hull((0, 1)), &positive, "0..1"),
        (Power, &negative, &Hull::point(3), "-inf..-8"),
        (Power, &Hull::point(-2), &positive, "-inf..+inf"),
        (Add, &Hull::bottom(), &all, "{}"),
    ] {
        assert_eq!(format!("{:?}", operator.forward(x, y)), expected, "{x} {operator:?} {y}");
    }
    assert_eq!(Square.backward(&Hull::from(10..), &positive), Hull::from(4..));
}

#[test]
fn a_power_is_undone_on_unbounded_operands() {
    let (result, all) = (hull((100, 1100)), Hull::top());
    assert_eq!(Power.backward(&result, &Hull::point(2), &all).1, hull((7, 10)));
    assert_eq!(Power.backward(&hull((0, 9)), &Hull::point(2), &all).1, Hull::from(..=3));
    assert_eq!(Power.backward(&result, &all, &Hull::point(3)).0, hull((5, 10)));
    assert_eq!(Power.backward(&Hull::from(1001..), &Hull::from(0..), &Hull::point(3)).0, Hull::from(11..));
}

#[test]
fn a_remainder_bounds_its_divisor() {
    // It exceeds the remainder, and fits at least once in what is left of a larger dividend.
    assert_eq!(Remainder.backward(&hull((3, 4)), &hull((10, 12)), &hull((0, 99))).1, hull((4, 9)));
    assert_eq!(Remainder.backward(&hull((3, 4)), &hull((4, 12)), &hull((0, 99))).1, hull((4, 99)));
    assert_eq!(Remainder.backward(&hull((3, 4)), &hull((0, 9)), &hull((10, 99))).0, hull((3, 4)));
    assert_eq!(Remainder.forward(&hull((3, 9)), &hull((10, 99))), hull((3, 9)));
}

#[test]
fn enormous_results_round_outward_and_no_sooner() {
    let power = |exponent| Integer::from(2).pow(exponent);
    let (largest, limit) = (Hull::point(power(65_535)), power(65_536));
    assert!(Power.forward(&Hull::point(2), &Hull::point(65_535)) == largest);
    assert!(Power.forward(&Hull::point(8), &Hull::point(21_845)) == largest);
    assert!(Multiply.forward(&largest, &Hull::point(1)) == largest);
    assert!(Multiply.forward(&largest, &Hull::point(6)) == Hull::from(limit.clone()..));
    assert!(Multiply.forward(&largest, &Hull::point(-6)) == Hull::from(..=-&limit));
    for (base, exponent) in [(Integer::from(3), u32::MAX), (Integer::from(3).pow(20_000), 30_000)] {
        assert!(Power.forward(&Hull::point(base), &Hull::point(exponent)) == Hull::from(limit.clone()..));
    }

    let small = |value| Span::small(value, value).unwrap();
    assert_eq!(*Power.forward(&small(3), &small(99)).high(), 1 << 62);
    assert_eq!(*Power.forward(&small(-3), &small(99)).low(), -(1 << 62));
}

#[test]
fn a_small_span_ends_at_31_bits() {
    let most = i64::from(i32::MAX);
    assert!(Span::small(-most, most).is_some());
    assert_eq!((Span::small(-most - 1, 0), Span::small(0, most + 1)), (None, None));
}

#[test]
fn ranges_convert_and_split() {
    assert_eq!((Hull::from(2..5).to_i64(), Hull::from(2..).to_i64()), (Some((2, 4)), None));
    assert_eq!(
        [hull((1, 2)), (1..).into(), (..=1).into()].map(|hull| hull.is_finite()),
        [true, false, false]
    );
    assert!(Hull::new(Bound::PositiveInfinity, Bound::PositiveInfinity).is_bottom());
    assert!(Hull::new(Bound::NegativeInfinity, Bound::NegativeInfinity).is_bottom());
    assert!(!hull((1, 3)).is_bottom() && !hull((1, 3)).is_within(&hull((2, 3))));
    assert_eq!(hull((1, 2)).join(&hull((5, 6))), hull((1, 6)));
    assert_eq!(hull((3, 3)).split(), None);
    assert_eq!(hull((-3, 4)).split(), Some((hull((-3, 0)), hull((1, 4)))));
    assert_eq!(Hull::from(10..).split(), Some((hull((10, 110)), Hull::from(111..))));
    assert_eq!(Hull::from(..=-10).split(), Some((hull((-109, -10)), Hull::from(..=-110))));
    assert_eq!(Hull::top().split(), Some((Hull::from(0..), Hull::from(..=-1))));
}
