//! The questions that the oracle answers about a model.

use std::fmt;

use lattice_core::{
    Assigned, Declaration, Expression, Formula, IntegerSet, Model, Solution, Sort, Terms, Variable,
};

use super::enumeration::{Candidates, Plan};
use super::program::Program;
use super::value::{Undecided, Value};

/// The operators that [`Oracle::solutions`] may evaluate.
const BUDGET: u64 = 100_000_000;
/// A set variable is enumerated if its universe has at most so many members.
const LARGEST_UNIVERSE: u64 = 16;

/// The solutions of a model, by definition. The goal and the advice on search play no part.
#[doc(alias = "brute force")]
#[doc(alias = "checker")]
pub struct Oracle {
    declarations: Vec<Declaration>,
    plan: Plan,
}

impl Oracle {
    /// Prepares the constraints of `model` for evaluation.
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed, or has a constant that is too large or not exact.
    pub fn new(model: &Model) -> Result<Self, Undecided> {
        model.check().map_err(|_| Undecided::IllFormed)?;
        let declarations: Vec<Declaration> = model.declarations().map(|(_, own)| own.clone()).collect();
        let size = |declaration: &Declaration| match declaration {
            Declaration::Integer(values) => values.count(),
            Declaration::Set(universe) => 1 << universe.count().min(63),
            _ => u64::MAX,
        };
        let sizes: Vec<u64> = declarations.iter().map(size).collect();
        // The declaration of a real between two decimals has only the doubles around them.
        let ranges = model.scope().variables().filter_map(|variable| {
            let [low, high] = model.real_bounds(variable)?.clone();
            let side = |end: Expression, compare: fn(Variable, Expression) -> Formula| {
                end.exact_value().map(|_| compare(variable, end))
            };
            Some([side(low, Terms::at_least), side(high, Terms::at_most)])
        });
        let ranges: Vec<Formula> = ranges.flatten().flatten().collect();
        let formulas: Vec<_> = model
            .constraints()
            .iter()
            .map(|posted| &posted.formula)
            .chain(&ranges)
            .map(Formula::expression)
            .collect();
        Ok(Self { plan: Plan::new(&formulas, &sizes)?, declarations })
    }

    /// Whether the values lie within the declarations and satisfy every constraint.
    ///
    /// # Errors
    ///
    /// Fails if a variable has no value of its sort, or if a value cannot be computed exactly.
    pub fn accepts(&self, solution: &Solution) -> Result<bool, Undecided> {
        let values: Vec<Assigned> = solution.clone().into_iter().collect();
        if values.len() != self.declarations.len() {
            return Err(Undecided::IllFormed);
        }
        let point: Vec<Value> = values.iter().map(Value::of).collect::<Result<_, _>>()?;
        let mut is_solution = true;
        for pair in self.declarations.iter().zip(&values) {
            is_solution &= match pair {
                (Declaration::Integer(all), Assigned::Integer(value)) => all.contains(value.clone()),
                (Declaration::Real(all), Assigned::Real(value)) => all.contains(value.low()),
                (Declaration::Set(all), Assigned::Set(value)) => value.is_subset(all),
                _ => return Err(Undecided::IllFormed),
            };
        }
        let mut registers = Vec::new();
        for program in &self.plan.constraints {
            is_solution = is_solution && program.holds(&point, &mut registers)?;
        }
        Ok(is_solution)
    }

    /// Every solution, in lexicographic order of the variables' values.
    ///
    /// # Errors
    ///
    /// Fails if a value cannot be computed exactly, or if enumeration is out of reach: an integer is unbounded, a
    /// real is not fixed, a set has a universe of more than 16 members, there are more than 500 variables, or a
    /// hundred million operators have been evaluated.
    pub fn solutions(&self) -> Result<Vec<Solution>, Undecided> {
        self.solutions_on_grid(None)
    }

    /// With a `grid`, a real variable takes those of its values that the declaration allows.
    pub(crate) fn solutions_on_grid(&self, grid: Option<&[f64]>) -> Result<Vec<Solution>, Undecided> {
        let candidates = self.declarations.iter().map(|declaration| candidates(declaration, grid));
        let found = self.plan.solutions(&candidates.collect::<Result<Vec<_>, _>>()?, BUDGET)?;
        Ok(found.iter().map(|point| point.iter().map(Value::to_assigned).collect()).collect())
    }

    /// The best that propagation could do on a box of a model whose variables are all integers: the values of each
    /// of the `sides` that are in a solution within the box, or `None` if there is no such solution.
    ///
    /// # Errors
    ///
    /// Fails unless there is one finite side for each variable, or once `budget` operators have been evaluated.
    pub fn supports(&self, sides: &[IntegerSet], budget: u64) -> Result<Option<Vec<IntegerSet>>, Undecided> {
        if sides.len() != self.declarations.len() {
            return Err(Undecided::IllFormed);
        }
        let within = |(side, declaration): (&IntegerSet, &Declaration)| match declaration {
            Declaration::Integer(values) => Candidates::integers(&side.intersection(values)),
            _ => Err(Undecided::IllFormed),
        };
        let candidates: Vec<_> =
            sides.iter().zip(&self.declarations).map(within).collect::<Result<_, _>>()?;
        let supports = self.plan.supports(&candidates, budget)?;
        Ok(supports.map(|all| all.into_iter().map(|values| values.into_iter().collect()).collect()))
    }
}

fn candidates(declaration: &Declaration, grid: Option<&[f64]>) -> Result<Candidates, Undecided> {
    let values: Result<Vec<Value>, Undecided> = match (declaration, grid) {
        (Declaration::Integer(values), _) => return Candidates::integers(values),
        (Declaration::Real(range), Some(grid)) => {
            let points = grid.iter().filter(|value| range.contains(**value));
            points.filter_map(|value| lattice_core::RealInterval::point(*value)).map(Value::of_real).collect()
        }
        (Declaration::Real(range), None) if range.is_empty() => Ok(Vec::new()),
        (Declaration::Real(range), None) if range.is_point() => {
            Value::of_real(*range).map(|value| vec![value])
        }
        (Declaration::Set(universe), _) if universe.count() <= LARGEST_UNIVERSE => {
            let subset = |bits: u32| {
                let members = universe.values().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
                Value::of_set(&members.map(|(_, member)| member).collect())
            };
            (0..1 << universe.count()).map(subset).collect()
        }
        _ => Err(Undecided::TooCostly),
    };
    let mut values = values?;
    values.sort_unstable();
    Ok(Candidates::listed(values))
}

impl fmt::Debug for Oracle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Oracle").field("declarations", &self.declarations).finish_non_exhaustive()
    }
}

/// The value of a term or a formula at `solution`, or `None` where the term is undefined. A truth value is 0 or 1.
/// A fraction that no double equals is given as the interval between the doubles around it.
///
/// ```
/// use consistency::oracle::evaluate;
/// use lattice_core::{Assigned, Model, Solution};
///
/// let x = Model::new().integer(0..=9);
/// let at = |value: i64| Solution::from_iter([Assigned::Integer(value.into())]);
/// assert_eq!(evaluate((7 / x).expression(), &at(2)), Ok(Some(Assigned::Integer(3.into()))));
/// assert_eq!(evaluate((7 / x).expression(), &at(0)), Ok(None));
/// ```
///
/// # Errors
///
/// Fails if a variable of the expression has no value of its sort, or if a value cannot be computed exactly.
pub fn evaluate(expression: &Expression, solution: &Solution) -> Result<Option<Assigned>, Undecided> {
    let mut point = Vec::new();
    for variable in expression.variables() {
        let value = Value::of(solution.get(variable).ok_or(Undecided::IllFormed)?)?;
        let sort = match value {
            Value::Integer(_) => Sort::Integer,
            Value::Real(_) => Sort::Real,
            Value::Set(_) => Sort::Set,
        };
        if sort != variable.sort() {
            return Err(Undecided::IllFormed);
        }
        // The variables come in order, and the entries of those that do not occur are never read.
        point.resize(variable.index() + 1, value);
    }
    Ok(Program::new(expression)?.evaluate(&point, &mut Vec::new())?.map(Value::to_assigned))
}
