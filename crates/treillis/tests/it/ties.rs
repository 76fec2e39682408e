//! What literals mean in Rust, how far exact values reach, and what happens where they end.

use treillis::prelude::*;

use crate::decimals::search;

fn count(model: &Model) -> (usize, bool) {
    let (solutions, summary) = search(model, &Configuration::default(), 1);
    (solutions.len(), summary.statistics.rests_on_tie())
}

#[test]
fn a_double_is_that_double_and_a_decimal_is_that_decimal() {
    let least = |tenth: Term, limit: Term| {
        let mut model = Model::new();
        let k = model.integer(0..=20);
        model.post((tenth * k).greater_than(limit));
        model.minimize(k);
        // A domain without reals evaluates real terms too.
        Solver::new(Store::<Interval>::new(), &model).unwrap().solve().unwrap().unwrap().value(k)
    };
    assert_eq!(least(Term::decimal("0.1"), Term::decimal("0.7")), Some(8));
    assert_eq!(least(0.1.into(), 0.7.into()), Some(7));
}

#[test]
fn a_tie_has_one_truth_value_and_is_reported() {
    let two = || Term::from(2).apply(RealUnary::SquareRoot).square();
    let zero = || two() - 2;
    let claims = [
        (two().equals(2), true),
        (two().at_most(2) & two().at_least(2), true),
        (two().less_than(2) | two().greater_than(2) | two().differs_from(2), false),
        (two().apply(RealUnary::Floor).equals(two().apply(RealUnary::Ceiling)), true),
        (zero().apply(RealUnary::Sign).equals(0), true),
        (zero().apply(RealUnary::SquareRoot).at_most(1), true),
        (zero().apply(RealUnary::Ln).at_most(1), false),
        ((Term::from(0) / zero()).at_most(1), false),
        (Term::decimal("1e-999999").equals(0), true),
    ];
    for (claim, holds) in claims {
        let mut model = Model::new();
        let truth = model.boolean();
        model.post(truth.if_and_only_if(&claim));
        let (solutions, summary) = search(&model, &Configuration::default(), 1);
        let truths: Vec<_> = solutions.iter().map(|solution| solution.value(truth)).collect();
        assert_eq!(
            (truths, summary.statistics.rests_on_tie()),
            (vec![Some(holds.into())], true),
            "{claim:?}"
        );

        // Propagation by itself takes no such risk.
        let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
        assert_eq!((pc.propagate(), pc.fixed(truth)), (Ok(()), None), "{claim:?}");
    }
}

#[test]
fn a_tie_that_decides_nothing_is_not_reported() {
    let mut model = Model::new();
    let (k, x) = (model.integer(1..=3), model.real(0.0..=9.0));
    model.post(x.equals(k.apply(RealUnary::SquareRoot)));
    model.post(k.to_real().at_least(0.5) | x.square().less_than(k));
    assert_eq!(count(&model), (3, false));

    let mut model = Model::new();
    let x = model.real(0.0..=1.0);
    model.post(x.apply(RealUnary::Sin).equals(0.5));
    assert_eq!(count(&model), (1, false));
}

#[test]
fn a_definition_reaches_later_constraints_and_goes_with_its_state() {
    let mut model = Model::new();
    let (k, x) = (model.integer(1..=3), model.real(0.0..=1.0));
    model.set_outputs([k]);
    let mut solver =
        Solver::new(Product::new(Store::<Bitset>::new(), Store::<RealInterval>::new()), &model).unwrap();
    for _ in 0..2 {
        solver.push();
        solver.post(x.equals(Term::decimal("0.1") * k)).unwrap();
        assert_eq!(solver.solutions().count(), 3);
        solver.push();
        solver.post(x.less_than(Term::decimal("0.3"))).unwrap();
        assert_eq!(solver.solutions().count(), 2);
        solver.pop();
        assert_eq!(solver.solutions().count(), 3);
        solver.pop();
    }
    solver.post(x.equals(Term::decimal("0.7"))).unwrap();
    assert_eq!(solver.solutions().count(), 3);
    assert!(!solver.statistics().rests_on_tie());
}

#[test]
fn a_long_chain_stays_exact_and_a_growing_one_ends() {
    let chain = |length: usize, step: &dyn Fn(Variable) -> Term, last: Term| {
        let mut model = Model::new();
        let x: Vec<_> = (0..=length).map(|_| model.real(f64::NEG_INFINITY..=f64::INFINITY)).collect();
        model.post(x[0].equals(Term::decimal("0.9")));
        x.windows(2).for_each(|pair| model.post(pair[1].equals(step(pair[0]))));
        model.post(x[length].less_than(last));
        count(&model)
    };
    assert_eq!(chain(2000, &|x| x + Term::decimal("0.1"), Term::decimal("200.9")), (0, false));
    assert_eq!(chain(100, &|x| x.square(), Term::decimal("0.1")), (1, false));
}
