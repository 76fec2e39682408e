//! A portfolio side by side, and across checkpoints.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use domains::{Bitset, Store};
use lattice_core::{Assigned, Model, Variable};
use pc::Pc;
use search::parallel::{Checkpoint, Fingerprint, Parallelism, Standing};
use search::{Ending, Guidance, Learning, Limits, Solver};

use super::{assert_climbs_to, on, placements, queens, sorted, weighted_queens};
use crate::portfolio::restless;

/// The solutions, the end, and the calls of a neighbourhood. The first thread pauses at each node if it `is_slow`.
fn search(
    (model, rows): &(Model, Vec<Variable>),
    parallelism: &Parallelism<'_>,
    (learning, is_slow): (Learning, bool),
    limits: &Limits,
) -> (Vec<Vec<i64>>, Standing, u64) {
    let (calls, mut found, mut bounds) = (Arc::default(), Vec::new(), Vec::new());
    let solver = || {
        let mut solver = Solver::new(Store::<Bitset>::new(), model)?;
        solver.set_learning(learning);
        solver.set_guidance(Guidance::Free);
        solver.set_portfolio(restless(model, &calls));
        if is_slow && std::thread::current().name() == Some("worker 0") {
            solver.set_brancher(|_: &Pc<_>| {
                std::thread::sleep(Duration::from_millis(100));
                None
            });
        }
        Ok(solver)
    };
    let standing = parallelism.solve(Fingerprint::of(model), limits, solver, |solution, standing| {
        found.extend(solution.map(|solution| rows.iter().map(|x| solution.value(*x).unwrap()).collect()));
        bounds.extend(standing.objective_bound.clone());
        ControlFlow::Continue(())
    });
    let standing = standing.unwrap();
    assert!(bounds.iter().all(
        |bound| matches!(bound, Assigned::Integer(bound) if Some(bound) >= standing.objective.as_ref())
    ));
    (found, standing, calls.load(Ordering::Relaxed))
}

#[test]
fn threads_side_by_side_prove_the_optimum() {
    let mut calls = 0;
    for (threads, learning) in [(2, Learning::On), (3, Learning::Off), (4, Learning::On), (5, Learning::Auto)]
    {
        let (problem, optimum) = weighted_queens(7, threads != 3);
        let (found, standing, called) = search(&problem, &on(threads), (learning, false), &Limits::new());
        assert_climbs_to(&found, optimum);
        assert_eq!(standing.ending, Some(Ending::Complete));
        calls += called;
    }
    assert!(calls > 0);
}

#[test]
fn the_proof_of_a_racer_ends_the_search_and_is_saved() {
    let ((problem, optimum), folder) = (weighted_queens(7, true), tempfile::tempdir().unwrap());
    let parallelism = on(2).with_checkpoint(Checkpoint::new(folder.path().join("search")));
    let (found, first, _) = search(&problem, &parallelism, (Learning::On, true), &Limits::new());
    assert_climbs_to(&found, optimum);
    assert_eq!((first.ending, first.overhead.subproblems), (Some(Ending::Complete), 1));
    let (again, second, _) = search(&problem, &parallelism, (Learning::On, true), &Limits::new());
    assert_eq!((again, second.ending, second.overhead.subproblems), (found, Some(Ending::Complete), 0));
}

#[test]
fn threads_of_a_portfolio_enumerate_and_refute() {
    let (found, standing, _) = search(&queens(6), &on(3), (Learning::On, false), &Limits::new());
    assert_eq!((sorted(found), standing.ending), (placements(6, &[]), Some(Ending::Complete)));
    let one = Limits::new().with_solutions(1);
    let (found, ..) = search(&queens(6), &on(3), (Learning::On, false), &one);
    assert!(found.len() == 1 && placements(6, &[]).contains(&found[0]));
    let (found, standing, _) = search(&queens(3), &on(3), (Learning::On, false), &one);
    assert_eq!((found.len(), standing.ending), (0, Some(Ending::Complete)));
}

#[test]
fn a_portfolio_ends_in_many_small_instalments() {
    for (is_named, learning) in [(true, Learning::On), (false, Learning::On), (true, Learning::Off)] {
        let ((problem, optimum), folder) = (weighted_queens(7, is_named), tempfile::tempdir().unwrap());
        let (checkpoint, mut earlier) = (Checkpoint::new(folder.path().join("search")), Vec::new());
        for run in 1.. {
            let parallelism = on([1, 1, 2, 4][run as usize % 4]).with_checkpoint(checkpoint.clone());
            let (found, standing, _) =
                search(&problem, &parallelism, (learning, false), &Limits::new().with_nodes(7 * run));
            assert!(found.starts_with(&earlier) && run < 200);
            if standing.ending == Some(Ending::Complete) {
                assert_climbs_to(&found, optimum);
                assert!(run > 3);
                break;
            }
            earlier = found;
        }
    }
}
