//! Repairs floating-point multipliers so that they prove a bound although columns lack bounds.
//!
//! A remainder of 10⁻¹⁷ on a column without bounds makes a lower bound −∞, so it has to vanish exactly.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::equations::{Equation, satisfy};
use super::rational::{Terms, from_float, reconstruct, remainder, to_float};

/// The budget of elimination is this, and as much again for each thousand terms. It lasts a few milliseconds.
const BUDGET: usize = 300_000;
/// How often elimination is tried, each time without the rows whose sign it changed.
const ROUNDS: usize = 4;

/// Exact multipliers near the given ones, whose remainder `objective − Σ multiplier · row` has a lower bound.
///
/// Each row is its floating-point multiplier and its `(column, coefficient)` terms. `has_bounds` tells whether a
/// column has a lower and an upper bound. Each result has the sign of its float or is zero. The remainder has
/// been checked to be positive only on columns with a lower bound, and negative only on those with an upper one.
///
/// Simple fractions are tried first, and then exact elimination, within a budget that is linear in the number of
/// terms. `None` if neither succeeds.
///
/// ```
/// use num_rational::BigRational;
///
/// let number = |value: i32| BigRational::from_integer(value.into());
/// // x has no bounds, so only an exact third of the row 3x proves anything about it.
/// let rows = [(0.333_333_333_333_333_3, vec![(0, number(3))])];
/// let exact = simplex::exact_multipliers(&rows, &[(0, number(1))], &|_| (false, false));
/// assert_eq!(exact, Some(vec![number(1) / number(3)]));
/// ```
pub fn exact_multipliers(
    rows: &[(f64, Vec<(usize, BigRational)>)],
    objective: &[(usize, BigRational)],
    has_bounds: &dyn Fn(usize) -> (bool, bool),
) -> Option<Vec<BigRational>> {
    let rows: Vec<(f64, &Terms)> = rows.iter().map(|(multiplier, terms)| (*multiplier, &terms[..])).collect();
    repair(&rows, objective, has_bounds)
}

/// The budget of elimination for this many terms.
pub(super) fn budget(terms: usize) -> usize {
    BUDGET + BUDGET / 1000 * terms
}

pub(super) fn repair(
    rows: &[(f64, &Terms)],
    objective: &Terms,
    has_bounds: &dyn Fn(usize) -> (bool, bool),
) -> Option<Vec<BigRational>> {
    let unbounded_columns = |multipliers: &[BigRational]| -> Vec<usize> {
        let rest = remainder(objective, multipliers.iter().zip(rows.iter().map(|row| row.1)));
        let is_unbounded = |column: usize, coefficient: &BigRational| {
            if coefficient.is_positive() { !has_bounds(column).0 } else { !has_bounds(column).1 }
        };
        rest.iter().filter(|(column, value)| is_unbounded(**column, value)).map(|term| *term.0).collect()
    };
    let simple = reconstruct(rows.iter().map(|row| row.0));
    if let Some(multipliers) = simple.filter(|multipliers| unbounded_columns(multipliers).is_empty()) {
        return Some(multipliers);
    }
    let mut start: Vec<BigRational> = rows.iter().map(|row| from_float(row.0)).collect();
    let mut vanishing: BTreeSet<usize> = unbounded_columns(&start).into_iter().collect();
    if vanishing.is_empty() {
        return Some(start);
    }
    vanishing.extend(nearly_vanishing(rows, objective).filter(|&column| has_bounds(column) != (true, true)));
    let mut budget = budget(rows.iter().map(|row| row.1.len()).sum());
    for _ in 0..ROUNDS {
        let mut equations: BTreeMap<usize, Equation> =
            vanishing.iter().map(|&column| (column, Equation::default())).collect();
        for (column, coefficient) in objective {
            equations.entry(*column).and_modify(|equation| equation.constant += coefficient);
        }
        for (row, (_, terms)) in rows.iter().enumerate().filter(|&(row, _)| !start[row].is_zero()) {
            for (column, coefficient) in *terms {
                equations.entry(*column).and_modify(|equation| equation.add_term(row, coefficient.clone()));
            }
        }
        let mut multipliers = start.clone();
        satisfy(equations.into_values().collect(), &mut multipliers, &mut budget)?;
        let mut has_turned = false;
        for (old, new) in start.iter_mut().zip(&multipliers) {
            if !new.is_zero() && old.is_positive() != new.is_positive() {
                old.set_zero();
                has_turned = true;
            }
        }
        if !has_turned {
            let (columns, known) = (unbounded_columns(&multipliers), vanishing.len());
            if columns.is_empty() {
                return Some(multipliers);
            }
            vanishing.extend(columns);
            if vanishing.len() == known {
                break;
            }
        }
    }
    None
}

/// The columns whose remainder is so small beside its terms that any correction could change its sign.
fn nearly_vanishing(rows: &[(f64, &Terms)], objective: &Terms) -> impl Iterator<Item = usize> {
    let mut sums = BTreeMap::<usize, (f64, f64)>::new();
    for &(multiplier, terms) in rows.iter().chain([&(-1.0, objective)]) {
        for (column, coefficient) in terms {
            let (term, (sum, size)) = (multiplier * to_float(coefficient), sums.entry(*column).or_default());
            (*sum, *size) = (*sum + term, *size + term.abs());
        }
    }
    sums.into_iter().filter(|(_, (sum, size))| sum.abs() <= 1e-10 * size).map(|(column, _)| column)
}
