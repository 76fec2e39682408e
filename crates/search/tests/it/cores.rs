//! Core-guided search against brute force, and what is kept from one search to the next.

use domains::{Bitset, Interval, Store};
use lattice_core::{
    Assigned, Formula, Formulas, Goal, Integer, Model, Phase, Term, Terms, ValueChoice, Variable,
    VariableChoice,
};
use search::{Answer, Ending, Learning, Limits, Optimisation, Progress, Solver};

use crate::learning::Clauses;

/// Checks the optimum, and each dual bound on the way to it.
fn least(model: &Model, learning: Learning, expected: Option<i64>) {
    let mut solver = Solver::new(Store::<Bitset>::new(), model).unwrap();
    solver.set_learning(learning);
    solver.set_optimisation(Optimisation::CoreGuided);
    let (mut search, expected) = (solver.solutions(), expected.map(Integer::from));
    while !matches!(search.advance().unwrap(), Progress::Ended(_)) {
        if let Some(Assigned::Integer(bound)) = search.objective_bound() {
            assert!(expected.as_ref().is_none_or(|best| bound <= *best), "{bound} on {model}");
        }
    }
    drop(search);
    assert_eq!((solver.objective(), solver.ending()), (expected.as_ref(), Some(Ending::Complete)), "{model}");
}

#[test]
fn sums_behind_a_variable_have_their_optimum() {
    for (number, mut case) in Clauses::cases(12).enumerate() {
        let weights: Vec<i64> = (0..6).map(|_| case.random.i64(-9..=9)).collect();
        let (part, total) = (case.model.integer(-99..=99), case.model.integer(-999..=999));
        let sum =
            |range: std::ops::Range<usize>| Term::linear(range.map(|at| (weights[at], case.variables[at])));
        case.model.post(sum(0..3).equals(part + 4));
        case.model.post((total - 2 * part).equals(sum(3..6)));
        case.model.minimize(total);
        let cost = |point: &Vec<i64>| {
            (0..6).map(|at| weights[at] * point[at] * (2 - at as i64 / 3)).sum::<i64>() - 8
        };
        let learning = [Learning::On, Learning::Auto, Learning::Off, Learning::Checked][number % 4];
        least(&case.model, learning, case.solutions.iter().map(cost).min());
    }
}

#[test]
fn weighted_vertex_covers_have_their_optimum() {
    for mut case in Clauses::cases(8) {
        let (mut model, random) = (Model::new(), &mut case.random);
        let vertices = model.integers(12, 0..=1);
        let weights: Vec<i64> = (0..12).map(|_| random.i64(1..=20)).collect();
        let edges: Vec<_> = (0..24).map(|_| (random.usize(..12), random.usize(..12))).collect();
        edges.iter().for_each(|(a, b)| model.post(vertices[*a] | vertices[*b]));
        model.minimize(Term::linear(weights.iter().copied().zip(vertices.iter().copied())));
        model.search(Phase::new(vertices, VariableChoice::InputOrder, ValueChoice::Maximum));
        let covers =
            (0..1 << 12).filter(|cover| edges.iter().all(|(a, b)| (cover >> a | cover >> b) & 1 == 1));
        least(
            &model,
            Learning::On,
            covers.map(|cover: i64| (0..12).map(|at| weights[at] * (cover >> at & 1)).sum()).min(),
        );
    }
}

#[test]
fn cores_prove_what_branch_and_bound_cannot() {
    // Each triangle needs two of its corners, which no bound on the sum shows.
    let mut model = Model::new();
    let corners = model.integers(90, 0..=1);
    for triangle in corners.chunks(3) {
        (0..3).for_each(|at| model.post(triangle[at] | triangle[(at + 1) % 3]));
    }
    let total = model.integer(0..=90);
    model.post(total.equals(Term::sum(&corners)));
    model.minimize(total);
    let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
    solver.set_learning(Learning::On);
    solver.set_limits(Limits::new().with_nodes(1500));
    solver.solve().unwrap();
    assert_ne!(solver.ending(), Some(Ending::Complete));
    solver.set_optimisation(Optimisation::CoreGuided);
    solver.solve().unwrap();
    assert_eq!((solver.objective(), solver.ending()), (Some(&60.into()), Some(Ending::Complete)));
}

#[test]
fn search_ends_at_the_solution_that_meets_the_dual_bound() {
    for seed in 0..4 {
        let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(seed));
        let vertices = model.integers(200, 0..=1);
        (0..300).for_each(|_| model.post(vertices[random.usize(..200)] | vertices[random.usize(..200)]));
        model.minimize(Term::sum(&vertices));
        let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
        solver.set_learning(Learning::On);
        solver.set_optimisation(Optimisation::CoreGuided);
        solver.set_limits(Limits::new().with_nodes(5000));
        solver.solve().unwrap();
        assert_eq!(solver.ending(), Some(Ending::Complete), "seed {seed}");
    }
}

#[test]
fn a_wide_term_is_not_climbed_value_by_value() {
    let mut model = Model::new();
    let (x, side) = (model.integer(0..=4_000_000), model.boolean());
    model
        .post(side.implies(x.at_least(3_000_000)) & (!side).implies((x * x).at_least(4_000_000_000_000_i64)));
    model.search(Phase::new([x], VariableChoice::InputOrder, ValueChoice::Maximum));
    model.minimize(x);
    let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
    solver.set_learning(Learning::On);
    solver.set_optimisation(Optimisation::CoreGuided);
    solver.set_limits(Limits::new().with_nodes(1000));
    solver.solve().unwrap();
    assert_eq!((solver.objective(), solver.ending()), (Some(&2_000_000.into()), Some(Ending::Complete)));
}

/// Five pigeons in five holes, and the assumptions that leave them four, among others that do not matter.
fn pigeons() -> (Model, Vec<Variable>, Vec<Formula>) {
    let mut model = Model::new();
    let (pigeons, idle) = (model.integers(5, 1..=5), model.integers(2, 0..=9));
    for (at, pigeon) in pigeons.iter().enumerate() {
        pigeons[..at].iter().for_each(|other| model.post(pigeon.differs_from(other)));
    }
    let fewer = pigeons.iter().map(|pigeon| (2 * *pigeon).at_most(9));
    let assumptions =
        [idle[0].less_than(idle[1])].into_iter().chain(fewer).chain([idle[0].at_least(3)]).collect();
    (model, pigeons, assumptions)
}

#[test]
fn what_a_refutation_taught_is_kept_across_searches_and_pops() {
    let (model, pigeons, assumptions) = pigeons();
    let mut solver = Solver::new(Store::<Bitset>::new(), &model).unwrap();
    solver.set_learning(Learning::Auto);
    let refute = |solver: &mut Solver<_>| {
        assert_eq!(solver.solve_assuming(&assumptions), Ok(Answer::Refuted(vec![1, 2, 3, 4, 5])));
        solver.statistics().failures
    };
    assert!(refute(&mut solver) > 10);
    assert_eq!(refute(&mut solver), 1);

    solver.push();
    solver.post(pigeons[0].equals(5)).unwrap();
    solver.set_goal(Goal::Maximize(pigeons[1].into())).unwrap();
    solver.set_learning(Learning::On);
    assert_eq!(solver.solve().unwrap().and_then(|best| best.value(pigeons[1])), Some(4));
    solver.pop();
    assert_eq!(solver.solve().unwrap().and_then(|best| best.value(pigeons[1])), Some(5));
    assert_eq!(refute(&mut solver), 1);
}

#[test]
fn without_learning_propagation_finds_the_core() {
    let mut model = Model::new();
    let chain = model.integers(40, 0..=50);
    let mut assumptions: Vec<_> = chain.windows(2).map(|pair| pair[0].less_than(pair[1])).collect();
    assumptions.extend([chain[20].at_least(30), chain[23].at_most(32)]);
    let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
    assert_eq!(solver.solve_assuming(&assumptions), Ok(Answer::Refuted(vec![20, 21, 22, 39, 40])));
}

#[test]
fn an_assumption_that_was_turned_off_can_come_back() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=400), model.integer(0..=400));
    let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
    solver.set_learning(Learning::On);
    for gap in (0..400).chain([0, 1]) {
        let answer = solver.solve_assuming(&[(x + gap).equals(y)]).unwrap();
        let Answer::Solved(solution) = answer else { panic!("{answer:?} for {gap}") };
        assert_eq!(solution.value(x).map(|x| x + gap), solution.value(y));
    }
}
