use std::fs;
use std::path::Path;
use std::time::Duration;

use lattice_core::{Model, Phase, Restarts, ValueChoice, Variable, VariableChoice};
use search::parallel::{Checkpoint, CheckpointFault, Error, Fingerprint};
use search::{Ending, Limits, Solver};

use super::{assert_climbs_to, collect, on, placements, queens, sorted, weighted_queens};
use crate::oracle::Problem;

/// Stops and resumes on changing numbers of threads until the search is complete. Gives the last run's solutions
/// and the number of runs.
fn in_instalments(problem: &(Model, Vec<Variable>), nodes: u64) -> (Vec<Vec<i64>>, u64) {
    let folder = tempfile::tempdir().unwrap();
    let (checkpoint, mut earlier) = (Checkpoint::new(folder.path().join("search")), Vec::new());
    for run in 1.. {
        let parallelism = on(run as usize % 3 + 1).with_checkpoint(checkpoint.clone());
        let (found, standing) =
            collect(&parallelism, problem, &Limits::new().with_nodes(nodes * run)).unwrap();
        assert!(found.starts_with(&earlier));
        if standing.ending == Some(Ending::Complete) {
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
            return (found, run);
        }
        earlier = found;
    }
    unreachable!()
}

#[test]
fn a_search_in_instalments_finds_each_solution_once() {
    let (found, runs) = in_instalments(&queens(8), 20);
    assert_eq!(sorted(found), placements(8, &[]));
    assert!(runs > 3);
}

#[test]
fn a_search_in_instalments_reaches_the_optimum() {
    for is_named in [false, true] {
        let (problem, optimum) = weighted_queens(7, is_named);
        assert_climbs_to(&in_instalments(&problem, 5).0, optimum);
    }
}

#[test]
fn random_formulas_in_instalments_have_the_outputs_of_enumeration() {
    let mut random = fastrand::Rng::with_seed(9);
    for case in 0..20 {
        let problem = Problem::new((0..200).map(|_| random.u16(..)).collect(), [0, 1 << 40][case % 2]);
        let (mut model, outputs) = (problem.model, problem.variables[..2 + case % 4].to_vec());
        model.set_outputs(outputs.clone());
        model.strategy_mut().restarts = (case % 3 == 0).then_some(Restarts::Constant(1));
        if case % 5 < 2 {
            let values = [ValueChoice::ExcludeMedian, ValueChoice::RandomSplit][case % 5];
            model.search(Phase::new(outputs.clone(), VariableChoice::FirstFail, values));
        }
        let mut expected: Vec<_> =
            problem.solutions.iter().map(|point| point[..outputs.len()].to_vec()).collect();
        expected.dedup();
        assert_eq!(sorted(in_instalments(&(model, outputs), 6).0), expected, "case {case}");
    }
}

#[test]
fn solutions_beyond_a_limit_are_kept_for_the_next_run() {
    let folder = tempfile::tempdir().unwrap();
    let parallelism = on(4).with_checkpoint(Checkpoint::new(folder.path().join("search")));
    for wanted in [1, 9, 4] {
        let (found, _) = collect(&parallelism, &queens(7), &Limits::new().with_solutions(wanted)).unwrap();
        assert_eq!(found.len() as u64, wanted);
    }
    assert_eq!(sorted(collect(&parallelism, &queens(7), &Limits::new()).unwrap().0), placements(7, &[]));
}

#[test]
fn whichever_file_a_kill_leaves_resumes_to_the_whole_answer() {
    let (folder, problem) = (tempfile::tempdir().unwrap(), queens(7));
    let (path, mut files) = (folder.path().join("search"), Vec::new());
    let solver = || Solver::new(domains::Store::<domains::Bitset>::new(), &problem.0);
    let parallelism = on(3).with_checkpoint(Checkpoint::new(&path).with_interval(Duration::ZERO));
    let watch = |solution: Option<_>, _: &_| {
        // Slow enough for saves to come between the solutions.
        std::thread::sleep(Duration::from_millis(solution.map_or(0, |_| 10)));
        files.push(fs::read(&path).unwrap());
        std::ops::ControlFlow::Continue(())
    };
    parallelism.solve(Fingerprint::of(&problem.0), &Limits::new(), solver, watch).unwrap();
    files.dedup();
    for file in files.iter().step_by(files.len().div_ceil(8)) {
        fs::write(&path, file).unwrap();
        assert_eq!(sorted(collect(&parallelism, &problem, &Limits::new()).unwrap().0), placements(7, &[]));
    }
}

fn refusal(path: &Path, problem: &(Model, Vec<Variable>)) -> CheckpointFault {
    let before = fs::read(path).ok();
    let result = collect(&on(1).with_checkpoint(Checkpoint::new(path)), problem, &Limits::new());
    assert_eq!(fs::read(path).ok(), before);
    match result {
        Err(Error::Checkpoint { fault, .. }) => fault,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_wrong_file_is_refused_and_left_alone() {
    let (folder, problem) = (tempfile::tempdir().unwrap(), queens(4));
    let path = folder.path().join("search");
    collect(&on(1).with_checkpoint(Checkpoint::new(&path)), &problem, &Limits::new().with_solutions(1))
        .unwrap();
    assert_eq!(refusal(&path, &queens(5)), CheckpointFault::Mismatch("another model"));
    assert_eq!(refusal(folder.path(), &problem), CheckpointFault::Foreign);
    assert!(matches!(refusal(&folder.path().join("no/folder"), &problem), CheckpointFault::Unwritable(_)));
    let good = fs::read(&path).unwrap();
    for position in 0..good.len() {
        fs::write(&path, &good[..position]).unwrap();
        assert!(matches!(refusal(&path, &problem), CheckpointFault::Damaged(_)));
        let mut altered = good.clone();
        altered[position] ^= 2;
        fs::write(&path, altered).unwrap();
        match (position, refusal(&path, &problem)) {
            (0..16, CheckpointFault::Foreign)
            | (16..24, CheckpointFault::Version(_))
            | (24.., CheckpointFault::Damaged(_)) => {}
            other => panic!("{other:?}"),
        }
    }
}
