//! Sparse Gaussian elimination, in doubles or in intervals.
//!
//! Rows are taken in turn and each picks its pivot among the columns, so a band stays a band, a dependent row
//! is skipped, and the columns that no row picks are left as parameters.

use crate::arithmetic::packed::Packed;

/// A number that elimination can work on: a double or an interval.
pub(crate) trait Coefficient: Copy {
    fn zero() -> Self;
    fn is_zero(self) -> bool;
    /// The least absolute value that it may have.
    fn least_size(self) -> f64;
    fn inverse(self) -> Self;
    fn times(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

impl Coefficient for f64 {
    fn zero() -> Self {
        0.0
    }
    /// Entries that decay along a band are dropped before they become subnormal and slow.
    fn is_zero(self) -> bool {
        self.abs() < 1e-140
    }
    fn least_size(self) -> f64 {
        self.abs()
    }
    fn inverse(self) -> Self {
        1.0 / self
    }
    fn times(self, other: Self) -> Self {
        self * other
    }
    fn minus(self, other: Self) -> Self {
        self - other
    }
}

impl Coefficient for Packed {
    fn zero() -> Self {
        Self::point(0.0)
    }
    fn is_zero(self) -> bool {
        self.magnitude() == 0.0
    }
    fn least_size(self) -> f64 {
        self.absolute().low()
    }
    fn inverse(self) -> Self {
        self.reciprocal()
    }
    fn times(self, other: Self) -> Self {
        self * other
    }
    fn minus(self, other: Self) -> Self {
        self - other
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pivot<T> {
    pub(crate) row: usize,
    pub(crate) column: usize,
    inverse: T,
    lower: std::ops::Range<usize>,
    upper: std::ops::Range<usize>,
}

const FREE: usize = usize::MAX;

/// An LU factorization that grows one row at a time.
#[derive(Clone, Debug)]
pub(crate) struct Factorization<T> {
    pub(crate) pivots: Vec<Pivot<T>>,
    /// A row is dependent if no more than this share of its largest entry is left of it.
    pub(crate) least_pivot: f64,
    /// Multipliers, by earlier pivot.
    lower: Vec<(usize, T)>,
    /// What remains of each row beside its pivot, by column.
    upper: Vec<(usize, T)>,
    pivot_of: Vec<usize>,
    dense: Vec<T>,
    is_touched: Vec<bool>,
    touched: Vec<usize>,
}

impl<T: Coefficient> Factorization<T> {
    pub(crate) fn new(columns: usize) -> Self {
        let (pivots, lower, upper, touched) = Default::default();
        let (pivot_of, dense, is_touched) =
            (vec![FREE; columns], vec![T::zero(); columns], vec![false; columns]);
        Self { least_pivot: 1e-15, pivots, lower, upper, pivot_of, dense, is_touched, touched }
    }

    pub(crate) fn clear(&mut self) {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.pivot_of.fill(FREE);
    }

    /// The number of stored entries.
    pub(crate) fn size(&self) -> usize {
        self.lower.len() + self.upper.len() + self.pivots.len()
    }

    /// Eliminates one more row, and tells whether it gave a pivot. `weight` says how good a column is as one.
    pub(crate) fn push(
        &mut self,
        row: usize,
        entries: impl Iterator<Item = (usize, T)>,
        weight: impl Fn(usize) -> f64,
    ) -> bool {
        let (mut first, mut scale) = (self.pivots.len(), 0.0_f64);
        for (column, value) in entries {
            (self.dense[column], self.is_touched[column]) = (value, true);
            self.touched.push(column);
            (first, scale) =
                (first.min(self.pivot_of[column]), scale.max(value.least_size() * weight(column)));
        }
        let (lower_start, upper_start) = (self.lower.len(), self.upper.len());
        for (index, pivot) in self.pivots.iter().enumerate().skip(first) {
            if self.dense[pivot.column].is_zero() {
                continue;
            }
            let multiplier = self.dense[pivot.column].times(pivot.inverse);
            self.lower.push((index, multiplier));
            for &(column, value) in &self.upper[pivot.upper.clone()] {
                if !std::mem::replace(&mut self.is_touched[column], true) {
                    self.touched.push(column);
                }
                self.dense[column] = self.dense[column].minus(multiplier.times(value));
            }
        }
        let (mut best, mut best_size) = (None, self.least_pivot * scale);
        for column in self.touched.drain(..) {
            let value = std::mem::replace(&mut self.dense[column], T::zero());
            self.is_touched[column] = false;
            if self.pivot_of[column] == FREE && !value.is_zero() {
                if value.least_size() * weight(column) > best_size {
                    (best, best_size) = (Some(self.upper.len()), value.least_size() * weight(column));
                }
                self.upper.push((column, value));
            }
        }
        let Some(best) = best else {
            self.lower.truncate(lower_start);
            self.upper.truncate(upper_start);
            return false;
        };
        let (column, value) = self.upper.swap_remove(best);
        self.pivot_of[column] = self.pivots.len();
        let (lower, upper) = (lower_start..self.lower.len(), upper_start..self.upper.len());
        self.pivots.push(Pivot { row, column, inverse: value.inverse(), lower, upper });
        true
    }

    /// Solves for the pivot columns of `solution`, whose other columns are given.
    /// `right` has one entry for each pivot, and is overwritten.
    pub(crate) fn solve(&self, right: &mut [T], solution: &mut [T]) {
        let subtract = |start: T, entries: &[(usize, T)], from: &[T]| {
            entries.iter().fold(start, |rest, &(index, value)| rest.minus(value.times(from[index])))
        };
        for (index, pivot) in self.pivots.iter().enumerate() {
            right[index] = subtract(right[index], &self.lower[pivot.lower.clone()], right);
        }
        for (pivot, &right) in self.pivots.iter().zip(right.iter()).rev() {
            solution[pivot.column] =
                subtract(right, &self.upper[pivot.upper.clone()], solution).times(pivot.inverse);
        }
    }
}

impl Factorization<f64> {
    /// The combination of the pivot rows that leaves only the column of pivot `wanted`: one row of the inverse,
    /// which is never stored whole.
    pub(crate) fn inverse_row(&mut self, wanted: usize, weights: &mut Vec<f64>) {
        weights.clear();
        weights.resize(self.pivots.len(), 0.0);
        self.dense[self.pivots[wanted].column] = 1.0;
        for (pivot, weight) in self.pivots.iter().zip(weights.iter_mut()).skip(wanted) {
            if !self.dense[pivot.column].is_zero() {
                *weight = self.dense[pivot.column] * pivot.inverse;
                self.upper[pivot.upper.clone()]
                    .iter()
                    .for_each(|&(column, value)| self.dense[column] -= *weight * value);
            }
        }
        self.dense.fill(0.0);
        for (index, pivot) in self.pivots.iter().enumerate().rev() {
            let weight = weights[index];
            if weight.is_zero() {
                weights[index] = 0.0;
            } else {
                self.lower[pivot.lower.clone()]
                    .iter()
                    .for_each(|&(earlier, value)| weights[earlier] -= weight * value);
            }
        }
    }
}
