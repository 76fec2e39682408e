//! A user's propagator reads, narrows and watches a difference, on every kind of domain.

use std::borrow::Cow;

use consistency::{Meaning, Universe};
use domains::{Interval, Octagon, Product, SetInterval, Store};
use lattice_core::global::{self, Empty};
use lattice_core::{
    Change, Domain, Formulas, Hold, Hull, Integer, Model, ModelError, Narrowing, Outcome, RealInterval, Sort,
    Terms, Variable, laws,
};
use pc::{Context, Difference, Pc, Propagator, Status};

use crate::{Bitsets, Intervals};

/// Two variables are at least 3 apart.
struct Apart(Difference);

impl<D: Domain> Propagator<D> for Apart {
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        if self.0.lower(domain) > -3 {
            self.0.narrow(domain, Narrowing::AtLeast(3))?;
        } else if self.0.upper(domain) < 3 {
            self.0.narrow(domain, Narrowing::AtMost(-3))?;
        }
        Ok(Status::Open)
    }

    fn differences(&mut self) -> Vec<&mut Difference> {
        vec![&mut self.0]
    }
}

/// A relational domain with `absorb` and `track`, and the defaults for differences.
#[derive(Default)]
struct Stranger(Octagon);

impl Domain for Stranger {
    type Integer = Interval;

    fn holds(sort: Sort) -> bool {
        sort == Sort::Integer
    }

    fn declare(&mut self, variable: Variable) {
        self.0.declare(variable);
    }

    fn project(&self, variable: Variable) -> Cow<'_, Interval> {
        self.0.project(variable)
    }

    fn embed(&mut self, variable: Variable, element: &Interval) -> Outcome {
        self.0.embed(variable, element)
    }

    fn save(&mut self) {
        self.0.save();
    }

    fn restore(&mut self) {
        self.0.restore();
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        self.0.take_changes(changes);
    }

    fn absorb(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Outcome<Hold> {
        self.0.absorb(sum, range)
    }

    fn track(&mut self, name: Variable, sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        self.0.track(name, sum)
    }
}

fn passes_the_kit<D: Domain + Default>() {
    let boxes = Universe::random([-4..=4, -4..=4], 12).with_holes().with_repeats().with_extremes();
    Meaning::new(|[x, y]: [i128; 2]| (x - y).abs() >= 3)
        .propagated_by(|pc: &mut Pc<D>, [x, y]| pc.add(Apart(Difference::new(y, x)), []).unwrap())
        .assert_laws(&boxes);
}

#[test]
fn a_propagator_on_a_difference_passes_the_kit() {
    passes_the_kit::<Intervals>();
    passes_the_kit::<Bitsets>();
    passes_the_kit::<Octagon>();
    passes_the_kit::<Product<Octagon, Bitsets>>();
    passes_the_kit::<Stranger>();
}

/// What is known of x − z once x ≥ y ≥ z is decided, which moves no bound.
fn gap_after_a_decision<D: Domain>(domain: D, is_reversed: bool) -> Hull {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=99));
    let guard = model.boolean();
    model.post(x.at_least(y) & guard.implies(y.at_least(z)));
    let mut pc = Pc::new(domain, &model).unwrap();
    pc.add(Apart(if is_reversed { Difference::new(z, x) } else { Difference::new(x, z) }), []).unwrap();
    pc.propagate().unwrap();
    pc.save();
    pc.narrow(guard, Narrowing::Exactly(1)).unwrap();
    let gap = pc.project_difference(x, z);
    pc.restore();
    assert_eq!(pc.project_difference(x, z), Hull::from(-99..=99));
    gap
}

#[test]
fn a_change_of_the_difference_alone_wakes_a_propagator() {
    for is_reversed in [false, true] {
        let gaps = [
            gap_after_a_decision(Octagon::<i64>::new(), is_reversed),
            gap_after_a_decision(Product::<Octagon, Bitsets>::default(), is_reversed),
            gap_after_a_decision(Product::<Bitsets, Octagon>::default(), is_reversed),
            gap_after_a_decision(Stranger::default(), is_reversed),
            gap_after_a_decision(Pc::new(Stranger::default(), &Model::new()).unwrap(), is_reversed),
        ];
        assert_eq!(gaps, [(); 5].map(|()| Hull::from(3..=99)));
        assert_eq!(gap_after_a_decision(Intervals::new(), is_reversed), Hull::from(-99..=99));
    }
}

#[test]
fn on_a_store_a_difference_takes_no_variable() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=9), model.integer(0..=1));
    let mut pc = Pc::new(Intervals::new(), &model).unwrap();
    pc.add(Apart(Difference::new(x, y)), []).unwrap();
    pc.propagate().unwrap();
    assert_eq!((pc.lower(x), pc.reserved().len(), pc.propagator_count()), (3, 0, 1));
}

#[test]
fn a_difference_with_a_variable_of_another_model_is_refused() {
    let mut model = Model::new();
    let (x, stranger) = (model.integer(0..=9), Model::new().integer(0..=9));
    let mut pc = Pc::new(Octagon::<i64>::new(), &model).unwrap();
    assert_eq!(pc.add(Apart(Difference::new(x, stranger)), []), Err(ModelError::ForeignVariable));
}

#[test]
fn the_defaults_keep_the_laws_and_let_globals_profit() {
    laws::domain(Stranger::default).unwrap();
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=300));
    model.post(x.less_than(y) & y.less_than(x + 3));
    model.post(global::disjunctive([x, y, z].map(|start| (start, 3)), Empty::Outside));
    assert!(Pc::new(Stranger::default(), &model).unwrap().propagate().is_err());
}

#[test]
fn an_octagon_holds_a_difference_until_its_state_is_left() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(..));
    let mut domain = Product::<Octagon, Bitsets>::default();
    [x, y, z].into_iter().for_each(|variable| domain.declare(variable));
    domain.embed_difference(x, y, &(1..=5).into()).unwrap();
    domain.embed_difference(z, y, &(..=0).into()).unwrap();
    domain.save();
    domain.embed_difference(x, z, &(..=2).into()).unwrap();
    assert_eq!(domain.project_difference(y, x), Hull::from(-2..=-1));
    assert!(domain.embed_difference(y, z, &(2..).into()).is_err());
    domain.restore();
    assert_eq!(domain.project_difference(x, z), Hull::from(1..));
}

#[test]
fn a_difference_of_reals_is_tracked_too() {
    /// The first is at most the second.
    struct Below(Difference);

    impl<D: Domain> Propagator<D> for Below {
        fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
            self.0.embed_real(domain, RealInterval::new(f64::NEG_INFINITY, 0.0).unwrap())?;
            Ok(Status::Open)
        }

        fn differences(&mut self) -> Vec<&mut Difference> {
            vec![&mut self.0]
        }
    }

    for (gap, is_satisfiable) in [(-0.5, true), (0.5, false)] {
        let mut model = Model::new();
        let (x, y) =
            (model.real(f64::NEG_INFINITY..=f64::INFINITY), model.real(f64::NEG_INFINITY..=f64::INFINITY));
        model.post((x + gap).at_most(y));
        let domain = Product::<Product<Intervals, Octagon<f64>>, Store<SetInterval>>::default();
        let mut pc = Pc::new(domain, &model).unwrap();
        pc.add(Below(Difference::new(y, x)), []).unwrap();
        assert_eq!(pc.propagate().is_ok(), is_satisfiable);
    }
}
