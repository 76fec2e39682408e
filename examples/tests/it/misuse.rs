//! A mistake with the library gives a typed error or no answer, and never the answer to another question.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use treillis::lattice_core::{ModelError, Sort};
use treillis::parallel::{self, Parallelism};
use treillis::pc::Halt;
use treillis::prelude::*;
use treillis::search::real::{Gap, Width};
use treillis::{Error, Event, Remaining, Workbench};

/// A model with one variable, and two of another model: one at the same index and one past the end.
fn with_strangers() -> (Model, Variable, [Variable; 2]) {
    let (mut model, mut other) = (Model::new(), Model::new());
    let own = model.integer(1..=3);
    (model, own, [other.integer(7..=9), other.integer(7..=9)])
}

fn refusal(model: Model) -> Option<Error> {
    treillis::solve(model, &Configuration::default(), &Limits::new(), |_| ControlFlow::Continue(())).err()
}

#[test]
fn a_model_is_refused_wherever_a_stranger_stands() {
    let uses: [fn(&mut Model, Variable); 5] = [
        |model, x| model.post(x.equals(8)),
        |model, x| model.minimize(x),
        |model, x| model.set_outputs([x]),
        |model, x| model.search(Phase::new([x], VariableChoice::InputOrder, ValueChoice::Minimum)),
        |model, x| model.strategy_mut().warm_start.push((x, 8.into())),
    ];
    let (model, _, strangers) = with_strangers();
    for (misuse, stranger) in uses.iter().flat_map(|misuse| strangers.map(|x| (misuse, x))) {
        let mut model = model.clone();
        misuse(&mut model, stranger);
        assert_eq!(Solver::new(Store::<Interval>::new(), &model).err(), Some(ModelError::ForeignVariable));
        assert_eq!(refusal(model), Some(Error::Model(ModelError::ForeignVariable)));
    }
}

#[test]
fn propagators_know_nothing_of_a_stranger() {
    let (model, own, strangers) = with_strangers();
    let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
    let mut bench = Workbench::new(&model, &Configuration::default()).unwrap();
    for stranger in strangers {
        assert_eq!(pc.assume(stranger, Narrowing::Exactly(2)), Err(Halt::UnknownVariable));
        assert_eq!(pc.assume_within(stranger, &[2].into()), Err(Halt::UnknownVariable));
        assert_eq!(bench.confine(stranger, &Remaining::Integer([2].into())), Err(Halt::UnknownVariable));
        assert_eq!(pc.embed(stranger, &Interval::from(8..=8)), Ok(()));
        assert_eq!((*pc.project(stranger), pc.degree(stranger)), (Interval::top(), 0));
        assert_eq!(pc.candidates(stranger), (..).into());
        assert_eq!(bench.remaining(stranger), Remaining::Integer((..).into()));
    }
    assert_eq!(pc.assume_real(own, RealInterval::ONE), Err(Halt::UnknownVariable));
    assert_eq!(pc.assume_set(own, &SetInterval::top()), Err(Halt::UnknownVariable));
    assert_eq!((pc.propagate(), *pc.project(own)), (Ok(()), Interval::from(1..=3)));
}

#[test]
fn a_solution_has_no_value_for_a_stranger() {
    let (model, own, strangers) = with_strangers();
    let mut solutions =
        vec![Solver::new(Store::<Interval>::new(), &model).unwrap().solve().unwrap().unwrap()];
    for threads in [1, 2] {
        let parallelism = Parallelism::new().with_threads(NonZeroUsize::new(threads).unwrap());
        let observer = |event: Event<'_>| {
            if let Event::Solution(solution, _) = event {
                solutions.push(solution);
            }
            ControlFlow::Continue(())
        };
        parallel::solve(model.clone(), &Configuration::default(), &Limits::new(), &parallelism, observer)
            .unwrap();
    }
    assert_eq!(solutions.len(), 7);
    for solution in solutions {
        assert!(solution.value(own).is_some() && solution.real(own).is_none());
        assert_eq!(strangers.map(|stranger| solution.value(stranger)), [None; 2]);
    }
}

#[test]
fn wrong_sorts_and_not_a_number_are_refused() {
    let mut model = Model::new();
    let (real, set) = (model.real(0.0..=1.0), model.set(1..=3));
    assert_eq!(
        Pc::new(Store::<Interval>::new(), &model).err(),
        Some(ModelError::UnsupportedSort(Sort::Real))
    );
    for (formula, error) in [
        ((set + 1).equals(2), ModelError::WrongSort),
        (real.has_member(1), ModelError::WrongSort),
        (real.at_most(f64::NAN), ModelError::NotANumber),
    ] {
        let mut model = model.clone();
        model.post(formula);
        assert_eq!(refusal(model), Some(Error::Model(error)));
    }
    model.real(f64::NAN..=1.0);
    assert_eq!(refusal(model), Some(Error::Model(ModelError::NotANumber)));
    assert!(
        RealInterval::new(0.0, f64::NAN).is_none()
            && Width::new(f64::NAN).is_err()
            && Gap::new(f64::NAN).is_err()
    );
}

#[test]
fn an_unbounded_objective_has_no_optimum() {
    for goal in [Goal::Minimize, Goal::Maximize] {
        for is_real in [false, true] {
            let mut model = Model::new();
            let x = if is_real { model.real(f64::NEG_INFINITY..=f64::INFINITY) } else { model.integer(..) };
            model.set_goal(goal(x.into()));
            let mut solver =
                Solver::new(Product::<Store<Interval>, Store<RealInterval>>::default(), &model).unwrap();
            assert!(solver.solve().is_err(), "a plain solver runs out of numbers");
            let summary = treillis::solve(model, &Configuration::default(), &Limits::new(), |_| {
                ControlFlow::Continue(())
            });
            assert!(summary.unwrap().is_unbounded());
        }
    }
}
