//! Scales rows and columns by powers of two, which changes no digit.
//!
//! A few rounds of geometric means bring the coefficients near one, and each row is then divided by its largest.

use super::state::Revised;

const ROUNDS: usize = 3;

/// The power of two that is nearest to a positive number, within a range where no product overflows.
pub(super) fn power_of_two(number: f64) -> f64 {
    if number > 0.0 {
        let rounded = (number * std::f64::consts::SQRT_2).clamp(1e-40, 1e40);
        f64::from_bits(rounded.to_bits() & f64::INFINITY.to_bits())
    } else {
        1.0
    }
}

/// The least and the largest magnitude. Both are one if there is no number.
pub(super) fn extremes(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    let range = numbers.map(|number| (number.abs(), number.abs()));
    range.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0))
}

fn geometric_mean(numbers: impl Iterator<Item = f64>) -> f64 {
    let (least, largest) = extremes(numbers);
    least.sqrt() * largest.sqrt()
}

impl Revised {
    /// Chooses the scales anew. The basis stays, but has to be factorised and priced.
    pub(super) fn rescale(&mut self) {
        let matrix = &self.matrix;
        let rows = 0..matrix.rows.len();
        self.scaled_nonzeros = matrix.nonzeros;
        self.work += matrix.nonzeros;
        let (least, largest) = extremes(rows.clone().flat_map(|row| matrix.terms(row)).map(|term| term.1));
        if least >= 0.1 && largest <= 10.0 {
            return;
        }
        // The factor by which the scale of each variable grows.
        let mut factors = vec![1.0; self.variables.len()];
        for round in 0..=ROUNDS {
            for row in rows.clone() {
                let terms =
                    matrix.terms(row).iter().map(|&(variable, value)| value * factors[variable as usize]);
                let size = if round < ROUNDS { geometric_mean(terms) } else { extremes(terms).1 };
                factors[matrix.logicals[row] as usize] = power_of_two(size);
            }
            for &variable in self.columns.iter().filter(|_| round < ROUNDS) {
                let entries = matrix.columns.get(variable as usize).iter();
                let size = geometric_mean(
                    entries.map(|&(row, value)| value / factors[matrix.logicals[row as usize] as usize]),
                );
                // A larger scale would hide a column's whole range within the tolerance.
                let scale = self.scales[variable as usize];
                factors[variable as usize] = power_of_two((scale / size).clamp(1e-12, 1e3)) / scale;
            }
        }
        for row in rows {
            let own = factors[self.matrix.logicals[row] as usize];
            for (variable, value) in self.matrix.rows.get_mut(row) {
                *value *= factors[*variable as usize] / own;
            }
        }
        self.matrix.columns.transpose(&self.matrix.rows, self.variables.len());
        for ((variable, scale), factor) in self.variables.iter_mut().zip(&mut self.scales).zip(factors) {
            *scale *= factor;
            (variable.low, variable.high) = (variable.low / factor, variable.high / factor);
            (variable.value, variable.weight) = (variable.value / factor, 1.0);
        }
        self.work += 2 * ROUNDS * self.matrix.nonzeros;
        (self.is_factorized, self.is_priced) = (false, false);
    }

    /// Gives each variable its scaled cost.
    pub(super) fn scale_objective(&mut self) {
        self.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        let costs = || {
            self.objective.iter().map(|&(variable, cost)| (variable, cost * self.scales[variable as usize]))
        };
        let (least, largest) = extremes(costs().map(|term| term.1));
        // Small costs must stay above the tolerance, and the rounding errors of large ones below it.
        self.objective_scale = power_of_two((least.sqrt() * largest.sqrt()).max(1e-4 * largest));
        for (variable, cost) in costs() {
            self.variables[variable as usize].cost += cost / self.objective_scale;
        }
    }
}
