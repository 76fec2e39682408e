//! A program in rational numbers, whose every answer is checked exactly.
//!
//! The floating-point method finds a basis, and its two solutions are then computed and tested in fractions, as
//! in Applegate, Cook, Dash and Espinoza, "Exact solutions to linear programming problems" (2007). No pivot is
//! exact, so a basis that is only nearly optimal gives a bound that is only nearly the best.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::equations::{Equation, satisfy};
use super::multipliers::{budget, repair};
use super::rational::{Terms, add, evaluate, from_float, product, reconstruct, remainder, to_float};
use crate::revised::state::Revised;
use crate::revised::variable::Position;
use crate::termination::Termination;

type Multipliers = Vec<(usize, BigRational)>;

/// What [`ExactProgram::minimize`] has proved. Multipliers are `(row, multiplier)`, and are read as
/// [those of the simplex method](crate::Simplex::multipliers) are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Certificate {
    /// No point meets every bound.
    Infeasible {
        /// They give zero a lower bound above zero. There are none if the bounds of one column or row cross.
        multipliers: Vec<(usize, BigRational)>,
    },
    /// The objective is at least `bound` at every point.
    AtLeast {
        /// The lower bound.
        bound: BigRational,
        /// They give exactly that bound.
        multipliers: Vec<(usize, BigRational)>,
        /// Whether the [point](ExactProgram::point) attains the bound.
        optimal: bool,
    },
    /// No bound was proved: there is none, or the work ran out, or floating point was misled.
    Unknown,
}

#[derive(Clone, Debug)]
struct Range {
    low: Option<BigRational>,
    high: Option<BigRational>,
}

impl Range {
    /// The nearest floats, after division by `unit`.
    fn floats(&self, unit: &BigRational) -> (f64, f64) {
        let float =
            |bound: &BigRational| if unit.is_one() { to_float(bound) } else { to_float(&(bound / unit)) };
        (self.low.as_ref().map_or(f64::NEG_INFINITY, float), self.high.as_ref().map_or(f64::INFINITY, float))
    }

    fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    fn contains(&self, value: &BigRational) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// The least product of a nonzero factor and a member.
    fn least(&self, factor: &BigRational) -> Option<BigRational> {
        if factor.is_positive() { &self.low } else { &self.high }.as_ref().map(|bound| product(factor, bound))
    }

    /// The exact value of a nonbasic variable. `unit` is what one stands for in floating point.
    fn at(&self, position: Position, unit: &BigRational) -> Option<BigRational> {
        match position {
            Position::Basic => None,
            Position::Low => self.low.clone(),
            Position::High => self.high.clone(),
            Position::Between(value) => Some(from_float(value) * unit),
        }
    }
}

#[derive(Clone, Debug)]
struct Row {
    range: Range,
    terms: Vec<(usize, BigRational)>,
    /// Floating point sees the row divided by this.
    unit: BigRational,
}

/// The floats of some terms, and the power of two by which they were divided if they are too large or small.
fn floats(terms: &Terms) -> (Vec<(usize, f64)>, BigRational) {
    let exponents = terms.iter().map(|(_, value)| value.numer().bits() as i64 - value.denom().bits() as i64);
    let exponent =
        exponents.max().filter(|exponent| exponent.abs() > 64).and_then(|bits| i32::try_from(bits).ok());
    let unit = exponent.map_or_else(BigRational::one, |bits| BigRational::from_integer(2.into()).pow(bits));
    let float =
        |value: &BigRational| if exponent.is_some() { to_float(&(value / &unit)) } else { to_float(value) };
    (terms.iter().map(|(column, value)| (*column, float(value))).collect(), unit)
}

/// A linear program in rational numbers. A missing bound is `None`. Each solve starts from the last basis.
///
/// A method panics if it is given a column or row that does not exist.
///
/// ```
/// use num_rational::BigRational;
/// use simplex::{Certificate, ExactProgram};
///
/// let number = |value: i32| BigRational::from_integer(value.into());
/// let mut program = ExactProgram::new();
/// let (x, y) = (program.add_column(None, None), program.add_column(None, None));
/// program.add_row(Some(number(1)), None, vec![(x, number(2)), (y, number(1))]);
/// program.add_row(Some(number(0)), None, vec![(x, number(1)), (y, number(-1))]);
/// let Certificate::AtLeast { bound, optimal, .. } = program.minimize(&[(x, number(1))], usize::MAX) else {
///     panic!("the sum of the rows is 3x ≥ 1");
/// };
/// assert_eq!((bound, optimal), (number(1) / number(3), true));
/// ```
#[derive(Clone, Debug, Default)]
pub struct ExactProgram {
    simplex: Revised,
    columns: Vec<Range>,
    rows: Vec<Row>,
    point: Option<Vec<BigRational>>,
}

impl ExactProgram {
    /// A program with no column and no row.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column with these bounds, and returns its number.
    pub fn add_column(&mut self, low: Option<BigRational>, high: Option<BigRational>) -> usize {
        let column = self.simplex.add_column(0.0, 0.0);
        self.columns.push(Range { low: None, high: None });
        self.set_bounds(column, low, high);
        column
    }

    /// Requires `low ≤ Σ coefficient · column ≤ high`, and returns the number of the row.
    pub fn add_row(
        &mut self,
        low: Option<BigRational>,
        high: Option<BigRational>,
        terms: Vec<(usize, BigRational)>,
    ) -> usize {
        let terms: Vec<_> = remainder(&terms, std::iter::empty()).into_iter().collect();
        let (approximation, unit) = floats(&terms);
        let row = self.simplex.add_row(0.0, 0.0, &mut approximation.into_iter());
        self.rows.push(Row { range: Range { low: None, high: None }, terms, unit });
        self.set_row_bounds(row, low, high);
        row
    }

    /// Replaces the bounds of a column.
    pub fn set_bounds(&mut self, column: usize, low: Option<BigRational>, high: Option<BigRational>) {
        self.columns[column] = Range { low, high };
        let (low, high) = self.columns[column].floats(&BigRational::one());
        self.simplex.set_bounds(column, low, high);
        self.point = None;
    }

    /// Replaces the bounds of a row.
    pub fn set_row_bounds(&mut self, row: usize, low: Option<BigRational>, high: Option<BigRational>) {
        self.rows[row].range = Range { low, high };
        let (low, high) = self.rows[row].range.floats(&self.rows[row].unit);
        self.simplex.set_row_bounds(row, low, high);
        self.point = None;
    }

    /// Proves a lower bound on `Σ coefficient · column`, or that there is no point. `work_limit` is that of
    /// [`Simplex::solve`](crate::Simplex::solve). The exact arithmetic has a budget of its own, which is linear in the program's size.
    pub fn minimize(&mut self, objective: &[(usize, BigRational)], work_limit: usize) -> Certificate {
        self.point = None;
        if self.columns.iter().chain(self.rows.iter().map(|row| &row.range)).any(Range::is_empty) {
            return Certificate::Infeasible { multipliers: Vec::new() };
        }
        let (approximation, unit) = floats(objective);
        self.simplex.set_objective(&approximation);
        let termination = self.simplex.solve(work_limit, f64::INFINITY);
        if termination == Termination::Infeasible {
            return match self.repaired(&[], &BigRational::one()) {
                Some((bound, multipliers)) if bound.is_positive() => Certificate::Infeasible { multipliers },
                _ => Certificate::Unknown,
            };
        }
        let mut best =
            if termination == Termination::Unbounded { None } else { self.repaired(objective, &unit) };
        let is_attained = |point: &Option<Vec<BigRational>>, best: &Option<(BigRational, Multipliers)>| matches!((point, best), (Some(point), Some((bound, _))) if evaluate(objective, point) == *bound);
        if termination != Termination::IterationLimit {
            let values = (0..self.columns.len()).map(|column| self.simplex.value(column));
            self.point = reconstruct(values).filter(|point| self.is_feasible(point));
            if self.point.is_none()
                || (termination == Termination::Optimal && !is_attained(&self.point, &best))
            {
                self.point = self.basic_point().or(self.point.take());
            }
        }
        if termination == Termination::Optimal && !is_attained(&self.point, &best) {
            best = best.max(self.basic_multipliers(objective));
        }
        let optimal = is_attained(&self.point, &best);
        best.map_or(Certificate::Unknown, |(bound, multipliers)| Certificate::AtLeast {
            bound,
            multipliers,
            optimal,
        })
    }

    /// The minimum as floating point finds it, if it finds one. This proves nothing, but it costs a small part of
    /// [`minimize`](Self::minimize), which then starts from its basis.
    pub fn estimate(&mut self, objective: &[(usize, BigRational)], work_limit: usize) -> Option<f64> {
        let (approximation, unit) = floats(objective);
        self.simplex.set_objective(&approximation);
        let termination = self.simplex.solve(work_limit, f64::INFINITY);
        (termination == Termination::Optimal).then(|| self.simplex.objective_value() * to_float(&unit))
    }

    /// A value for each column that meets every bound exactly, if the last call of
    /// [`minimize`](Self::minimize) found one. It is a minimiser if the certificate said `optimal`.
    #[doc(alias = "vertex")]
    pub fn point(&self) -> Option<&[BigRational]> {
        self.point.as_deref()
    }

    fn is_feasible(&self, point: &[BigRational]) -> bool {
        self.columns.iter().zip(point).all(|(range, value)| range.contains(value))
            && self.rows.iter().all(|row| row.range.contains(&evaluate(&row.terms, point)))
    }

    /// The multipliers with the lower bound that they give, if it is finite. Every certificate passes here.
    fn check(&self, objective: &Terms, mut multipliers: Multipliers) -> Option<(BigRational, Multipliers)> {
        multipliers.retain(|(_, multiplier)| !multiplier.is_zero());
        let mut bound = BigRational::zero();
        for (row, multiplier) in &multipliers {
            add(&mut bound, self.rows[*row].range.least(multiplier)?);
        }
        let rows = multipliers.iter().map(|(row, multiplier)| (multiplier, &self.rows[*row].terms[..]));
        for (column, coefficient) in remainder(objective, rows) {
            add(&mut bound, self.columns[column].least(&coefficient)?);
        }
        Some((bound, multipliers))
    }

    /// The bound from the floating-point multipliers, which are those of the objective divided by `unit`.
    fn repaired(&self, objective: &Terms, unit: &BigRational) -> Option<(BigRational, Multipliers)> {
        let divide = |terms: &Terms, unit: &BigRational| -> Vec<_> {
            let quotient = |value: &BigRational| if unit.is_one() { value.clone() } else { value / unit };
            terms.iter().map(|(column, value)| (*column, quotient(value))).collect()
        };
        let (used, floats): (Vec<usize>, Vec<f64>) = self.simplex.multipliers().unzip();
        let terms: Vec<_> =
            used.iter().map(|&row| divide(&self.rows[row].terms, &self.rows[row].unit)).collect();
        let rows: Vec<(f64, &Terms)> = floats.into_iter().zip(terms.iter().map(Vec::as_slice)).collect();
        let has_bounds =
            |column: usize| (self.columns[column].low.is_some(), self.columns[column].high.is_some());
        let exact = repair(&rows, &divide(objective, unit), &has_bounds)?;
        let multipliers = used.into_iter().zip(exact).map(|(row, value)| {
            if *unit == self.rows[row].unit {
                (row, value)
            } else {
                (row, value * unit / &self.rows[row].unit)
            }
        });
        self.check(objective, multipliers.collect())
    }

    fn budget(&self) -> usize {
        budget(self.rows.iter().map(|row| row.terms.len()).sum())
    }

    /// The exact values of the basis, if they are feasible.
    fn basic_point(&self) -> Option<Vec<BigRational>> {
        let one = BigRational::one();
        let resting = self.columns.iter().enumerate();
        let resting: Vec<_> =
            resting.map(|(column, range)| range.at(self.simplex.column_position(column), &one)).collect();
        let mut equations = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let Some(constant) = row.range.at(self.simplex.row_position(index), &row.unit) else { continue };
            let mut equation = Equation { constant, ..Equation::default() };
            for (column, coefficient) in &row.terms {
                match &resting[*column] {
                    Some(value) => add(&mut equation.constant, -product(coefficient, value)),
                    None => equation.add_term(*column, coefficient.clone()),
                }
            }
            equations.push(equation);
        }
        let mut point: Vec<_> =
            resting.into_iter().map(|value| value.unwrap_or_else(BigRational::one)).collect();
        satisfy(equations, &mut point, &mut self.budget())?;
        self.is_feasible(&point).then_some(point)
    }

    /// The bound from the exact multipliers of the basis, which leave no remainder on a basic column.
    fn basic_multipliers(&self, objective: &Terms) -> Option<(BigRational, Multipliers)> {
        let is_basic = |column: usize| self.simplex.column_position(column) == Position::Basic;
        let mut equations = vec![Equation::default(); self.columns.len()];
        for (column, coefficient) in objective {
            equations[*column].constant += coefficient;
        }
        let mut multipliers = vec![BigRational::zero(); self.rows.len()];
        for (index, row) in self.rows.iter().enumerate().filter(|&(row, _)| !self.simplex.is_row_basic(row)) {
            multipliers[index].set_one();
            for (column, coefficient) in row.terms.iter().filter(|term| is_basic(term.0)) {
                equations[*column].add_term(index, coefficient.clone());
            }
        }
        satisfy(equations, &mut multipliers, &mut self.budget())?;
        self.check(objective, multipliers.into_iter().enumerate().collect())
    }
}
