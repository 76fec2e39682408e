//! Meta-search through variables that the solver sets at each restart.

use std::ops::ControlFlow;
use std::time::Duration;

use domains::{Bitset, Product, Store};
use lattice_core::{
    Assigned, Formulas, Model, OnRestart, Phase, RealInterval, Restarts, SetInterval, SetTerms, Solution,
    Terms, ValueChoice, Variable, VariableChoice,
};
use search::parallel::{Error, Fingerprint, Parallelism};
use search::{Ending, Limit, Limits, Solver};

use crate::oracle::{Problem, value};

type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;

/// A model that maximises `x` from its least value up, and its status variable.
fn climbing(top: i64) -> (Model, Variable, Variable) {
    let mut model = Model::new();
    let (x, status) = (model.integer(0..=top), model.integer(1..=5));
    model.strategy_mut().on_restart.push(OnRestart::Status(status));
    model.search(Phase::new([x], VariableChoice::InputOrder, ValueChoice::Minimum));
    model.maximize(x);
    (model, x, status)
}

/// A variable that is 0 in the first run, and one more in each later one.
fn counter(model: &mut Model, status: Variable) -> Variable {
    let (count, last) = (model.integer(0..=999), model.integer(0..=999));
    model.strategy_mut().on_restart.push(OnRestart::LastValue { of: count, into: last });
    model.post(status.equals(OnRestart::START).implies(count.equals(0)));
    model.post(status.differs_from(OnRestart::START).implies(count.equals(last + 1)));
    count
}

fn search(model: &Model) -> (Vec<Solution>, Solver<Mixed>) {
    let mut solver = Solver::new(Mixed::default(), model).unwrap();
    solver.set_limits(Limits::new().with_nodes(200_000));
    (solver.solutions().map(Result::unwrap).collect(), solver)
}

fn values(solutions: &[Solution], variable: Variable) -> Vec<i64> {
    solutions.iter().map(|solution| solution.value(variable).unwrap()).collect()
}

#[test]
fn each_run_sees_the_last_solution_in_every_sort() {
    let (mut model, x, status) = climbing(3);
    let (half, members) = (model.real(0.0..=9.0), model.set(0..=3));
    model.post((half * 2.0).equals(x) & members.has_member(x) & members.cardinality().equals(1));
    let copies = [model.integer(0..=9), model.real(0.0..=9.0), model.set(0..=3)];
    for (of, into) in [x, half, members].into_iter().zip(copies) {
        model.strategy_mut().on_restart.push(OnRestart::Solution { of, into });
    }
    let (solutions, solver) = search(&model);
    assert_eq!((values(&solutions, x), solver.ending()), (vec![0, 1, 2, 3], Some(Ending::Complete)));
    assert_eq!(values(&solutions, status), [1, 4, 4, 4]);
    for pair in solutions.windows(2) {
        assert_eq!([x, half, members].map(|of| pair[0].get(of)), copies.map(|into| pair[1].get(into)));
    }
}

#[test]
fn the_status_tells_a_cutoff_from_exhaustion_and_a_counter_passes_failed_runs() {
    let (mut model, x, status) = climbing(2);
    let count = counter(&mut model, status);
    // Runs 1 and 2 fail at their roots. Run 4 has seven pigeons in six holes, and is cut off.
    model.post(count.within([1, 2]).implies(x.equals(0)));
    let pigeons = model.integers(7, 1..=6);
    for (position, pigeon) in pigeons.iter().enumerate() {
        pigeons[..position]
            .iter()
            .for_each(|other| model.post(count.equals(4).implies(pigeon.differs_from(other))));
    }
    model.strategy_mut().restarts = Some(Restarts::Constant(5));
    let (solutions, _) = search(&model);
    assert_eq!(values(&solutions, count), [0, 3, 5]);
    assert_eq!(values(&solutions, status), [OnRestart::START, OnRestart::UNSATISFIABLE, OnRestart::UNKNOWN]);
}

#[test]
fn draws_are_uniform_and_follow_the_seed() {
    let (mut model, _, _) = climbing(299);
    let (die, share) = (model.integer(..), model.real(-9.0..=9.0));
    model
        .strategy_mut()
        .on_restart
        .extend([OnRestart::UniformInteger(die, -1..=1), OnRestart::UniformReal(share, 2.0..=3.0)]);
    let (solutions, mut solver) = search(&model);
    for face in -1..=1 {
        assert!((70..130).contains(&values(&solutions, die).iter().filter(|value| **value == face).count()));
    }
    let shares = || solutions.iter().map(|solution| solution.real(share).unwrap().low());
    assert!(
        shares().all(|share| (2.0..=3.0).contains(&share))
            && (120..180).contains(&shares().filter(|share| *share < 2.5).count())
    );
    assert!(solver.solutions().map(Result::unwrap).eq(solutions.clone()));
    solver.set_seed(1);
    assert!(!solver.solutions().map(Result::unwrap).eq(solutions));
}

#[test]
fn the_model_may_end_the_search_but_not_tighten_the_bound_or_deny_a_solution() {
    let (mut model, x, _) = climbing(9);
    let is_enough = model.boolean();
    model.strategy_mut().on_restart.push(OnRestart::Complete(is_enough));
    let mut enough_at_3 = model.clone();
    // As MiniZinc writes it: search may set `is_small` false, and so the marker true, for any x.
    let is_small = enough_at_3.boolean();
    enough_at_3.post(is_small.implies(x.at_most(2)));
    enough_at_3.post(is_small | is_enough);
    enough_at_3.post(is_small.implies(x.differs_from(7)));
    enough_at_3.set_outputs([x]);
    let (solutions, solver) = search(&enough_at_3);
    assert_eq!((values(&solutions, x), solver.ending()), (vec![0, 1, 2, 3], Some(Ending::Complete)));
    assert_eq!(solver.objective_bound(), Some(&Assigned::Integer(9.into())));

    // Only a draw that is never made has a solution.
    let (draw, other) = (model.integer(0..=9), model.integer(0..=9));
    model.strategy_mut().on_restart.push(OnRestart::UniformInteger(draw, 0..=1));
    model.post(is_enough);
    model.post(draw.equals(other) & other.at_least(5));
    let (solutions, solver) = search(&model);
    assert_eq!((solutions.len(), solver.ending()), (0, Some(Ending::Stopped(Limit::MetaSearch))));
}

#[test]
fn neighbourhoods_that_can_only_repeat_stop_without_a_proof() {
    let (mut model, x, status) = climbing(9);
    model.post(status.differs_from(5).implies(x.at_most(2)));
    let (solutions, solver) = search(&model);
    assert_eq!(
        (values(&solutions, x), solver.ending()),
        (vec![0, 1, 2], Some(Ending::Stopped(Limit::MetaSearch)))
    );
}

#[test]
fn runs_that_fail_at_once_still_meet_the_time_limit() {
    let (mut model, x, _) = climbing(9);
    let draw = model.integer(0..=9);
    model.strategy_mut().on_restart.push(OnRestart::UniformInteger(draw, 20..=30));
    model.post(x.at_most(draw));
    let mut solver = Solver::new(Store::<Bitset>::new(), &model).unwrap();
    solver.set_limits(Limits::new().with_time(Duration::from_millis(30)));
    assert_eq!((solver.solve(), solver.ending()), (Ok(None), Some(Ending::Stopped(Limit::Time))));
    let shared = Parallelism::new().solve(
        Fingerprint::default(),
        &Limits::new(),
        || Solver::new(Store::<Bitset>::new(), &model),
        |_, _| ControlFlow::Continue(()),
    );
    assert_eq!(shared, Err(Error::MetaSearch));
}

/// Each run keeps each variable of the last solution with a chance of one half.
#[test]
fn large_neighbourhood_search_on_random_models_has_the_oracles_answers() {
    let mut random = fastrand::Rng::with_seed(18);
    for case in 0..60 {
        let mut problem = Problem::new((0..200).map(|_| random.u16(..)).collect(), 0);
        let objective = problem.term(2, true) + problem.variables[0];
        let (mut model, variables) = (problem.model, problem.variables);
        let outputs = variables[..2].to_vec();
        model.set_outputs(outputs.clone());
        let status = model.integer(1..=5);
        model.strategy_mut().on_restart.push(OnRestart::Status(status));
        for &of in &variables {
            let (into, keeps) = (model.integer(-9..=9), model.boolean());
            model
                .strategy_mut()
                .on_restart
                .extend([OnRestart::Solution { of, into }, OnRestart::UniformInteger(keeps, 0..=1)]);
            model.post((status.differs_from(OnRestart::START) & keeps).implies(of.equals(into)));
        }
        model.strategy_mut().restarts = (case % 3 == 0).then_some(Restarts::Luby(1));
        if case % 2 == 0 {
            model.minimize(&objective);
        }
        let (solutions, solver) = search(&model);
        assert_eq!(solver.ending(), Some(Ending::Complete), "case {case}");
        let points = solutions
            .iter()
            .map(|solution| variables.iter().map(|x| solution.value(*x).unwrap()).collect::<Vec<_>>());
        assert!(points.clone().all(|point| problem.solutions.contains(&point)), "case {case}");
        if case % 2 == 0 {
            let optimum = problem.solutions.iter().filter_map(|point| value(&objective, point)).min();
            assert_eq!(solver.objective(), optimum.as_ref(), "case {case}");
        } else {
            let mut found: Vec<_> = points.map(|point| point[..2].to_vec()).collect();
            let mut expected: Vec<_> = problem.solutions.iter().map(|point| point[..2].to_vec()).collect();
            found.sort();
            expected.dedup();
            assert_eq!(found, expected, "case {case}");
        }
    }
}
