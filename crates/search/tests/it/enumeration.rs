//! Every way of searching finds exactly the solutions, and the optimum, that enumeration finds.

use domains::{Bitset, Interval, Store};
use lattice_core::{Domain, Phase, Restarts, ValueChoice, VariableChoice, View};
use pc::{Disequality, Form, Options};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use search::{Ending, Guidance, Solver};

use crate::oracle::{Problem, value};

/// A solver with options, advice and restarts drawn from the problem's choices.
fn solver<D: Domain + Default>(problem: &mut Problem) -> Solver<D> {
    use ValueChoice::*;
    use VariableChoice::*;
    let variables = [
        InputOrder,
        FirstFail,
        AntiFirstFail,
        Smallest,
        Largest,
        Occurrence,
        MostConstrained,
        MaximumRegret,
        FailureWeighted,
    ];
    let values = [
        Minimum,
        Maximum,
        Middle,
        Median,
        ValueChoice::Random,
        Split,
        ReverseSplit,
        RandomSplit,
        FirstRange,
        ExcludeMinimum,
        ExcludeMaximum,
        ExcludeMedian,
        ExcludeRandom,
    ];
    let (variable_choice, value_choice) =
        (variables[problem.below(9) as usize], values[problem.below(13) as usize]);
    if problem.below(3) > 0 {
        problem.model.search(Phase::new(problem.variables[..2].to_vec(), variable_choice, value_choice));
    }
    if problem.below(2) == 0 {
        problem.model.strategy_mut().restarts = Some(Restarts::Constant(1));
    }
    let hint = problem.below(4).into();
    problem.model.strategy_mut().warm_start.push((problem.variables[1], hint));
    let mut options = Options::default();
    options.view = [View::Hull, View::Lattice][problem.below(2) as usize];
    options.form = [Form::General, Form::Flat, Form::Flat][problem.below(3) as usize];
    options.disequality =
        [Disequality::Decomposed, Disequality::Dedicated, Disequality::Dedicated][problem.below(3) as usize];
    let mut solver = Solver::with_options(D::default(), &problem.model, options).unwrap();
    solver.set_guidance([Guidance::Model, Guidance::Free][problem.below(2) as usize]);
    solver
}

fn points<D: Domain>(solver: &mut Solver<D>, problem: &Problem) -> Vec<Vec<i64>> {
    let read = |solution: lattice_core::Solution| {
        problem.variables.iter().map(|x| solution.value(*x).unwrap()).collect()
    };
    let points = solver.solutions().map(|solution| read(solution.unwrap())).collect();
    assert_eq!(solver.ending(), Some(Ending::Complete));
    points
}

fn check<D: Domain + Default>(choices: Vec<u16>, centre: i64) -> Result<(), TestCaseError> {
    let mut problem = Problem::new(choices, centre);
    match problem.below(3) {
        0 => {
            let mut found = points(&mut solver::<D>(&mut problem), &problem);
            found.sort();
            prop_assert_eq!(found, problem.solutions, "{:?}", problem.model.constraints());
        }
        1 => {
            problem.model.set_outputs(problem.variables[..3].to_vec());
            let found = points(&mut solver::<D>(&mut problem), &problem);
            prop_assert!(found.iter().all(|point| problem.solutions.contains(point)));
            let mut found: Vec<&[i64]> = found.iter().map(|point| &point[..3]).collect();
            let mut expected: Vec<&[i64]> = problem.solutions.iter().map(|point| &point[..3]).collect();
            found.sort();
            expected.dedup();
            prop_assert_eq!(found, expected, "{:?}", problem.model.constraints());
        }
        _ => {
            let (objective, sign) = (problem.term(1, centre == 0), 2 * problem.below(2) - 1);
            let cost = sign * &objective;
            if sign > 0 {
                problem.model.minimize(objective)
            } else {
                problem.model.maximize(objective)
            }
            let found = points(&mut solver::<D>(&mut problem), &problem);
            prop_assert!(found.iter().all(|point| problem.solutions.contains(point)));
            let costs: Vec<_> = found.iter().map(|point| value(&cost, point).unwrap()).collect();
            prop_assert!(costs.is_sorted_by(|earlier, later| earlier > later));
            let best = problem.solutions.iter().filter_map(|point| value(&cost, point)).min();
            prop_assert_eq!(costs.last().cloned(), best, "{:?}", problem.model);
        }
    }
    Ok(())
}

fn choices() -> impl Strategy<Value = Vec<u16>> {
    prop::collection::vec(any::<u16>(), 131)
}

fn centres() -> impl Strategy<Value = i64> {
    prop::sample::select(vec![0, 0, 0, 1 << 31, 1 << 62, i64::MAX - 4])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn on_intervals(choices in choices(), centre in centres()) {
        check::<Store<Interval>>(choices, centre)?;
    }

    #[test]
    fn on_bitsets(choices in choices(), centre in centres()) {
        check::<Store<Bitset>>(choices, centre)?;
    }
}
