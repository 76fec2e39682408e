//! Real operators on whole intervals, against sampling with the standard library's functions.

use lattice_core::RealBinary::{self, *};
use lattice_core::RealInterval;
use lattice_core::RealUnary::{self, *};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const INFINITY: f64 = f64::INFINITY;

fn interval(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap()
}

/// On these ends the four operations are exact. Two infinities of one sign make an empty interval.
fn intervals() -> impl Strategy<Value = RealInterval> {
    let end = || prop::sample::select(vec![-INFINITY, -4.0, -2.0, -1.0, 0.0, 1.0, 2.0, 4.0, INFINITY]);
    (end(), end()).prop_map(|(a, b)| interval(a.min(b), a.max(b)))
}

/// Enough points of `x` to reach every bound. Huge and tiny ones stand for the limits.
fn samples(operator: RealBinary, x: RealInterval) -> Vec<f64> {
    let sizes: Vec<f64> = if matches!(operator, Multiply | Divide) {
        (-42..=-38).chain(-4..=4).chain(38..=42).map(|exponent| 2_f64.powi(exponent)).collect()
    } else {
        (1..=8).map(f64::from).chain((-4..=4).map(|step| 1e12 + f64::from(step))).collect()
    };
    let points = sizes.into_iter().flat_map(|size| [size, -size]).chain([0.0]);
    points.filter(|point| x.low() <= *point && *point <= x.high()).collect()
}

fn ends(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((INFINITY, -INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

fn limits(values: impl Iterator<Item = f64>) -> RealInterval {
    let limit = |value: f64| match value.abs() {
        ..1e-9 => 0.0,
        1e9.. => value * INFINITY,
        _ => value,
    };
    let (low, high) = ends(values.map(limit));
    interval(low, high)
}

/// Each x, y and result where the operator is defined.
fn triples(operator: RealBinary, x: RealInterval, y: RealInterval) -> Vec<[f64; 3]> {
    let meaning = |x: f64, y: f64| match operator {
        Add => x + y,
        Subtract => x - y,
        Multiply => x * y,
        Divide => x / y,
        Minimum => x.min(y),
        _ => x.max(y),
    };
    let (xs, ys) = (samples(operator, x), samples(operator, y));
    let all = xs.iter().flat_map(|x| ys.iter().map(|y| [*x, *y, meaning(*x, *y)]));
    all.filter(|triple| triple[2].is_finite()).collect()
}

type Meaning = fn(f64) -> f64;

const FUNCTIONS: [(RealUnary, Meaning); 25] = [
    (Negate, |x| -x),
    (Absolute, f64::abs),
    (Sign, |x| if x == 0.0 { x } else { x.signum() }),
    (Floor, f64::floor),
    (Ceiling, f64::ceil),
    (Square, |x| x * x),
    (SquareRoot, f64::sqrt),
    (IntegerPower(0), |_| 1.0),
    (IntegerPower(3), |x| x.powi(3)),
    (IntegerPower(4), |x| x.powi(4)),
    (IntegerPower(-1), f64::recip),
    (Exp, f64::exp),
    (Ln, f64::ln),
    (Sin, f64::sin),
    (Cos, f64::cos),
    (Tan, f64::tan),
    (Asin, f64::asin),
    (Acos, f64::acos),
    (Atan, f64::atan),
    (Sinh, f64::sinh),
    (Cosh, f64::cosh),
    (Tanh, f64::tanh),
    (Asinh, f64::asinh),
    (Acosh, f64::acosh),
    (Atanh, f64::atanh),
];

/// The distance between the points at which a function is sampled.
const STEP: f64 = 1.0 / 64.0;

/// Intervals whose ends are halves.
fn halves(most: i32) -> impl Strategy<Value = RealInterval> {
    let low = prop_oneof![-4..=4, -most..=most];
    (low, prop_oneof![0..4, 0..most])
        .prop_map(|(low, width): (i32, i32)| interval(f64::from(low) / 2.0, f64::from(low + width) / 2.0))
}

fn graph(meaning: Meaning, x: RealInterval) -> Vec<(f64, f64)> {
    let points = (0..).map(|step| x.low() + f64::from(step) * STEP).take_while(|point| *point <= x.high());
    points.map(|point| (point, meaning(point))).collect()
}

/// Whether `found` holds the sampled ends, but for their rounding, and passes them by at most `slack`.
fn fits(found: RealInterval, (low, high): (f64, f64), slack: f64) -> bool {
    let passes = |by: f64, end: f64| (-1e-13..=slack).contains(&(by / end.abs().max(1.0)));
    passes(low - found.low(), low) && passes(found.high() - high, high)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn exact_operators_are_tightest_both_ways(x in intervals(), y in intervals(), result in intervals()) {
        for operator in [Add, Subtract, Multiply, Divide, Minimum, Maximum] {
            let mut triples = triples(operator, x, y);
            let column = |triples: &[[f64; 3]], place: usize| limits(triples.iter().map(|triple| triple[place]));
            prop_assert_eq!(operator.forward(x, y), column(&triples, 2), "{:?}", operator);
            triples.retain(|triple| result.low() <= triple[2] && triple[2] <= result.high());
            let tightest = (column(&triples, 0), column(&triples, 1));
            prop_assert_eq!(operator.backward(result, x, y), tightest, "{:?}", operator);
        }
    }

    #[test]
    fn functions_follow_their_graphs(x in halves(20)) {
        for (operator, meaning) in FUNCTIONS {
            let (values, found) = (graph(meaning, x), operator.forward(x));
            let has_pole = operator == Tan && values.windows(2).any(|pair| pair[1].1 < pair[0].1);
            let is_total = !has_pole && values.iter().all(|(_, value)| value.is_finite());
            prop_assert_eq!(operator.is_total(x), is_total, "{:?}", operator);
            let jumps = match operator {
                Sign => values.iter().any(|(point, _)| *point == 0.0),
                Floor | Ceiling => values.windows(2).any(|pair| pair[0].1 != pair[1].1),
                _ => false,
            };
            prop_assert_eq!(operator.is_continuous(x), is_total && !jumps, "{:?}", operator);
            let (low, high) = ends(values.iter().map(|(_, value)| *value).filter(|value| value.is_finite()));
            if low > high {
                prop_assert!(found.is_empty(), "{operator:?}");
            } else if has_pole || values.iter().any(|(_, value)| value.is_infinite()) {
                prop_assert!(!found.is_bounded() && interval(low + 1e-13, high - 1e-13).is_subset(found), "{operator:?}");
            } else {
                let slack = if matches!(operator, Sin | Cos) { STEP * STEP } else { 1e-13 };
                prop_assert!(fits(found, (low, high), slack), "{operator:?} {found}");
            }
        }
    }

    #[test]
    fn preimages_follow_the_graphs(x in halves(60), result in halves(4)) {
        // Off the grid, so that rounding cannot decide whether a sample is in.
        let result = interval(result.low() - 0.21, result.high() + 0.21);
        for (operator, meaning) in FUNCTIONS {
            let kept = graph(meaning, x).into_iter().filter(|(_, value)| (result.low()..=result.high()).contains(value));
            let ((low, high), found) = (ends(kept.map(|(point, _)| point)), operator.backward(result, x));
            prop_assert!(interval(low, high).is_subset(found), "{operator:?} {found}");
            if low <= high {
                prop_assert!(found.is_subset(interval(low - STEP, high + STEP)), "{operator:?} {found}");
            } else {
                prop_assert!(found.width() < STEP, "{operator:?} {found}");
            }
        }
    }

    #[test]
    fn angles_and_powers_reach_their_extremes_at_corners(x in halves(8), y in halves(8)) {
        let corners = [x.low(), x.high()].map(|x| [y.low(), y.high()].map(|y| (x, y))).concat();
        let holds_zero = |x: RealInterval| x.low() <= 0.0 && 0.0 <= x.high();
        prop_assert_eq!(Divide.is_total(x, y), !holds_zero(y));
        prop_assert_eq!(Atan2.is_total(x, y), !(holds_zero(x) && holds_zero(y)));
        prop_assert_eq!(Power.is_total(x, y), corners.iter().all(|(x, y)| *x > 0.0 || (*x == 0.0 && *y > 0.0)));
        let crosses_the_cut = y.low() < 0.0 && x.low() < 0.0 && holds_zero(x);
        prop_assert_eq!(Atan2.is_continuous(x, y), Atan2.is_total(x, y) && !crosses_the_cut);
        prop_assert!(Add.is_continuous(x, y));
        for (operator, meaning) in [(Atan2, f64::atan2 as fn(f64, f64) -> f64), (Power, f64::powf)] {
            if operator.is_continuous(x, y) {
                let values = ends(corners.iter().map(|(x, y)| meaning(*x, *y)));
                prop_assert!(fits(operator.forward(x, y), values, 1e-13), "{operator:?}");
            }
        }
    }

    #[test]
    fn an_interval_is_a_set_of_reals(x in intervals(), y in intervals()) {
        let points = samples(Add, x);
        for point in samples(Add, RealInterval::ENTIRE).into_iter().chain([INFINITY, -INFINITY, f64::NAN]) {
            prop_assert_eq!(x.contains(point), points.contains(&point));
        }
        let others = samples(Add, y);
        prop_assert_eq!(x.is_subset(y), points.iter().all(|point| others.contains(point)));
        prop_assert_eq!(x.intersection(y), limits(points.iter().copied().filter(|point| others.contains(point))));
        prop_assert_eq!((x.is_empty(), x.is_point()), (points.is_empty(), points.len() == 1));
        prop_assert_eq!(x.is_bounded(), points.iter().all(|point| point.abs() < 1e9));
        let sizes = [0.0].into_iter().chain(points.iter().map(|point| point.abs()));
        prop_assert_eq!(x.magnitude(), limits(sizes).high());
        prop_assert_eq!(x.width(), (x.high() - x.low()).max(0.0));
    }
}

#[test]
fn the_edges_of_an_interval() {
    assert_eq!(
        [RealInterval::new(f64::NAN, 1.0), RealInterval::new(1.0, f64::NAN), RealInterval::point(INFINITY)],
        [None; 3]
    );
    assert_eq!(RealInterval::point(2.0), Some(interval(2.0, 2.0)));
    let middles = [(1.0, 2.0), (-INFINITY, INFINITY), (-INFINITY, 1.0), (1.0, INFINITY)];
    assert_eq!(middles.map(|(low, high)| interval(low, high).midpoint()), [1.5, 0.0, f64::MIN, f64::MAX]);
    assert_eq!(format!("{:?} {}", -RealInterval::ZERO, RealInterval::EMPTY), "[0.0, 0.0] [empty]");
}

#[test]
fn a_point_beside_a_multiple_of_pi_stays_in_its_preimage() {
    for turns in (-60..=60).chain([10_007, -1_000_003, 123_456_789]) {
        let near = f64::from(turns) * std::f64::consts::PI;
        for (operator, point) in
            [Sin, Cos, Tan].into_iter().flat_map(|f| [near.next_down(), near, near.next_up()].map(|x| (f, x)))
        {
            let value = operator.forward(interval(point, point));
            for (below, above) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (0.0, 99.0), (99.0, 0.0)] {
                let kept = operator.backward(value, interval(point - below, point + above));
                assert!(kept.contains(point), "{operator:?} at {point}, within -{below} and +{above}");
            }
        }
    }
}

#[test]
fn angles_of_boxes_that_touch_the_origin_or_have_no_end() {
    let (zero, up, down) = (RealInterval::ZERO, RealInterval::NON_NEGATIVE, RealInterval::NON_POSITIVE);
    let quarter = std::f64::consts::FRAC_PI_2;
    for (y, x, quarters) in [
        (zero, up, (0.0, 0.0)),
        (zero, down, (2.0, 2.0)),
        (up, zero, (1.0, 1.0)),
        (up, up, (0.0, 1.0)),
        (up, down, (1.0, 2.0)),
        (down, up, (-1.0, 0.0)),
    ] {
        assert!(fits(Atan2.forward(y, x), (quarters.0 * quarter, quarters.1 * quarter), 1e-15), "{y} {x}");
    }
    assert!(Atan2.forward(zero, zero).is_empty());
}

#[test]
fn an_open_end_of_a_preimage_is_not_a_point_of_it() {
    let all = RealInterval::ENTIRE;
    for (operator, result, x) in [
        (Ln, all, interval(-1.0, 0.0)),
        (Atanh, all, interval(1.0, 2.0)),
        (Atanh, all, interval(-2.0, -1.0)),
        (Sign, RealInterval::ONE, interval(-1.0, 0.0)),
        (Sign, -RealInterval::ONE, interval(0.0, 1.0)),
    ] {
        assert!(operator.backward(result, x).is_empty(), "{operator:?} on {x}");
    }
}
