//! The steps of presolve, in their order: unary constraints and equalities go into the declarations, duplicates are
//! dropped, missing bounds are inferred, and array indices are folded.

use lattice_core::{
    Constraint, Expression, Goal, Integer, LinearForm, Model, OnRestart, Operator, Sort, Variable,
};
use pc::Interrupt;

use super::classes::Classes;
use super::duplicates::{Repetition, Seen};
use super::postsolve::Postsolve;
use super::{bounds, indices};

/// Merging variables can make further constraints alike; a few rounds find nearly all that.
const ROUNDS: usize = 4;

/// Presolves a model that has passed its check. An interrupt only ends the search for duplicates early.
pub(crate) fn presolve(mut model: Model, interrupt: &Interrupt) -> (Model, Postsolve) {
    let mut constraints = model.take_constraints();
    let mut classes = Classes::new(model);
    constraints.retain(|constraint| !absorb(constraint.formula.expression(), &mut classes));
    for round in 0.. {
        let merges = classes.merges();
        for constraint in &mut constraints {
            if let Some(renamed) = classes.rename(constraint.formula.expression()) {
                constraint.formula = renamed.into();
            }
        }
        if round == ROUNDS || interrupt.is_due() {
            break;
        }
        drop_repetitions(&mut constraints, &mut classes);
        if classes.merges() == merges {
            break;
        }
    }
    bounds::infer(&constraints, &mut classes);
    let pinned = rename_advice(&mut classes);
    let folded = indices::fold(&mut constraints, &mut classes, &pinned);
    let (mut model, aliases) = classes.finish();
    constraints.into_iter().for_each(|constraint| model.put_constraint(constraint));
    (model, Postsolve { aliases, folded })
}

fn drop_repetitions(constraints: &mut Vec<Constraint>, classes: &mut Classes) {
    let mut seen = Seen::with_capacity(constraints.len());
    let keep: Vec<bool> = constraints
        .iter()
        .map(|constraint| match seen.insert(constraint, classes) {
            Repetition::None => true,
            Repetition::Whole => false,
            Repetition::Definition(first, second) => {
                classes.merge(first, second);
                false
            }
        })
        .collect();
    let mut keep = keep.into_iter();
    constraints.retain(|_| keep.next().unwrap_or(true));
}

/// Takes a constraint into the classes if it only equates two variables or restricts one, and says whether it did.
fn absorb(formula: &Expression, classes: &mut Classes) -> bool {
    use Expression::Variable as Plain;
    match formula.parts() {
        Some((Operator::Within(set), [Plain(variable)])) => classes.restrict(*variable, set),
        Some((Operator::Equal, [Plain(a), Plain(b)])) if a.sort() == Sort::Integer => classes.merge(*a, *b),
        Some((Operator::Equivalent, [Plain(a), Plain(b)]))
            if classes.is_boolean(*a) && classes.is_boolean(*b) =>
        {
            classes.merge(*a, *b);
        }
        Some((
            operator @ (Operator::Equal | Operator::NotEqual | Operator::LessEqual | Operator::Less),
            [left, right],
        )) if left.sort() == Sort::Integer && is_short(left) && is_short(right) => {
            let form = LinearForm::of_difference(left, right);
            match form.variables() {
                _ if !form.others().is_empty() => return false,
                [(coefficient, variable)] => {
                    classes.restrict(*variable, &bounds::solve(operator, coefficient, &-form.constant()));
                }
                [(a, x), (b, y)]
                    if *operator == Operator::Equal
                        && a + b == Integer::ZERO
                        && form.constant().signum() == 0 =>
                {
                    classes.merge(*x, *y);
                }
                _ => return false,
            }
        }
        _ => return false,
    }
    true
}

/// Whether a term is worth reading as a sum of one or two variables.
fn is_short(term: &Expression) -> bool {
    term.parts()
        .is_none_or(|(operator, arguments)| matches!(operator, Operator::Linear(_)) && arguments.len() <= 2)
}

/// Makes the goal, the strategy and the outputs speak of the variables that are left, and marks those as pinned, so
/// that no later step eliminates them.
fn rename_advice(classes: &mut Classes) -> Vec<bool> {
    let mut pinned = vec![false; classes.model.scope().variables().len()];
    let mut goal = classes.model.goal().clone();
    if let Goal::Minimize(term) | Goal::Maximize(term) = &mut goal
        && let Some(renamed) = classes.rename(term.expression())
    {
        *term = renamed.into();
    }
    let mut strategy = std::mem::take(classes.model.strategy_mut());
    for formula in strategy.phases.iter_mut().flat_map(|phase| &mut phase.formulas) {
        if let Some(renamed) = classes.rename(formula.expression()) {
            *formula = renamed.into();
        }
        formula.expression().variables().iter().for_each(|variable| pinned[variable.index()] = true);
    }
    let searched = strategy.phases.iter_mut().flat_map(|phase| &mut phase.variables);
    let mut outputs = classes.model.outputs().map(<[Variable]>::to_vec);
    for variable in searched
        .chain(strategy.warm_start.iter_mut().map(|(variable, _)| variable))
        .chain(strategy.on_restart.iter_mut().flat_map(OnRestart::variables_mut))
        .chain(strategy.reconstructions.iter_mut().flat_map(|kept| &mut kept.variables))
        .chain(outputs.iter_mut().flatten())
    {
        *variable = classes.find(*variable);
        pinned[variable.index()] = true;
    }
    for variable in goal.objective().into_iter().flat_map(|term| term.expression().variables()) {
        pinned[variable.index()] = true;
    }
    let model = &mut classes.model;
    model.set_goal(goal);
    *model.strategy_mut() = strategy;
    outputs.into_iter().for_each(|outputs| model.set_outputs(outputs));
    pinned
}

#[cfg(test)]
mod tests {
    use lattice_core::{Term, Terms};

    use super::*;

    #[test]
    fn what_is_left_keeps_its_tag_and_its_names() {
        let mut model = Model::new();
        let [row, alias, column, index, entry] =
            ["row", "alias", "column", "index", "entry"].map(|name| model.named(name).integer(0..=9));
        model.set_outputs([entry]);
        model.named("merged").post(row.equals(alias));
        model.named("first").post((row * column).at_most(5));
        model.named("repeated").post((alias * column).at_most(5));
        model.named("position").post((2 * row + column).equals(index));
        model.named("access").post(Term::element([4, 5], index).equals(entry));

        let (model, _) = presolve(model, &Interrupt::default());
        let left: Vec<_> = model
            .constraints()
            .iter()
            .map(|kept| (kept.tag().index(), model.display(kept).to_string()))
            .collect();
        assert_eq!(
            left,
            [(1, "first: row*column <= 5".into()), (4, "access: [4, 5][2*row + column + 0] = entry".into())]
        );
    }
}
