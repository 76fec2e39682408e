//! Decides a subset on the reals: intervals refute it, or a box is proved to hold a solution, or neither.

use lattice_core::{
    Assigned, BoxKind, Expression, Hull, IntegerLattice, Model, Operator, Paving, Solution, Sort, Term,
};
use pc::Interrupt;
use pc::real::SystemError;

use super::submodel::redeclare;
use crate::real_solver::RealSolver;

/// Search for a proof ends after this many boxes that can be neither split nor decided.
const MOST_BOXES: usize = 64;

pub(super) enum Finding {
    Solution(Solution),
    Refuted,
    Undecided,
    Interrupted,
}

/// Decides a system of real constraints that has no objective. Each of two searches gets an `interrupt` of its own.
///
/// Branch and bound on a constant looks for one point that it can prove, which suits a system with few equations.
/// Branch and prune is the better at square systems.
pub(super) fn decide(
    solver: &RealSolver,
    mut model: Model,
    interrupt: &dyn Fn() -> Interrupt,
) -> Result<Finding, SystemError> {
    if model.declarations().len() == 0 {
        // A box needs a side.
        model.real(0.0..=1.0);
    }
    let proved = |paving: &Paving| {
        let kinds = [BoxKind::Feasible, BoxKind::Unique, BoxKind::Inner];
        let sides = kinds.into_iter().find_map(|kind| paving.of_kind(kind).next())?;
        Some(Finding::Solution(sides.iter().copied().map(Assigned::Real).collect()))
    };
    let (mut optimised, first) = (model.clone(), interrupt());
    optimised.minimize(Term::from(0.0));
    let paving = solver.solve_until(&optimised, &|| first.is_due())?;
    if paving.is_complete && paving.optimum.is_none() {
        return Ok(Finding::Refuted);
    } else if let Some(solution) = proved(&paving) {
        return Ok(solution);
    }
    let second = interrupt();
    let paving = solver.with_box_limit(MOST_BOXES).solve_until(&model, &|| second.is_due())?;
    Ok(match proved(&paving) {
        Some(solution) => solution,
        None if paving.is_complete && paving.boxes.is_empty() => Finding::Refuted,
        None if second.is_due() && paving.of_kind(BoxKind::Unknown).next().is_none() => Finding::Interrupted,
        None => Finding::Undecided,
    })
}

/// Whether each real of a solution is one number, so that search has decided the constraints on it.
pub(super) fn is_exact(model: &Model, solution: &Solution) -> bool {
    model.scope().variables().filter_map(|variable| solution.real(variable)).all(|range| range.is_point())
}

/// The constraints on reals that are left when the integers have their values in `solution`. Search accepts a near
/// miss, so only a solution of these proves that `model` has one.
pub(super) fn residue(model: &Model, solution: &Solution) -> Model {
    let mut residue = Model::new();
    let image = |variable| match solution.integer(variable) {
        Some(value) => Expression::Integer(value.clone()),
        None if variable.sort() == Sort::Real => redeclare(variable, model, &mut residue).into(),
        None => Expression::apply(
            Operator::SetConstant(solution.set(variable).cloned().unwrap_or_default().into()),
            [],
        ),
    };
    let images: Vec<Expression> = model.scope().variables().map(image).collect();
    let formulas = model.constraints().iter().map(|constraint| constraint.formula.expression());
    for formula in formulas.filter(|formula| formula.has_reals()) {
        let formula = formula.fold(|part, arguments: &[Expression]| match part {
            Expression::Variable(variable) => images[variable.index()].clone(),
            Expression::Node(node) if !arguments.is_empty() => simplified(node.operator(), arguments),
            constant => constant.clone(),
        });
        match formula.parts() {
            // One disjunct is enough for a proof.
            Some((Operator::Or, [first, ..])) => residue.post(first.clone()),
            _ if truth(&formula) == Some(true) => {}
            _ => residue.post(formula),
        }
    }
    residue
}

fn truth(formula: &Expression) -> Option<bool> {
    if let Expression::Integer(value) = formula { Some(value.signum() != 0) } else { None }
}

fn constant(truth: bool) -> Expression {
    i64::from(truth).into()
}

/// Applies an operator, and folds the integer constants among its arguments.
fn simplified(operator: &Operator, arguments: &[Expression]) -> Expression {
    use Operator::*;
    let as_written = || Expression::apply(operator.clone(), arguments.iter().cloned());
    match (operator, arguments) {
        (Equal, [Expression::Integer(x), Expression::Integer(y)]) => constant(x == y),
        (NotEqual, [Expression::Integer(x), Expression::Integer(y)]) => constant(x != y),
        (LessEqual, [Expression::Integer(x), Expression::Integer(y)]) => constant(x <= y),
        (Less, [Expression::Integer(x), Expression::Integer(y)]) => constant(x < y),
        (Not, [operand]) => negated(operand),
        (Implies, [condition, consequence]) => simplified(&Or, &[negated(condition), consequence.clone()]),
        (Equivalent, [known, other] | [other, known]) if truth(known).is_some() => {
            if truth(known) == Some(true) { other.clone() } else { negated(other) }
        }
        (And | Or, _) => {
            let deciding = *operator == Or;
            let open: Vec<_> = arguments.iter().filter(|part| truth(part).is_none()).cloned().collect();
            match &open[..] {
                _ if arguments.iter().any(|part| truth(part) == Some(deciding)) => constant(deciding),
                [] => constant(!deciding),
                [only] => only.clone(),
                _ => Expression::apply(operator.clone(), open),
            }
        }
        (Element { first }, [Expression::Integer(index), entries @ ..]) => {
            let offset = index.to_i64().and_then(|index| usize::try_from(index.checked_sub(*first)?).ok());
            offset.and_then(|offset| entries.get(offset).cloned()).unwrap_or_else(as_written)
        }
        _ => {
            let applied = as_written();
            let value = (!applied.has_reals()).then(|| applied.hull(|_| Hull::from(..)).value()).flatten();
            value.map_or(applied, Expression::Integer)
        }
    }
}

/// The opposite of a comparison is false where a side is undefined, so it says a little more than the negation.
fn negated(formula: &Expression) -> Expression {
    let (operator, sides) = match formula.parts() {
        Some((Operator::Equal, [x, y])) => (Operator::NotEqual, [x, y]),
        Some((Operator::NotEqual, [x, y])) => (Operator::Equal, [x, y]),
        Some((Operator::LessEqual, [x, y])) => (Operator::Less, [y, x]),
        Some((Operator::Less, [x, y])) => (Operator::LessEqual, [y, x]),
        _ => {
            let negation = || Expression::apply(Operator::Not, [formula.clone()]);
            return truth(formula).map_or_else(negation, |truth| constant(!truth));
        }
    };
    Expression::apply(operator, sides.map(Expression::clone))
}
