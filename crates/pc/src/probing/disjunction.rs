//! Finds the disjunctions in a formula, and their sides.

use std::collections::HashSet;

use lattice_core::{Expression, Operator, Variable, View};

/// A formula, and whether it must hold or fail.
type Signed<'a> = (&'a Expression, bool);

/// Two or more sides, of which one must hold.
pub(super) struct Disjunction {
    pub(super) sides: Vec<Side>,
    /// The variables that stand in a term, and not just as truth values, in order.
    pub(super) variables: Vec<Variable>,
    pub(super) view: Option<View>,
}

pub(super) struct Side {
    pub(super) formula: Expression,
    /// The variable, and whether it must be true, if that is all that the side says.
    pub(super) literal: Option<(Variable, bool)>,
}

impl Disjunction {
    /// The conjuncts of `formula` that are disjunctions, implications or equivalences, or negations of their duals.
    pub(super) fn all_in(formula: &Expression, view: Option<View>) -> Vec<Self> {
        let conjuncts = operands((formula, true), Operator::And);
        conjuncts.into_iter().filter_map(|conjunct| Self::new(conjunct, view)).collect()
    }

    fn new(formula: Signed<'_>, view: Option<View>) -> Option<Self> {
        let sides: Vec<Side> = match operands(formula, Operator::Or)[..] {
            [] => return None,
            [(formula, holds)] => {
                let (first, second, agree) = match formula.parts()? {
                    (Operator::Equivalent, [a, b]) => (a, b, holds),
                    (Operator::Xor, [a, b]) => (a, b, !holds),
                    _ => return None,
                };
                let case = |truth| [signed((first, truth)), signed((second, truth == agree))];
                let side =
                    |truth| Side { formula: Expression::apply(Operator::And, case(truth)), literal: None };
                vec![side(true), side(false)]
            }
            ref several => several.iter().map(|side| Side::new(*side)).collect(),
        };
        Some(Self { variables: variables_of_terms(formula.0), sides, view })
    }
}

fn variables_of_terms(formula: &Expression) -> Vec<Variable> {
    use Operator::{And, Equivalent, Implies, Not, Or, Xor};
    let mut variables = Vec::new();
    formula.fold(|expression, _: &[()]| match expression.parts() {
        None | Some((And | Or | Not | Implies | Equivalent | Xor, _)) => {}
        Some((_, terms)) => variables.extend(terms.iter().filter_map(as_variable)),
    });
    variables.sort_unstable();
    variables.dedup();
    variables
}

fn as_variable(expression: &Expression) -> Option<Variable> {
    if let Expression::Variable(variable) = expression { Some(*variable) } else { None }
}

impl Side {
    fn new((formula, holds): Signed<'_>) -> Self {
        let literal = as_variable(formula).map(|variable| (variable, holds));
        // With negations pushed inward, the compiler sees each conjunct, and can offer it to the domain.
        let conjuncts = operands((formula, holds), Operator::And).into_iter().map(signed);
        Self { formula: Expression::apply(Operator::And, conjuncts), literal }
    }
}

fn signed((formula, holds): Signed<'_>) -> Expression {
    if holds { formula.clone() } else { Expression::apply(Operator::Not, [formula.clone()]) }
}

/// The operands of `formula` read as one `junction`, `And` or `Or`, by De Morgan's laws.
fn operands(formula: Signed<'_>, junction: Operator) -> Vec<Signed<'_>> {
    let (mut pending, mut seen, mut found) = (vec![formula], HashSet::new(), Vec::new());
    while let Some((formula, holds)) = pending.pop() {
        // Opening a shared node on every path could take exponential time.
        if let Expression::Node(node) = formula
            && node.is_shared()
            && !seen.insert((node.identity(), holds))
        {
            continue;
        }
        let opens_and = holds == (junction == Operator::And);
        match formula.parts() {
            Some((Operator::Not, [operand])) => pending.push((operand, !holds)),
            Some((operator @ (Operator::And | Operator::Or), all))
                if all.len() == 1 || opens_and == (*operator == Operator::And) =>
            {
                pending.extend(all.iter().rev().map(|operand| (operand, holds)));
            }
            Some((Operator::Implies, [premise, conclusion])) if !opens_and => {
                pending.extend([(conclusion, holds), (premise, !holds)]);
            }
            _ => found.push((formula, holds)),
        }
    }
    found
}
