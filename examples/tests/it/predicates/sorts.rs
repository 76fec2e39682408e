//! Sets and reals as arguments, and arguments that are wrong.

use treillis::lattice_core::{Argument, Rational};
use treillis::prelude::*;

use super::ascending::*;
use crate::own_lattices::Wrapper;

/// The members of a set add up to a term.
fn total() -> Predicate {
    Predicate::new("total", [Parameter::SET, Parameter::INTEGER], |values| {
        values.set(0).values().map(|member| i128::from(member.to_i64().unwrap())).sum::<i128>()
            == values.integer(1)
    })
}

/// The total is at least that of the sure members, none of which is negative here.
struct Total(Variable, Variable);

impl<D: Domain> Propagator<D> for Total {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let set = context.project_set(domain, self.0);
        let least: i64 = set.lower().values().filter_map(|member| member.to_i64()).sum();
        domain.narrow(self.1, Narrowing::AtLeast(least))?;
        let room = domain.upper(self.1).saturating_sub(least);
        let allowed = set.lower().union(&(..=room).into());
        context.embed_set(domain, self.0, &SetInterval::subsets_of(&allowed))?;
        Ok(Status::Open)
    }
}

#[test]
fn sets_are_enumerated_and_propagated() {
    let propagated =
        total().with_budget(0).with_propagator(|variables| Total(variables.set(0), variables.integer(1)));
    for predicate in [total(), propagated] {
        let mut base = Model::new();
        let (s, t, x) = (base.set([1, 2, 7]), base.set(2..=3), base.integer(1..=4));
        let partial = Term::element([s, t], x - 1);
        for formula in [
            predicate.apply((s, x)),
            predicate.apply((s.union(t), x + 1)),
            predicate.apply((IntegerSet::from([1, 2]), x)),
            !predicate.apply((&partial, x)),
            predicate.apply((&partial, x)) | x.equals(4),
        ] {
            let mut model = base.clone();
            model.post(formula);
            let expected = by_oracle(&model);
            assert!(!expected.is_empty());
            assert_eq!(solved_by(DomainChoice::Auto, &model).unwrap(), expected, "{model}");
            assert_eq!(solved_on::<Wrapper>(&model), expected, "{model}");
        }
        base.post(predicate.apply((s, x)));
        let mut pc = Pc::new(Wrapper::default(), &base).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.project_set(s).upper(), [1, 2].into());
    }
}

#[test]
fn reals_are_decided_exactly() {
    let parameters = [Parameter::REAL.constant(), Parameter::INTEGER, Parameter::REAL];
    let scaled = Predicate::new("scaled", parameters, |values| {
        let factor = values.constant_real(0);
        RealBinary::Multiply.exact(&factor, &Integer::from(values.integer(1)).into()) == Some(values.real(2))
    });
    let mut model = Model::new();
    let (k, r) = (model.integer(0..=9), model.real(0.0..=1.0));
    let mut refused = model.clone();
    refused.post(scaled.apply((Term::decimal("0.1"), k, r)));
    assert!(refused.check().unwrap_err().to_string().contains("only a decomposition can decide"));

    let scaled = scaled.with_decomposition(|terms| {
        (Term::from(terms.constant_real(0)) * terms.integer(1)).equals(terms.real(2))
    });
    for predicate in [scaled.clone(), scaled.with_propagator(|_| Idle)] {
        let mut model = model.clone();
        model.post(r.equals(Term::decimal("0.7")));
        let mut negated = model.clone();
        model.post(predicate.apply((Term::decimal("0.1"), k, r)));
        negated.post(!predicate.apply((Term::decimal("0.1"), k, r)));
        assert_eq!(
            [&model, &negated].map(|model| solved_by(DomainChoice::Auto, model).unwrap().len()),
            [1, 9]
        );
    }

    // Only the decomposition has reals, and intervals cannot tell 0.1 · 7 from 0.7.
    let above = Predicate::new("above", [Parameter::INTEGER], |values| values.integer(0) > 7)
        .with_decomposition(|terms| {
            (Term::decimal("0.1") * terms.integer(0)).greater_than(Term::decimal("0.7"))
        });
    let mut model = Model::new();
    let k = model.integer(0..=9);
    model.post(above.apply((k,)));
    assert_eq!(solved_by(DomainChoice::Auto, &model).unwrap(), by_oracle(&model));

    // The argument is a comparison of reals.
    let mut model = Model::new();
    let k = model.integer(0..=9);
    let is_above = (Term::from(Rational::new(1, 10).unwrap()) * k).greater_than(Term::decimal("0.7"));
    model.post(by_meaning().apply((1, [Term::from(0), is_above.into()])));
    assert_eq!(solved_by(DomainChoice::Auto, &model).unwrap(), by_oracle(&model));
}

#[test]
fn wrong_arguments_are_named() {
    let mut model = Model::new();
    let (x, y, s) = (model.integer(0..=9), model.integer(0..=9), model.set(1..=3));
    let positive = by_meaning().with_precondition(|terms| {
        if terms.constant(0) > 0 { Ok(()) } else { Err("the gap must be positive".into()) }
    });
    let leaking = by_meaning().with_decomposition(move |_| y.at_least(1));
    for (formula, cause) in [
        (positive.apply(Vec::<Argument>::new()), "it takes 2 arguments, not 0"),
        (positive.apply((1, x)), "argument 2 must be of type `array[int] of var int`"),
        (positive.apply((1, [s])), "argument 2 must be of type `array[int] of var int`"),
        (positive.apply((x, [x])), "argument 1 must be a constant integer of 64 bits"),
        (positive.apply((1_i128 << 64, [x])), "argument 1 must be a constant integer of 64 bits"),
        (x.equals(1) | !positive.apply((0, [x])), "the gap must be positive"),
        (
            leaking.apply((1, [x])),
            "its decomposition is ill formed, or has a variable that is in no argument",
        ),
    ] {
        let mut model = model.clone();
        model.post(formula);
        let message = solved_by(DomainChoice::Auto, &model).unwrap_err().to_string();
        assert!(message.contains(&format!("wrong arguments for `ascending`: {cause}")), "{message}");
    }
}

#[test]
fn a_value_beyond_64_bits_is_decided_by_the_decomposition_or_not_at_all() {
    let outcome = |predicate: Predicate| {
        let mut model = Model::new();
        let xs = model.integers(2, 1_i128 << 70..=(1 << 70) + 1);
        model.post(predicate.apply((1, xs)));
        solved_by(DomainChoice::BigInt, &model).map(|solutions| solutions.len())
    };
    assert_eq!(outcome(decomposed(by_meaning())).unwrap(), 1);
    assert!(outcome(by_meaning()).is_err());
    assert!(outcome(by_meaning().with_propagator(|_| Idle)).is_err());
}
