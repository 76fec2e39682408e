//! Finding the sum behind an objective. A flattened model minimises one variable, which an equation defines.

use std::collections::{BTreeMap, HashSet};

use lattice_core::{
    Declaration, Expression, Hull, Integer, IntegerLattice, LinearForm, Model, Operator, Sort, Variable,
};

/// Sums within sums are opened to this depth.
const DEPTH: usize = 4;

/// A constant plus weighted variables.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub(super) constant: Integer,
    pub(super) weights: BTreeMap<Variable, Integer>,
}

impl Sum {
    pub(super) fn add(&mut self, weight: &Integer, variable: Variable) {
        let total = self.weights.entry(variable).or_default();
        *total = &*total + weight;
    }
}

/// Variables of a model's objective, each with a sum that equals it in every solution. No sum has an earlier variable.
#[derive(Default)]
pub(crate) struct Definitions(Vec<(Variable, Sum)>);

impl Definitions {
    pub(crate) fn of(model: &Model) -> Self {
        let mut definitions = Self::default();
        let Some(objective) =
            model.goal().objective().filter(|term| term.expression().sort() == Sort::Integer)
        else {
            return definitions;
        };
        let mut open = objective.expression().variables();
        let is_alone = open.len() == 1;
        let mut defined = HashSet::new();
        for depth in 0..DEPTH {
            // A Boolean in an equation is one of several choices, and no total.
            open.retain(|variable| width(model, *variable) > 1);
            let mut is_open = vec![false; open.iter().max().map_or(0, |last| last.index() + 1)];
            open.drain(..).for_each(|variable| is_open[variable.index()] = !defined.contains(&variable));
            let mut equations = equations(model, &is_open);
            // Of several equations, the longest says most about what the total is made of.
            equations.sort_by_key(|equation| std::cmp::Reverse(equation.variables().len()));
            for equation in equations.iter().filter(|_| !is_open.is_empty()) {
                if equation.variables().iter().any(|(_, variable)| defined.contains(variable)) {
                    continue;
                }
                let totals =
                    equation.variables().iter().filter(|(_, x)| is_open.get(x.index()) == Some(&true));
                let mut solved =
                    totals.filter_map(|(by, total)| Some((*total, solved_for(equation, by, *total)?)));
                let is_wanted =
                    |(total, sum): &(Variable, Sum)| (is_alone && depth == 0) || is_total(model, *total, sum);
                if let Some((total, sum)) = solved.find(is_wanted) {
                    defined.insert(total);
                    open.extend(sum.weights.keys());
                    definitions.0.push((total, sum));
                }
            }
        }
        definitions
    }

    /// Replaces each variable that has a definition by that.
    pub(super) fn expand(&self, sum: &mut Sum) {
        for (total, definition) in &self.0 {
            let Some(factor) = sum.weights.remove(total) else { continue };
            sum.constant = &sum.constant + &(&factor * &definition.constant);
            definition.weights.iter().for_each(|(variable, weight)| sum.add(&(&factor * weight), *variable));
        }
    }
}

/// The linear equations that have one of these variables near their top, each as a form that is zero.
fn equations(model: &Model, is_wanted: &[bool]) -> Vec<LinearForm> {
    fn mentions(term: &Expression, is_wanted: &[bool], depth: u32) -> bool {
        match term {
            Expression::Variable(variable) => is_wanted.get(variable.index()) == Some(&true),
            Expression::Node(node) if depth > 0 => {
                node.arguments().iter().any(|x| mentions(x, is_wanted, depth - 1))
            }
            _ => false,
        }
    }
    let constraints = if is_wanted.is_empty() { &[] } else { model.constraints() };
    let equation = |formula: &Expression| match formula.parts()? {
        (Operator::Equal, [left, right]) if !formula.has_reals() && left.sort() == Sort::Integer => {
            mentions(formula, is_wanted, 2).then(|| LinearForm::of_difference(left, right))
        }
        _ => None,
    };
    let forms = constraints.iter().filter_map(|constraint| equation(constraint.formula.expression()));
    forms.filter(|form| form.others().is_empty()).collect()
}

/// What `total` equals by an equation in which it has this coefficient, if that takes no division.
fn solved_for(equation: &LinearForm, coefficient: &Integer, total: Variable) -> Option<Sum> {
    let factor = Integer::from(-coefficient.to_i64().filter(|coefficient| coefficient.unsigned_abs() == 1)?);
    let others = equation.variables().iter().filter(|(_, variable)| *variable != total);
    let weights = others.map(|(by, variable)| (*variable, by * &factor)).collect();
    Some(Sum { constant: equation.constant() * &factor, weights })
}

/// Whether `total` looks like the sum of its parts, and not like one part of another total: no summand spans more values.
fn is_total(model: &Model, total: Variable, sum: &Sum) -> bool {
    let span = |(variable, weight): (&Variable, &Integer)| {
        width(model, *variable).saturating_mul(weight.saturate().unsigned_abs())
    };
    sum.weights.iter().all(|summand| span(summand) <= width(model, total))
}

/// The distance between the declared bounds of a variable.
fn width(model: &Model, variable: Variable) -> u64 {
    let hull = match model.declaration(variable) {
        Some(Declaration::Integer(values)) => values.hull(),
        _ => Hull::point(0),
    };
    hull.upper().abs_diff(hull.lower())
}
