//! Real intervals against exact rational arithmetic.

use lattice_core::{RealBinary, RealInterval, RealUnary, RealUnion};
use num_bigint::BigInt;
use num_traits::Float;
use proptest::prelude::*;

/// `value · 2^1074`, which is an integer.
fn exact(value: f64) -> BigInt {
    let (mantissa, exponent, sign) = value.integer_decode();
    (BigInt::from(mantissa) << (exponent + 1075) >> 1) * sign
}

/// Whether `interval` is the tightest around the number with which `compare` compares a finite double.
fn is_tightest(interval: RealInterval, compare: impl Fn(f64) -> std::cmp::Ordering) -> bool {
    let (low, high) = (interval.low(), interval.high());
    if low == high {
        return compare(low).is_eq();
    }
    low.next_up() == high
        && (low.is_infinite() || compare(low).is_lt())
        && (high.is_infinite() || compare(high).is_gt())
}

fn double() -> impl Strategy<Value = f64> {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![
        POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO,
        -4.0..4.0,
        (-9..9).prop_map(f64::from),
        Just(f64::MAX)
    ]
}

fn interval(low: f64, high: f64) -> RealInterval {
    RealInterval::new(low, high).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_basic_operations_are_tightest(a in double(), b in double()) {
        let (x, y) = (interval(a, a), interval(b.abs(), b.abs()));
        let (a, b) = (exact(a), exact(b.abs()));
        prop_assert!(is_tightest(x + y, |bound| exact(bound).cmp(&(&a + &b))));
        prop_assert!(is_tightest(x - y, |bound| exact(bound).cmp(&(&a - &b))));
        prop_assert!(is_tightest(x * y, |bound| (exact(bound) << 1074_u32).cmp(&(&a * &b))));
        prop_assert!(y.contains(0.0) || is_tightest(x / y, |bound| (exact(bound) * &b).cmp(&(&a << 1074))));
        prop_assert!(is_tightest(RealUnary::SquareRoot.forward(y), |bound| exact(bound).pow(2).cmp(&(&b << 1074))));
    }

    #[test]
    fn literals_are_tightest(digits in any::<i64>(), exponent in -345..320_i32) {
        let power = |exponent: i32| BigInt::from(10).pow(exponent.max(0) as u32);
        let compare = |exponent: i32| move |bound| (exact(bound) * power(-exponent)).cmp(&((digits * power(exponent)) << 1074));
        let decimal = RealInterval::from_decimal(&format!("{digits}e{exponent}")).unwrap();
        prop_assert!(is_tightest(decimal, compare(exponent)));
        prop_assert!(is_tightest(RealInterval::from_i64(digits), compare(0)));
        prop_assert!(is_tightest(RealInterval::from_big(&(digits * power(exponent))), compare(exponent.max(0))));
    }

    #[test]
    fn short_decimals_are_tightest(digits in any::<i64>(), shift in 0..64, places in 0..21_u32) {
        let digits = BigInt::from(digits >> shift);
        let decimal = RealInterval::from_decimal(&format!("{digits}e-{places}")).unwrap();
        prop_assert!(is_tightest(decimal, |bound| (exact(bound) * BigInt::from(10).pow(places)).cmp(&(&digits << 1074))));
    }

    #[test]
    fn powers_are_within_three_doubles(base in double(), quarters in -40..40_i32, scale in -1080.0..1030.0, aimed: bool) {
        // Half of the bases are aimed so that the powers cover the whole range of doubles.
        let base = if aimed { f64::exp2(4.0 * scale / f64::from(quarters)) } else { base.abs() };
        prop_assume!(base > 0.0 && base.is_finite());
        let exponent = f64::from(quarters) / 4.0;
        let power = RealBinary::Power.forward(interval(base, base), interval(exponent, exponent));
        // Compares bound⁴ with base^quarters.
        let compare = |bound: f64| {
            let parts = |value: f64, times: i32| {
                let (mantissa, shift, _) = value.integer_decode();
                (BigInt::from(mantissa).pow(times as u32), i32::from(shift) * times)
            };
            let [(a, i), (b, j), (c, k)] = [parts(bound, 4), parts(base, (-quarters).max(0)), parts(base, quarters.max(0))];
            ((a * b) << (i + j - k).max(0)).cmp(&(c << (k - i - j).max(0)))
        };
        let (low, high) = (power.low(), power.high());
        prop_assert!(compare(low).is_le() && (high.is_infinite() || compare(high).is_ge()));
        let above = (0..4).fold(low, |bound, _| bound.next_up());
        let below = (0..4).fold(high, |bound, _| bound.next_down());
        prop_assert!((above.is_infinite() || compare(above).is_gt()) && (below <= 0.0 || compare(below).is_lt()));
    }

    #[test]
    fn reverse_operators_keep_each_point(mut xs in [double(), double(), double()], mut ys in [double(), double(), double()]) {
        use {RealBinary::*, RealUnary::*};
        xs.sort_by(f64::total_cmp);
        ys.sort_by(f64::total_cmp);
        let (x, a, y, b) = (interval(xs[0], xs[2]), interval(xs[1], xs[1]), interval(ys[0], ys[2]), interval(ys[1], ys[1]));
        let holds = |union: RealUnion, point: RealInterval| union.pieces().any(|piece| point.is_subset(piece));
        let powers = [-3, -2, 0, 3, 4, 101, i32::MIN].map(IntegerPower);
        let others = [Absolute, Sign, Floor, Ceiling, Square, SquareRoot, Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh];
        for operator in others.into_iter().chain(powers).filter(|operator| operator.is_total(a)) {
            let value = operator.forward(a).intersection(operator.forward(x));
            prop_assert!(holds(operator.backward_union(value, x), a), "{:?}", operator);
        }
        for operator in [Add, Subtract, Multiply, Divide, Power, Minimum, Maximum, Atan2] {
            if operator.is_total(a, b) {
                let (left, right) = operator.backward_union(operator.forward(a, b).intersection(operator.forward(x, y)), x, y);
                prop_assert!(holds(left, a) && holds(right, b), "{:?}", operator);
            }
        }
    }
}

#[test]
fn only_decimal_literals_are_read() {
    for text in ["", ".", "e5", "1e", "--1", "+-1", "inf", "nan", "1_0", "0x10", " 1"] {
        assert_eq!(RealInterval::from_decimal(text), None, "{text}");
    }
    assert_eq!(RealInterval::from_decimal("-.5"), Some(interval(-0.5, -0.5)));
    assert_eq!(RealInterval::from_decimal("0e99999999999999999999"), Some(RealInterval::ZERO));
    assert_eq!(RealInterval::from_decimal("1e-99999999999999999999"), Some(interval(0.0, 5e-324)));
}

#[test]
fn a_periodic_preimage_keeps_its_widest_gap() {
    let union = RealUnary::Sin.backward_union(interval(0.5, 1.0), interval(0.0, 8.0));
    let (from, to) = union.gap().unwrap();
    let sixth = std::f64::consts::FRAC_PI_6;
    assert!((union.hull().low() - sixth).abs() < 1e-14 && union.hull().high() == 8.0);
    assert!((from - 5.0 * sixth).abs() < 1e-14 && (to - 13.0 * sixth).abs() < 1e-14);
}

#[test]
fn jumps_are_not_continuous() {
    assert!(
        RealUnary::Sign.is_total(interval(0.0, 1.0)) && !RealUnary::Sign.is_continuous(interval(0.0, 1.0))
    );
    assert!(!RealUnary::Tan.is_total(interval(1.0, 2.0)) && RealUnary::Tan.is_total(interval(2.0, 4.0)));
    assert!(!RealBinary::Atan2.is_continuous(interval(-1.0, 0.0), interval(-2.0, -1.0)));
    assert!(RealBinary::Atan2.is_continuous(interval(0.0, 1.0), interval(-2.0, -1.0)));
}
