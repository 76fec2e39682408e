//! The dual simplex method on a dense tableau, for programs in which every variable has two bounds.
//!
//! With two bounds, any basis is dual feasible once each nonbasic variable sits at the bound that its reduced
//! cost prefers. So there is no first phase, and one basis serves a whole series of objectives. The most violated
//! basic variable leaves, and the bound-flipping ratio test picks the one that enters. Koberstein describes both
//! in "The dual simplex method, techniques for a fast and stable implementation" (2005).

use super::elimination::update_rows;
use crate::termination::Termination;

/// A basic variable may lie this far outside its bounds.
const FEASIBILITY_TOLERANCE: f64 = 1e-9;
/// A smaller entry of the tableau is never a pivot.
const PIVOT_TOLERANCE: f64 = 1e-9;
/// A smaller reduced cost counts as zero.
const COST_TOLERANCE: f64 = 1e-12;

/// A column of the program, or the value of a row.
#[derive(Clone, Copy, Debug)]
struct BoundedVariable {
    /// The columns are numbered first, then the rows.
    index: usize,
    low: f64,
    high: f64,
    value: f64,
}

/// Where a variable is in the tableau.
#[derive(Clone, Copy, Debug)]
enum BasisPosition {
    Basic(usize),
    Nonbasic(usize),
}

/// A linear program with the basis that it has reached. Each solve starts from that basis.
///
/// The tolerances are absolute, at about 1e-9, so scale bounds and coefficients to about one. Coefficients
/// that are NaN or that overflow make the results meaningless, but cause no panic and no endless loop.
#[derive(Clone, Debug, Default)]
pub struct DenseSimplex {
    /// Each basic variable in terms of the nonbasic ones, row after row.
    tableau: Vec<f64>,
    /// The objective in terms of the nonbasic variables.
    reduced_costs: Vec<f64>,
    basic: Vec<BoundedVariable>,
    nonbasic: Vec<BoundedVariable>,
    /// The place of each variable, by index.
    places: Vec<BasisPosition>,
    /// The place of the basic variable that could not reach its bounds, if the last solve found one.
    infeasible: Option<usize>,
    work: usize,
    pivot_row: Vec<f64>,
    /// The nonbasic variables that can move the leaving one, with their ratios.
    candidates: Vec<(usize, f64)>,
}

impl DenseSimplex {
    /// A program with no column and no row.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts a program without rows, from the `(low, high)` bounds of its columns. The storage is reused.
    ///
    /// # Panics
    ///
    /// Panics if a bound is not finite, or if a lower bound is above the upper one.
    pub fn reset(&mut self, columns: impl IntoIterator<Item = (f64, f64)>) {
        self.tableau.clear();
        self.basic.clear();
        self.nonbasic.clear();
        self.nonbasic.extend(columns.into_iter().enumerate().map(|(index, (low, high))| {
            assert!(is_range(low, high), "column {index} has bounds {low}, {high}");
            BoundedVariable { index, low, high, value: 0.0 }
        }));
        self.places.clear();
        self.places.extend((0..self.nonbasic.len()).map(BasisPosition::Nonbasic));
        self.reduced_costs.clear();
        self.reduced_costs.resize(self.nonbasic.len(), 0.0);
        (self.infeasible, self.work) = (None, 0);
    }

    /// Requires `low ≤ Σ coefficient · column ≤ high`, for `(column, coefficient)` terms. Rows are numbered from
    /// zero, and may be added between solves.
    ///
    /// For a row with one side, give on the other side the bound that its columns imply.
    ///
    /// # Panics
    ///
    /// Panics if a column does not exist, if a bound is not finite, or if `low` is above `high`.
    pub fn add_row(&mut self, low: f64, high: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        assert!(is_range(low, high), "row {} has bounds {low}, {high}", self.basic.len());
        let start = self.tableau.len();
        self.tableau.resize(start + self.nonbasic.len(), 0.0);
        let (tableau, row) = self.tableau.split_at_mut(start);
        let places = &self.places[..row.len()];
        for (column, coefficient) in terms {
            add_term(row, tableau, places[column], coefficient);
        }
        self.places.push(BasisPosition::Basic(self.basic.len()));
        self.basic.push(BoundedVariable { index: self.places.len() - 1, low, high, value: 0.0 });
    }

    /// Narrows the bounds of a column. They never cross: a range that misses them fixes the column at the
    /// nearer bound. A bound that is NaN is ignored.
    ///
    /// # Panics
    ///
    /// Panics if the column does not exist.
    pub fn restrict(&mut self, column: usize, low: f64, high: f64) {
        let variable = match self.places[..self.nonbasic.len()][column] {
            BasisPosition::Basic(place) => &mut self.basic[place],
            BasisPosition::Nonbasic(place) => &mut self.nonbasic[place],
        };
        variable.low = variable.low.max(low).min(variable.high);
        variable.high = variable.high.min(high).max(variable.low);
    }

    /// Minimises `Σ coefficient · column`, for `(column, coefficient)` terms. It makes at most ten pivots and
    /// three more for each row.
    ///
    /// # Panics
    ///
    /// Panics if a column does not exist.
    pub fn minimize(&mut self, objective: &[(usize, f64)]) -> Termination {
        let columns = self.nonbasic.len();
        (self.infeasible, self.work) = (None, 0);
        self.reduced_costs.fill(0.0);
        for &(column, coefficient) in objective {
            add_term(&mut self.reduced_costs, &self.tableau, self.places[..columns][column], coefficient);
        }
        self.make_dual_feasible();
        for _ in 0..10 + 3 * self.basic.len() {
            self.work += 4 + self.tableau.len() / 24 + columns / 2;
            let (mut leaving, mut worst) = (None, FEASIBILITY_TOLERANCE);
            for (place, variable) in self.basic.iter().enumerate() {
                let violation = (variable.low - variable.value).max(variable.value - variable.high);
                if violation > worst {
                    (leaving, worst) = (Some(place), violation);
                }
            }
            let Some(place) = leaving else { return Termination::Optimal };
            let Some(entering) = self.ratio_test(place, worst) else {
                self.infeasible = Some(place);
                return Termination::Infeasible;
            };
            self.pivot(place, entering);
        }
        Termination::IterationLimit
    }

    /// Each column with its value after the last solve, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let variables = self.nonbasic.iter().chain(&self.basic);
        let columns = variables.filter(|variable| variable.index < self.nonbasic.len());
        columns.map(|variable| (variable.index, variable.value))
    }

    /// The dual values of the last solve, as `(row, multiplier)` in no particular order. Other rows have zero.
    ///
    /// Write the objective as `Σ multiplier · row` plus a remainder in the columns. The bounds of the rows and
    /// columns then give its minimum. After [`Termination::Infeasible`], write zero that way: the same bounds
    /// then give a range that does not hold zero.
    #[doc(alias = "duals", alias = "farkas")]
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let columns = self.nonbasic.len();
        let (weights, own) = match self.infeasible {
            Some(place) => (&self.tableau[place * columns..][..columns], Some((&self.basic[place], &-1.0))),
            None => (&self.reduced_costs[..], None),
        };
        let pairs = self.nonbasic.iter().zip(weights).chain(own);
        pairs.filter_map(move |(variable, &weight)| Some((variable.index.checked_sub(columns)?, weight)))
    }

    /// What the last solve cost, in units of about one interval operation. It does not depend on the clock.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Puts each nonbasic variable at the bound that its reduced cost prefers, and computes the basic ones.
    fn make_dual_feasible(&mut self) {
        self.pivot_row.clear();
        for (variable, &cost) in self.nonbasic.iter_mut().zip(&self.reduced_costs) {
            let unmoved = variable.value.max(variable.low).min(variable.high);
            variable.value = if cost > COST_TOLERANCE {
                variable.low
            } else if cost < -COST_TOLERANCE {
                variable.high
            } else {
                unmoved
            };
            self.pivot_row.push(variable.value);
        }
        // Without columns the tableau is empty, and every row keeps the value zero.
        for (variable, row) in
            self.basic.iter_mut().zip(self.tableau.chunks_exact(self.nonbasic.len().max(1)))
        {
            variable.value = dot(row, &self.pivot_row);
        }
    }

    /// Moves a nonbasic variable by `step`, and the basic variables with it.
    fn shift(&mut self, column: usize, step: f64) {
        self.nonbasic[column].value += step;
        for (variable, row) in self.basic.iter_mut().zip(self.tableau.chunks_exact(self.nonbasic.len())) {
            variable.value += step * row[column];
        }
    }

    /// The bound-flipping ratio test, which picks the variable that enters the basis.
    ///
    /// In order of ratio, nonbasic variables move to their other bound, until one can repair the rest of the
    /// violation. `None` if all of them together cannot.
    fn ratio_test(&mut self, place: usize, mut violation: f64) -> Option<usize> {
        let columns = self.nonbasic.len();
        let direction = if self.basic[place].value < self.basic[place].low { 1.0 } else { -1.0 };
        let room =
            |variable: &BoundedVariable, entry: f64| if direction * entry > 0.0 { variable.high } else { variable.low } - variable.value;
        self.candidates.resize(columns, (0, 0.0));
        let mut count = 0;
        let row = self.tableau[place * columns..].iter().zip(&self.nonbasic).zip(&self.reduced_costs);
        for (column, ((&entry, variable), cost)) in row.enumerate() {
            // Among columns that cost nothing, the small constant prefers a large pivot.
            self.candidates[count] = (column, (cost.abs() + 1e-11) / entry.abs());
            count += usize::from((entry.abs() > PIVOT_TOLERANCE) & (room(variable, entry).abs() > 1e-14));
        }
        while count > 0 {
            let mut best = (0, f64::INFINITY);
            for (index, &(_, ratio)) in self.candidates[..count].iter().enumerate() {
                best = if ratio < best.1 { (index, ratio) } else { best };
            }
            let column = self.candidates[best.0].0;
            count -= 1;
            self.candidates[best.0] = self.candidates[count];
            let entry = self.tableau[place * columns + column];
            let step = room(&self.nonbasic[column], entry);
            if (step * entry).abs() + FEASIBILITY_TOLERANCE >= violation {
                self.shift(column, direction * violation / entry);
                return Some(column);
            }
            violation -= (step * entry).abs();
            self.shift(column, step);
        }
        None
    }

    /// Exchanges the basic variable at `place` and the nonbasic one at `column`.
    fn pivot(&mut self, place: usize, column: usize) {
        let columns = self.nonbasic.len();
        let row = &mut self.tableau[place * columns..][..columns];
        let inverse = 1.0 / row[column];
        row.iter_mut().for_each(|entry| *entry *= -inverse);
        row[column] = inverse;
        self.pivot_row.copy_from_slice(row);
        let (above, below) = self.tableau.split_at_mut(place * columns);
        for rows in [above, &mut below[columns..], &mut self.reduced_costs] {
            update_rows(rows, &self.pivot_row, column);
        }
        std::mem::swap(&mut self.basic[place], &mut self.nonbasic[column]);
        self.places[self.basic[place].index] = BasisPosition::Basic(place);
        self.places[self.nonbasic[column].index] = BasisPosition::Nonbasic(column);
        let left = &mut self.nonbasic[column];
        left.value = if left.value - left.low < left.high - left.value { left.low } else { left.high };
    }
}

#[inline]
fn is_range(low: f64, high: f64) -> bool {
    f64::MIN <= low && low <= high && high <= f64::MAX
}

/// Adds `coefficient` times the variable at `place` to a row that is written in the nonbasic variables.
#[inline]
fn add_term(row: &mut [f64], tableau: &[f64], place: BasisPosition, coefficient: f64) {
    match place {
        BasisPosition::Nonbasic(place) => row[place] += coefficient,
        BasisPosition::Basic(place) => {
            let definition = &tableau[place * row.len()..];
            row.iter_mut().zip(definition).for_each(|(sum, entry)| *sum += coefficient * entry);
        }
    }
}

/// The dot product. It keeps four partial sums, so that the processor can overlap the additions.
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in first.iter().zip(second) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}
