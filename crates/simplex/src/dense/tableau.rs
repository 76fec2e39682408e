//! The dual simplex method on a dense tableau, for programs in which every variable has two bounds.
//!
//! With two bounds, any basis is dual feasible once each nonbasic variable sits at the bound that its reduced
//! cost prefers. So there is no first phase, and one basis serves a whole series of objectives. The most violated
//! basic variable leaves, and the bound-flipping ratio test picks the one that enters. Koberstein describes both
//! in "The dual simplex method, techniques for a fast and stable implementation" (2005).

use super::elimination::update_rows;
use crate::algebra::lists::bytes;
use crate::termination::Termination;

/// A basic variable may lie this far outside its bounds.
const FEASIBILITY_TOLERANCE: f64 = 1e-9;
/// A smaller entry of the tableau is never a pivot.
const PIVOT_TOLERANCE: f64 = 1e-9;
/// A larger tableau gives way to the sparse form.
const MOST_ENTRIES: usize = 100_000;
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

/// The dense form of a [`Simplex`](crate::Simplex), which documents its methods. The tolerances are absolute.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tableau {
    /// The rows as they were given, and where each ends. Only the change to the sparse form reads them.
    terms: Vec<(usize, f64)>,
    ends: Vec<usize>,
    objective: Vec<(usize, f64)>,
    /// Each basic variable in terms of the nonbasic ones, row after row.
    tableau: Vec<f64>,
    /// The objective in terms of the nonbasic variables.
    reduced_costs: Vec<f64>,
    basic: Vec<BoundedVariable>,
    nonbasic: Vec<BoundedVariable>,
    /// The place of each variable, by index.
    places: Vec<BasisPosition>,
    /// The place of the basic variable that could not reach its bounds, if the last solve found one, with the
    /// sign that makes its row a certificate.
    infeasible: Option<(usize, f64)>,
    work: usize,
    iterations: usize,
    pivot_row: Vec<f64>,
    /// The nonbasic variables that can move the leaving one, with their ratios.
    candidates: Vec<(usize, f64)>,
}

impl Tableau {
    /// Starts a program without rows, and tells whether each column has a [range](is_range).
    pub(crate) fn reset(&mut self, columns: impl IntoIterator<Item = (f64, f64)>) -> bool {
        self.terms.clear();
        self.ends.clear();
        self.objective.clear();
        self.tableau.clear();
        self.basic.clear();
        self.nonbasic.clear();
        let mut is_bounded = true;
        self.nonbasic.extend(columns.into_iter().enumerate().map(|(index, (low, high))| {
            is_bounded &= is_range(low, high);
            BoundedVariable { index, low, high, value: 0.0 }
        }));
        self.places.clear();
        self.places.extend((0..self.nonbasic.len()).map(BasisPosition::Nonbasic));
        self.reduced_costs.clear();
        self.reduced_costs.resize(self.nonbasic.len(), 0.0);
        (self.infeasible, self.work, self.iterations) = (None, 0, 0);
        is_bounded
    }

    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.tableau.len() < MOST_ENTRIES
    }

    pub(crate) fn add_row(
        &mut self,
        low: f64,
        high: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        let start = self.tableau.len();
        self.tableau.resize(start + self.nonbasic.len(), 0.0);
        let (tableau, row) = self.tableau.split_at_mut(start);
        let places = &self.places[..row.len()];
        for (column, coefficient) in terms {
            add_term(row, tableau, places[column], coefficient);
            self.terms.push((column, coefficient));
        }
        self.ends.push(self.terms.len());
        self.places.push(BasisPosition::Basic(self.basic.len()));
        self.basic.push(BoundedVariable { index: self.places.len() - 1, low, high, value: 0.0 });
        self.basic.len() - 1
    }

    #[inline]
    pub(crate) fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        self.bound(self.column_place(column), low, high);
    }

    pub(crate) fn set_row_bounds(&mut self, row: usize, low: f64, high: f64) {
        self.bound(self.row_place(row), low, high);
    }

    #[inline]
    pub(crate) fn set_objective(&mut self, terms: &[(usize, f64)]) {
        self.objective.clear();
        self.objective.extend_from_slice(terms);
    }

    /// Makes at most ten pivots, and three more for each row.
    pub(crate) fn solve(&mut self, work_limit: usize, cutoff: f64) -> Termination {
        let columns = self.nonbasic.len();
        (self.infeasible, self.work, self.iterations) = (None, 0, 0);
        self.reduced_costs.fill(0.0);
        for &(column, coefficient) in &self.objective {
            add_term(&mut self.reduced_costs, &self.tableau, self.places[..columns][column], coefficient);
        }
        self.make_dual_feasible();
        while self.iterations < 10 + 3 * self.basic.len() {
            if cutoff < f64::INFINITY && self.objective_value() > cutoff {
                return Termination::Cutoff;
            }
            self.work += 4 + self.tableau.len() / 24 + columns / 2;
            let (mut leaving, mut worst) = (None, FEASIBILITY_TOLERANCE);
            for (place, variable) in self.basic.iter().enumerate() {
                let violation = (variable.low - variable.value).max(variable.value - variable.high);
                if violation > worst {
                    (leaving, worst) = (Some(place), violation);
                }
            }
            let Some(place) = leaving else { return Termination::Optimal };
            if self.iterations > 0 && self.work >= work_limit {
                break;
            }
            let Some(entering) = self.ratio_test(place, worst) else {
                self.infeasible =
                    Some((place, if self.basic[place].value < self.basic[place].low { -1.0 } else { 1.0 }));
                return Termination::Infeasible;
            };
            self.pivot(place, entering);
            self.iterations += 1;
        }
        Termination::IterationLimit
    }

    #[inline]
    pub(crate) fn column_count(&self) -> usize {
        self.nonbasic.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.basic.len()
    }

    #[inline]
    pub(crate) fn bounds(&self, column: usize) -> (f64, f64) {
        let variable = self.variable(self.column_place(column));
        (variable.low, variable.high)
    }

    /// The bounds and the terms of each row.
    pub(crate) fn rows(&self) -> impl Iterator<Item = ((f64, f64), &[(usize, f64)])> {
        self.ends.iter().enumerate().map(|(row, &end)| {
            let (start, variable) =
                (if row > 0 { self.ends[row - 1] } else { 0 }, self.variable(self.row_place(row)));
            ((variable.low, variable.high), &self.terms[start..end])
        })
    }

    pub(crate) fn objective(&self) -> &[(usize, f64)] {
        &self.objective
    }

    #[inline]
    pub(crate) fn value(&self, column: usize) -> f64 {
        self.variable(self.column_place(column)).value
    }

    pub(crate) fn row_value(&self, row: usize) -> f64 {
        self.variable(self.row_place(row)).value
    }

    pub(crate) fn is_row_basic(&self, row: usize) -> bool {
        matches!(self.row_place(row), BasisPosition::Basic(_))
    }

    pub(crate) fn objective_value(&self) -> f64 {
        self.objective.iter().map(|&(column, coefficient)| coefficient * self.value(column)).sum()
    }

    #[inline]
    pub(crate) fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        match self.infeasible {
            Some((place, sign)) => self.on_rows(self.row(place), sign, Some(&self.basic[place])),
            None => self.on_rows(&self.reduced_costs, 1.0, None),
        }
    }

    pub(crate) fn tableau_multipliers(&self, column: usize) -> Vec<(usize, f64)> {
        match self.column_place(column) {
            BasisPosition::Basic(place) => self.on_rows(self.row(place), 1.0, None).collect(),
            BasisPosition::Nonbasic(_) => Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn work(&self) -> usize {
        self.work
    }

    pub(crate) fn iterations(&self) -> usize {
        self.iterations
    }

    pub(crate) fn memory(&self) -> usize {
        let numbers = [&self.tableau, &self.reduced_costs, &self.pivot_row].map(bytes);
        let terms = [&self.terms, &self.objective, &self.candidates].map(bytes);
        let others = [bytes(&self.basic) + bytes(&self.nonbasic), bytes(&self.places), bytes(&self.ends)];
        [numbers, terms, others].as_flattened().iter().sum()
    }

    /// The nonzero weights that rows have in `sign` times a sum of the nonbasic variables less a basic one.
    #[inline]
    fn on_rows<'a>(
        &'a self,
        weights: &'a [f64],
        sign: f64,
        basic: Option<&'a BoundedVariable>,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let pairs = self.nonbasic.iter().zip(weights).chain(basic.zip(Some(&-1.0)));
        pairs.filter_map(move |(variable, &weight)| {
            let row = variable.index.checked_sub(weights.len())?;
            weight.is_normal().then_some((row, sign * weight))
        })
    }

    #[inline]
    fn row(&self, place: usize) -> &[f64] {
        &self.tableau[place * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    #[inline]
    fn column_place(&self, column: usize) -> BasisPosition {
        self.places[..self.nonbasic.len()][column]
    }

    fn row_place(&self, row: usize) -> BasisPosition {
        self.places[self.nonbasic.len() + row]
    }

    #[inline]
    fn variable(&self, place: BasisPosition) -> &BoundedVariable {
        match place {
            BasisPosition::Basic(place) => &self.basic[place],
            BasisPosition::Nonbasic(place) => &self.nonbasic[place],
        }
    }

    #[inline]
    fn bound(&mut self, place: BasisPosition, low: f64, high: f64) {
        let variable = match place {
            BasisPosition::Basic(place) => &mut self.basic[place],
            BasisPosition::Nonbasic(place) => &mut self.nonbasic[place],
        };
        (variable.low, variable.high) = (low, high);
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

/// Whether these are two finite bounds in order, as the tableau needs.
#[inline]
pub(crate) fn is_range(low: f64, high: f64) -> bool {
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
