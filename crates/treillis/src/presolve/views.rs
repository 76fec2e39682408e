//! Choosing bounds consistency for a constraint where domain consistency would only remove values that no other
//! constraint reads. The idea is that of Schulte and Stuckey, *When Do Bounds and Domain Propagation Lead to the Same
//! Search Space?*, 2005.

use lattice_core::global::Global;
use lattice_core::{Expression, IntegerBinary, Model, Operator, Sort, Variable, View};

/// Gives the hull view to each table lookup and each `x = y + c` whose holes would go unread: those of a result,
/// or of a side, that stands otherwise only in arithmetic on bounds. The fixpoint on the other variables is the same.
pub(crate) fn relax_views(model: &mut Model) {
    let mut readers = vec![0_u8; model.scope().variables().len()];
    let mut read =
        |variable: &Variable| readers[variable.index()] = readers[variable.index()].saturating_add(1);
    model.strategy().phases.iter().flat_map(|phase| &phase.variables).for_each(&mut read);
    let mut constraints = model.take_constraints();
    for constraint in &constraints {
        let formula = constraint.formula.expression();
        if constraint.view == Some(View::Lattice) || !reads_only_bounds(formula) {
            formula.fold(|expression, _: &[()]| {
                if let Expression::Variable(variable) = expression {
                    read(variable);
                }
            });
        }
    }
    let unread =
        |term: &Expression| matches!(term, Expression::Variable(variable) if readers[variable.index()] == 1);
    for constraint in constraints.iter_mut().filter(|constraint| constraint.view.is_none()) {
        let Some((Operator::Equal, [left, right])) = constraint.formula.expression().parts() else {
            continue;
        };
        let relax = match left.parts() {
            Some((Operator::Lookup { .. }, _)) => unread(right),
            Some((Operator::Linear(_), sides @ [_, _])) => {
                matches!(right, Expression::Integer(_)) && sides.iter().any(unread)
            }
            _ => false,
        };
        constraint.view = relax.then_some(View::Hull);
    }
    constraints.into_iter().for_each(|constraint| model.put_constraint(constraint));
}

fn reads_only_bounds(mut formula: &Expression) -> bool {
    if let Some((Operator::Global(global), _)) = formula.parts() {
        use Global::{Cumulative, Disjunctive, Lexicographic, Maximum, Minimum, NonOverlapping};
        return matches!(
            global,
            Cumulative | Disjunctive(_) | NonOverlapping(_) | Lexicographic { .. } | Minimum | Maximum
        );
    }
    if let Some((Operator::Equivalent | Operator::Implies, [Expression::Variable(_), guarded])) =
        formula.parts()
    {
        formula = guarded;
    }
    let Some((comparison, [left, _])) =
        formula.parts().filter(|(_, sides)| sides.iter().all(|side| side.sort() == Sort::Integer))
    else {
        return false;
    };
    match (comparison, left.parts()) {
        (Operator::LessEqual | Operator::Less, _) => true,
        (Operator::Equal, Some((Operator::Linear(_), summands))) => summands.len() > 2,
        (Operator::Equal, Some((Operator::IntegerUnary(_), _))) => true,
        (Operator::Equal, Some((Operator::IntegerBinary(operator), _))) => {
            !matches!(operator, IntegerBinary::Add | IntegerBinary::Subtract)
        }
        _ => false,
    }
}
