//! Presolve, threads and checkpoints tell predicates apart by more than their names.

use std::ops::ControlFlow;

use treillis::Event;
use treillis::parallel::{self, Checkpoint, Parallelism};
use treillis::prelude::*;

use super::ascending::*;

fn multiple_of(divisor: i128) -> Predicate {
    Predicate::new("multiple", [Parameter::INTEGER], move |values| values.integer(0) % divisor == 0)
}

fn model_of(predicates: &[&Predicate]) -> Model {
    let mut model = Model::new();
    let x = model.integer(1..=30);
    predicates.iter().for_each(|predicate| model.post(predicate.apply((x,))));
    model
}

#[test]
fn presolve_drops_a_repeated_call_and_keeps_a_namesake() {
    let (two, three) = (multiple_of(2), multiple_of(3));
    let model = model_of(&[&two, &two.clone(), &three]);
    let summary =
        treillis::solve(model, &Configuration::default(), &Limits::new(), |_| ControlFlow::Continue(()))
            .unwrap();
    assert_eq!((summary.constraints, summary.statistics.solutions), (2, 5));

    // Neither are the Booleans of two namesakes merged, nor those of one predicate with different constants.
    let (mut model, ascending) = (Model::new(), by_meaning());
    let xs = model.integers(2, 1..=3);
    for call in
        [two.apply((xs[0],)), three.apply((xs[0],)), ascending.apply((1, &xs)), ascending.apply((2, &xs))]
    {
        let holds = model.boolean();
        model.post(holds.if_and_only_if(call));
    }
    assert_eq!(solved_by(DomainChoice::Auto, &model).unwrap(), by_oracle(&model));
}

#[test]
fn the_digest_follows_the_name_the_version_and_the_meaning() {
    let digest = |predicate: Predicate| model_of(&[&predicate]).digest();
    // Saved files hold this number.
    assert_eq!(digest(multiple_of(2)), 12158665934403112656);
    assert_eq!(digest(multiple_of(2)), digest(multiple_of(2).with_budget(5).with_propagator(|_| Idle)));
    for other in [multiple_of(3), multiple_of(2).with_name("even"), multiple_of(2).with_version(1)] {
        assert_ne!(digest(multiple_of(2)), digest(other));
    }
}

fn in_parallel(
    model: &Model,
    parallelism: &Parallelism<'_>,
    limits: &Limits,
) -> Result<Vec<String>, parallel::Error> {
    let mut found = Vec::new();
    parallel::solve(model.clone(), &Configuration::default(), limits, parallelism, |event| {
        if let Event::Solution(solution, _) = event {
            found.push(solution);
        }
        ControlFlow::Continue(())
    })?;
    Ok(sorted(found))
}

#[test]
fn threads_share_a_predicate_and_a_checkpoint_refuses_a_namesake() {
    let model = |divisor| {
        let mut model = Model::new();
        let xs = model.integers(4, 0..=9);
        model.post(by_meaning().with_propagator(Ascending::new).apply((1, &xs)));
        model.post(multiple_of(divisor).apply((Term::sum(&xs),)));
        model
    };
    let folder = tempfile::tempdir().unwrap();
    let parallelism = Parallelism::new()
        .with_threads(2.try_into().unwrap())
        .with_checkpoint(Checkpoint::new(folder.path().join("search")));
    assert_eq!(in_parallel(&model(2), &parallelism, &Limits::new().with_solutions(9)).unwrap().len(), 9);
    assert!(in_parallel(&model(3), &parallelism, &Limits::new()).is_err());
    assert_eq!(in_parallel(&model(2), &parallelism, &Limits::new()).unwrap(), by_oracle(&model(2)));
}
