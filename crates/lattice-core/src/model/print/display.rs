//! What can be printed, with the names of a model or without.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter, Write};

use super::{printer, words};
use crate::model::names::{NamedArray, Names, size};
use crate::model::{
    Assigned, Constraint, ConstraintTag, Declaration, Expression, Formula, Goal, Model, Scope, Solution, Term,
};
use crate::{Sort, Variable};

/// What mentions variables or constraints, and can be printed with their names by [`Model::display`].
pub trait DisplayWithNames {
    /// Writes it with the names that `scope` has.
    ///
    /// # Errors
    ///
    /// Fails if the formatter does.
    fn fmt_with_names(&self, scope: &Scope, formatter: &mut Formatter<'_>) -> fmt::Result;
}

struct Named<'a, T: ?Sized>(&'a Scope, &'a T);

impl<T: DisplayWithNames + ?Sized> Display for Named<'_, T> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.1.fmt_with_names(self.0, formatter)
    }
}

impl Scope {
    /// See [`Model::display`].
    pub fn display<'a, T: DisplayWithNames + ?Sized>(&'a self, item: &'a T) -> impl Display + 'a {
        Named(self, item)
    }
}

impl Model {
    /// Prints a variable, term, formula, constraint, tag or solution with this model's names.
    ///
    /// A precision, as in `{:.60}`, cuts the text to that many characters, of which the last is then `…`.
    ///
    /// ```
    /// use lattice_core::{Model, Terms};
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.named("x").integer(0..=9), model.named("y").integer(0..=9));
    /// let formula = (x - 2 * y).at_most(3) | (x * (y + 1)).equals(12);
    /// assert_eq!(model.display(&formula).to_string(), "x - 2*y <= 3 or x*(y + 1) = 12");
    /// assert_eq!(format!("{:.8}", model.display(&formula)), "x - 2*y…");
    /// // A formula alone does not know the names.
    /// assert_eq!(formula.to_string(), "x0 - 2*x1 <= 3 or x0*(x1 + 1) = 12");
    /// ```
    pub fn display<'a, T: DisplayWithNames + ?Sized>(&'a self, item: &'a T) -> impl Display + 'a {
        Named(self.scope(), item)
    }
}

/// Writes the text that `make` gives for a limit in bytes, cut to the formatter's precision and padded to its width.
fn fit(formatter: &mut Formatter<'_>, make: impl FnOnce(usize) -> String) -> fmt::Result {
    let most = formatter.precision().unwrap_or(usize::MAX);
    let mut text = make(most.saturating_mul(size_of::<char>()));
    if text.len() > most && text.chars().count() > most {
        text = text.chars().take(most.saturating_sub(1)).chain(['…']).collect();
    }
    formatter.pad(&text)
}

fn formula(formula: &Formula, names: &Names, limit: usize) -> String {
    match formula.expression() {
        Expression::Integer(truth) => (truth.signum() != 0).to_string(),
        other => printer::text(other, names, limit),
    }
}

/// Gives a type both ways to print, from a function of the names and a limit in bytes.
macro_rules! printed {
    ($($type:ty => $text:expr;)*) => {$(
        impl DisplayWithNames for $type {
            fn fmt_with_names(&self, scope: &Scope, formatter: &mut Formatter<'_>) -> fmt::Result {
                let text: fn(&Self, &Names, usize) -> String = $text;
                fit(formatter, |limit| text(self, scope.names(), limit))
            }
        }

        /// It has no names at hand, and calls variables `x0`, `x1` and so on. See [`Model::display`].
        impl Display for $type {
            fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
                let text: fn(&Self, &Names, usize) -> String = $text;
                fit(formatter, |limit| text(self, &Names::default(), limit))
            }
        }
    )*};
}

printed! {
    Variable => |variable, names, _| words::variable(*variable, names);
    Expression => printer::text;
    Term => |term, names, limit| printer::text(term.expression(), names, limit);
    Formula => formula;
    Constraint => |constraint, names, limit| {
        let label = names.constraint(constraint.tag()).map(|name| words::name(name) + ": ");
        label.unwrap_or_default() + &formula(&constraint.formula, names, limit)
    };
    ConstraintTag => |tag, names, _| match names.constraint(*tag) {
        Some(name) => words::name(name),
        None => format!("constraint {}", tag.index()),
    };
}

impl<T: DisplayWithNames + ?Sized> DisplayWithNames for &T {
    fn fmt_with_names(&self, scope: &Scope, formatter: &mut Formatter<'_>) -> fmt::Result {
        T::fmt_with_names(self, scope, formatter)
    }
}

impl Display for Assigned {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self {
            Self::Integer(value) => value.to_string(),
            Self::Real(range) if range.is_point() => format!("{:?}", range.low()),
            Self::Real(range) => range.to_string(),
            Self::Set(set) => set.to_string(),
        })
    }
}

/// One variable, or a whole array at the place of its first entry.
enum Item<'a> {
    Scalar(Variable),
    Array(NamedArray<'a>),
}

fn items<'a>(variables: &[Variable], mut arrays: Vec<NamedArray<'a>>) -> Vec<Item<'a>> {
    let mut is_entry = vec![false; variables.len()];
    arrays.iter().flat_map(|array| &array.variables).for_each(|entry| is_entry[entry.index()] = true);
    let mut starts: HashMap<Variable, NamedArray<'a>> =
        arrays.drain(..).map(|array| (array.variables[0], array)).collect();
    let item = |variable: &Variable| match is_entry[variable.index()] {
        true => starts.remove(variable).map(Item::Array),
        false => Some(Item::Scalar(*variable)),
    };
    variables.iter().filter_map(item).collect()
}

/// `x = 3, q = [1, 3, 0, 2]`, or with `{:#}` one variable or array on each line.
fn solution(solution: &Solution, names: &Names, formatter: &mut Formatter<'_>) -> fmt::Result {
    let values = solution.values();
    let variables: Vec<Variable> =
        (0..values.len() as u32).map(|at| Variable::new(at, Sort::Integer)).collect();
    let (mut text, separator) = (String::new(), if formatter.alternate() { "\n" } else { ", " });
    for item in items(&variables, names.arrays(variables.iter().copied())) {
        if matches!(item, Item::Scalar(variable) if !solution.shows(variable)) {
            continue;
        }
        text += if text.is_empty() { "" } else { separator };
        match item {
            Item::Scalar(variable) => {
                let value = &values[variable.index()];
                let is_range = matches!(value, Assigned::Real(range) if !range.is_point());
                write!(
                    text,
                    "{} {} {value}",
                    words::variable(variable, names),
                    if is_range { "in" } else { "=" }
                )?;
            }
            Item::Array(NamedArray { name, indices, variables }) => {
                write!(text, "{} = ", words::name(name))?;
                let brackets = |position: usize| {
                    (0..indices.len())
                        .filter(|depth| position.is_multiple_of(size(&indices[*depth..])))
                        .count()
                };
                for (position, variable) in variables.iter().enumerate() {
                    let (open, close) = ("[".repeat(brackets(position)), "]".repeat(brackets(position + 1)));
                    write!(
                        text,
                        "{}{open}{}{close}",
                        if position == 0 { "" } else { ", " },
                        values[variable.index()]
                    )?;
                }
            }
        }
    }
    fit(formatter, |_| text)
}

/// `x = 3, q = [1, 3, 0, 2]`, with the names of the model that was solved. `{:#}` gives a line to each.
impl Display for Solution {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        solution(self, self.names().unwrap_or(&Names::default()), formatter)
    }
}

impl DisplayWithNames for Solution {
    fn fmt_with_names(&self, scope: &Scope, formatter: &mut Formatter<'_>) -> fmt::Result {
        solution(self, scope.names(), formatter)
    }
}

/// What follows the name in a declaration.
fn declared(model: &Model, variable: Variable) -> String {
    match (model.declaration(variable), model.real_bounds(variable)) {
        (_, Some([low, high])) => format!("in [{}, {}]", words::real(low), words::real(high)),
        (Some(Declaration::Integer(values)), _) => format!("in {}", words::values(values)),
        (Some(Declaration::Real(range)), _) => format!("in {}", words::real_range(*range)),
        (Some(Declaration::Set(universe)), _) => format!("subset {universe}"),
        (None, _) => String::new(),
    }
}

/// A line for each variable or array, each constraint, the objective and each phase of search.
impl Display for Model {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let (names, mut arrays) = (self.scope().names(), self.scope().arrays());
        arrays.retain(|array| {
            let first = declared(self, array.variables[0]);
            array.variables.iter().all(|entry| declared(self, *entry) == first)
        });
        for item in items(&self.scope().variables().collect::<Vec<_>>(), arrays) {
            let (name, variable) = match item {
                Item::Scalar(variable) => (words::variable(variable, names), variable),
                Item::Array(NamedArray { name, indices, variables }) => {
                    let ranges: Vec<String> =
                        indices.iter().map(|range| format!("{}..{}", range.start(), range.end())).collect();
                    (format!("{}[{}]", words::name(name), ranges.join(",")), variables[0])
                }
            };
            writeln!(formatter, "var {name} {}", declared(self, variable))?;
        }
        for constraint in self.constraints() {
            writeln!(formatter, "constraint {}", self.display(constraint))?;
        }
        match self.goal() {
            Goal::Satisfy => {}
            Goal::Minimize(term) => writeln!(formatter, "minimize {}", self.display(term))?,
            Goal::Maximize(term) => writeln!(formatter, "maximize {}", self.display(term))?,
        }
        for phase in &self.strategy().phases {
            let searched = match names.array_of(phase.variables.iter().copied().map(Some)) {
                Some((name, _)) if phase.formulas.is_empty() => words::name(name),
                _ => {
                    let formulas = phase.formulas.iter().map(|formula| self.display(formula).to_string());
                    let each: Vec<String> =
                        phase.variables.iter().map(|x| words::variable(*x, names)).chain(formulas).collect();
                    format!("[{}]", each.join(", "))
                }
            };
            writeln!(
                formatter,
                "search {searched} by {:?}, {:?}",
                phase.variable_choice, phase.value_choice
            )?;
        }
        Ok(())
    }
}
