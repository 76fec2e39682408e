//! Folding the definition of an array index back into the one element that uses it.
//!
//! A flattened `matrix[row, column]` has a variable for `n·row + column + c`, with a long span and many holes.
//! Without it there is one propagator instead of two, and both its variables are short.

use lattice_core::{
    Constraint, Expression, Hull, Integer, Lattice, LinearForm, Operator, Sort, Term, Variable,
};

use super::classes::Classes;

/// The specialised propagator takes a row and a column of at most this many values each.
const SPAN: i64 = 64;

/// The array access of `access = result`, with its index variable and the positions of its entries.
fn access(formula: &Expression) -> Option<(Variable, Hull)> {
    let (Operator::Equal, [Expression::Node(call), Expression::Variable(_) | Expression::Integer(_)]) =
        formula.parts()?
    else {
        return None;
    };
    let (first, length, index) = match (call.operator(), call.arguments()) {
        (Operator::Lookup { first, table }, [Expression::Variable(index)]) => (first, table.len(), index),
        (Operator::Element { first }, [Expression::Variable(index), entries @ ..]) => {
            (first, entries.len(), index)
        }
        _ => return None,
    };
    Some((*index, Hull::from(i128::from(*first)..i128::from(*first) + length as i128)))
}

/// What `index` equals by `formula`, if that is a position of one or two other variables.
fn definition(formula: &Expression, index: Variable, classes: &mut Classes) -> Option<Expression> {
    let (Operator::Equal, [left, right]) = formula.parts()? else { return None };
    let form = LinearForm::of_difference(left, right);
    let (own, _) =
        form.variables().iter().find(|(by, variable)| *variable == index && by.abs() == Integer::ONE)?;
    let others = form.variables().iter().filter(|(_, variable)| *variable != index);
    let summands: Vec<(Integer, Variable)> = others.map(|(by, variable)| (&-by * own, *variable)).collect();
    let mut is_short = |variable| {
        classes.hull(variable).to_i64().is_some_and(|(low, high)| high.abs_diff(low) < SPAN as u64)
    };
    let usable = match &summands[..] {
        [(by, x)] => *by == Integer::ONE || is_short(*x),
        [(a, x), (b, y)] => (*a == Integer::ONE || *b == Integer::ONE) && is_short(*x) && is_short(*y),
        _ => false,
    };
    (usable && form.others().is_empty())
        .then(|| (Term::linear(summands) + &-form.constant() * own).expression().clone())
}

/// Folds what it can, and returns each eliminated variable with its definition.
pub(super) fn fold(
    constraints: &mut Vec<Constraint>,
    classes: &mut Classes,
    pinned: &[bool],
) -> Vec<(Variable, Expression)> {
    let accesses: Vec<(usize, Variable, Hull)> = (constraints.iter().enumerate())
        .filter_map(|(at, constraint)| {
            access(constraint.formula.expression()).map(|(index, positions)| (at, index, positions))
        })
        .filter(|(_, index, _)| !pinned[index.index()])
        .collect();
    if accesses.is_empty() {
        return Vec::new();
    }
    // For each variable: how often it occurs, and the sum of the places, which names the other of two.
    let mut uses = vec![(0_usize, 0_usize); pinned.len()];
    for (at, constraint) in constraints.iter().enumerate() {
        constraint.formula.expression().fold(|expression, _: &[()]| {
            if let Expression::Variable(variable) = expression {
                let (count, places) = &mut uses[variable.index()];
                (*count, *places) = (*count + 1, places.wrapping_add(at));
            }
        });
    }
    let (mut folded, mut dropped) = (Vec::new(), vec![false; constraints.len()]);
    for (at, index, positions) in accesses {
        let (2, places) = uses[index.index()] else { continue };
        let defining = places.wrapping_sub(at);
        let formula = constraints[defining].formula.expression();
        let is_integer =
            formula.parts().is_some_and(|(_, sides)| sides.iter().all(|side| side.sort() == Sort::Integer));
        if defining == at || dropped[defining] || !is_integer {
            continue;
        }
        let Some(position) = definition(formula, index, classes) else { continue };
        // The index's own values must say nothing that the array does not.
        let reached = position.hull(|variable| classes.hull(variable)).meet(&positions);
        if !classes.allows(index, &reached) {
            continue;
        }
        let replace = |variable: Variable| if variable == index { position.clone() } else { variable.into() };
        constraints[at].formula = constraints[at].formula.expression().substitute(replace).into();
        dropped[defining] = true;
        classes.model.set_values(index, Hull::point(0).into());
        folded.push((index, position));
    }
    let mut dropped = dropped.into_iter();
    constraints.retain(|_| dropped.next() != Some(true));
    folded
}
