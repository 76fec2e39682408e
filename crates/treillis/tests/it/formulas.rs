//! Branching on formulas changes the order of the solutions and nothing else, however the search is run.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use treillis::lattice_core::ModelError;
use treillis::parallel::{self, Checkpoint, Parallelism};
use treillis::prelude::global::Empty;
use treillis::prelude::*;
use treillis::search::Guidance;
use treillis::{Event, Preparation, Summary};

/// Every value of every solution, in the order in which they came.
fn search(
    model: &Model,
    configuration: &Configuration,
    limits: Limits,
    parallelism: &Parallelism<'_>,
) -> Result<(Vec<Vec<i64>>, Summary), parallel::Error> {
    let mut found = Vec::new();
    let summary = parallel::solve(model.clone(), configuration, &limits, parallelism, |event| {
        if let Event::Solution(solution, _) = event {
            found.push(model.scope().variables().map(|variable| solution.value(variable).unwrap()).collect());
            assert_eq!(solution.into_iter().len(), model.scope().variables().len());
        }
        ControlFlow::Continue(())
    })?;
    Ok((found, summary))
}

fn on(domain: DomainChoice) -> Configuration {
    let mut configuration = Configuration::default();
    configuration.domain = domain;
    configuration
}

fn solutions(model: &Model, configuration: &Configuration) -> Vec<Vec<i64>> {
    search(model, configuration, Limits::new(), &Parallelism::new()).unwrap().0
}

/// Two tasks, one of a variable duration, and a copy of a start, which presolve merges with it.
fn tasks(gap: i64) -> (Model, Vec<Vec<i64>>) {
    let mut model = Model::new();
    let [x, y, copy] = [(); 3].map(|()| model.integer(0..=5));
    let duration = model.integer(0..=2);
    model.post(copy.equals(y));
    model.post(global::disjunctive([(x, Term::from(duration)), (copy, 2.into())], Empty::Outside));
    model.search(Phase::on_formulas([(x + gap).at_most(copy), (x / duration).equals(2)]));
    model.search(Phase::on_precedences([[(x, Term::from(duration)), (y, 2.into())]]));
    let all =
        (0..6).flat_map(|x| (0..6).flat_map(move |y| (0..3).map(move |duration| vec![x, y, y, duration])));
    (model, all.filter(|at| at[0] + at[3] <= at[1] || at[1] + 2 <= at[0]).collect())
}

#[test]
fn a_formula_comes_before_its_negation_and_each_solution_once() {
    let (model, expected) = tasks(3);
    for domain in [DomainChoice::Auto, DomainChoice::Interval, DomainChoice::Bitset, DomainChoice::Octagon] {
        for preparation in [Preparation::Simplify, Preparation::AsWritten] {
            let mut configuration = on(domain);
            configuration.preparation = preparation;
            let mut found = solutions(&model, &configuration);
            let is_second = |at: &Vec<i64>| (at[0] + 3 > at[1], at[0].checked_div(at[3]) != Some(2));
            assert!(found.is_sorted_by_key(is_second), "{domain:?}, {preparation:?}: {found:?}");
            found.sort_unstable();
            assert_eq!(found, expected, "{domain:?}, {preparation:?}");
        }
    }
}

#[test]
fn free_search_and_threads_give_each_solution_once() {
    let (model, expected) = tasks(3);
    for (guidance, threads) in [(Guidance::Free, 1), (Guidance::Model, 3), (Guidance::Free, 2)] {
        let mut configuration = on(DomainChoice::Octagon);
        configuration.guidance = guidance;
        let parallelism = Parallelism::new().with_threads(NonZeroUsize::new(threads).unwrap());
        let (mut found, _) = search(&model, &configuration, Limits::new(), &parallelism).unwrap();
        found.sort_unstable();
        assert_eq!(found, expected, "{guidance:?} on {threads} threads");
    }
}

#[test]
fn a_checkpoint_resumes_with_the_same_formulas_only() {
    let folder = tempfile::tempdir().unwrap();
    let saving = Parallelism::new().with_checkpoint(Checkpoint::new(folder.path().join("search")));
    let run = |gap, wanted| {
        search(&tasks(gap).0, &on(DomainChoice::Auto), Limits::new().with_solutions(wanted), &saving)
    };
    assert_eq!(run(3, 7).unwrap().0.len(), 7);
    assert!(run(2, 999).unwrap_err().to_string().contains("another model"));
    let (mut found, _) = run(3, 999).unwrap();
    found.sort_unstable();
    assert_eq!(found, tasks(3).1);
}

#[test]
fn precedences_are_advice_and_keep_no_tasks_apart() {
    let mut model = Model::new();
    let starts = model.integers(3, 0..=3);
    model.search(Phase::on_precedences([starts.iter().map(|start| (start, 2))]));
    assert_eq!(solutions(&model, &on(DomainChoice::Interval)).len(), 64);
}

#[test]
fn the_formula_with_the_least_slack_comes_first() {
    let mut model = Model::new();
    let [z, x, y] = [0..=40, 8..=20, 0..=11].map(|range| model.integer(range));
    let formulas = [(z + 30).at_most(x + 25), (x + 2).at_most(y), (y + 8).at_most(z)];
    let mut phase = Phase::on_formulas(formulas);
    (phase.variable_choice, phase.value_choice) = (VariableChoice::LeastSlack, ValueChoice::Maximum);
    model.search(phase);
    model.search(Phase::new([z, x, y], VariableChoice::InputOrder, ValueChoice::Minimum));
    // x + 2 ≤ y has a slack of 1 and is taken first. Then z + 5 ≤ x has one of 4, and refutes the third.
    let first = |model: &Model| {
        search(model, &on(DomainChoice::Interval), Limits::new().with_solutions(1), &Parallelism::new())
            .unwrap()
            .0
    };
    assert_eq!(first(&model), [[0, 8, 10]]);
    model.strategy_mut().phases[0].formulas.reverse();
    assert_eq!(first(&model), [[0, 8, 10]]);
    model.strategy_mut().phases[0].variable_choice = VariableChoice::InputOrder;
    assert_eq!(first(&model), [[18, 8, 10]]);
}

/// Each pair takes one decision, since denying one order gives the other, even on bounds.
#[test]
fn tasks_that_are_kept_apart_are_ordered_without_failure() {
    for is_global in [true, false] {
        let mut model = Model::new();
        let tasks = [(model.integer(0..=999), 3), (model.integer(0..=999), 5)];
        let [(x, a), (y, b)] = tasks;
        let pair = y.at_least(x + a) | y.at_most(x - b);
        model.post(if is_global { global::disjunctive(tasks, Empty::Anywhere) } else { pair });
        model.search(Phase::on_precedences([tasks]));
        model.search(Phase::new([x, y], VariableChoice::InputOrder, ValueChoice::Minimum));
        let limits = Limits::new().with_solutions(1);
        let (_, summary) = search(&model, &on(DomainChoice::Interval), limits, &Parallelism::new()).unwrap();
        assert_eq!((summary.statistics.nodes, summary.statistics.failures), (4, 0), "{is_global}");
    }
}

#[test]
fn a_cycle_of_formulas_over_long_ranges_does_not_creep() {
    let mut model = Model::new();
    let [x, y] = [(); 2].map(|()| model.integer(0..=1_i64 << 50));
    model.search(Phase::on_formulas([x.less_than(y), y.less_than(x)]));
    let limits = Limits::new().with_solutions(1).with_time(std::time::Duration::from_secs(20));
    assert_eq!(search(&model, &on(DomainChoice::Auto), limits, &Parallelism::new()).unwrap().0.len(), 1);
}

#[test]
fn a_model_prints_the_formulas_that_it_searches() {
    let mut model = Model::new();
    let formula = (model.integer(0..=9) + 3).at_most(model.integer(0..=9));
    model.search(Phase::on_formulas([&formula]));
    assert!(model.to_string().contains(&format!("search [{}] by", model.display(&formula))), "{model}");
}

#[test]
fn a_formula_on_another_model_is_refused() {
    let mut model = Model::new();
    let x = model.integer(0..=9);
    model.search(Phase::on_formulas([x.at_most(Model::new().integer(0..=9))]));
    assert_eq!(model.check(), Err(ModelError::ForeignVariable));
}
