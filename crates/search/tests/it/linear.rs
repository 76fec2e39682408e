//! Search with the linear domain as a companion.

use domains::{Bitset, Interval, Linear, Store};
use lattice_core::{
    Aim, Budget, Domain, Formula, Formulas, Goal, Model, Narrowing, Parameter, Phase, Predicate, Relaxation,
    Term, Terms, Variable,
};
use pc::{Companion, Options};
use search::{Ending, Learning, Limits, Solver};

use crate::learning::{Clauses, profit};
use crate::oracle::Problem;

fn solver<D: Domain + Default>(model: &Model, companion: Option<Companion>) -> Solver<D> {
    let mut options = Options::default();
    options.companion = companion;
    let mut solver = Solver::with_options(D::default(), model, options).unwrap();
    solver.set_limits(Limits::new().with_nodes(200_000));
    solver
}

fn always() -> Option<Companion> {
    Some(Companion::always::<Linear>())
}

fn paced() -> Option<Companion> {
    Some(Companion::where_it_pays::<Linear>())
}

/// The lower bound that one fixpoint puts on a variable.
fn root_bound(model: &Model, companion: Option<Companion>, variable: Variable) -> i64 {
    let mut pc = solver::<Store<Bitset>>(model, companion).into_pc();
    pc.propagate().unwrap();
    pc.lower(variable)
}

#[test]
fn the_relaxation_of_any_formula_keeps_its_solutions() {
    let mut rows = 0;
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let centre = [0, 0, 0, 1 << 31, 1 << 53, 1 << 62][seed as usize % 6];
        let problem = Problem::new((0..200).map(|_| random.u16(..)).collect(), centre);
        let (model, mut linear) = (&problem.model, Linear::new());
        let formulas: Vec<_> =
            model.constraints().iter().map(|own| own.formula.expression().clone()).collect();
        let relaxation = Relaxation::of(&formulas, &|variable| model.declaration(variable).unwrap().clone());
        problem.variables.iter().for_each(|variable| linear.declare(*variable));
        let is_absorbed = linear.absorb_relaxation(&relaxation).is_ok();
        rows += relaxation.constraints().len();
        for point in problem.solutions.iter().step_by(1 + problem.solutions.len() / 16) {
            linear.save();
            problem
                .variables
                .iter()
                .zip(point)
                .for_each(|(x, value)| linear.narrow(*x, Narrowing::Exactly(*value)).unwrap());
            let is_kept = is_absorbed && linear.tighten(Aim::Failure, &mut Budget::new(1 << 24)).is_ok();
            assert!(is_kept, "{point:?} is lost from {model}");
            linear.restore();
        }
    }
    assert!(rows > 600, "only {rows} rows");
}

#[test]
fn optima_are_right_under_pushes_and_pops() {
    for (mut case, learning) in Clauses::cases(8).zip([Learning::Off, Learning::Checked].into_iter().cycle())
    {
        case.model.maximize(case.objective());
        let mut solver = solver::<Store<Bitset>>(&case.model, always());
        solver.set_learning(learning);
        for _ in 0..3 {
            let weights: Vec<i64> = (0..6).map(|_| case.random.i64(-3..=5)).collect();
            solver.push();
            solver
                .post(Term::linear(weights.iter().copied().zip(case.variables.clone())).at_most(4))
                .unwrap();
            for limit in [4, i64::MAX] {
                let fits =
                    |point: &&Vec<i64>| weights.iter().zip(*point).map(|(a, x)| a * x).sum::<i64>() <= limit;
                let best = solver.solve().unwrap().map(|solution| profit(&case.point(&solution)));
                assert_eq!(best, case.solutions.iter().filter(fits).map(profit).max(), "{}", case.model);
                solver.pop();
            }
        }
        solver.set_goal(Goal::Satisfy).unwrap();
        assert_eq!(solver.solutions().count(), case.solutions.len());
    }
}

#[test]
fn bounds_that_creep_below_the_root_call_on_it() {
    for (learning, high) in [(Learning::Off, 1_i64 << 40), (Learning::On, 1 << 58)] {
        let mut model = Model::new();
        let (is_strict, [x, y, z]) = (model.integer(0..=1), [(); 3].map(|()| model.integer(0..=high)));
        for [a, b, c] in [[x, y, z], [y, z, x], [z, x, y]] {
            model.post((2 * a + 1).at_most(b + c + is_strict));
        }
        model.search(Phase::new([is_strict, x, y, z], Default::default(), Default::default()));
        let mut solver = solver::<Store<Interval>>(&model, paced());
        solver.set_learning(learning);
        assert_eq!(solver.solve().unwrap().unwrap().value(is_strict), Some(1));
    }
}

/// Gives each of `size` workers another task at the least cost, in Booleans.
fn assignment(size: usize) -> Model {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(1));
    let cells = model.integers(size * size, 0..=1);
    for line in 0..size {
        model.post(Term::sum(&cells[line * size..][..size]).equals(1));
        model.post(Term::sum(cells[line..].iter().step_by(size)).equals(1));
    }
    model.minimize(Term::linear(cells.iter().map(|cell| (random.i64(10..99), *cell))));
    model
}

#[test]
fn it_is_called_where_it_pays_and_a_run_repeats() {
    let run = |companion| {
        let mut solver = solver::<Store<Bitset>>(&assignment(14), companion);
        solver.solve().unwrap();
        (solver.ending() == Some(Ending::Complete), solver.objective().cloned(), solver.statistics().nodes)
    };
    let (best, measured) = (run(always()), run(paced()));
    assert!(best.0 && measured.0 && best.1 == measured.1, "{best:?} and {measured:?}");
    assert_eq!(measured, run(paced()));
}

#[test]
fn a_piecewise_cost_in_clauses_gets_its_convex_hull() {
    let mut model = Model::new();
    let (loads, costs, total) =
        (model.integers(2, 0..=30), model.integers(2, 0..=200), model.integer(0..=400));
    for (&load, &cost) in loads.iter().zip(&costs) {
        let [low, middle, flat, gentle, steep] = [(); 5].map(|()| Formula::from(model.integer(0..=1)));
        model.post(
            low.clone().if_and_only_if(load.at_most(10)) & middle.clone().if_and_only_if(load.at_most(20)),
        );
        model.post(
            Formula::any([!low.clone(), flat.clone()]) & Formula::any([low, !middle.clone(), gentle.clone()]),
        );
        model.post(Formula::any([middle, steep.clone()]) & flat.implies(cost.equals(0)));
        model.post(gentle.implies(cost.equals(load - 10)) & steep.implies(cost.equals(5 * load - 90)));
    }
    model.post((loads[0] + loads[1]).equals(44) & (costs[0] + costs[1]).equals(total));
    assert_eq!(root_bound(&model, always(), total), 40);
    assert!(root_bound(&model, None, total) < 40);
}

#[test]
fn a_users_constraint_supplies_its_relaxation() {
    let plain = Predicate::new("covers", [Parameter::INTEGER.array()], |values| {
        values.integers(0).iter().any(|x| *x > 0)
    });
    let relaxed = plain.clone().with_relaxation(|arguments| Term::sum(arguments.integers(0)).at_least(1));
    let bounds = [plain, relaxed].map(|covers| {
        let mut model = Model::new();
        let (items, total) = (model.integers(6, 0..=5), model.integer(0..=30));
        items.chunks(2).for_each(|pair| model.post(covers.apply((pair.to_vec(),))));
        model.post(Term::sum(&items).equals(total));
        root_bound(&model, always(), total)
    });
    assert_eq!(bounds, [0, 3]);
}

#[test]
fn an_objective_that_creeps_gets_growing_steps() {
    for (learning, is_annotated) in [(Learning::Off, false), (Learning::Auto, false), (Learning::Off, true)] {
        let mut model = Model::new();
        let (parts, total) = (model.integers(3, 0..=100_000_000), model.integer(0..=400_000_000));
        model.post(Term::sum(&parts).equals(total));
        model.maximize(total);
        model.set_outputs(parts.clone());
        if is_annotated {
            model.search(Phase::new(parts, Default::default(), Default::default()));
        }
        let mut solver = solver::<Store<Interval>>(&model, None);
        solver.set_learning(learning);
        let best = solver.solve().unwrap().unwrap().value(total);
        assert_eq!((best, solver.ending()), (Some(300_000_000), Some(Ending::Complete)));
    }
}

#[test]
fn a_linear_program_on_reals_is_solved_by_one_dive() {
    let mut model = Model::new();
    let parts: Vec<Variable> = (0..12).map(|_| model.real(0.0..=f64::INFINITY)).collect();
    // The rows add up to 0.6 times the sum, and all are tight where each part is 5.
    for at in 0..12 {
        model.post(
            (parts[at] * Term::decimal("0.7") - parts[(at + 1) % 12] * Term::decimal("0.1")).at_most(3.0),
        );
    }
    model.maximize(Term::sum(&parts));
    let mut solver = solver::<crate::learning::Mixed>(&model, always());
    solver.solve().unwrap().unwrap();
    assert!((solver.real_objective().unwrap().midpoint() - 60.0).abs() < 1e-6);
    assert_eq!(solver.ending(), Some(Ending::Complete));
    assert!(solver.statistics().nodes < 100, "{:?}", solver.statistics());
}

/// x + z = 0, 3x + y = 4 and x + y + z = 0 give z = −4/3. Bounds on them run away to the last doubles.
fn runaway() -> Model {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.real(f64::NEG_INFINITY..=f64::INFINITY));
    model.post((x + z).equals(0.0) & (x * 3.0 + y).equals(4.0) & (x * 2.0 + y * 2.0 + z * 2.0).equals(0.0));
    model.post((z * 2.0).at_most(-3.0));
    model
}

#[test]
fn bounds_that_run_away_are_refuted() {
    for companion in [always(), paced()] {
        assert_eq!(solver::<crate::learning::Mixed>(&runaway(), companion).solve(), Ok(None));
    }
}

#[test]
fn huge_coefficients_do_not_stall_it() {
    let (mut model, huge) = (Model::new(), 1_i64 << 56);
    let [x, y, z] = [-3..=-1, -3..=0, -2..=0].map(|range| model.integer(range));
    model.post(y.at_least(0).if_and_only_if(lattice_core::global::all_different([y, z, x])));
    model.maximize(Term::linear([(4 * huge, x), (-3 * huge, y), (1 - 3 * huge, z)]));
    let mut solvers = [always(), None].map(|companion| solver::<Store<Bitset>>(&model, companion));
    solvers.iter_mut().for_each(|solver| _ = solver.solve().unwrap());
    assert_eq!(solvers[0].objective(), solvers[1].objective());
    assert!(solvers[0].statistics().propagation.steps < 1 << 24, "{:?}", solvers[0].statistics());
}
