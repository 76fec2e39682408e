//! Workers that learn, on threads and across checkpoints.

use std::ops::ControlFlow;

use domains::{Bitset, Store};
use lattice_core::Goal;
use search::parallel::{Checkpoint, Fingerprint, Parallelism, Standing};
use search::{Ending, Guidance, Learning, Limits, Optimisation, Solver};

use super::{on, sorted};
use crate::learning::{Clauses, Point, add_dead_end, profit};

fn search(
    case: &Clauses,
    parallelism: &Parallelism<'_>,
    (learning, guidance): (Learning, Guidance),
    limits: &Limits,
) -> (Vec<Point>, Standing) {
    let solver = || {
        let mut solver = Solver::new(Store::<Bitset>::new(), &case.model)?;
        solver.set_learning(learning);
        solver.set_guidance(guidance);
        Ok(solver)
    };
    let mut found = Vec::new();
    let standing = parallelism.solve(Fingerprint::of(&case.model), limits, solver, |solution, _| {
        found.extend(solution.map(|solution| case.point(&solution)));
        ControlFlow::Continue(())
    });
    (found, standing.unwrap())
}

/// Half of the cases are enumerated and half are maximised, each under both kinds of guidance in turn.
fn cases(count: u64) -> impl Iterator<Item = (Clauses, Guidance)> {
    Clauses::cases(count).enumerate().map(|(number, mut case)| {
        case.in_order();
        if number % 2 == 1 {
            case.model.maximize(case.objective());
        }
        (case, [Guidance::Model, Guidance::Free][number / 2 % 2])
    })
}

#[track_caller]
fn assert_is_the_answer(case: &Clauses, found: Vec<Point>) {
    if matches!(case.model.goal(), Goal::Satisfy) {
        return assert_eq!(sorted(found), case.solutions, "{}", case.model);
    }
    assert!(found.iter().all(|point| case.solutions.contains(point)), "{}", case.model);
    assert!(found.iter().map(profit).is_sorted_by(|a, b| a < b), "{}", case.model);
    assert_eq!(found.last().map(profit), case.solutions.iter().map(profit).max(), "{}", case.model);
}

#[test]
fn threads_that_learn_find_each_solution_once_and_the_optimum() {
    let mut nogoods = 0;
    for (case, guidance) in cases(8) {
        let (found, standing) = search(&case, &on(3), (Learning::On, guidance), &Limits::new());
        assert_eq!(standing.ending, Some(Ending::Complete));
        assert_is_the_answer(&case, found);
        nogoods += standing.statistics.nogoods;
    }
    assert!(nogoods > 20);
}

#[test]
fn threads_may_take_turns_with_learning() {
    for (mut case, _) in cases(2) {
        let order = std::mem::take(&mut case.model.strategy_mut().phases);
        add_dead_end(&mut case.model);
        case.model.strategy_mut().phases.extend(order);
        let (found, standing) = search(&case, &on(2), (Learning::Auto, Guidance::Model), &Limits::new());
        assert_eq!(standing.ending, Some(Ending::Complete));
        assert_is_the_answer(&case, found);
    }
}

#[test]
fn a_search_that_learns_ends_in_many_small_instalments() {
    let mut interruptions = 0;
    for (case, guidance) in cases(4) {
        let folder = tempfile::tempdir().unwrap();
        let (checkpoint, mut earlier) = (Checkpoint::new(folder.path().join("search")), Vec::new());
        for run in 1.. {
            // What was saved with learning must also resume without it, and the reverse.
            let learning = if run % 4 == 0 { Learning::Off } else { Learning::On };
            let parallelism = on(1 + usize::from(run % 3 == 0)).with_checkpoint(checkpoint.clone());
            let limits = Limits::new().with_nodes(8 * run);
            let (found, standing) = search(&case, &parallelism, (learning, guidance), &limits);
            assert!(found.starts_with(&earlier) && run < 200, "{}", case.model);
            if standing.ending == Some(Ending::Complete) {
                assert_is_the_answer(&case, found);
                break;
            }
            (earlier, interruptions) = (found, interruptions + 1);
        }
    }
    assert!(interruptions > 8);
}

#[test]
fn core_guided_workers_find_the_optimum_in_instalments() {
    for mut case in Clauses::cases(6) {
        case.in_order();
        case.model.maximize(case.objective());
        let solver = || {
            let mut solver = Solver::new(Store::<Bitset>::new(), &case.model)?;
            solver.set_learning(Learning::On);
            solver.set_optimisation(Optimisation::CoreGuided);
            Ok(solver)
        };
        let folder = tempfile::tempdir().unwrap();
        let parallelism = on(2).with_checkpoint(Checkpoint::new(folder.path().join("search")));
        for run in 1.. {
            let (limits, mut found) = (Limits::new().with_nodes(12 * run), Vec::new());
            let standing = parallelism.solve(Fingerprint::of(&case.model), &limits, solver, |solution, _| {
                found.extend(solution.map(|solution| case.point(&solution)));
                ControlFlow::Continue(())
            });
            assert!(run < 200, "{}", case.model);
            if standing.unwrap().ending == Some(Ending::Complete) {
                assert_is_the_answer(&case, found);
                break;
            }
        }
    }
}
