//! What a solve has found, in the caller's scale.

use super::state::Revised;
use super::variable::{COST_TOLERANCE, Position};
use crate::algebra::lists::bytes;
use crate::algebra::vector::SparseVector;

/// A smaller scaled multiplier is rounding noise, which would only lengthen a certificate.
const NOISE: f64 = 1e-12;

impl Revised {
    pub(crate) fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.matrix.rows.len()
    }

    pub(crate) fn bounds(&self, column: usize) -> (f64, f64) {
        let index = self.columns[column] as usize;
        (self.variables[index].low * self.scales[index], self.variables[index].high * self.scales[index])
    }

    #[inline]
    pub(crate) fn value(&self, column: usize) -> f64 {
        self.unscaled_value(self.columns[column])
    }

    #[inline]
    pub(crate) fn row_value(&self, row: usize) -> f64 {
        self.unscaled_value(self.matrix.logicals[row])
    }

    #[inline]
    pub(crate) fn is_row_basic(&self, row: usize) -> bool {
        self.variables[self.matrix.logicals[row] as usize].is_basic()
    }

    pub(crate) fn objective_value(&self) -> f64 {
        self.objective_value * self.objective_scale
    }

    pub(crate) fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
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

    pub(crate) fn tableau_multipliers(&self, column: usize) -> Vec<(usize, f64)> {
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

    pub(crate) fn work(&self) -> usize {
        self.work
    }

    pub(crate) fn iterations(&self) -> usize {
        self.iterations
    }

    pub(crate) fn memory(&self) -> usize {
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
