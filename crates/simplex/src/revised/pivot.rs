//! The steps that the dual and the primal method share: the pivot row and column, moves, and the exchange.

use super::state::Revised;
use crate::algebra::lists::NONE;
use crate::algebra::vector::NEGLIGIBLE;

/// The updates of the steepest-edge weights cancel, so they are kept within this range.
const WEIGHTS: (f64, f64) = (1e-4, 1e100);

/// Which method makes an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Dual,
    Primal,
}

impl Revised {
    /// Computes the row of the inverse and the row of the tableau for the basic variable at `slot`. That
    /// variable plus the terms of the pivot row is zero.
    pub(super) fn compute_pivot_row(&mut self, slot: usize) {
        self.inverse_row.clear();
        self.inverse_row.add(slot as u32, 1.0);
        let work =
            self.factors.solve_transposed(&mut self.inverse_row, Some(&mut self.update.transformation));
        self.spend_solving(work);
        let (sums, touched) = (&mut self.sums[..], &mut self.touched[..]);
        let (mut count, mut work) = (0, 0);
        for (slot, multiplier) in self.inverse_row.entries() {
            let row = self.matrix.rows.get(self.factors.row_of_slot[slot] as usize);
            work += row.len();
            if 2 * work >= sums.len() {
                row.iter().for_each(|&(variable, entry)| sums[variable as usize] += multiplier * entry);
                continue;
            }
            for &(variable, entry) in row {
                let sum = &mut sums[variable as usize];
                touched[count] = variable;
                count += usize::from(*sum == 0.0);
                *sum += multiplier * entry;
            }
        }
        if 2 * work >= sums.len() {
            count = 0;
            for (sum, variable) in sums.iter().zip(0..) {
                touched[count] = variable;
                count += usize::from(*sum != 0.0);
            }
        }
        self.pivot_row.clear();
        for &variable in &touched[..count] {
            let entry = std::mem::take(&mut sums[variable as usize]);
            if entry.abs() > NEGLIGIBLE && !self.variables[variable as usize].is_basic() {
                self.pivot_row.push((variable, entry));
            }
        }
        self.work += work + count;
    }

    /// Computes how much each basic variable falls when this nonbasic one rises by one.
    pub(super) fn compute_pivot_column(&mut self, variable: usize) {
        self.pivot_column.clear();
        self.factors.add_column(&mut self.pivot_column, self.matrix.columns.get(variable), 1.0);
        let work = self.factors.solve(&mut self.pivot_column, Some(&mut self.update.spike));
        self.spend_solving(work);
    }

    /// Whether the pivot, as the row gave it, agrees with the column. Fresh factors cannot be bettered.
    pub(super) fn is_accurate(&self, slot: usize, entry: f64) -> bool {
        let error = (self.pivot_column.values[slot] - entry).abs();
        error < entry.abs() * if self.is_fresh { 0.1 } else { 1e-7 }
    }

    /// Moves a nonbasic variable. The basic ones follow at the next [`apply_moves`](Self::apply_moves).
    pub(super) fn move_to(&mut self, index: usize, value: f64) {
        let variable = &mut self.variables[index];
        let step = value - variable.value;
        variable.rest_at(value);
        if step != 0.0 {
            self.objective_value += step * variable.reduced_cost;
            self.largest_move = self.largest_move.max(step.abs());
            let column = self.matrix.columns.get(index);
            self.factors.add_column(&mut self.moves, column, step);
            self.work += column.len();
        }
    }

    pub(super) fn apply_moves(&mut self) {
        if self.moves.indices.is_empty() {
            return;
        }
        let work = self.factors.solve(&mut self.moves, None);
        self.spend_solving(work + self.moves.indices.len());
        for (slot, step) in self.moves.entries() {
            let variable = &mut self.variables[self.factors.variables[slot] as usize];
            variable.value -= step;
            self.infeasibilities.set(slot, variable.infeasibility());
        }
        self.moves.clear();
        self.is_fresh = false;
    }

    /// Moves `entering` until the basic variable at `slot` reaches `target`, and exchanges the two. The pivot
    /// row and column must be theirs, and `entry` the pivot as the row has it.
    pub(super) fn exchange(&mut self, slot: usize, entering: usize, entry: f64, target: f64, method: Method) {
        let leaving = self.factors.variables[slot] as usize;
        let pivot = self.pivot_column.values[slot];
        let step = (self.variables[leaving].value - target) / pivot;
        self.objective_value += step * self.variables[entering].reduced_cost;
        self.largest_move = self.largest_move.max(step.abs()).max((step * pivot).abs());
        self.variables[leaving].slot = NONE;
        self.variables[leaving].rest_at(target);
        self.update_costs(leaving, entering, entry, method);
        let weight = self.update_basic_variables(slot, step);
        self.infeasibilities.set(slot, 0.0);
        self.factors.replace(slot, entering as u32, pivot, &mut self.update);
        self.work += 20 + 2 * (self.update.spike.len() + self.update.transformation.len());
        self.grow();
        let variable = &mut self.variables[entering];
        (variable.value, variable.weight) = (variable.value + step, weight);
        self.infeasibilities.set(variable.slot as usize, variable.infeasibility());
        self.is_fresh = false;
    }

    fn update_costs(&mut self, leaving: usize, entering: usize, entry: f64, method: Method) {
        let variable = &mut self.variables[entering];
        let (step, working_step) = (variable.reduced_cost / entry, variable.working_cost / entry);
        variable.make_basic(self.factors.slots());
        self.variables[leaving].weight = 1.0;
        self.pivot_row.push((leaving as u32, 1.0));
        // As in Devex, the edges of the primal method are estimated from the one that is known.
        let edge = match method {
            Method::Primal => ((1.0 + self.pivot_column.squared_norm()) / (entry * entry)).min(WEIGHTS.1),
            Method::Dual => 0.0,
        };
        for &(index, entry) in self.pivot_row.iter().filter(|term| term.0 as usize != entering) {
            let variable = &mut self.variables[index as usize];
            let reduced_cost = variable.reduced_cost - step * entry;
            variable.reduced_cost = if reduced_cost.abs() > NEGLIGIBLE { reduced_cost } else { 0.0 };
            if method == Method::Dual {
                variable.working_cost -= working_step * entry;
                variable.shift(&mut self.noise);
            } else {
                variable.weight = variable.weight.max(edge * entry * entry);
                variable.perturb(&mut self.noise);
            }
            Self::review(variable, index, &mut self.suspects);
        }
        for &slot in &self.inverse_row.indices {
            let row = self.factors.row_of_slot[slot as usize] as usize;
            let is_priced = self.variables[self.matrix.logicals[row] as usize].reduced_cost != 0.0;
            let word = &mut self.priced_rows[row / 64];
            *word = *word & !(1 << (row % 64)) | u64::from(is_priced) << (row % 64);
        }
        self.work += 2 * self.pivot_row.len() + self.inverse_row.indices.len();
    }

    /// Updates the values and the weights of the variables that stay basic, and returns the weight of the one
    /// that enters. See Forrest and Goldfarb, "Steepest-edge simplex algorithms for linear programming" (1992).
    fn update_basic_variables(&mut self, pivot_slot: usize, step: f64) -> f64 {
        let pivot = self.pivot_column.values[pivot_slot];
        let weight = self.inverse_row.squared_norm() / (pivot * pivot);
        let work = self.factors.solve(&mut self.inverse_row, None);
        self.spend_solving(work);
        self.work += 2 * self.pivot_column.indices.len();
        let (products, factor) = (&self.inverse_row.values, -2.0 / pivot);
        let bounded = |weight: f64| if weight > WEIGHTS.0 { weight.min(WEIGHTS.1) } else { WEIGHTS.0 };
        for (slot, entry) in self.pivot_column.entries().filter(|&(slot, _)| slot != pivot_slot) {
            let variable = &mut self.variables[self.factors.variables[slot] as usize];
            variable.value -= step * entry;
            variable.weight = bounded(variable.weight + entry * (entry * weight + factor * products[slot]));
            self.infeasibilities.set(slot, variable.infeasibility());
        }
        bounded(weight)
    }
}
