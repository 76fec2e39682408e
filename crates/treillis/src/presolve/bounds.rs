//! Bounds for variables that were declared without any, by a few rounds of bounds propagation on the linear
//! constraints. Only bounded variables get the specialised propagators that work on machine words.

use lattice_core::{
    Constraint, Expression, Hull, Integer, IntegerBinary, IntegerSet, Lattice, LinearForm, Operator, Sort,
};

use super::classes::Classes;

/// Definitions usually come in order, or in reverse; passes alternate between the two.
const PASSES: usize = 6;

/// The values of x for which `coefficient·x operator bound` holds; the coefficient is not zero.
pub(super) fn solve(operator: &Operator, coefficient: &Integer, bound: &Integer) -> IntegerSet {
    let products = match operator {
        Operator::LessEqual => Hull::from(..=bound.clone()),
        Operator::Less => Hull::from(..=bound - &Integer::ONE),
        _ => Hull::point(bound.clone()),
    };
    let values = IntegerSet::from(cofactors(&products, coefficient));
    if *operator == Operator::NotEqual { values.complement() } else { values }
}

fn cofactors(products: &Hull, coefficient: &Integer) -> Hull {
    IntegerBinary::Multiply.backward(products, &Hull::top(), &Hull::point(coefficient.clone())).0
}

pub(super) fn infer(constraints: &[Constraint], classes: &mut Classes) {
    let variables: Vec<_> =
        classes.model.scope().variables().filter(|variable| variable.sort() == Sort::Integer).collect();
    if variables.iter().all(|variable| classes.hull(*variable).is_finite()) {
        return;
    }
    let mut comparisons: Vec<(bool, LinearForm)> = constraints
        .iter()
        .filter_map(|constraint| match constraint.formula.expression().parts()? {
            (operator @ (Operator::Equal | Operator::LessEqual | Operator::Less), [left, right])
                if left.sort() == Sort::Integer =>
            {
                Some((*operator == Operator::Equal, LinearForm::of_difference(left, right)))
            }
            _ => None,
        })
        .filter(|(_, form)| !form.variables().is_empty())
        .collect();
    for _ in 0..PASSES {
        comparisons.retain(|(equal, form)| narrow(form, *equal, classes));
        comparisons.reverse();
    }
}

/// Narrows the unbounded variables of `form = 0` or `form ≤ 0`, and says whether any is left.
fn narrow(form: &LinearForm, equal: bool, classes: &mut Classes) -> bool {
    use IntegerBinary::{Add, Multiply, Subtract};
    if form.variables().iter().all(|(_, variable)| classes.hull(*variable).is_finite()) {
        return false;
    }
    let mut weighted = |by: &Integer, term: &Expression| {
        Multiply.forward(&Hull::point(by.clone()), &term.hull(|x| classes.hull(x)))
    };
    let others = form
        .others()
        .iter()
        .fold(Hull::point(form.constant().clone()), |sum, (by, term)| Add.forward(&sum, &weighted(by, term)));
    let summands: Vec<Hull> =
        form.variables().iter().map(|(by, variable)| weighted(by, &(*variable).into())).collect();
    let mut after = vec![others; summands.len()];
    for position in (1..summands.len()).rev() {
        after[position - 1] = Add.forward(&after[position], &summands[position]);
    }
    let mut room = if equal { Hull::point(0) } else { Hull::from(..=0) };
    for (((coefficient, variable), summand), after) in form.variables().iter().zip(&summands).zip(&after) {
        if !summand.is_finite() && !summand.is_bottom() {
            classes.restrict(*variable, &cofactors(&Subtract.forward(&room, after), coefficient).into());
        }
        room = Subtract.forward(&room, summand);
    }
    true
}
