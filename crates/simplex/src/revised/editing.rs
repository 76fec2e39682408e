//! Changes to a program, which keep its basis.

use super::scaling::{extremes, power_of_two};
use super::state::Revised;
use super::variable::Variable;
use crate::algebra::lists::{Entry, Lists, NONE};

/// Products of a few numbers of this size do not overflow.
const LARGEST: f64 = 1e100;

fn tame(coefficient: f64) -> f64 {
    if coefficient.abs() >= 1.0 / LARGEST { coefficient.clamp(-LARGEST, LARGEST) } else { 0.0 }
}

impl Revised {
    pub(crate) fn add_column(&mut self, low: f64, high: f64) -> usize {
        let variable = self.add_variable(1.0);
        self.bound(variable, low, high);
        self.columns.push(variable);
        self.columns.len() - 1
    }

    pub(crate) fn add_row(
        &mut self,
        low: f64,
        high: f64,
        terms: &mut dyn Iterator<Item = (usize, f64)>,
    ) -> usize {
        let mut row = std::mem::take(&mut self.pivot_row);
        row.clear();
        for (column, coefficient) in terms {
            let variable = self.columns[column];
            self.sums[variable as usize] += tame(coefficient) * self.scales[variable as usize];
            row.push((variable, 0.0));
        }
        row.retain_mut(|(variable, coefficient)| {
            *coefficient = std::mem::take(&mut self.sums[*variable as usize]);
            *coefficient != 0.0
        });
        let scale = power_of_two(extremes(row.iter().map(|term| term.1)).1);
        row.iter_mut().for_each(|term| term.1 /= scale);
        let logical = self.add_variable(scale);
        self.enter_basis(logical, &row);
        self.bound(logical, low, high);
        row.push((logical, -1.0));
        self.matrix.push_row(&row);
        self.priced_rows.resize(self.matrix.rows.len().div_ceil(64), 0);
        self.pivot_row = row;
        self.matrix.rows.len() - 1
    }

    pub(crate) fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        self.bound(self.columns[column], low, high);
    }

    pub(crate) fn set_row_bounds(&mut self, row: usize, low: f64, high: f64) {
        self.bound(self.matrix.logicals[row], low, high);
    }

    pub(crate) fn set_objective(&mut self, terms: &[(usize, f64)]) {
        let terms = terms.iter().map(|&(column, coefficient)| (self.columns[column], tame(coefficient)));
        let objective: Vec<Entry> = terms.filter(|term| term.1 != 0.0).collect();
        self.is_priced &= objective == self.objective;
        self.objective = objective;
    }

    pub(crate) fn retain_rows(&mut self, is_kept: &[bool]) {
        let mut numbers = vec![0; self.variables.len()];
        let mut rows = Lists::default();
        for (row, &logical) in self.matrix.logicals.iter().enumerate() {
            if is_kept[row] {
                rows.push_list(self.matrix.rows.get(row).iter().copied());
            } else {
                let variable = &self.variables[logical as usize];
                self.crossed -= usize::from(variable.low > variable.high);
                self.is_priced &= variable.is_basic();
                numbers[logical as usize] = NONE;
            }
        }
        let mut count = 0;
        for (old, number) in numbers.iter_mut().enumerate().filter(|(_, number)| **number != NONE) {
            (self.variables[count], self.scales[count]) = (self.variables[old], self.scales[old]);
            *number = count as u32;
            count += 1;
        }
        self.variables.truncate(count);
        self.scales.truncate(count);
        self.sums.truncate(count);
        self.touched.truncate(count);
        for list in [&mut self.columns, &mut self.matrix.logicals, &mut self.changed, &mut self.suspects] {
            list.iter_mut().for_each(|variable| *variable = numbers[*variable as usize]);
            list.retain(|&variable| variable != NONE);
        }
        self.objective.iter_mut().for_each(|term| term.0 = numbers[term.0 as usize]);
        rows.renumber(&numbers);
        self.matrix.columns.transpose(&rows, count);
        self.matrix.nonzeros = rows.size();
        self.matrix.rows = rows;
        self.scaled_nonzeros = self.scaled_nonzeros.min(self.matrix.nonzeros);
        self.mark_priced_rows();
        (self.is_factorized, self.farkas) = (false, None);
    }

    fn add_variable(&mut self, scale: f64) -> u32 {
        self.variables.push(Variable::ZERO);
        self.scales.push(scale);
        self.sums.push(0.0);
        self.touched.push(0);
        self.matrix.columns.push_list([]);
        (self.variables.len() - 1) as u32
    }

    /// Makes the logical variable of a new row basic, and extends the factors unless they are due to be redone.
    fn enter_basis(&mut self, logical: u32, terms: &[Entry]) {
        let value = terms.iter().map(|&(other, entry)| entry * self.variables[other as usize].value).sum();
        let mut weight = 1.0;
        self.is_factorized &= !self.is_worn();
        if self.is_factorized {
            self.inverse_row.clear();
            for &(other, entry) in terms.iter().filter(|term| self.variables[term.0 as usize].is_basic()) {
                self.inverse_row.add(self.variables[other as usize].slot, entry);
            }
            let transformation = &mut self.update.transformation;
            self.solving_work += self.factors.solve_transposed(&mut self.inverse_row, Some(transformation));
            weight += self.inverse_row.squared_norm().min(LARGEST);
            self.factors.push_row(logical, transformation);
            self.is_fresh = false;
            self.grow();
        }
        let variable = &mut self.variables[logical as usize];
        variable.make_basic(self.factors.slots().saturating_sub(1));
        (variable.value, variable.weight) = (value, weight);
        variable.is_changed = true;
        self.changed.push(logical);
    }

    fn bound(&mut self, index: u32, low: f64, high: f64) {
        let scale = self.scales[index as usize];
        let low = if low >= -LARGEST { low.min(LARGEST) / scale } else { f64::NEG_INFINITY };
        let high = if high <= LARGEST { high.max(-LARGEST) / scale } else { f64::INFINITY };
        let variable = &mut self.variables[index as usize];
        if (low, high) == (variable.low, variable.high) {
            return;
        }
        self.crossed = self.crossed + usize::from(low > high) - usize::from(variable.low > variable.high);
        (variable.low, variable.high) = (low, high);
        if !std::mem::replace(&mut variable.is_changed, true) {
            self.changed.push(index);
        }
    }
}
