//! Earlier solutions, one of which may answer the next question without a descent.

use std::collections::VecDeque;

use lattice_core::{Atom, Expression, Formula, LinearForm, Operator, Scope, Solution, Sort, Visibility};

/// It keeps no more solutions than this, and no more values in all.
const MOST_SOLUTIONS: usize = 1 << 10;
const MOST_VALUES: usize = 1 << 21;

/// The values of the integers, by their indices.
type Values = Box<[Option<i64>]>;

/// The solutions that were found under assumptions, the last used first.
#[derive(Default)]
pub(crate) struct Archive {
    solutions: VecDeque<Values>,
}

/// That a linear form is zero or below it, or that it is not.
struct Comparison {
    form: LinearForm,
    holds: fn(i128) -> bool,
    is_negated: bool,
}

impl Comparison {
    fn of(formula: &Formula) -> Option<Self> {
        let (mut formula, mut is_negated) = (formula.expression(), false);
        while let Some((Operator::Not, [operand])) = formula.parts() {
            (formula, is_negated) = (operand, !is_negated);
        }
        let (form, holds): (_, fn(i128) -> bool) = match (formula, formula.parts()) {
            (Expression::Variable(_), _) => (LinearForm::of(formula), |value| value != 0),
            (_, Some((operator, [left, right]))) if left.sort() == Sort::Integer => (
                LinearForm::of_difference(left, right),
                match operator {
                    Operator::Equal => |value| value == 0,
                    Operator::NotEqual => |value| value != 0,
                    Operator::LessEqual => |value| value <= 0,
                    Operator::Less => |value| value < 0,
                    _ => return None,
                },
            ),
            _ => return None,
        };
        form.others().is_empty().then_some(Self { form, holds, is_negated })
    }

    fn is_true_of(&self, values: &Values) -> bool {
        let mut terms = self.form.variables().iter();
        let value = self.form.constant().to_i64().and_then(|constant| {
            terms.try_fold(i128::from(constant), |sum, (weight, variable)| {
                sum.checked_add(i128::from(weight.to_i64()?) * i128::from((*values.get(variable.index())?)?))
            })
        });
        value.is_some_and(|value| (self.holds)(value) != self.is_negated)
    }
}

impl Archive {
    pub(crate) fn add(&mut self, scope: &Scope, solution: &Solution) {
        let value =
            |variable| solution.value(variable).filter(|value| value.unsigned_abs() < Atom::LIMIT as u64);
        self.solutions.push_front(scope.variables().map(value).collect());
        self.solutions.truncate(MOST_SOLUTIONS.min(MOST_VALUES / scope.variables().len().max(1)));
    }

    /// Takes out a solution of which all of `formulas` are true, if they are linear comparisons, and gives the atoms
    /// that fix its values. Constraints may have come since, so search must still confirm it.
    pub(crate) fn take(&mut self, scope: &Scope, formulas: &[Formula]) -> Option<Vec<Atom>> {
        let is_known = |formula: &Formula| scope.check_sort(formula.expression(), Sort::Integer).is_ok();
        (!self.solutions.is_empty() && formulas.iter().all(is_known)).then_some(())?;
        let comparisons: Vec<Comparison> = formulas.iter().map(Comparison::of).collect::<Option<_>>()?;
        let place =
            self.solutions.iter().position(|values| comparisons.iter().all(|own| own.is_true_of(values)))?;
        let fixed = scope.variables().zip(self.solutions.remove(place)?);
        let shown = fixed.filter(|(variable, _)| scope.visibility(*variable) == Visibility::Shown);
        Some(shown.filter_map(|(variable, value)| Some(Atom::equal(variable, value?))).collect())
    }
}
