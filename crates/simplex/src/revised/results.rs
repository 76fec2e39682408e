//! What a solve has found, in the caller's scale.

use super::state::Simplex;
use super::variable::{COST_TOLERANCE, Position};
use crate::algebra::lists::bytes;
use crate::algebra::vector::SparseVector;

/// A smaller scaled multiplier is rounding noise, which would only lengthen a certificate.
const NOISE: f64 = 1e-12;

impl Simplex {
    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.matrix.rows.len()
    }

    /// The value of a column after the last solve.
    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.unscaled_value(self.columns[column])
    }

    /// The sum of a row's terms after the last solve.
    #[inline]
    pub fn row_value(&self, row: usize) -> f64 {
        self.unscaled_value(self.matrix.logicals[row])
    }

    /// Whether the row is in the basis, so that its bounds do not hold the values in place.
    #[inline]
    pub fn is_row_basic(&self, row: usize) -> bool {
        self.variables[self.matrix.logicals[row] as usize].is_basic()
    }

    /// The objective at the values of the last solve.
    pub fn objective_value(&self) -> f64 {
        self.objective_value * self.objective_scale
    }

    /// The nonzero dual values of the last solve, as `(row, multiplier)` in no particular order.
    ///
    /// Write the objective as `Σ multiplier · row` plus a remainder in the columns. The bounds of the rows and
    /// columns then give a lower bound on it: a positive multiplier takes its row's lower bound, and a negative
    /// one the upper bound, and that bound is finite. After `Infeasible`, write zero that way: the lower bound
    /// is then above zero.
    #[doc(alias = "duals", alias = "farkas")]
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let words = if self.farkas.is_some() { &[][..] } else { &self.priced_rows };
        let rows = words.iter().enumerate().filter(|&(_, &bits)| bits != 0).flat_map(|(word, &bits)| {
            let rests =
                std::iter::successors(Some(bits), |&bits| Some(bits & (bits - 1)).filter(|&rest| rest != 0));
            rests.map(move |bits| 64 * word + bits.trailing_zeros() as usize)
        });
        let duals = rows.filter_map(|row| {
            let variable = &self.variables[self.matrix.logicals[row] as usize];
            let cost = variable.reduced_cost;
            let is_wrong = if cost > 0.0 { variable.can_fall } else { variable.can_rise };
            (!is_wrong || cost.abs() > COST_TOLERANCE).then_some((row, cost, self.objective_scale))
        });
        let ray = self.farkas.iter().flatten().map(|&(row, multiplier)| (row as usize, multiplier, 1.0));
        duals.chain(ray).filter_map(|(row, scaled, scale)| {
            let logical = self.matrix.logicals[row] as usize;
            let bound = if scaled > 0.0 { self.variables[logical].low } else { self.variables[logical].high };
            let multiplier = scaled * scale / self.scales[logical];
            (scaled.abs() > NOISE && bound.is_finite() && multiplier.is_normal()).then_some((row, multiplier))
        })
    }

    /// The row of the basis inverse for a basic column, as `(row, multiplier)`. It is empty for another column.
    ///
    /// In `Σ multiplier · row`, this column has the coefficient one and the other basic columns have zero. That
    /// is the row of the tableau from which a Gomory cut is made.
    pub fn tableau_multipliers(&self, column: usize) -> Vec<(usize, f64)> {
        let index = self.columns[column] as usize;
        if !self.variables[index].is_basic() {
            return Vec::new();
        }
        if !self.is_factorized {
            let mut copy = self.clone();
            copy.refresh();
            return copy.tableau_multipliers(column);
        }
        let mut vector = SparseVector::default();
        vector.grow(self.factors.slots());
        vector.add(self.variables[index].slot, 1.0);
        self.factors.solve_transposed(&mut vector, None);
        let entries = vector.entries().filter(|entry| entry.1.abs() > NOISE).map(|(slot, value)| {
            let row = self.factors.row_of_slot[slot] as usize;
            (row, value * self.scales[index] / self.scales[self.matrix.logicals[row] as usize])
        });
        entries.filter(|entry| entry.1.is_normal()).collect()
    }

    /// What the last solve cost, at about one unit for each nonzero that it touched. No clock is read.
    pub fn work(&self) -> usize {
        self.work
    }

    /// How many pivots the last solve made.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// About how many bytes the program has allocated.
    pub fn memory(&self) -> usize {
        let vectors = [&self.inverse_row, &self.pivot_column, &self.moves].map(SparseVector::memory);
        let indices = [&self.columns, &self.changed, &self.suspects, &self.touched].map(bytes);
        let entries =
            [&self.objective, &self.pivot_row, &self.update.spike, &self.update.transformation].map(bytes);
        let arrays =
            [bytes(&self.variables), bytes(&self.scales), bytes(&self.sums), bytes(&self.breakpoints)];
        let parts = [self.matrix.memory(), self.factors.memory(), self.infeasibilities.memory()];
        [&vectors[..], &indices, &entries, &arrays, &parts].into_iter().flatten().sum()
    }

    pub(crate) fn column_position(&self, column: usize) -> Position {
        self.position(self.columns[column])
    }

    pub(crate) fn row_position(&self, row: usize) -> Position {
        self.position(self.matrix.logicals[row])
    }

    fn position(&self, index: u32) -> Position {
        let variable = &self.variables[index as usize];
        match (variable.can_fall, variable.can_rise) {
            _ if variable.is_basic() => Position::Basic,
            (true, true) => Position::Between(self.unscaled_value(index)),
            (true, false) => Position::High,
            (false, false) if variable.reduced_cost < 0.0 => Position::High,
            (false, _) => Position::Low,
        }
    }

    #[inline]
    pub(super) fn unscaled_value(&self, index: u32) -> f64 {
        self.variables[index as usize].value * self.scales[index as usize]
    }
}
