//! The dual bound is true wherever a search stops, and is the optimum at the end.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use domains::{Bitset, Interval, Product, Store};
use lattice_core::{
    Assigned, Integer, Model, Phase, RealInterval, Restarts, Terms, ValueChoice, VariableChoice,
};
use search::parallel::{Fingerprint, Parallelism};
use search::{Ending, Limits, Solver};

use crate::oracle::{Problem, value};

fn integer(bound: Option<&Assigned>) -> Option<Integer> {
    bound.map(|bound| match bound {
        Assigned::Integer(bound) => bound.clone(),
        other => panic!("{other:?} is not an integer"),
    })
}

#[test]
fn no_solution_of_a_random_model_beats_the_bound() {
    let (mut random, mut gaps) = (fastrand::Rng::with_seed(16), 0);
    for case in 0..150 {
        let mut problem = Problem::new((0..200).map(|_| random.u16(..)).collect(), 0);
        let [x, y, z] = [0, 1, 2].map(|index| problem.variables[index]);
        let (objective, is_maximized) = (problem.term(2, true) + x * y - x * z, case % 2 == 0);
        let values = problem.solutions.iter().filter_map(|point| value(&objective, point));
        let optimum = if is_maximized { values.max() } else { values.min() };
        let mut model = problem.model;
        if is_maximized {
            model.maximize(objective)
        } else {
            model.minimize(objective)
        }
        model.strategy_mut().restarts = (case % 3 == 0).then_some(Restarts::Constant(1));
        let mut check = |bound: Option<&Assigned>, ending: Option<Ending>| {
            let bound = integer(bound);
            if ending == Some(Ending::Complete) {
                assert_eq!(bound, optimum, "case {case}");
            } else if let (Some(bound), Some(optimum)) = (&bound, &optimum) {
                assert!(if is_maximized { bound >= optimum } else { bound <= optimum }, "case {case}");
                gaps += usize::from(bound != optimum);
            }
        };
        let solver = || Solver::new(Store::<Bitset>::new(), &model);
        let nodes = [1, 2, 3, 5, 9, 17, 40].map(|nodes| Limits::new().with_nodes(nodes));
        for limits in nodes.into_iter().chain([Limits::new().with_solutions(1), Limits::new()]) {
            let mut alone = solver().unwrap();
            alone.set_limits(limits.clone());
            alone.solve().unwrap();
            check(alone.objective_bound(), alone.ending());
            if case % 5 == 0 {
                let threads = Parallelism::new().with_threads(NonZeroUsize::new(3).unwrap());
                let end = threads.solve(Fingerprint::default(), &limits, solver, |_, standing| {
                    check(standing.objective_bound.as_ref(), None);
                    ControlFlow::Continue(())
                });
                let end = end.unwrap();
                check(end.objective_bound.as_ref(), end.ending);
            }
        }
    }
    assert!(gaps > 50, "{gaps}");
}

/// Nine different numbers need a greatest one of 9, and search refutes each smaller value in turn.
#[test]
fn the_bound_rises_as_values_are_refuted() {
    let mut model = Model::new();
    let (top, numbers) = (model.integer(1..=20), model.integers(9, 1..=20));
    for (position, number) in numbers.iter().enumerate() {
        model.post(number.at_most(top));
        numbers[..position].iter().for_each(|other| model.post(number.differs_from(other)));
    }
    model.search(Phase::new([top], VariableChoice::InputOrder, ValueChoice::Minimum));
    model.search(Phase::new(numbers, VariableChoice::InputOrder, ValueChoice::Minimum));
    model.minimize(top);
    let (solver, limits) = (|| Solver::new(Store::<Bitset>::new(), &model), Limits::new().with_nodes(3000));
    let mut alone = solver().unwrap();
    alone.set_limits(limits.clone());
    assert_eq!(alone.solve(), Ok(None));
    // Refuting a value n takes 2·n! nodes.
    assert_eq!(integer(alone.objective_bound()), Some(7.into()));
    for threads in [1, 4] {
        let parallelism = Parallelism::new().with_threads(NonZeroUsize::new(threads).unwrap());
        let end =
            parallelism.solve(Fingerprint::default(), &limits, solver, |_, _| ControlFlow::Continue(()));
        let bound = integer(end.unwrap().objective_bound.as_ref()).unwrap();
        assert!(Integer::from(if threads == 1 { 7 } else { 1 }) <= bound && bound <= 7.into(), "{bound}");
    }
}

#[test]
fn a_skipped_node_keeps_the_bound_open() {
    let mut model = Model::new();
    let (is_small, x) = (model.boolean(), model.integer(0..));
    model.post((is_small & x.at_most(5)) | (!is_small & x.equals(Integer::from(2).pow(70))));
    model.search(Phase::new([is_small], VariableChoice::InputOrder, ValueChoice::Minimum));
    model.maximize(x);
    let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
    assert!(solver.solve().is_err());
    assert_eq!((solver.objective(), solver.objective_bound()), (Some(&5.into()), None));
}

#[test]
fn a_real_bound_lies_just_beyond_the_optimum() {
    let mut model = Model::new();
    let (count, x) = (model.integer(1..=3), model.real(0.0..=9.0));
    model.post((x * x).at_most(count));
    model.maximize(x);
    let domain = Product::new(Store::<Bitset>::new(), Store::<RealInterval>::new());
    let mut solver = Solver::new(domain, &model).unwrap();
    solver.solve().unwrap();
    let Some(Assigned::Real(bound)) = solver.objective_bound() else { panic!("no real bound") };
    assert!((0.0..1e-7).contains(&(bound.low() - 3_f64.sqrt())), "{bound}");
}
