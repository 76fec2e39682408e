//! Turns the selectors of a flattened model back into the constraints that they imply.
//!
//! A constraint under a selector is propagated weakly, and would have to be loaded with every subset. So what a selector
//! implies through a chain of implications joins its member as it stands. An implication stays in the background only if
//! something else may make its condition true.

use std::collections::HashSet;

use treillis::lattice_core::{Declaration, Expression, Model, Operator, Variable};

use crate::explain::diagnosis::Member;

/// A constraint `condition → consequence`, or `condition ↔ consequence`.
struct Rule {
    position: usize,
    consequence: Expression,
    is_equivalence: bool,
}

struct Resolver<'a> {
    model: &'a Model,
    /// Those of each variable as the condition.
    rules: Vec<Vec<Rule>>,
    /// How many constraints name each variable. An output counts as one more.
    uses: Vec<usize>,
    is_dropped: Vec<bool>,
}

/// `selectors` has the positions of the constraints that are one selector each. Gives the model with a member for each, and
/// the positions of its background.
pub(super) fn resolve(model: &Model, selectors: &[usize]) -> (Model, Vec<Member>, Vec<usize>) {
    let count = model.declarations().len();
    let (mut rules, mut uses): (Vec<Vec<Rule>>, _) =
        ((0..count).map(|_| Vec::new()).collect(), vec![0; count]);
    model.outputs().into_iter().flatten().for_each(|variable| uses[variable.index()] += 1);
    for (position, constraint) in model.constraints().iter().enumerate() {
        let formula = constraint.formula.expression();
        formula.variables().into_iter().for_each(|variable| uses[variable.index()] += 1);
        for (condition, consequence, is_equivalence) in readings(formula) {
            if !consequence.variables().contains(&condition) {
                rules[condition.index()].push(Rule { position, consequence, is_equivalence });
            }
        }
    }
    let mut resolver = Resolver { model, rules, uses, is_dropped: vec![false; model.constraints().len()] };
    let implied: Vec<Vec<Expression>> =
        selectors.iter().map(|position| resolver.implied(*position)).collect();

    let mut resolved = model.clone();
    let background =
        (0..resolver.is_dropped.len()).filter(|position| !resolver.is_dropped[*position]).collect();
    let mut post = |formula: Expression| {
        resolved.post(formula);
        resolved.constraints().len() - 1
    };
    let members = implied.into_iter().map(|formulas| formulas.into_iter().map(&mut post).collect()).collect();
    (resolved, members, background)
}

/// The ways to read a constraint as a rule. A clause is one for each of its negative literals, if it has few.
fn readings(formula: &Expression) -> Vec<(Variable, Expression, bool)> {
    const LONGEST_CLAUSE: usize = 64;
    match formula.parts() {
        Some((
            connective @ (Operator::Implies | Operator::Equivalent),
            [Expression::Variable(condition), consequence],
        )) => {
            vec![(*condition, consequence.clone(), *connective == Operator::Equivalent)]
        }
        Some((Operator::Or, literals)) if literals.len() <= LONGEST_CLAUSE => {
            let reading = |(position, literal): (usize, &Expression)| {
                let Some((Operator::Not, [Expression::Variable(condition)])) = literal.parts() else {
                    return None;
                };
                let mut others = [&literals[..position], &literals[position + 1..]].concat();
                let rest = if others.len() == 1 {
                    others.remove(0)
                } else {
                    Expression::apply(Operator::Or, others)
                };
                Some((*condition, rest, false))
            };
            literals.iter().enumerate().filter_map(reading).collect()
        }
        _ => Vec::new(),
    }
}

impl Resolver<'_> {
    /// Constraints that can take the place of the one at `position`. There is at least one.
    fn implied(&mut self, position: usize) -> Vec<Expression> {
        self.is_dropped[position] = true;
        // Each with whether the constraint that it came from is dropped.
        let mut pending = vec![(self.model.constraints()[position].formula.expression().clone(), true)];
        let (mut implied, mut seen) = (Vec::new(), HashSet::new());
        while let Some((formula, is_moved)) = pending.pop() {
            match &formula {
                Expression::Variable(variable) if seen.insert(*variable) => {
                    let is_private = is_moved && self.is_private(*variable);
                    for rule in &self.rules[variable.index()] {
                        self.is_dropped[rule.position] |= is_private;
                        pending.push((rule.consequence.clone(), is_private));
                    }
                    implied.extend((!is_private).then_some(formula));
                }
                Expression::Variable(_) => {}
                Expression::Node(node)
                    if *node.operator() == Operator::And
                        || (*node.operator() == Operator::Or && node.arguments().len() == 1) =>
                {
                    pending.extend(node.arguments().iter().map(|conjunct| (conjunct.clone(), is_moved)));
                }
                _ => implied.push(formula),
            }
        }
        if implied.is_empty() { vec![1.into()] } else { implied }
    }

    /// Whether one constraint alone names a Boolean beside its own rules, and those can hold whatever the other variables are.
    fn is_private(&self, variable: Variable) -> bool {
        let rules = &self.rules[variable.index()];
        matches!(self.model.declaration(variable), Some(Declaration::Integer(values)) if values.contains(0) && values.contains(1))
            && self.uses[variable.index()] == rules.len() + 1
            && (rules.len() == 1 || rules.iter().all(|rule| !rule.is_equivalence))
            && rules.iter().all(|rule| !self.is_dropped[rule.position])
    }
}
