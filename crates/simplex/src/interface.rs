//! The one interface to a linear program, whichever form holds it.

use crate::dense::tableau::{Tableau, is_range};
use crate::revised::state::Revised;
use crate::termination::Termination;

#[derive(Clone, Debug)]
enum Form {
    Dense(Box<Tableau>),
    Sparse(Box<Revised>),
}

/// A linear program with the basis that it has reached. Each solve starts from that basis.
///
/// Columns and rows are numbered from zero, each in the order of their addition. A bound may be infinite, and
/// one that is NaN counts as missing. Numbers beyond 10¹⁰⁰ are cut down to that, and a coefficient that is NaN
/// counts as zero: the results may then mean nothing, but no number causes a panic or an endless loop. A method
/// panics if it is given a column or row that does not exist.
///
/// A solve after changes of bounds or new rows costs what its pivots touch. One after a new objective or the
/// removal of rows first passes over the whole program. See the [crate] for an example.
#[derive(Clone, Debug)]
pub struct Simplex {
    form: Form,
}

impl Default for Simplex {
    fn default() -> Self {
        Self::new()
    }
}

impl Simplex {
    /// A program with no column and no row, and the objective zero.
    pub fn new() -> Self {
        Self { form: Form::Sparse(Box::default()) }
    }

    /// Starts anew with columns of these `(low, high)` bounds, for a caller that builds many tiny programs.
    ///
    /// The program is then a dense tableau, whose storage is reused. That is not scaled, so keep its bounds and
    /// coefficients near one. It becomes sparse, and loses its basis, once it is large, a bound is missing or
    /// crossed, a column is added, or rows are removed.
    pub fn reset(&mut self, columns: impl IntoIterator<Item = (f64, f64)>) {
        if matches!(self.form, Form::Sparse(_)) {
            self.form = Form::Dense(Box::default());
        }
        if let Form::Dense(tableau) = &mut self.form
            && !tableau.reset(columns)
        {
            self.sparse();
        }
    }

    /// Adds a column with these bounds, and returns its number.
    pub fn add_column(&mut self, low: f64, high: f64) -> usize {
        self.sparse().add_column(low, high)
    }

    /// Requires `low ≤ Σ coefficient · column ≤ high`, for `(column, coefficient)` terms, and returns the number
    /// of the row. Terms of one column are added up.
    pub fn add_row(&mut self, low: f64, high: f64, terms: impl IntoIterator<Item = (usize, f64)>) -> usize {
        match &mut self.form {
            Form::Dense(tableau) if is_range(low, high) && tableau.has_room() => {
                tableau.add_row(low, high, terms)
            }
            _ => self.sparse().add_row(low, high, &mut terms.into_iter()),
        }
    }

    /// Replaces the bounds of a column.
    #[inline]
    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        match &mut self.form {
            Form::Dense(tableau) if is_range(low, high) => tableau.set_bounds(column, low, high),
            _ => self.sparse().set_bounds(column, low, high),
        }
    }

    /// Replaces the bounds of a row.
    #[inline]
    pub fn set_row_bounds(&mut self, row: usize, low: f64, high: f64) {
        match &mut self.form {
            Form::Dense(tableau) if is_range(low, high) => tableau.set_row_bounds(row, low, high),
            _ => self.sparse().set_row_bounds(row, low, high),
        }
    }

    /// Replaces the objective to minimise by `Σ coefficient · column`, for `(column, coefficient)` terms.
    #[inline]
    pub fn set_objective(&mut self, terms: &[(usize, f64)]) {
        match &mut self.form {
            Form::Dense(tableau) => tableau.set_objective(terms),
            Form::Sparse(revised) => revised.set_objective(terms),
        }
    }

    /// Removes the rows that `keep` refuses, and numbers the others anew in their order. It is asked once about
    /// each row, in order. An optimal basis stays optimal if every row that goes [is basic](Self::is_row_basic).
    pub fn retain_rows(&mut self, keep: impl FnMut(usize) -> bool) {
        let is_kept: Vec<bool> = (0..self.row_count()).map(keep).collect();
        if is_kept.contains(&false) {
            self.sparse().retain_rows(&is_kept);
        }
    }

    /// Minimises the objective, starting from the basis of the last solve.
    ///
    /// It stops once its [work](Self::work) reaches `work_limit`, though not before one iteration, so repeated
    /// calls make progress. It also stops once the multipliers show that the objective is above `cutoff`. Give
    /// `usize::MAX` and `f64::INFINITY` for neither. Even so the iterations are limited, to a number that only a
    /// program with hopeless numbers reaches.
    ///
    /// If a column or row has a lower bound above its upper one, the result is `Infeasible` with no multipliers.
    #[inline]
    pub fn solve(&mut self, work_limit: usize, cutoff: f64) -> Termination {
        match &mut self.form {
            Form::Dense(tableau) => tableau.solve(work_limit, cutoff),
            Form::Sparse(revised) => revised.solve(work_limit, cutoff),
        }
    }

    /// The number of columns.
    #[inline]
    pub fn column_count(&self) -> usize {
        match &self.form {
            Form::Dense(tableau) => tableau.column_count(),
            Form::Sparse(revised) => revised.column_count(),
        }
    }

    /// The number of rows.
    #[inline]
    pub fn row_count(&self) -> usize {
        match &self.form {
            Form::Dense(tableau) => tableau.row_count(),
            Form::Sparse(revised) => revised.row_count(),
        }
    }

    /// The bounds of a column.
    #[inline]
    pub fn bounds(&self, column: usize) -> (f64, f64) {
        match &self.form {
            Form::Dense(tableau) => tableau.bounds(column),
            Form::Sparse(revised) => revised.bounds(column),
        }
    }

    /// The value of a column after the last solve.
    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        match &self.form {
            Form::Dense(tableau) => tableau.value(column),
            Form::Sparse(revised) => revised.value(column),
        }
    }

    /// The sum of a row's terms after the last solve.
    #[inline]
    pub fn row_value(&self, row: usize) -> f64 {
        match &self.form {
            Form::Dense(tableau) => tableau.row_value(row),
            Form::Sparse(revised) => revised.row_value(row),
        }
    }

    /// Whether the row is in the basis, so that its bounds do not hold the values in place.
    #[inline]
    pub fn is_row_basic(&self, row: usize) -> bool {
        match &self.form {
            Form::Dense(tableau) => tableau.is_row_basic(row),
            Form::Sparse(revised) => revised.is_row_basic(row),
        }
    }

    /// The objective at the values of the last solve.
    #[inline]
    pub fn objective_value(&self) -> f64 {
        match &self.form {
            Form::Dense(tableau) => tableau.objective_value(),
            Form::Sparse(revised) => revised.objective_value(),
        }
    }

    /// The nonzero dual values of the last solve, as `(row, multiplier)` in no particular order.
    ///
    /// Write the objective as `Σ multiplier · row` plus a remainder in the columns. The bounds of the rows and
    /// columns then give a lower bound on it: a positive multiplier takes its row's lower bound, and a negative
    /// one the upper bound, and that bound is finite. After `Infeasible`, write zero that way: the lower bound
    /// is then above zero.
    #[doc(alias = "duals", alias = "farkas")]
    #[inline]
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (mut dense, mut sparse) = match &self.form {
            Form::Dense(tableau) => (Some(tableau.multipliers()), None),
            Form::Sparse(revised) => (None, Some(revised.multipliers())),
        };
        std::iter::from_fn(
            move || if let Some(dense) = &mut dense { dense.next() } else { sparse.as_mut()?.next() },
        )
    }

    /// The row of the basis inverse for a basic column, as `(row, multiplier)`. It is empty for another column.
    ///
    /// In `Σ multiplier · row`, this column has the coefficient one and the other basic columns have zero. That
    /// is the row of the tableau from which a Gomory cut is made.
    #[inline]
    pub fn tableau_multipliers(&self, column: usize) -> Vec<(usize, f64)> {
        match &self.form {
            Form::Dense(tableau) => tableau.tableau_multipliers(column),
            Form::Sparse(revised) => revised.tableau_multipliers(column),
        }
    }

    /// What the last solve cost, at about one unit for each nonzero that it touched. No clock is read.
    /// A dense tableau counts one unit for 24 entries, which it updates with vector instructions.
    #[inline]
    pub fn work(&self) -> usize {
        match &self.form {
            Form::Dense(tableau) => tableau.work(),
            Form::Sparse(revised) => revised.work(),
        }
    }

    /// How many pivots the last solve made.
    #[inline]
    pub fn iterations(&self) -> usize {
        match &self.form {
            Form::Dense(tableau) => tableau.iterations(),
            Form::Sparse(revised) => revised.iterations(),
        }
    }

    /// About how many bytes the program has allocated.
    #[inline]
    pub fn memory(&self) -> usize {
        match &self.form {
            Form::Dense(tableau) => tableau.memory(),
            Form::Sparse(revised) => revised.memory(),
        }
    }

    /// The sparse form, which the program takes if it is dense.
    fn sparse(&mut self) -> &mut Revised {
        if let Form::Dense(tableau) = &self.form {
            self.form = Form::Sparse(Box::new(to_sparse(tableau)));
        }
        match &mut self.form {
            Form::Sparse(revised) => revised,
            Form::Dense(_) => unreachable!("the program has just become sparse"),
        }
    }
}

#[cold]
fn to_sparse(tableau: &Tableau) -> Revised {
    let mut revised = Revised::default();
    for (low, high) in (0..tableau.column_count()).map(|column| tableau.bounds(column)) {
        revised.add_column(low, high);
    }
    for ((low, high), terms) in tableau.rows() {
        revised.add_row(low, high, &mut terms.iter().copied());
    }
    revised.set_objective(tableau.objective());
    revised
}
