//! A checkpoint outlives a change in how its model is simplified.

use std::ops::ControlFlow;
use std::path::Path;

use treillis::parallel::{self, Checkpoint, Parallelism};
use treillis::prelude::*;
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
