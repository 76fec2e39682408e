//! Building a curve through a solution, and checking it.
//!
//! Some variables are free, and move on straight lines. Each of the others is solved from an equation in which it is
//! the last unknown, so that y = x · x makes y a square.

use std::cmp::Ordering;

use lattice_core::{
    Assigned, Declaration, Expression, Goal, Model, Operator, Rational, RealInterval, Solution, Sort,
    Variable,
};

use super::evaluation::{Values, evaluate, is_within};
use super::linear::Row;
use super::polynomial::Polynomial;

/// How much each variable changes with t, by its index.
pub(super) type Direction = Vec<Rational>;

/// Whether the declaration of a variable lets it fall without end, and whether it lets it rise.
pub(super) fn open_ends(model: &Model, variable: Variable) -> [bool; 2] {
    match model.declaration(variable) {
        Some(Declaration::Integer(values)) if !values.is_empty() => {
            [values.hull().low().finite().is_none(), values.hull().high().finite().is_none()]
        }
        Some(Declaration::Real(range)) => [range.low() == f64::NEG_INFINITY, range.high() == f64::INFINITY],
        _ => [false; 2],
    }
}

/// A number for the value of a variable. That of a real is the shortest decimal in its interval, which is a guess.
pub(super) fn number(solution: &Solution, variable: Variable) -> Option<Rational> {
    match solution.get(variable)? {
        Assigned::Integer(value) => Some(value.clone().into()),
        Assigned::Real(range) if range.contains(0.0) => Some(Rational::ZERO),
        Assigned::Real(range) => {
            let mut decimals = (0..17).map(|digits| format!("{:.digits$e}", range.midpoint()));
            Rational::from_decimal(
                &decimals.find(|text| text.parse().is_ok_and(|value| range.contains(value)))?,
            )
        }
        _ => None,
    }
}

/// The order in which the variables get their polynomials: each is free, or is solved from the row of that number.
pub(super) struct Elimination(Vec<(Variable, Option<usize>)>);

impl Elimination {
    pub(super) fn new(model: &Model, rows: &[Row<'_>]) -> Self {
        let count = model.scope().variables().len();
        let (mut occurrences, mut is_result) = (vec![Vec::new(); count], vec![false; count]);
        let mut unknowns = vec![0; rows.len()];
        for (number, row) in rows.iter().enumerate().filter(|(_, row)| row.is_equation && row.guard.is_none())
        {
            for variable in row.difference.variables() {
                occurrences[variable.index()].push(number);
                unknowns[number] += 1;
            }
            if !row.difference.nonlinear.is_empty() {
                row.difference.linear.keys().for_each(|variable| is_result[variable.index()] = true);
            }
        }
        if let Some(Expression::Variable(objective)) = model.goal().objective().map(|term| term.expression())
        {
            is_result[objective.index()] = true;
        }
        // A bounded integer keeps its value. The variables that are likely defined by others are the last to be free.
        let is_kept =
            |variable: Variable| variable.sort() != Sort::Real && open_ends(model, variable) == [false; 2];
        let mut candidates: Vec<Variable> = model.scope().variables().collect();
        candidates.sort_by_key(|&x| (!is_kept(x), is_result[x.index()], x.sort() == Sort::Real));

        let (mut order, mut is_known) = (Vec::with_capacity(count), vec![false; count]);
        let mut solvable: Vec<usize> = (0..rows.len()).filter(|number| unknowns[*number] == 1).collect();
        let mut candidates = candidates.into_iter().peekable();
        while let Some(&candidate) = candidates.peek() {
            let next = match solvable.pop_if(|_| !is_kept(candidate)) {
                Some(number) => {
                    let sum = &rows[number].difference;
                    let unknown =
                        sum.linear.keys().find(|x| !is_known[x.index()] && !sum.nonlinear.contains(x));
                    unknown.map(|variable| (*variable, Some(number)))
                }
                None => candidates.next().filter(|x| !is_known[x.index()]).map(|variable| (variable, None)),
            };
            let Some((variable, row)) = next else { continue };
            is_known[variable.index()] = true;
            order.push((variable, row));
            for &number in &occurrences[variable.index()] {
                unknowns[number] -= 1;
                solvable.extend((unknowns[number] == 1).then_some(number));
            }
        }
        Self(order)
    }

    pub(super) fn free_variables(&self) -> impl Iterator<Item = Variable> {
        self.0.iter().filter(|(_, row)| row.is_none()).map(|(variable, _)| *variable)
    }

    /// The curve on which the free variables start from `solution` and move in `direction`.
    pub(super) fn curve(
        &self,
        rows: &[Row<'_>],
        solution: &Solution,
        direction: &Direction,
    ) -> Vec<Option<Polynomial>> {
        let mut values = vec![None; self.0.len()];
        for &(variable, row) in &self.0 {
            values[variable.index()] = Some(Polynomial::default());
            let solved = row.and_then(|number| {
                let Row { sides: [left, right], difference, .. } = &rows[number];
                evaluate(right, &values)?
                    .minus(&evaluate(left, &values)?)?
                    .over(&difference.linear[&variable])
            });
            let line =
                || Some(Polynomial::line(number(solution, variable)?, direction[variable.index()].clone()));
            values[variable.index()] = solved.or_else(line);
        }
        values
    }
}

/// Whether `curve` proves that the objective is unbounded. All that it takes on trust is that `solution` satisfies the
/// constraints and declarations that have only integers and sets.
pub(super) fn is_certificate(model: &Model, solution: &Solution, curve: &Values) -> bool {
    let better = if matches!(model.goal(), Goal::Maximize(_)) { Ordering::Greater } else { Ordering::Less };
    let objective = model.goal().objective().and_then(|term| evaluate(term.expression(), curve));
    if !objective.is_some_and(|objective| objective.value().is_none() && objective.sign() == better) {
        return false;
    }
    let is_unchanged = |variable: Variable| match solution.get(variable) {
        Some(Assigned::Integer(value)) => {
            curve[variable.index()] == Some(Polynomial::constant(value.clone()))
        }
        Some(Assigned::Set(_)) => true,
        _ => false,
    };
    let is_declared =
        |(variable, declaration): (Variable, &Declaration)| match (declaration, &curve[variable.index()]) {
            _ if is_unchanged(variable) => true,
            (Declaration::Integer(values), Some(value)) => {
                value.start().to_integer().is_some() && is_within(value, values)
            }
            (Declaration::Real(range), Some(value)) => {
                is_in_range(value, *range, model.real_bounds(variable))
            }
            _ => false,
        };
    let holds = |formula: &Expression| {
        let is_as_solved = formula.fold(|part, arguments: &[bool]| match part {
            Expression::Variable(variable) => is_unchanged(*variable),
            _ => part.sort() != Sort::Real && !arguments.contains(&false),
        });
        is_as_solved || evaluate(formula, curve).is_some_and(|truth| truth.sign().is_ne())
    };
    model.declarations().all(is_declared)
        && model.constraints().iter().all(|constraint| holds(constraint.formula.expression()))
}

/// `ends` are the constants that the range was declared with, if those are not doubles.
fn is_in_range(value: &Polynomial, range: RealInterval, ends: Option<&[Expression; 2]>) -> bool {
    let respects = |side: usize, wrong: Ordering| {
        let end = match ends.map(|ends| (ends[side].exact_value(), ends[side].parts())) {
            Some((Some(exact), _)) => Some(exact),
            // Of an end that is only enclosed, the inner side is safe.
            Some((None, Some((Operator::RealConstant(around), _)))) => {
                Rational::from_f64([around.high(), around.low()][side])
            }
            Some(_) => None,
            None if [range.low(), range.high()][side].is_infinite() => return true,
            None => Rational::from_f64([range.low(), range.high()][side]),
        };
        end.is_some_and(|end| value.compare(&Polynomial::constant(end)) != wrong)
    };
    !range.is_empty() && respects(0, Ordering::Less) && respects(1, Ordering::Greater)
}
