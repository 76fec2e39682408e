//! A checkpoint outlives the release that wrote it, and a change in how its model is presolved.

use std::ops::ControlFlow;
use std::path::Path;

use treillis::parallel::{self, Checkpoint, Parallelism};
use treillis::pc::{Disequality, Multiplication};
use treillis::prelude::*;
use treillis::real::{Gap, RealSolver, Width};
use treillis::{Event, Preparation};

/// The first `wanted` solutions of x = y ∧ y · z = 36, in which simplification merges x and y.
fn resume(path: &Path, preparation: Preparation, wanted: u64) -> Vec<[i64; 3]> {
    let mut model = Model::new();
    let variables @ [x, y, z] = [(); 3].map(|()| model.integer(1..=36));
    model.post(x.equals(y));
    model.post((y * z).equals(36));
    model.search(Phase::new([y], VariableChoice::InputOrder, ValueChoice::Split));
    let (mut configuration, mut found) = (Configuration::default(), Vec::new());
    configuration.preparation = preparation;
    let (limits, parallelism) =
        (Limits::new().with_solutions(wanted), Parallelism::new().with_checkpoint(Checkpoint::new(path)));
    let observer = |event: Event<'_>| {
        if let Event::Solution(solution, _) = event {
            found.push(variables.map(|variable| solution.value(variable).unwrap()));
        }
        ControlFlow::Continue(())
    };
    parallel::solve(model, &configuration, &limits, &parallelism, observer).unwrap();
    found
}

#[test]
fn a_search_resumes_under_another_preparation() {
    use Preparation::{AsWritten, Simplify};
    for order in [[Simplify, AsWritten, Simplify], [AsWritten, Simplify, Simplify], [Simplify; 3]] {
        let folder = tempfile::tempdir().unwrap();
        let runs = order.into_iter().zip([2, 5, 99]);
        let mut found = runs.fold(Vec::new(), |_, (preparation, wanted)| {
            resume(&folder.path().join("search"), preparation, wanted)
        });
        found.sort_unstable();
        assert_eq!(found, [1, 2, 3, 4, 6, 9, 12, 18, 36].map(|x| [x, x, 36 / x]), "{order:?}");
    }
}

/// The digest of the settings in the checkpoint that `search` writes.
fn saved_settings<T>(search: impl FnOnce(&Parallelism<'_>) -> Result<T, parallel::Error>) -> u64 {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    search(&Parallelism::new().with_checkpoint(Checkpoint::new(&path))).unwrap();
    u64::from_le_bytes(std::fs::read(path).unwrap()[32..40].try_into().unwrap())
}

/// The expected values are from checkpoints of version 0.1.0.
#[test]
fn settings_have_the_digests_that_they_were_released_with() {
    let discrete = |domain, change: fn(&mut Configuration)| {
        let mut configuration = Configuration::default();
        configuration.domain = domain;
        change(&mut configuration);
        saved_settings(|parallelism| {
            parallel::solve(Model::new(), &configuration, &Limits::new(), parallelism, |_| {
                ControlFlow::Continue(())
            })
        })
    };
    assert_eq!(discrete(DomainChoice::Auto, |_| {}), 3807147719582360147);
    assert_eq!(discrete(DomainChoice::Interval, |changed| changed.seed = 7), 4541550850256333840);
    let arithmetic =
        |changed: &mut Configuration| changed.options.multiplication = Multiplication::Arithmetic;
    assert_eq!(discrete(DomainChoice::Bitset, arithmetic), 16823262227579334631);
    let decomposed = |changed: &mut Configuration| changed.options.disequality = Disequality::Decomposed;
    assert_eq!(discrete(DomainChoice::BigInt, decomposed), 7147600165588591306);
    let coarse = |changed: &mut Configuration| changed.precision = Width::new(0.5).unwrap();
    assert_eq!(discrete(DomainChoice::Octagon, coarse), 10708758530059777707);

    let real = |solver: RealSolver, model: &Model| {
        saved_settings(|parallelism| solver.solve_in_parallel(model, &Limits::new(), parallelism, |_| {}))
    };
    let mut model = Model::new();
    let x = model.real(0.0..=2.0);
    model.post(x.square().equals(1.0));
    assert_eq!(real(RealSolver::new(), &model), 3757021340215658240);
    model.minimize(x);
    let coarse = RealSolver::new().with_precision(Width::new(0.5).unwrap()).with_gap(Gap::new(0.01).unwrap());
    assert_eq!(real(coarse, &model), 16065153244529175371);
}
