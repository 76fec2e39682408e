//! Branching on formulas. Each formula of a phase gets a Boolean for its truth, and search decides that.
//!
//! So a decision is still about one variable, and can be replayed, shared, saved and learned from like any other.
//! The Booleans follow the model's variables and are functions of them: they add no solution, and appear in none.

use std::collections::{HashMap, HashSet};

use lattice_core::global::{Empty, Global};
use lattice_core::{
    Declaration, Expression, Formula, Formulas, Hull, Integer, IntegerLattice, Lattice, LinearForm, Model,
    Operator, Sort, Term, Terms, Variable,
};

/// A comparison of integers as `summands + constant ≥ 0`. The left side is its slack.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Inequality {
    pub(super) summands: Vec<(Integer, Variable)>,
    pub(super) constant: Integer,
}

impl Inequality {
    /// `None` unless the formula is `≤` or `<` between linear terms.
    pub(super) fn of(formula: &Expression) -> Option<Self> {
        let (operator @ (Operator::LessEqual | Operator::Less), [left, right]) = formula.parts()? else {
            return None;
        };
        let form = (left.sort() == Sort::Integer).then(|| LinearForm::of_difference(right, left))?;
        let constant = form.constant() - &i64::from(*operator == Operator::Less).into();
        form.others().is_empty().then(|| Self { summands: form.variables().to_vec(), constant })
    }

    fn slack(&self) -> Term {
        Term::linear(self.summands.iter().cloned()) + self.constant.clone()
    }
}

/// The model with a last variable for each formula of its phases, unless it has no such formula.
pub(crate) fn with_truths(model: &Model) -> Option<Model> {
    model.strategy().formulas().next()?;
    let (mut extended, mut truths) = (model.clone(), HashMap::new());
    for (at, phase) in model.strategy().phases.iter().enumerate() {
        for formula in &phase.formulas {
            let truth = extended.boolean();
            extended.post(truth.if_and_only_if(formula));
            extended.strategy_mut().phases[at].variables.push(truth);
            let inequality = Inequality::of(formula.expression());
            if let Some(twin) = inequality.and_then(|inequality| truths.insert(inequality, truth)) {
                extended.post(truth.if_and_only_if(twin));
            }
        }
    }
    Links { model, truths: &truths }.clauses().into_iter().for_each(|clause| extended.post(clause));
    Some(extended)
}

/// Finds the disjunctions of the model that are about the formulas, to state them on the Booleans too.
///
/// Denying that one task precedes another must put the other first. Bounds alone would not show that until both
/// starts are nearly fixed, and search would meanwhile order all the other tasks in vain.
struct Links<'a> {
    model: &'a Model,
    truths: &'a HashMap<Inequality, Variable>,
}

impl Links<'_> {
    fn clauses(&self) -> Vec<Formula> {
        let mentioned: HashSet<Variable> = self
            .truths
            .keys()
            .flat_map(|inequality| &inequality.summands)
            .map(|(_, variable)| *variable)
            .collect();
        let (mut clauses, mut opened) = (Vec::new(), HashSet::new());
        let mut pending: Vec<_> =
            self.model.constraints().iter().map(|posted| posted.formula.expression()).collect();
        while let Some(formula) = pending.pop() {
            let Expression::Node(node) = formula else { continue };
            match node.operator() {
                Operator::And if opened.insert(node.identity()) => pending.extend(node.arguments()),
                Operator::Or => self.link(node.arguments(), &mut clauses),
                Operator::Global(Global::Disjunctive(empty)) => {
                    let is_searched = |task: &&[Expression]| {
                        task[0].variables().iter().all(|variable| mentioned.contains(variable))
                            && (*empty == Empty::Outside || self.hull(&task[1]).lower() > 0)
                    };
                    let tasks: Vec<_> = node.arguments().chunks(2).filter(is_searched).collect();
                    for (at, a) in tasks.iter().enumerate() {
                        for b in &tasks[..at] {
                            self.link(&[precedes(a, b), precedes(b, a)], &mut clauses);
                        }
                    }
                }
                _ => {}
            }
        }
        clauses
    }

    /// States that one of `ways` holds, and that two exclude each other if they do, provided that all have Booleans.
    fn link(&self, ways: &[Expression], clauses: &mut Vec<Formula>) {
        let known = ways.iter().map(|way| self.truths.get_key_value(&Inequality::of(way)?));
        let Some(known) = known.collect::<Option<Vec<_>>>() else { return };
        clauses.push(Formula::any(known.iter().map(|(_, truth)| *truth)));
        if let [(first, a), (second, b)] = known[..] {
            // Two slacks that add up to less than zero cannot both be zero or more.
            let total = LinearForm::of((first.slack() + second.slack()).expression());
            let total =
                Inequality { summands: total.variables().to_vec(), constant: total.constant().clone() };
            if self.hull(total.slack().expression()).upper() < 0 {
                clauses.push(!Formula::from(a) | !Formula::from(b));
            }
        }
    }

    fn hull(&self, term: &Expression) -> Hull {
        term.hull(|variable| match self.model.declaration(variable) {
            Some(Declaration::Integer(values)) => values.hull(),
            _ => Hull::top(),
        })
    }
}

/// One task, a start and a duration, ends before another starts.
fn precedes(first: &[Expression], second: &[Expression]) -> Expression {
    let end = Term::from(first[0].clone()) + first[1].clone();
    end.at_most(second[0].clone()).expression().clone()
}
