//! An objective is called unbounded only if it is.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use treillis::parallel::{self, Parallelism};
use treillis::prelude::*;

/// Gets two integers and two reals, none of which has a bound.
type Statement = fn(&mut Model, [Variable; 2], [Variable; 2]);

fn is_unbounded(state: Statement, domain: DomainChoice, threads: usize) -> bool {
    let mut model = Model::new();
    let integers = [(); 2].map(|()| model.integer(..));
    let reals = [(); 2].map(|()| model.real(f64::NEG_INFINITY..=f64::INFINITY));
    state(&mut model, integers, reals);
    let mut configuration = Configuration::default();
    configuration.domain = domain;
    let parallelism = Parallelism::new().with_threads(NonZeroUsize::new(threads).unwrap());
    // A proof is tried at the first solution and at the second.
    let limits = Limits::new().with_solutions(2);
    let summary =
        parallel::solve(model, &configuration, &limits, &parallelism, |_| ControlFlow::Continue(()));
    let summary = summary.unwrap();
    assert!(summary.statistics.solutions > 0);
    summary.is_unbounded()
}

#[test]
fn rays_and_curves_are_found() {
    let statements: [Statement; 12] = [
        |model, [x, _], _| model.maximize(x),
        |model, [x, y], _| {
            model.post(
                (7 * x - 11 * y).within(3..=4) & (7 * x).at_least(11 * y) & (7 * x).at_most(11 * y + 4),
            );
            model.minimize(x + y);
        },
        |model, [x, y], _| {
            model.post((1009 * x).equals(997 * y + 2));
            model.maximize(y);
        },
        |model, [x, y], _| {
            model.post(y.equals(x * x) & x.at_most(-3));
            model.maximize(y);
        },
        |model, [x, y], _| {
            model.post((x % 7).equals(3) & y.equals(x / 7));
            model.maximize(y);
        },
        |model, [x, y], _| {
            model.post(((x + 3).at_most(y) | (y + 5).at_most(x)) & global::all_different([x, y]));
            model.minimize(x.maximum(y));
        },
        |model, [x, y], _| {
            let (set, small) = (model.set(1..=3), model.integers(3, 1..=3));
            model.post(
                global::circuit(small.iter().map(|node| *node - 1)) & set.cardinality().equals(small[0]),
            );
            model.post(y.equals(x.absolute() * small[1]));
            model.maximize(y);
        },
        |model, [x, y], _| {
            model.post(global::lexicographic_less([x], [y]));
            model.maximize(x);
        },
        |model, _, [u, _]| model.minimize(u),
        |model, _, [u, v]| {
            model.post((3.0 * u - 2.0 * v).at_most(1.0) & (2.0 * v - 3.0 * u).at_most(1.0));
            model.maximize(u + v);
        },
        |model, [x, _], [u, _]| {
            model.post(u.equals(Term::decimal("0.1") * x + Term::decimal("0.7")));
            model.maximize(u);
        },
        |model, _, [u, v]| {
            model.post(v.equals(u * u) & u.at_least(1.0));
            model.maximize(v);
        },
    ];
    for (number, statement) in statements.into_iter().enumerate() {
        assert!(is_unbounded(statement, DomainChoice::Auto, 1), "statement {number}");
    }
    for (domain, threads) in
        [(DomainChoice::Interval, 1), (DomainChoice::Octagon, 1), (DomainChoice::Auto, 3)]
    {
        assert!(is_unbounded(statements[1], domain, threads), "{domain:?}");
    }
}

/// Propagation at the root sees no bound in any of these, and solutions go on improving for a long way.
#[test]
fn a_far_or_hidden_bound_is_never_taken_for_none() {
    let statements: [Statement; 6] = [
        |model, [x, y], _| {
            model.post(x.at_most(Integer::from(10).pow(400)) | (x + y).square().equals(2));
            model.maximize(x);
        },
        |model, [x, _], _| model.maximize(Term::from(Integer::from(10).pow(50)) * x - x * x),
        |model, [x, y], _| {
            model.post(y.equals(x % Integer::from(10).pow(40)) | y.equals(0));
            model.maximize(y);
        },
        |model, [x, y], _| {
            model.post((2 * x).equals(2 * y + 1) | x.at_most(1_000_000));
            model.maximize(x);
        },
        |model, _, [u, v]| {
            model.post((u - v).at_most(0.0) & (v - Term::decimal("0.999999999999") * u).at_most(1.0));
            model.maximize(u);
        },
        |model, _, [u, v]| {
            model.post(u.at_most(1e200) | ((u * v).less_than(1.0) & (u * v).greater_than(2.0)));
            model.maximize(u);
        },
    ];
    for (number, statement) in statements.into_iter().enumerate() {
        assert!(!is_unbounded(statement, DomainChoice::Auto, 1), "statement {number}");
    }
}
