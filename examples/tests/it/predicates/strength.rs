//! Each thing that the author supplies is used, and the kit checks each against the one meaning.

use std::any::type_name;
use std::sync::{Arc, Mutex};

use treillis::consistency::{Check, Level, Meaning, Universe};
use treillis::prelude::*;

use super::ascending::*;
use crate::own_lattices::Wrapper;

fn check<D: Domain + Default>(predicate: Predicate) -> Check {
    let formula = move |xs: [Variable; 3]| predicate.apply((1, xs));
    Meaning::of(&formula).posted_as::<D>(formula)
}

#[test]
fn the_meaning_alone_is_arc_consistent_even_with_repeats() {
    let odd_one_out = Predicate::new(
        "mix",
        [Parameter::INTEGER.constant(), Parameter::INTEGER.array()],
        |values| matches!(*values.integers(1), [x, y, z] if (x * x + y) % 3 == z),
    );
    let boxes = Universe::exhaustive([0..=2, 0..=2, 0..=2]).with_holes().with_repeats();
    assert!(check::<Store<Bitset>>(odd_one_out.clone()).assert_level(Level::Arc, &boxes).is_proof());
    assert!(check::<Store<Bitset>>(odd_one_out.with_budget(2)).level(Level::Arc, &boxes).is_err());
}

#[test]
fn the_kit_finds_a_fault_in_each_part() {
    let boxes = Universe::random([0..=3, 0..=3, 0..=3], 8).with_repeats();
    let strict = |variables: &Arguments<Variable>| Ascending::with_gap(2, variables);
    let right = with_entailment(decomposed(by_meaning())).with_propagator(Ascending::new);
    check::<Store<Interval>>(right.clone()).assert_laws(&boxes);
    for wrong in [
        right.clone().with_propagator(strict),
        right.clone().with_decomposition(|terms| (&terms.integers(1)[0]).less_than(&terms.integers(1)[2])),
        right.with_entailment(|_| Some(true)),
    ] {
        assert!(check::<Store<Interval>>(wrong).laws(&boxes).is_err());
    }
}

/// The greatest value of x that is left, where the ranges are far beyond any budget.
fn highest<D: Domain + Default>(predicate: &Predicate, shape: fn(Formula, Variable) -> Formula) -> i64 {
    let mut model = Model::new();
    let (x, y, guard) = (model.integer(0..=1023), model.integer(0..=511), model.boolean());
    model.post(shape(predicate.apply((1, [x.into(), y - 255, Term::from(999)])), guard));
    let mut pc = Pc::new(D::default(), &model).unwrap();
    pc.propagate().unwrap();
    for _ in 0..2 {
        pc.save();
        pc.narrow(guard, Narrowing::Exactly(0)).unwrap();
        pc.restore();
    }
    pc.narrow(guard, Narrowing::Exactly(1)).unwrap();
    pc.upper(x)
}

#[test]
fn the_propagator_runs_on_every_domain_wherever_the_call_must_hold() {
    let shapes: [fn(Formula, Variable) -> Formula; 4] = [
        |call, _| call,
        |call, guard| guard.implies(call),
        |call, guard| call.if_and_only_if(guard),
        |call, guard| guard.equals(0) | !!call,
    ];
    let propagated = by_meaning().with_propagator(Ascending::new);
    for shape in shapes {
        for highest in [highest::<Store<Interval>>, highest::<Wrapper>, highest::<Store<KnownBits>>] {
            assert_eq!((highest(&by_meaning(), shape), highest(&propagated, shape)), (1023, 255));
        }
        assert_eq!(highest::<Store<Interval>>(&decomposed(by_meaning()), shape), 255);
    }
}

#[test]
fn entailment_decides_a_reified_call_beyond_the_budget() {
    for (predicate, expected) in [(by_meaning(), None), (with_entailment(by_meaning()), Some(1))] {
        let mut model = Model::new();
        let (x, y, holds) = (model.integer(0..=999), model.integer(1000..=1999), model.boolean());
        model.post(holds.if_and_only_if(predicate.apply((1, [x, y]))));
        let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.fixed(holds), expected);
    }
}

/// Notes the domain that it runs on.
struct Witness(Arc<Mutex<&'static str>>);

impl<D: Domain> Propagator<D> for Witness {
    fn propagate(&mut self, _: &mut D, _: &mut Context) -> Outcome<Status> {
        *self.0.lock().unwrap() = type_name::<D>();
        Ok(Status::Open)
    }
}

#[test]
fn ready_made_and_listed_domains_run_the_propagator_directly() {
    let seen = Arc::new(Mutex::new(""));
    let shared = Arc::clone(&seen);
    let make = move |_: &Arguments<Variable>| Witness(Arc::clone(&shared));
    let predicate = by_meaning().with_propagator(make.clone());
    let model = |predicate: &Predicate, has_set: bool| {
        let mut model = Model::new();
        let xs = model.integers(2, 0..=1);
        model.post(predicate.apply((1, xs)));
        has_set.then(|| model.set(1..=1));
        model
    };
    let last = || std::mem::take(&mut *seen.lock().unwrap());
    for (domain, has_set) in READY_MADE.into_iter().flat_map(|domain| [(domain, false), (domain, true)]) {
        solved_by(domain, &model(&predicate, has_set)).unwrap();
        assert!(last().starts_with("domains::"), "{domain:?}");
    }
    solved_on::<Wrapper>(&model(&predicate, false));
    assert!(last().ends_with("ExactStore"));
    solved_on::<Wrapper>(&model(&predicate.with_propagator_for::<Wrapper, _>(make), false));
    assert_eq!(last(), type_name::<Wrapper>());
}
