//! Limits, orders of search, and the edges of a domain's range.

use std::time::Duration;

use domains::{Bitset, Interval, Store};
use lattice_core::{Domain, Integer, Model, Phase, Term, Terms, ValueChoice, VariableChoice};
use pc::Cancellation;
use search::{Ending, Limit, Limits, Solver};

fn pigeons(count: usize) -> Model {
    let mut model = Model::new();
    let holes = model.integers(count, 1..count);
    for (position, pigeon) in holes.iter().enumerate() {
        holes[..position].iter().for_each(|other| model.post(pigeon.differs_from(other)));
    }
    model
}

#[test]
fn each_limit_stops_a_search_and_is_named() {
    let cancellation = Cancellation::new();
    cancellation.cancel();
    let mut solver = Solver::new(Store::<Bitset>::new(), &pigeons(30)).unwrap();
    for (limits, limit) in [
        (Limits::new().with_time(Duration::from_millis(20)), Limit::Time),
        (Limits::new().with_cancellation(cancellation), Limit::Cancelled),
        (Limits::new().with_nodes(50), Limit::Nodes),
    ] {
        solver.set_limits(limits);
        assert_eq!((solver.solve(), solver.ending()), (Ok(None), Some(Ending::Stopped(limit))));
    }
    assert_eq!(solver.statistics().nodes, 50);

    let mut solver = Solver::new(Store::<Bitset>::new(), &{
        let mut model = Model::new();
        model.integer(0..);
        model
    })
    .unwrap();
    solver.set_limits(Limits::new().with_solutions(40));
    assert_eq!((solver.solutions().count(), solver.ending()), (40, Some(Ending::Stopped(Limit::Solutions))));
}

#[test]
fn a_free_search_restarts_and_still_proves_failure() {
    let mut solver = Solver::new(Store::<Bitset>::new(), &pigeons(8)).unwrap();
    assert_eq!((solver.solve(), solver.ending()), (Ok(None), Some(Ending::Complete)));
    let first = solver.statistics();
    assert!(first.restarts > 0);
    solver.solve().unwrap();
    assert_eq!(solver.statistics().nodes, first.nodes, "a search repeats");
}

#[test]
fn restarts_among_the_unnamed_variables_keep_the_order_of_the_phases() {
    let mut model = Model::new();
    let (room, pigeons) = (model.integer(6..=9), model.integers(8, 1..=9));
    for (position, pigeon) in pigeons.iter().enumerate() {
        model.post(pigeon.at_most(room));
        pigeons[..position].iter().for_each(|other| model.post(pigeon.differs_from(other)));
    }
    model.search(Phase::new([room], VariableChoice::InputOrder, ValueChoice::Minimum));
    model.maximize(room);
    let mut solver = Solver::new(Store::<Bitset>::new(), &model).unwrap();
    let rooms: Vec<_> = solver.solutions().map(|solution| solution.unwrap().value(room)).collect();
    assert_eq!((rooms, solver.ending()), (vec![Some(8), Some(9)], Some(Ending::Complete)));
    assert!(solver.statistics().restarts > 0);
}

#[test]
fn value_choices_give_their_order_with_and_without_holes() {
    fn order<D: Domain + Default>(choice: ValueChoice) -> Vec<i64> {
        let mut model = Model::new();
        let x = model.integer([1, 2, 3, 8, 12]);
        model.search(Phase::new([x], VariableChoice::InputOrder, choice));
        Solver::new(D::default(), &model)
            .unwrap()
            .solutions()
            .map(|solution| solution.unwrap().value(x).unwrap())
            .collect()
    }
    for (choice, expected) in [
        (ValueChoice::Minimum, [1, 2, 3, 8, 12]),
        (ValueChoice::ReverseSplit, [12, 8, 3, 2, 1]),
        (ValueChoice::Median, [3, 2, 8, 1, 12]),
        (ValueChoice::Middle, [8, 3, 2, 1, 12]),
        (ValueChoice::ExcludeMinimum, [12, 8, 3, 2, 1]),
    ] {
        assert_eq!(order::<Store<Bitset>>(choice), expected, "{choice:?}");
        assert_eq!(order::<Store<Interval>>(choice), expected, "{choice:?}");
    }
}

#[test]
fn variable_choices_pick_their_variable() {
    use VariableChoice::*;
    for (choice, expected) in
        [(InputOrder, 0), (FirstFail, 1), (AntiFirstFail, 2), (Smallest, 3), (Largest, 4), (MaximumRegret, 5)]
    {
        let mut model = Model::new();
        let domains: [&[i64]; 6] = [&[1, 2, 3], &[1, 2], &[1, 2, 3, 4], &[0, 1, 2], &[1, 2, 9], &[1, 5, 6]];
        let variables =
            domains.map(|values| model.integer(values.iter().copied().collect::<lattice_core::IntegerSet>()));
        // Exactly one variable takes its greatest value: the one that search fixes first.
        model.post(
            Term::sum(variables.iter().zip(domains).map(|(x, values)| x.equals(values[values.len() - 1])))
                .equals(1),
        );
        model.search(Phase::new(variables, choice, ValueChoice::Maximum));
        let solution = Solver::new(Store::<Bitset>::new(), &model).unwrap().solve().unwrap().unwrap();
        assert_eq!(solution.value(variables[expected]), domains[expected].last().copied(), "{choice:?}");
    }
}

#[test]
fn an_answer_beyond_the_range_is_an_error_and_never_a_failure() {
    let mut model = Model::new();
    let (x, y) = (model.integer([5_000_000_000_i64]), model.integer(..));
    model.post((x * x).equals(y));
    let mut narrow = Solver::new(Store::<Interval>::new(), &model).unwrap();
    assert_eq!(narrow.solve().unwrap_err().variable, Some(y));
    assert_eq!(narrow.ending(), None);
    let solution = Solver::new(Store::<Bitset>::new(), &model).unwrap().solve().unwrap().unwrap();
    assert_eq!(solution.integer(y), Some(&Integer::from(25_000_000_000_000_000_000_i128)));
}

#[test]
fn a_power_too_large_to_compute_is_an_error_and_no_solution() {
    let mut model = Model::new();
    let (x, y) = (model.integer([2]), model.integer([1_i64 << 40]));
    model.post(x.power(y).equals((x + 1).power(y)));
    assert!(Solver::new(Store::<Bitset>::new(), &model).unwrap().solve().is_err());
}

#[test]
fn unbounded_variables_are_searched_fairly() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(..));
    model.post((x + (y - z).absolute()).equals(-20) & (y + z).equals(3));
    for solution in [
        Solver::new(Store::<Interval>::new(), &model).unwrap().solve(),
        Solver::new(Store::<Bitset>::new(), &model).unwrap().solve(),
    ] {
        let [x, y, z] =
            [x, y, z].map(|variable| solution.as_ref().unwrap().as_ref().unwrap().value(variable).unwrap());
        assert_eq!((x + (y - z).abs(), y + z), (-20, 3));
    }
}

#[test]
fn a_very_long_sum_is_solved() {
    let mut model = Model::new();
    let flags = model.integers(30_000, 0..=1);
    model.post(flags.iter().fold(Term::from(0), |sum, flag| sum + flag).equals(29_998));
    let solution = Solver::new(Store::<Interval>::new(), &model).unwrap().solve().unwrap().unwrap();
    assert_eq!(flags.iter().filter_map(|flag| solution.value(*flag)).sum::<i64>(), 29_998);
}

#[test]
fn choices_that_only_complete_a_solution_are_not_tried_under_the_next_bound() {
    let mut model = Model::new();
    let (searched, bonus, gain) = (model.integer(0..=4), model.integer(0..=1), model.integer(0..=9));
    model.post((2 * searched + bonus).equals(gain));
    model.integers(50, 0..=1);
    model.maximize(gain);
    model.search(Phase::new([searched], VariableChoice::InputOrder, ValueChoice::Minimum));
    let mut solver = Solver::new(Store::<Bitset>::new(), &model).unwrap();
    let gains: Vec<_> = solver.solutions().map(|solution| solution.unwrap().value(gain).unwrap()).collect();
    assert_eq!((gains.last(), solver.ending()), (Some(&9), Some(Ending::Complete)));
    assert!(solver.statistics().failures <= gains.len() as u64, "{:?}", solver.statistics());
}
