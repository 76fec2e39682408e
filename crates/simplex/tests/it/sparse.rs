//! The sparse method and the exact layer on small random programs.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use proptest::prelude::*;
use simplex::{Certificate, ExactProgram, Simplex, Termination};

use crate::oracle::{Constraint, Minimum, minimum};
use crate::random::{Change, INFINITY, batches, config, small};
use crate::workload::{Bounds, Program};

fn exact_terms(terms: &[(usize, f64)]) -> Vec<(usize, BigRational)> {
    terms.iter().map(|&(column, value)| (column, BigRational::from_float(value).unwrap())).collect()
}

/// The rows, and then the bounds of the columns.
fn constraints(program: &Program) -> Vec<Constraint> {
    let constraint = |(low, high): Bounds, terms: &[(usize, f64)]| Constraint {
        low: BigRational::from_float(low),
        high: BigRational::from_float(high),
        terms: exact_terms(terms),
    };
    let columns =
        program.columns.iter().enumerate().map(|(column, &bounds)| constraint(bounds, &[(column, 1.0)]));
    program.rows.iter().map(|(bounds, terms)| constraint(*bounds, terms)).chain(columns).collect()
}

fn truth(program: &Program) -> Minimum {
    minimum(program.columns.len(), &constraints(program), &exact_terms(&program.objective))
}

pub(crate) fn assert_feasible(program: &Program, simplex: &Simplex) {
    let is_within = |value: f64, (low, high): Bounds| low - 1e-6 <= value && value <= high + 1e-6;
    let sum = |terms: &[(usize, f64)]| {
        terms.iter().map(|&(column, value)| value * simplex.value(column)).sum::<f64>()
    };
    for (column, &bounds) in program.columns.iter().enumerate() {
        assert!(is_within(simplex.value(column), bounds), "column {column}");
    }
    for (row, (bounds, terms)) in program.rows.iter().enumerate() {
        assert!(
            is_within(sum(terms), *bounds) && (sum(terms) - simplex.row_value(row)).abs() < 1e-6,
            "row {row}"
        );
    }
    assert!((sum(&program.objective) - simplex.objective_value()).abs() < 1e-6);
}

fn assert_tableau_rows(program: &Program, simplex: &Simplex) {
    let rows: Vec<_> = (0..program.columns.len()).map(|column| simplex.tableau_multipliers(column)).collect();
    let basic: Vec<usize> = (0..rows.len()).filter(|&column| !rows[column].is_empty()).collect();
    assert_eq!(basic.len(), (0..program.rows.len()).filter(|&row| !simplex.is_row_basic(row)).count());
    for &column in &basic {
        let mut sum = vec![0.0; rows.len()];
        for &(row, multiplier) in &rows[column] {
            program.rows[row].1.iter().for_each(|&(column, value)| sum[column] += multiplier * value);
        }
        assert!(basic.iter().all(|&other| (sum[other] - f64::from(other == column)).abs() < 1e-9));
    }
}

/// The bound that exact multipliers give. It panics if they need a bound that is missing.
fn exact_bound(
    program: &Program,
    objective: &[(usize, f64)],
    multipliers: &[(usize, BigRational)],
) -> BigRational {
    let constraints = constraints(program);
    let mut remainder = vec![BigRational::zero(); program.columns.len()];
    exact_terms(objective).into_iter().for_each(|(column, value)| remainder[column] += value);
    for (row, multiplier) in multipliers {
        constraints[*row].terms.iter().for_each(|(column, value)| remainder[*column] -= multiplier * value);
    }
    let factors = multipliers.iter().cloned().chain((program.rows.len()..).zip(remainder));
    let least = |(at, factor): (usize, BigRational)| {
        if factor.is_positive() { &constraints[at].low } else { &constraints[at].high }.clone().unwrap()
            * factor
    };
    factors.filter(|(_, factor)| !factor.is_zero()).map(least).sum()
}

/// Holds the exact layer to the oracle, and tells whether its answer was the best possible.
fn is_decided_exactly(changes: &[Change]) -> bool {
    let (mut program, mut simplex, mut exact) = (Program::default(), Simplex::new(), ExactProgram::new());
    changes.iter().for_each(|change| program.apply(change, &mut simplex));
    let mut rows = constraints(&program);
    for column in rows.split_off(program.rows.len()) {
        exact.add_column(column.low, column.high);
    }
    for row in rows {
        exact.add_row(row.low, row.high, row.terms);
    }
    let (certificate, truth) =
        (exact.minimize(&exact_terms(&program.objective), usize::MAX), truth(&program));
    if let Some(point) = exact.point() {
        for Constraint { low, high, terms } in constraints(&program) {
            let value: BigRational = terms.iter().map(|(column, value)| value * &point[*column]).sum();
            assert!(low.is_none_or(|low| low <= value) && high.is_none_or(|high| value <= high));
        }
    }
    match certificate {
        Certificate::Infeasible { multipliers } => {
            assert_eq!(truth, Minimum::Infeasible);
            assert!(exact_bound(&program, &[], &multipliers).is_positive());
            true
        }
        Certificate::AtLeast { bound, multipliers, optimal } => {
            assert_eq!(exact_bound(&program, &program.objective, &multipliers), bound);
            match truth {
                Minimum::Attained(least) => assert!(if optimal { bound == least } else { bound <= least }),
                _ => assert!(truth == Minimum::Infeasible && !optimal),
            }
            optimal
        }
        Certificate::Unknown => truth == Minimum::Unbounded,
    }
}

/// Large numbers that differ in their last digits, beside small and tiny ones.
fn ill_conditioned() -> BoxedStrategy<f64> {
    let base = prop::sample::select(&[0.0, 0.0, 0.1, 1e-7, 1e6, -1e6, 1e9, -1e15, 9e18][..]);
    (base, -2..=2).prop_map(|(base, offset)| base + f64::from(offset)).boxed()
}

fn wild() -> BoxedStrategy<f64> {
    let special =
        [f64::NAN, INFINITY, -INFINITY, f64::MAX, f64::MIN, 1e-320, 1e99, -1e99, 1e-99, 1e30, 1e-12];
    prop_oneof![2 => small(), 1 => ill_conditioned(), 1 => prop::sample::select(special.to_vec())].boxed()
}

proptest! {
    #![proptest_config(config(40))]

    /// A program that starts as a dense tableau becomes sparse at the first change that needs it.
    #[test]
    fn each_warm_solve_agrees_with_the_oracle(
        mut batches in batches(small()),
        starts_dense in prop::bool::weighted(0.3),
        is_stepwise: bool,
        cutoff in -8..24,
    ) {
        let (mut program, mut simplex) = (Program::default(), Simplex::new());
        if starts_dense {
            batches[0].retain_mut(|change| {
                if let Change::AddColumn(bounds) | Change::AddRow(bounds, _) = change {
                    *bounds = (bounds.0.max(-9.0), bounds.1.min(9.0));
                }
                let Change::AddColumn(bounds) = *change else { return true };
                program.columns.push(bounds);
                false
            });
            simplex.reset(program.columns.iter().copied());
        }
        let cutoff = if cutoff < 8 { f64::from(cutoff) + 0.123 } else { INFINITY };
        for batch in batches {
            batch.iter().for_each(|change| program.apply(change, &mut simplex));
            let mut solves = (0..100).map(|_| simplex.solve(if is_stepwise { 0 } else { usize::MAX }, cutoff));
            let termination = solves.find(|&termination| termination != Termination::IterationLimit);
            let multipliers: Vec<_> = simplex.multipliers().collect();
            let bound = program.dual_bound(&program.objective, &multipliers, 1e-9);
            match (termination, truth(&program)) {
                (Some(Termination::Infeasible), Minimum::Infeasible) => {
                    prop_assert!(program.dual_bound(&[], &multipliers, 1e-9) > 1e-7);
                }
                (Some(Termination::Unbounded), Minimum::Unbounded) => assert_feasible(&program, &simplex),
                (Some(Termination::Cutoff), _) => prop_assert!(bound > cutoff),
                (Some(Termination::Optimal), Minimum::Attained(least)) => {
                    let least = least.to_f64().unwrap();
                    assert_feasible(&program, &simplex);
                    prop_assert!((simplex.objective_value() - least).abs() < 1e-7 && (bound - least).abs() < 1e-7);
                    prop_assert!(least <= cutoff);
                }
                answers => prop_assert!(false, "{answers:?} for {program:?}"),
            }
            assert_tableau_rows(&program, &simplex);
        }
    }

    #[test]
    fn the_exact_layer_decides_programs_with_small_numbers(batches in batches(small())) {
        prop_assert!(is_decided_exactly(&batches.concat()));
    }

    /// Such multipliers are no simple fractions, so they need elimination.
    #[test]
    fn the_exact_layer_decides_programs_with_long_numbers(
        batches in batches((-999_999..999_999).prop_map(f64::from).boxed()),
    ) {
        prop_assert!(is_decided_exactly(&batches[0]));
    }

    #[test]
    fn the_exact_layer_is_never_wrong_on_ill_conditioned_programs(batches in batches(ill_conditioned())) {
        is_decided_exactly(&batches[0]);
    }

    #[test]
    fn any_numbers_end_in_an_answer_and_the_same_one(batches in batches(wild())) {
        let (mut program, mut simplex) = (Program::default(), Simplex::new());
        for batch in batches {
            batch.iter().for_each(|change| program.apply(change, &mut simplex));
            let mut copy = simplex.clone();
            prop_assert_eq!(simplex.solve(usize::MAX, INFINITY), copy.solve(usize::MAX, INFINITY));
            prop_assert!(simplex.multipliers().eq(copy.multipliers()));
            prop_assert!(simplex.multipliers().all(|(row, value)| row < program.rows.len() && value.is_normal()));
        }
    }
}
