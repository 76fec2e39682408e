//! Exact fractions, and the constants of a model that keep them.

use lattice_core::{
    Declaration, Expression, Integer, Model, ModelError, Operator, Rational, RealBinary, RealInterval,
    RealUnary, Term, Terms,
};
use proptest::prelude::*;

fn decimal(text: &str) -> Rational {
    Rational::from_decimal(text).unwrap()
}

fn fraction() -> impl Strategy<Value = Rational> {
    let part =
        || prop_oneof![-9..=9_i128, any::<i64>().prop_map(i128::from), Just(i64::MIN.into()), any::<i128>()];
    (part(), part()).prop_filter_map("a zero denominator", |(above, below)| Rational::new(above, below))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    /// A checkpoint names its model by these enclosures.
    #[test]
    fn a_decimal_has_the_enclosure_of_its_text(text in "-?[0-9]{1,25}(\\.[0-9]{0,25})?(e-?[0-3]?[0-9]{1,2})?") {
        let ends = |interval: RealInterval| [interval.low().to_bits(), interval.high().to_bits()];
        prop_assert_eq!(ends(decimal(&text).enclosure()), ends(RealInterval::from_decimal(&text).unwrap()));
    }

    #[test]
    fn arithmetic_is_that_of_fractions(x in fraction(), y in fraction()) {
        let (a, b, c, d) = (x.numerator(), x.denominator(), y.numerator(), y.denominator());
        let (ad, cb, bd) = (&a * &d, &c * &b, &b * &d);
        prop_assert_eq!(x.cmp(&y), ad.cmp(&cb));
        prop_assert_eq!(a.gcd(&b), Integer::ONE);
        prop_assert_eq!(RealBinary::Add.exact(&x, &y), Rational::new(&ad + &cb, bd.clone()));
        prop_assert_eq!(RealBinary::Subtract.exact(&x, &y), Rational::new(&ad - &cb, bd.clone()));
        prop_assert_eq!(RealBinary::Multiply.exact(&x, &y), Rational::new(&a * &c, bd));
        prop_assert_eq!(RealBinary::Divide.exact(&x, &y), Rational::new(ad, cb));
        prop_assert_eq!(RealUnary::IntegerPower(-3).exact(&x), Rational::new(b.pow(3), a.pow(3)));
        let square = RealUnary::Square.exact(&x).unwrap();
        prop_assert_eq!(RealUnary::SquareRoot.exact(&square), Rational::new(a.abs(), b));
    }
}

#[test]
fn only_decimals_are_read() {
    for text in ["", ".", "-", "inf", "NaN", "1e", "--1", "+-1", "1_0", "0x10", "1/2", " 1"] {
        assert_eq!(Rational::from_decimal(text), None, "{text}");
        let mut model = Model::new();
        model.post(Term::decimal(text).at_most(1));
        assert_eq!(model.check(), Err(ModelError::NotANumber), "{text}");
    }
    let read = ["-12.5e-3", ".5", "7.", "+1200", "0e99999999999999999999"].map(Rational::from_decimal);
    assert_eq!(read, [(-1, 80), (1, 2), (7, 1), (1200, 1), (0, 1)].map(|(a, b)| Rational::new(a, b)));
}

#[test]
fn huge_numbers_are_only_enclosed() {
    for text in ["1e999999999", "1e-999999999", "1e-99999999999999999999999"] {
        let term = Term::decimal(text);
        assert_eq!(term.expression().exact_value(), None);
        assert_eq!(term.expression().written_enclosure(), RealInterval::from_decimal(text));
    }
    assert_eq!(RealUnary::IntegerPower(i32::MIN).exact(&decimal("1.1")), None);
    assert_eq!(RealUnary::IntegerPower(i32::MAX).exact(&decimal("-1")), Some(decimal("-1")));
    assert_eq!(RealUnary::IntegerPower(-1).exact(&Rational::ZERO), None);
}

#[test]
fn a_constant_keeps_its_value_and_shows_no_argument() {
    let mut model = Model::new();
    let (x, large) = (model.integer(0..=9), (1_i64 << 60) + 1);
    let term = (Term::decimal("0.1") * x + large).expression().substitute(|_| 3.into());
    let mut constants = Vec::new();
    term.fold(|part: &Expression, _: &[()]| {
        if let Some((Operator::RealConstant(_), arguments)) = part.parts() {
            constants.push((part.exact_value(), arguments.len()));
        }
    });
    assert_eq!(constants, [(Rational::new(1, 10), 0), (Some(large.into()), 0)]);
    assert_eq!(Term::from(0.1).expression().exact_value(), Rational::new(3602879701896397_i64, 1_i64 << 55));
    assert!(Term::from(x.at_most(0.5)).expression().has_reals() && !x.at_most(1).expression().has_reals());
}

#[test]
fn a_rounded_literal_holds_the_number_that_was_meant() {
    let rounded = Term::rounded_decimal("0.1428571428571428");
    let Some((Operator::RealConstant(enclosure), _)) = rounded.expression().parts() else { panic!() };
    assert!(Rational::new(1, 7).unwrap().enclosure().is_subset(*enclosure) && enclosure.width() < 1e-15);
    assert_eq!(rounded.expression().exact_value(), None);
}

#[test]
fn what_a_literal_knows_does_not_change_the_digest() {
    let texts = ["0.1", "0.7142857142857143"];
    let [low, high] = texts.map(|text| RealInterval::from_decimal(text).unwrap());
    let mut plain = Model::new();
    let x = plain.declare(Declaration::Real(low.hull(high)));
    plain.post((x * low).less_than(high) & x.at_least(RealInterval::from_decimal("-0.0").unwrap()));
    let mut exact = Model::new();
    let (low, high) = (Term::decimal(texts[0]), Term::rounded_decimal(texts[1]));
    let x = exact.real_between(&low, &high);
    exact.post((x * low).less_than(high) & x.at_least(Term::decimal("-0.0")));
    assert_eq!(exact.digest(), plain.digest());
    assert_eq!(exact.real_bounds(x).unwrap()[0].exact_value(), Rational::new(1, 10));
}

#[test]
fn a_bound_must_be_a_constant() {
    let mut model = Model::new();
    let x = model.real_between(0, 1.5);
    assert_eq!((model.check(), model.real_bounds(x).is_none()), (Ok(()), true));
    model.real_between(x, 2);
    assert_eq!(model.check(), Err(ModelError::WrongSort));
}
