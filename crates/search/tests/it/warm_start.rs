//! Warm starts on reals and sets.

use domains::{Bitset, Product, Store};
use lattice_core::{
    IntegerSet, Model, ModelError, Phase, RealInterval, SetInterval, SetTerms, Solution, Terms, ValueChoice,
    VariableChoice,
};
use search::{Guidance, Solver};

type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;

fn first(model: &Model, guidance: Guidance) -> Solution {
    let mut solver = Solver::new(Mixed::default(), model).unwrap();
    solver.set_guidance(guidance);
    solver.solutions().next().unwrap().unwrap()
}

#[test]
fn feasible_hints_come_first_even_where_integers_depend_on_them() {
    for (hint, members) in
        [(2.5, vec![2, 4]), (0.0, vec![]), (-9.0, vec![1, 2, 3, 4]), (0.123456789012, vec![3])]
    {
        let mut model = Model::new();
        let (size, ceiling) = (model.integer(0..=4), model.integer(-9..=9));
        let (real, set) = (model.real(-9.0..=9.0), model.set(1..=4));
        model.post(set.cardinality().equals(size));
        model.post(real.at_most(ceiling));
        model.search(Phase::new([size, ceiling], VariableChoice::InputOrder, ValueChoice::Minimum));
        let members: IntegerSet = members.into_iter().collect();
        model.strategy_mut().real_warm_start.push((real, hint));
        model.strategy_mut().set_warm_start.push((set, members.clone()));
        for guidance in [Guidance::Model, Guidance::Free] {
            let solution = first(&model, guidance);
            let found = solution.real(real).unwrap();
            assert!(found.contains(hint) && found.width() < 1e-16, "{found}");
            assert_eq!(solution.set(set), Some(&members));
        }
    }
}

#[test]
fn a_hint_that_is_no_solution_is_left() {
    let mut model = Model::new();
    let (real, set) = (model.real(0.0..=9.0), model.set(..));
    model.post(real.less_than(2.5) & set.cardinality().equals(3));
    model.strategy_mut().real_warm_start.push((real, 2.5));
    model.strategy_mut().set_warm_start.push((set, [700, 900].into()));
    let solution = first(&model, Guidance::Model);
    assert!(solution.real(real).unwrap().high() < 2.5 && solution.set(set).unwrap().count() == 3);
}

#[test]
fn hints_neither_lose_nor_repeat_a_solution() {
    for hint in [[1, 3], [2, 9], [1, 1]] {
        let mut model = Model::new();
        let (count, set, spare) = (model.integer(0..=3), model.set(1..=3), model.set(1..=3));
        let (half, slack) = (model.real(0.0..=9.0), model.real(0.0..=9.0));
        model.post(set.cardinality().equals(count) & (half * 2.0).equals(count));
        model.post(set.subset_of(spare) & half.at_most(slack));
        model.set_outputs([set, half]);
        model.strategy_mut().real_warm_start = vec![(half, 1.0), (slack, 4.0)];
        model.strategy_mut().set_warm_start = vec![(set, hint.into()), (spare, (1..=3).into())];
        let mut solver = Solver::new(Mixed::default(), &model).unwrap();
        let solutions: Vec<_> = solver.solutions().map(Result::unwrap).collect();
        assert_eq!(solutions[0].real(slack), RealInterval::point(4.0));
        let mut sets: Vec<_> =
            solutions.iter().map(|solution| solution.set(set).unwrap().to_string()).collect();
        sets.sort();
        assert!(sets.len() == 8 && sets.is_sorted_by(|a, b| a < b), "{sets:?}");
    }
}

#[test]
fn an_ill_formed_hint_is_refused() {
    let mut model = Model::new();
    let real = model.real(0.0..=1.0);
    model.strategy_mut().real_warm_start.push((real, f64::NAN));
    assert_eq!(model.check(), Err(ModelError::NotANumber));
    model.strategy_mut().real_warm_start.clear();
    model.strategy_mut().set_warm_start.push((real, [1].into()));
    assert_eq!(model.check(), Err(ModelError::WrongSort));
}
