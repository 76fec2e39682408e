//! The portfolio and its neighbourhoods: they change no answer, they repeat, and they pay.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use domains::{Bitset, Interval, Product, Store};
use lattice_core::global::{self, Empty};
use lattice_core::{
    Assigned, Atom, Domain, Model, Narrowing, Phase, RealInterval, Reconstruction, SetInterval, SetTerms,
    Term, Terms, ValueChoice, Variable, VariableChoice,
};
use pc::Pc;
use search::{Ending, Fragment, Guidance, Learning, Limits, Portfolio, Progress, Solver};

use crate::learning::{Clauses, Point, profit};

/// The standard portfolio with the shortest turns, and a neighbourhood that counts its calls and asks for anything.
pub(crate) fn restless(model: &Model, calls: &Arc<AtomicU64>) -> Portfolio {
    let (calls, variables) = (Arc::clone(calls), model.scope().variables().collect::<Vec<_>>());
    let stranger = Model::new().integer(0..=1);
    let wild = move |fragment: &mut Fragment<'_>| {
        calls.fetch_add(1, Ordering::Relaxed);
        let [x, y] = [(); 2].map(|()| variables[fragment.any_below(variables.len())]);
        fragment.keep(x);
        fragment.keep(stranger);
        assert!(fragment.require(stranger.equals(1)).is_err());
        let _ = fragment.require(y.differs_from(1));
    };
    Portfolio::new(model).with_neighbourhood(wild).with_first_turn(1)
}

/// Gives a case the objective [`profit`]: as a term, as a variable, or negated and minimised.
pub(crate) fn optimise(case: &mut Clauses, form: usize) {
    let (objective, name) = (case.objective(), case.model.integer(-99..=99));
    match form % 3 {
        0 => case.model.maximize(objective),
        1 => {
            case.model.post(name.equals(objective));
            case.model.maximize(name);
        }
        _ => {
            case.model.post((objective + name).equals(0));
            case.model.minimize(name);
        }
    }
}

const LEARNING: [Learning; 4] = [Learning::Off, Learning::On, Learning::Auto, Learning::Checked];

fn check<D: Domain>(domain: D, case: &Clauses, number: usize, calls: &Arc<AtomicU64>) {
    let mut solver = Solver::new(domain, &case.model).unwrap();
    solver.set_learning(LEARNING[number % 4]);
    solver.set_portfolio(restless(&case.model, calls));
    let (best, context) = (case.solutions.iter().map(profit).max(), format!("{number}: {}", case.model));
    // The second search shows that the first has left nothing behind.
    for guidance in [Guidance::Model, Guidance::Free] {
        solver.set_guidance(guidance);
        let (mut search, mut found) = (solver.solutions(), Vec::<Point>::new());
        while let Some(solution) = search.next() {
            found.push(case.point(&solution.unwrap()));
            if let Some(Assigned::Integer(bound)) = search.objective_bound() {
                assert!(
                    bound.to_i64().map(|bound| if number % 3 == 2 { -bound } else { bound }) >= best,
                    "{context}"
                );
            }
        }
        drop(search);
        assert!(found.iter().all(|point| case.solutions.contains(point)), "{context}");
        assert!(found.iter().map(profit).is_sorted_by(|a, b| a < b), "{context}");
        assert_eq!((found.last().map(profit), solver.ending()), (best, Some(Ending::Complete)), "{context}");
        assert_eq!(solver.pc().depth(), 0);
    }
}

#[test]
fn a_portfolio_reaches_and_proves_the_optimum() {
    let calls = Arc::default();
    for (number, mut case) in Clauses::cases(24).enumerate() {
        if number % 5 > 0 {
            case.in_order();
        }
        optimise(&mut case, number);
        check(Store::<Bitset>::new(), &case, number, &calls);
        check(Store::<Interval>::new(), &case, number, &calls);
    }
    assert!(calls.load(Ordering::Relaxed) > 24);
}

#[test]
fn a_portfolio_enumerates_each_solution_once() {
    for (number, mut case) in Clauses::cases(12).enumerate() {
        case.in_order();
        case.model.integer(0..=1);
        let mut solver = Solver::new(Store::<Bitset>::new(), &case.model).unwrap();
        solver.set_learning(LEARNING[number % 3]);
        solver.set_guidance(Guidance::Free);
        solver.set_portfolio(Portfolio::new(&case.model).with_first_turn(1));
        let mut found: Vec<_> = solver.solutions().map(|found| case.point(&found.unwrap())).collect();
        found.sort();
        assert_eq!((found, solver.ending()), (case.solutions, Some(Ending::Complete)));
    }
}

/// Pairs of which at most one is taken. The model's search takes the worse of each, and mends the last pairs first.
fn pairs() -> (Model, Vec<Variable>) {
    let mut model = Model::new();
    let taken = model.integers(60, 0..=1);
    taken.chunks(2).for_each(|pair| model.post((pair[0] + pair[1]).at_most(1)));
    let gain = model.integer(0..=90);
    model.post(gain.equals(Term::linear([2_i64, 3].into_iter().cycle().zip(taken.iter().copied()))));
    model.search(Phase::new(taken.clone(), VariableChoice::InputOrder, ValueChoice::Maximum));
    model.maximize(gain);
    (model, taken)
}

fn gain_in_few_nodes(model: &Model, portfolio: Option<Portfolio>) -> i64 {
    let mut solver = Solver::new(Store::<Bitset>::new(), model).unwrap();
    portfolio.into_iter().for_each(|portfolio| solver.set_portfolio(portfolio));
    solver.set_limits(Limits::new().with_nodes(8000));
    solver.solve().unwrap();
    solver.objective().unwrap().to_i64().unwrap()
}

#[test]
#[ignore = "slow"]
fn slow_neighbourhoods_find_what_the_tree_does_not() {
    let (mut model, taken) = pairs();
    assert!(gain_in_few_nodes(&model, None) < 80);
    assert_eq!(gain_in_few_nodes(&model, Some(Portfolio::new(&model).with_first_turn(1000))), 90);
    model.strategy_mut().reconstructions.push(Reconstruction::new(taken, 60));
    assert!(gain_in_few_nodes(&model, None) >= 88);
}

#[test]
#[ignore = "slow"]
fn slow_cores_prove_what_the_tree_does_not() {
    let (model, _) = pairs();
    let mut solver = Solver::new(Store::<Bitset>::new(), &model).unwrap();
    solver.set_learning(Learning::On);
    solver.set_limits(Limits::new().with_nodes(4000));
    solver.solve().unwrap();
    assert_ne!(solver.ending(), Some(Ending::Complete));
    solver.set_portfolio(Portfolio::new(&model).with_first_turn(1000));
    solver.solve().unwrap();
    assert_eq!((solver.objective(), solver.ending()), (Some(&90.into()), Some(Ending::Complete)));
}

#[test]
fn nogoods_from_elsewhere_prune_unless_they_are_set_aside() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    let mut pc = Pc::new(Store::<Bitset>::new(), &model).unwrap();
    pc.start_recording();
    pc.add_nogood(&[Atom::at_least(x, 5), Atom::at_least(z, 0), Atom::at_least(y, 7)]).unwrap();
    pc.add_nogood(&[Atom::at_least(x, 10), Atom::at_least(y, 1)]).unwrap();
    pc.add_nogood(&[Atom::at_most(z, 2)]).unwrap();
    pc.propagate().unwrap();
    let most_of_y = |pc: &mut Pc<Store<Bitset>>| {
        pc.start_recording();
        pc.save();
        pc.assume(x, Narrowing::Exactly(5)).and_then(|()| pc.propagate()).unwrap();
        let most = pc.upper(y);
        pc.restore();
        most
    };
    assert_eq!((most_of_y(&mut pc), pc.lower(z)), (6, 3));
    pc.save_apart();
    assert_eq!(most_of_y(&mut pc), 9);
    pc.add_nogood(&[Atom::at_least(x, 5), Atom::at_least(y, 2)]).unwrap();
    assert_eq!(most_of_y(&mut pc), 1);
    pc.restore();
    assert_eq!(most_of_y(&mut pc), 6);
    assert!(pc.add_nogood(&[Atom::at_least(z, 3)]).is_err());
}

#[test]
#[ignore = "slow"]
fn slow_a_neighbourhood_grows_while_it_is_exhausted_and_shrinks_while_it_is_not() {
    let sizes = |keeps: bool| {
        let ((model, taken), sizes) = (pairs(), Rc::new(RefCell::new(Vec::new())));
        let seen = Rc::clone(&sizes);
        let all_or_none = move |fragment: &mut Fragment<'_>| {
            seen.borrow_mut().push(fragment.size());
            taken.iter().filter(|_| keeps).for_each(|variable| fragment.keep(*variable));
        };
        gain_in_few_nodes(
            &model,
            Some(Portfolio::empty().with_neighbourhood(all_or_none).with_first_turn(20_000)),
        );
        sizes.take()
    };
    let (growing, shrinking) = (sizes(true), sizes(false));
    assert!(growing.is_sorted() && growing.last() > Some(&0.5), "{growing:?}");
    assert!(shrinking.is_sorted_by(|a, b| a >= b) && shrinking.last() < Some(&0.15), "{shrinking:?}");
}

#[test]
fn a_run_repeats_however_it_is_stepped() {
    let (model, _) = pairs();
    let mut solver = Solver::new(Store::<Bitset>::new(), &model).unwrap();
    solver.set_guidance(Guidance::Free);
    solver.set_portfolio(Portfolio::new(&model).with_first_turn(1000));
    solver.set_limits(Limits::new().with_nodes(2500));
    let whole: Vec<_> = solver.solutions().map(Result::unwrap).collect();
    let (failures, mut stepped, mut search) = (solver.statistics().failures, Vec::new(), solver.solutions());
    loop {
        match search.advance().unwrap() {
            Progress::Solution(solution) => stepped.push(solution),
            Progress::Ended(_) => break,
            _ => {}
        }
    }
    assert_eq!((stepped, search.statistics().failures), (whole, failures));
}

#[test]
fn tasks_are_rescheduled_to_the_optimum() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..4 {
        let mut model = Model::new();
        let mut tasks: Vec<_> =
            (0..5).map(|_| (model.integer(0..=40), random.i64(1..=6), random.i64(1..=5))).collect();
        model.post(global::disjunctive(tasks.iter().map(|task| (task.0, task.1)), Empty::Outside));
        model.post(global::cumulative(tasks.iter().map(|task| (task.0, task.1, 1)), 2));
        model.minimize(Term::linear(tasks.iter().map(|(start, _, weight)| (*weight, *start))));
        let mut solver = Solver::new(Store::<Interval>::new(), &model).unwrap();
        solver.set_portfolio(Portfolio::new(&model).with_first_turn(1));
        solver.solve().unwrap();
        // By Smith's rule, the best order on one machine is that of duration for each unit of weight.
        tasks.sort_by(|a, b| (a.1 * b.2).cmp(&(b.1 * a.2)));
        let (_, least) =
            tasks.iter().fold((0, 0), |(time, cost), task| (time + task.1, cost + time * task.2));
        assert_eq!((solver.objective(), solver.ending()), (Some(&least.into()), Some(Ending::Complete)));
    }
}

#[test]
fn the_tree_is_taken_up_again_among_sets_and_reals() {
    type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;
    let (mut model, calls) = (Model::new(), Arc::default());
    let (sets, share) = ([(); 4].map(|()| model.set(1..=4)), model.real(0.0..=0.5));
    for (place, set) in sets.iter().enumerate() {
        sets[..place].iter().for_each(|other| model.post(set.intersection(other).cardinality().equals(0)));
        model.post(set.cardinality().at_most(2));
    }
    model.search(Phase::new(sets, VariableChoice::InputOrder, ValueChoice::Minimum));
    model.maximize(Term::linear((1_i64..).zip(sets.map(|set| set.cardinality()))) + share);
    let mut solver = Solver::new(Mixed::default(), &model).unwrap();
    solver.set_portfolio(restless(&model, &calls));
    solver.solve().unwrap();
    assert!((solver.real_objective().unwrap().midpoint() - 14.5).abs() < 1e-3);
    assert_eq!((solver.ending(), calls.load(Ordering::Relaxed) > 0), (Some(Ending::Complete), true));
}
