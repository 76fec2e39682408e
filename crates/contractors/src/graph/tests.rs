//! The packed operators beside the scalar fallback and the tight ones.

use lattice_core::{RealBinary, RealInterval, RealUnary};
use proptest::prelude::*;

use super::packed_node::UnaryFunction;
use crate::arithmetic::lanes::{Lanes, ScalarLanes, VectorLanes};
use crate::arithmetic::packed::Packed;
use crate::arithmetic::polynomial::Polynomial;
use crate::arithmetic::sinusoid::Sinusoid;
use crate::arithmetic::sum::WeightedSum;

fn bound() -> impl Strategy<Value = f64> {
    let special = [0.0, -0.0, 1.0, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1e-160, 1e160];
    let signed = (prop::sample::select(special.to_vec()), any::<bool>())
        .prop_map(|(size, flip)| if flip { -size } else { size });
    prop_oneof![signed, -10.0..10.0, -1e5..1e5, prop::num::f64::NORMAL, prop::num::f64::SUBNORMAL]
}

fn interval() -> impl Strategy<Value = RealInterval> {
    let narrow =
        (-20.0..20.0, -12..1).prop_map(|(low, exponent): (f64, i32)| (low, low + 10_f64.powi(exponent)));
    prop_oneof![(bound(), bound()), narrow].prop_filter_map("empty", |(a, b)| {
        RealInterval::new(a.min(b), a.max(b)).filter(|interval| !interval.is_empty())
    })
}

/// A few doubles of an interval, as intervals.
fn samples(x: RealInterval) -> impl Iterator<Item = RealInterval> {
    let inside = [0.1, 0.37, 0.5, 0.9].map(|share| x.low() + share * (x.high() - x.low()));
    [x.low(), x.high(), 0.0]
        .into_iter()
        .chain(inside)
        .filter(move |&value| x.contains(value))
        .filter_map(RealInterval::point)
}

fn operators<L: Lanes>(x: RealInterval, y: RealInterval, z: RealInterval) -> [RealInterval; 9] {
    let (a, b, c) = (Packed::<L>::from(x), Packed::<L>::from(y), Packed::<L>::from(z));
    let quotient = if b.contains_zero() { Packed::entire() } else { a * b.reciprocal() };
    let root = a.absolute().square_root();
    [a + b, a - b, a * b, quotient, a.square(), a.power(3), root, a.factor(c, b), a.scale(y.midpoint())]
        .map(Packed::unpack)
}

fn config() -> ProptestConfig {
    let seed = prop::test_runner::RngSeed::Fixed(1);
    let default = ProptestConfig::default();
    ProptestConfig { cases: 8 * default.cases, rng_seed: seed, failure_persistence: None, ..default }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn vector_and_scalar_lanes_agree(x in interval(), y in interval(), z in interval()) {
        prop_assert_eq!(operators::<VectorLanes>(x, y, z), operators::<ScalarLanes>(x, y, z));
    }

    #[test]
    fn packed_operators_enclose_the_tightest(x in interval(), y in interval(), z in interval()) {
        let tightest = [
            x + y,
            x - y,
            x * y,
            x / y,
            RealUnary::Square.forward(x),
            samples(x).fold(RealInterval::EMPTY, |hull, point| hull.hull(point * point * point)),
            RealUnary::SquareRoot.forward(RealUnary::Absolute.forward(x)),
            RealBinary::Multiply.backward(z, x, y).0,
            x * RealInterval::point(y.midpoint()).unwrap(),
        ];
        for (index, (packed, tightest)) in operators::<VectorLanes>(x, y, z).into_iter().zip(tightest).enumerate() {
            prop_assert!(tightest.is_subset(packed), "operator {}: {} {}", index, packed, tightest);
        }
    }

    #[test]
    fn functions_keep_each_point_and_its_value(x in interval(), coefficients in prop::collection::vec(-4..5_i64, 1..6)) {
        let coefficients: Vec<_> = coefficients.into_iter().chain([3]).map(RealInterval::from_i64).collect();
        let horner = |x| coefficients.iter().rev().fold(RealInterval::ZERO, |sum, &next| (sum + next) * x);
        let functions: [(UnaryFunction, &dyn Fn(RealInterval) -> RealInterval); 6] = [
            (UnaryFunction::Sinusoid(Sinusoid::Sine), &|x| RealUnary::Sin.forward(x)),
            (UnaryFunction::Sinusoid(Sinusoid::Cosine), &|x| RealUnary::Cos.forward(x)),
            (UnaryFunction::Square, &|x| x * x),
            (UnaryFunction::Power(3), &|x| RealUnary::IntegerPower(3).forward(x)),
            (UnaryFunction::Power(6), &|x| RealUnary::IntegerPower(6).forward(x)),
            (UnaryFunction::Polynomial(Polynomial::new(&coefficients).into()), &horner),
        ];
        for (function, tight) in functions {
            let range = function.forward(x.into());
            for point in samples(x) {
                let value = range.meet(tight(point).into());
                prop_assert!(!value.is_empty(), "{:?} at {}", function, point);
                prop_assert!(point.is_subset(function.backward(value, x.into()).unpack()), "{:?} at {}", function, point);
            }
        }
    }

    #[test]
    fn sums_keep_each_point_and_its_value(terms in prop::collection::vec((interval(), 0.001..1000.0, any::<bool>()), 1..6)) {
        let weight = |size: f64, flip: bool| RealInterval::point(if flip { -size } else { size }).unwrap();
        let weights: Vec<_> = terms.iter().enumerate().map(|(node, &(_, size, flip))| (node, weight(size, flip))).collect();
        let sum = WeightedSum::new(&weights, RealInterval::ZERO);
        let mut values: Vec<Packed> = terms.iter().map(|term| term.0.into()).collect();
        let points: Vec<_> = terms.iter().map(|term| samples(term.0).next().unwrap_or(RealInterval::ZERO)).collect();
        let value = points.iter().zip(&weights).fold(RealInterval::ZERO, |sum, (&point, &(_, weight))| sum + point * weight);
        prop_assert!(!sum.forward(&values).meet(value.into()).is_empty());
        let mut partial = vec![[Packed::entire().0; 2]; terms.len()];
        sum.backward(value.into(), &mut values, &mut partial, |_, node, allowed| {
            prop_assert!(points[node].is_subset(allowed.unpack()));
            Ok(())
        })?;
    }
}
