//! Threads, ranks and checkpoints give the answers of enumeration.

mod checkpoints;
mod digests;
mod learning;
mod nonsense;
mod portfolio;
mod ranks;
mod reals;
mod threads;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use domains::{Bitset, Store};
use lattice_core::{Model, Phase, Restarts, Solution, Terms, ValueChoice, Variable, VariableChoice};
use search::parallel::{Error, Fingerprint, Parallelism, Standing};
use search::{Limits, Solver};

fn on<'a>(threads: usize) -> Parallelism<'a> {
    Parallelism::new().with_threads(NonZeroUsize::new(threads).unwrap())
}

/// Each solution's values of `variables`, in the order in which they came.
fn collect(
    parallelism: &Parallelism<'_>,
    (model, variables): &(Model, Vec<Variable>),
    limits: &Limits,
) -> Result<(Vec<Vec<i64>>, Standing), Error> {
    let mut found = Vec::new();
    let values = |solution: Solution| variables.iter().map(|x| solution.value(*x).unwrap()).collect();
    let solver = || Solver::new(Store::<Bitset>::new(), model);
    let standing = parallelism.solve(Fingerprint::of(model), limits, solver, |solution, _| {
        found.extend(solution.map(values));
        ControlFlow::Continue(())
    })?;
    Ok((found, standing))
}

fn sorted(mut points: Vec<Vec<i64>>) -> Vec<Vec<i64>> {
    points.sort();
    points
}

/// Free search, restarting at every failure, and with spare variables that no solution may be repeated for.
fn queens(count: i64) -> (Model, Vec<Variable>) {
    let mut model = Model::new();
    let rows = model.integers(count as usize, 0..=count - 1);
    for (column, row) in (0..).zip(&rows) {
        for (distance, other) in (1_i64..).zip(&rows[column + 1..]) {
            for offset in [-distance, 0, distance] {
                model.post(row.differs_from(*other + offset));
            }
        }
        let spare = model.integer(0..=count + 1);
        model.post(spare.greater_than(row));
    }
    model.set_outputs(rows.clone());
    model.strategy_mut().restarts = Some(Restarts::Constant(1));
    (model, rows)
}

/// The solutions of [`queens`], by plain recursion.
fn placements(count: i64, placed: &[i64]) -> Vec<Vec<i64>> {
    if placed.len() as i64 == count {
        return vec![placed.to_vec()];
    }
    let is_safe = |row: &i64| {
        (1..).zip(placed.iter().rev()).all(|(gap, other)| ![0, gap].contains(&(row - other).abs()))
    };
    (0..count).filter(is_safe).flat_map(|row| placements(count, &[placed, &[row]].concat())).collect()
}

/// Queens under an objective that is a term, or a variable that stands for it; and the optimum.
fn weighted_queens(count: i64, is_named: bool) -> ((Model, Vec<Variable>), i64) {
    let (mut model, rows) = queens(count);
    let cost: lattice_core::Term = (0_i64..).zip(&rows).map(|(column, row)| *row * (column * column)).sum();
    if is_named {
        let name = model.integer(0..=10_000);
        model.post(name.equals(cost));
        model.maximize(name);
    } else {
        model.strategy_mut().restarts = None;
        model.search(Phase::new(rows.clone(), VariableChoice::InputOrder, ValueChoice::Minimum));
        model.maximize(cost);
    }
    ((model, rows), placements(count, &[]).iter().map(|rows| weight(rows)).max().unwrap())
}

fn weight(rows: &[i64]) -> i64 {
    (0..).zip(rows).map(|(column, row)| row * column * column).sum()
}

#[track_caller]
fn assert_climbs_to(found: &[Vec<i64>], optimum: i64) {
    let weights: Vec<i64> = found.iter().map(|rows| weight(rows)).collect();
    assert!(
        weights.is_sorted_by(|a, b| a < b) && weights.last() == Some(&optimum),
        "{weights:?}, not {optimum}"
    );
}
