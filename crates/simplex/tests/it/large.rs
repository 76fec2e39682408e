//! Programs too large for the oracle. A feasible point and multipliers with the same value show an optimum.

use simplex::{Simplex, Termination};

use crate::random::INFINITY;
use crate::sparse::assert_feasible;
use crate::workload::{FAMILIES, Program, Random, dive};

/// Solves, checks the answer by duality, and tells whether the program is feasible.
fn solve(program: &Program, simplex: &mut Simplex) -> bool {
    let termination = simplex.solve(usize::MAX, INFINITY);
    let multipliers: Vec<_> = simplex.multipliers().collect();
    if termination == Termination::Infeasible {
        assert!(program.dual_bound(&[], &multipliers, 1e-9) > 1e-7);
        return false;
    }
    assert_eq!(termination, Termination::Optimal);
    assert_feasible(program, simplex);
    let gap = simplex.objective_value() - program.dual_bound(&program.objective, &multipliers, 1e-7);
    assert!(gap.abs() < 1e-7 * (1.0 + simplex.objective_value().abs()), "the gap is {gap}");
    true
}

#[test]
fn every_node_of_a_search_is_solved() {
    for (_, family) in FAMILIES {
        let mut program = family(200, &mut Random(1));
        let mut simplex = program.load();
        assert!(solve(&program, &mut simplex));
        dive(&mut program, &mut simplex, 100, solve);
    }
}

#[test]
fn rows_come_and_go_between_solves() {
    for (_, family) in FAMILIES {
        let (mut program, mut random) = (family(150, &mut Random(2)), Random(3));
        program.columns.iter_mut().for_each(|bounds| bounds.1 = bounds.1.min(1e4));
        let mut waiting = program.rows.split_off(20);
        let mut simplex = program.load();
        for round in 0..20 {
            for ((low, high), terms) in waiting.drain(..waiting.len().min(12)) {
                simplex.add_row(low, high, terms.iter().copied());
                program.rows.push(((low, high), terms));
            }
            assert!(solve(&program, &mut simplex));
            if round % 4 == 3 {
                let only_basic = round % 8 == 3;
                let goes = |row: usize| random.below(5) == 0 && (!only_basic || simplex.is_row_basic(row));
                let goes: Vec<bool> = (0..program.rows.len()).map(goes).collect();
                simplex.retain_rows(|row| !goes[row]);
                let mut rows = goes.iter();
                waiting.extend(program.rows.extract_if(.., |_| rows.next() == Some(&true)));
                assert!(solve(&program, &mut simplex));
                assert!(!only_basic || simplex.iterations() == 0);
            }
        }
    }
}

#[test]
fn a_solve_that_is_stopped_gives_a_bound_and_goes_on() {
    let program = FAMILIES[0].1(200, &mut Random(4));
    let (mut whole, mut stopped, mut bounds) = (program.load(), program.load(), Vec::new());
    assert!(solve(&program, &mut whole));
    while stopped.solve(2000, INFINITY) == Termination::IterationLimit {
        bounds.push(program.dual_bound(&program.objective, &stopped.multipliers().collect::<Vec<_>>(), 0.0));
    }
    assert!(bounds.len() > 5 && bounds.is_sorted_by(|a, b| *a < b + 1e-3), "{bounds:?}");
    assert!((stopped.objective_value() - whole.objective_value()).abs() < 1e-7);
    let mut cut_off = program.load();
    assert_eq!(cut_off.solve(usize::MAX, whole.objective_value() / 2.0), Termination::Cutoff);
    assert!(cut_off.iterations() < whole.iterations() / 2);
}

#[test]
fn a_local_change_costs_far_less_than_the_program() {
    let (mut simplex, pairs) = (Simplex::new(), 5000);
    for _ in 0..pairs {
        let (x, y) = (simplex.add_column(0.0, 1.0), simplex.add_column(0.0, 1.0));
        simplex.add_row(1.0, INFINITY, [(x, 2.0), (y, 1.0)]);
    }
    simplex.set_objective(&(0..2 * pairs).map(|column| (column, 1.0)).collect::<Vec<_>>());
    assert_eq!(simplex.solve(usize::MAX, INFINITY), Termination::Optimal);
    simplex.set_bounds(700, 0.0, 0.0);
    assert_eq!(simplex.solve(usize::MAX, INFINITY), Termination::Optimal);
    assert_eq!((simplex.objective_value(), simplex.iterations()), (2500.5, 1));
    assert!(simplex.work() < pairs / 10, "the work is {}", simplex.work());
}
