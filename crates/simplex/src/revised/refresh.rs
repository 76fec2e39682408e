//! Computes the factors, the reduced costs and the values anew, which sheds the errors of their updates.

use super::state::Revised;
use crate::algebra::lists::NONE;

impl Revised {
    /// Brings everything up to date with the program, and factorises the basis if its factors are not.
    pub(super) fn refresh(&mut self) {
        let start = self.work;
        let is_factorizing = !self.is_factorized;
        if is_factorizing {
            self.factorize();
        }
        if !self.is_priced {
            self.scale_objective();
        }
        if !(self.compute_costs() && self.compute_values()) {
            self.restart();
        }
        if is_factorizing {
            (self.factorization_work, self.solving_work, self.is_fresh) = (self.work - start, 0, true);
        }
    }

    /// Falls back on the basis of all logical variables, with which nothing overflows.
    fn restart(&mut self) {
        for variable in &mut self.variables {
            (variable.slot, variable.value, variable.weight, variable.is_changed) = (NONE, 0.0, 1.0, true);
        }
        self.is_priced = false;
        self.factorize();
        self.compute_costs();
        self.compute_values();
    }

    /// Factorises the basis. If it is singular, logical variables take the place of the dependent ones.
    fn factorize(&mut self) {
        let basic = self.variables.iter().zip(0..).filter(|(variable, _)| variable.is_basic());
        self.work += self.factors.factorize(&self.matrix, basic.map(|(_, index)| index));
        for (slot, &index) in self.factors.variables.iter().enumerate() {
            let variable = &mut self.variables[index as usize];
            if !variable.is_basic() {
                (variable.weight, self.is_priced) = (1.0, false);
            }
            variable.make_basic(slot);
        }
        for (variable, index) in self.variables.iter_mut().zip(0..) {
            if variable.is_basic() && self.factors.variables.get(variable.slot as usize) != Some(&index) {
                (variable.slot, variable.weight, self.is_priced) = (NONE, 1.0, false);
            }
        }
        self.is_factorized = true;
        self.grow();
    }

    /// Computes the reduced costs, and puts each variable that has to move at its resting place. Tells whether
    /// all are finite.
    fn compute_costs(&mut self) -> bool {
        self.inverse_row.clear();
        for variable in self.variables.iter().filter(|variable| variable.is_basic() && variable.cost != 0.0) {
            self.inverse_row.add(variable.slot, variable.cost);
        }
        self.work += self.factors.solve_transposed(&mut self.inverse_row, None) + 2 * self.variables.len();
        for (slot, multiplier) in self.inverse_row.entries() {
            let row = self.matrix.rows.get(self.factors.row_of_slot[slot] as usize);
            row.iter().for_each(|&(variable, entry)| self.sums[variable as usize] += multiplier * entry);
            self.work += row.len();
        }
        self.changed.clear();
        self.suspects.clear();
        let mut is_finite = true;
        for ((variable, sum), index) in self.variables.iter_mut().zip(&mut self.sums).zip(0..) {
            let reduced_cost = variable.cost - std::mem::take(sum);
            let must_move = std::mem::take(&mut variable.is_changed) || !self.is_priced;
            variable.is_suspect = false;
            if variable.is_basic() {
                continue;
            }
            // The working cost keeps its perturbation, or the progress of a degenerate solve would be lost.
            variable.working_cost += reduced_cost - variable.reduced_cost;
            variable.reduced_cost = reduced_cost;
            if must_move {
                variable.rest_at(variable.resting_place());
                variable.perturb(&mut self.noise);
            }
            is_finite &= reduced_cost.is_finite() && variable.working_cost.is_finite();
            variable.shift(&mut self.noise);
            Self::review(variable, index, &mut self.suspects);
        }
        self.is_priced = true;
        self.mark_priced_rows();
        is_finite
    }

    pub(super) fn mark_priced_rows(&mut self) {
        self.priced_rows.clear();
        self.priced_rows.resize(self.matrix.rows.len().div_ceil(64), 0);
        for (row, &logical) in self.matrix.logicals.iter().enumerate() {
            let is_priced = self.variables[logical as usize].reduced_cost != 0.0;
            self.priced_rows[row / 64] |= u64::from(is_priced) << (row % 64);
        }
    }

    /// Computes the basic variables from the others, and tells whether all are finite.
    pub(super) fn compute_values(&mut self) -> bool {
        self.moves.clear();
        for (index, variable) in self.variables.iter().enumerate() {
            if !variable.is_basic() && variable.value != 0.0 {
                let column = self.matrix.columns.get(index);
                self.factors.add_column(&mut self.moves, column, -variable.value);
                self.work += column.len();
            }
        }
        self.work += self.factors.solve(&mut self.moves, None) + 2 * self.variables.len();
        self.infeasibilities.clear();
        self.infeasibilities.grow(self.factors.slots());
        (self.objective_value, self.largest_move) = (0.0, 0.0);
        for variable in &mut self.variables {
            if variable.is_basic() {
                variable.value = self.moves.values[variable.slot as usize];
                self.infeasibilities.set(variable.slot as usize, variable.infeasibility());
            }
            // A value that is not finite spoils this sum even if it costs nothing.
            self.objective_value += variable.cost * variable.value;
        }
        self.moves.clear();
        self.objective_value.is_finite()
    }
}
