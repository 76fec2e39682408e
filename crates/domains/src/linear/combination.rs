//! Adding up rows with the multipliers of the simplex, so that the sum is a [`Certificate`] whatever those are.

use lattice_core::Rational;
use num_rational::BigRational;

use super::certificate::{Certificate, Term};
use super::columns::Columns;
use super::row::{Origin, Row};

/// A term that can never amount to more than this is moved into the limit.
const NEGLIGIBLE: f64 = 1e-9;
/// Exact multipliers are sought that need no bound beyond this.
const MODERATE: f64 = 1e9;

/// A positive multiplier takes the lower side of its row, and a negative one the upper.
fn side_of(multiplier: f64) -> usize {
    usize::from(multiplier < 0.0)
}

/// Whether a row can be taken with this multiplier, and without underflow.
pub(super) fn is_usable(multiplier: f64, row: &Row) -> bool {
    (1e-100..1e100).contains(&multiplier.abs()) && row.sides[side_of(multiplier)].is_finite()
}

fn explains(rows: &[(f64, &Row)]) -> bool {
    rows.iter().all(|(_, row)| row.origin != Origin::Narrowing)
}

/// The sum in doubles, with a bound on the error of each coefficient. `sums` is all zeros before and after.
pub(super) fn rounded(
    rows: &[(f64, &Row)],
    columns: &Columns,
    sums: &mut Vec<(f64, f64, u32)>,
) -> Certificate {
    sums.resize(columns.entries.len(), (0.0, 0.0, 0));
    let (mut touched, mut limit, mut size) = (Vec::new(), 0.0, 0.0);
    for (multiplier, row) in rows {
        let side = multiplier * row.sides[side_of(*multiplier)];
        (limit, size) = (limit - side, size + side.abs());
        for &(column, coefficient) in &row.terms {
            let (product, (sum, size, count)) = (multiplier * coefficient, &mut sums[column as usize]);
            touched.extend((*count == 0).then_some(column));
            (*sum, *size, *count) = (*sum - product, *size + product.abs(), *count + 1);
        }
    }
    let (mut terms, mut dropped) = (Vec::new(), 0.0);
    for column in touched {
        let (coefficient, size, count) = std::mem::take(&mut sums[column as usize]);
        let term = Term { column, coefficient, error: f64::from(count + 3) * f64::EPSILON * size };
        match term.reach(columns.entries[column as usize].root) {
            reach if reach <= NEGLIGIBLE && coefficient.abs() <= 1e-9 * size => dropped += reach,
            _ => terms.push(term),
        }
    }
    let error = (rows.len() + 3) as f64 * f64::EPSILON * size + 1.001 * dropped + f64::MIN_POSITIVE;
    Certificate { terms, limit: (limit + error).next_up(), explains: explains(rows) }
}

fn big(value: Rational) -> BigRational {
    BigRational::new_raw(value.numerator().to_big(), value.denominator().to_big())
}

/// The sum in fractions, with multipliers that are mended to cancel the columns whose bounds are missing or huge.
/// `aim` is the column whose bound is sought, with the sign that it has in the objective.
pub(super) fn exact(rows: &[(f64, &Row)], columns: &Columns, aim: Option<(u32, f64)>) -> Option<Certificate> {
    let terms = |row: &Row| row.exact_terms().map(|(column, own)| (column as usize, big(own))).collect();
    let exact_rows: Vec<(f64, Vec<_>)> =
        rows.iter().map(|(multiplier, row)| (*multiplier, terms(row))).collect();
    let objective = Vec::from_iter(aim.map(|(column, sign)| (column as usize, big((sign as i64).into()))));
    let multipliers = [MODERATE, f64::INFINITY].into_iter().find_map(|reach| {
        let has_bounds = |column: usize| {
            let [low, high] = columns.bounds(column as u32).map(|end| end.abs() < reach);
            if aim.is_some_and(|(own, _)| own as usize == column) { (false, false) } else { (low, high) }
        };
        simplex::exact_multipliers(&exact_rows, &objective, &has_bounds)
    })?;
    let zero = big(Rational::ZERO);
    let (mut sums, mut limit) = (std::collections::BTreeMap::new(), zero.clone());
    for ((multiplier, (_, row)), (_, terms)) in
        multipliers.iter().zip(rows).zip(&exact_rows).filter(|own| *own.0.0 != zero)
    {
        limit -= multiplier * big(row.exact_side(usize::from(*multiplier < zero))?);
        for (column, coefficient) in terms {
            *sums.entry(*column as u32).or_insert_with(|| zero.clone()) -= multiplier * coefficient;
        }
    }
    let around =
        |value: &BigRational| Some(Rational::new(value.numer().clone(), value.denom().clone())?.enclosure());
    let term = |(column, sum): (&u32, &BigRational)| {
        let range = around(sum).filter(|range| range.is_bounded())?;
        Some(Term { column: *column, coefficient: range.low(), error: range.high() - range.low() })
    };
    let terms = sums.iter().filter(|(_, sum)| **sum != zero).map(term).collect::<Option<_>>()?;
    Some(Certificate { terms, limit: around(&limit)?.high(), explains: explains(rows) })
}
