//! Formulas that hold for one search, and which of them are to blame if it finds nothing.
//!
//! A nogood can name only atoms. So a formula that is none gets a *selector*, a Boolean that implies it for good, and
//! search assumes that (Eén and Sörensson, *Temporal Induction by Incremental SAT Solving*, 2003).

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};

use lattice_core::{
    Atom, Expression, Formula, Formulas, LinearForm, ModelError, Narrowing, Operator, Sort, Variable,
    Visibility,
};
use pc::Halt;

use crate::space::Space;

/// Formulas share a selector if they are alike to this depth.
const DEPTH: usize = 4;
/// A selector is turned off for good after this many searches that did not assume it, if there are this many of them.
const IDLE_SEARCHES: u64 = 64;
const MOST_IDLE: usize = 256;

/// A formula as search assumes it.
#[derive(Clone)]
pub(crate) enum Assumption {
    Atom(Atom),
    /// It is posted, and nothing that is learned under it is kept.
    Posted(Formula),
}

/// Whose the assumptions are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The user's: they are part of the problem.
    Question,
    /// Those of core-guided search, under which a failure or a bound says nothing of the problem yet.
    Cores,
}

/// The assumptions that are in force.
pub(crate) struct Assumed {
    pub(crate) list: Vec<Assumption>,
    pub(crate) purpose: Purpose,
    /// What analysis has blamed for the failure of them all, by the positions among the atoms.
    pub(crate) blamed: Option<Vec<(usize, Option<Atom>)>>,
}

impl Assumed {
    pub(crate) fn new(list: Vec<Assumption>, purpose: Purpose) -> Self {
        Self { list, purpose, blamed: None }
    }
}

/// Posts the formulas among `assumptions` and then assumes the atoms, so that no formula is simplified by an atom. A
/// failure shows at the next propagation.
pub(crate) fn place<'a>(space: &mut dyn Space, assumptions: impl Iterator<Item = &'a Assumption>) {
    let (mut atoms, mut formulas) = (Vec::new(), Vec::new());
    for assumption in assumptions {
        match assumption {
            Assumption::Atom(atom) => atoms.push(*atom),
            Assumption::Posted(formula) => formulas.push(formula),
        }
    }
    if !formulas.is_empty() {
        // They were checked when they were assumed.
        let _ = space.post(Formula::all(formulas));
    }
    let _ = space.assume_all(&atoms);
}

/// A part of `core` that propagation alone refutes, or else all of it.
///
/// This is Junker's *QuickXplain* (2004) with propagation for its test. Each half is placed once for all the tests below it.
pub(crate) fn shrink(space: &mut dyn Space, assumptions: &[Assumption], core: Vec<usize>) -> Vec<usize> {
    let mut trial = Trial { space, assumptions };
    if trial.fails(&[], |_| ()) {
        return Vec::new();
    } else if core.len() < 2 || !trial.fails(&core, |_| ()) {
        return core;
    }
    let mut part = Vec::new();
    trial.divide(&core, &mut part);
    part.sort_unstable();
    // A filter that skips its turn can make fewer constraints prune more, so the argument by halves is no proof.
    if trial.fails(&part, |_| ()) { part } else { core }
}

struct Trial<'a> {
    space: &'a mut dyn Space,
    assumptions: &'a [Assumption],
}

impl Trial<'_> {
    /// Whether propagation fails under some of the assumptions. If it reaches a fixpoint, `otherwise` is called there.
    fn fails(&mut self, positions: &[usize], otherwise: impl FnOnce(&mut Self)) -> bool {
        self.space.push();
        place(self.space, positions.iter().map(|position| &self.assumptions[*position]));
        let outcome = self.space.propagate();
        if outcome.is_ok() {
            otherwise(self);
        }
        self.space.pop();
        outcome == Err(Halt::Failed)
    }

    /// Appends those that are needed of `candidates`, under all of which the present state fails.
    fn divide(&mut self, candidates: &[usize], part: &mut Vec<usize>) {
        if candidates.len() == 1 {
            return part.extend(candidates);
        }
        let ((first, second), start) = (candidates.split_at(candidates.len() / 2), part.len());
        self.fails(first, |trial| trial.divide(second, part));
        let needed = part[start..].to_vec();
        self.fails(&needed, |trial| trial.divide(first, part));
    }
}

struct Selector {
    formula: Formula,
    variable: Variable,
    /// The count of searches when it was last assumed.
    used: u64,
}

/// The selectors that are in use, by the hashes of their formulas.
#[derive(Default)]
pub(crate) struct Selectors {
    table: HashMap<u64, Vec<Selector>>,
    searches: u64,
}

impl Selectors {
    /// Turns formulas into assumptions, with selectors if `learns`. It appends the selectors that it adds to `new`.
    pub(crate) fn translate(
        &mut self,
        space: &mut dyn Space,
        formulas: &[Formula],
        learns: bool,
        new: &mut Vec<Variable>,
    ) -> Result<Vec<Assumption>, ModelError> {
        formulas
            .iter()
            .try_for_each(|formula| space.scope().check_sort(formula.expression(), Sort::Integer))?;
        self.searches += 1;
        let mut links = Vec::new();
        let mut assumption = |formula: &Formula| {
            if let Some(atom) = atom(formula.expression()) {
                return Assumption::Atom(atom);
            }
            let selector = learns.then(|| self.select(space, formula, &mut links)).flatten();
            selector.map_or_else(
                || Assumption::Posted(formula.clone()),
                |on| Assumption::Atom(Atom::at_least(on, 1)),
            )
        };
        let assumptions = formulas.iter().map(&mut assumption).collect();
        if !links.is_empty() {
            new.extend(links.iter().map(|(selector, _)| *selector));
            space
                .post(Formula::all(links.into_iter().map(|(selector, formula)| selector.implies(formula))))?;
        }
        if self.searches.is_multiple_of(IDLE_SEARCHES) {
            self.turn_off_idle(space);
        }
        Ok(assumptions)
    }

    /// The selector of a formula, if it can have one. A new one is appended to `links`, which are still to be posted.
    fn select(
        &mut self,
        space: &mut dyn Space,
        formula: &Formula,
        links: &mut Vec<(Variable, Formula)>,
    ) -> Option<Variable> {
        let (expression, mut hasher) = (formula.expression(), DefaultHasher::new());
        expression.hash_likeness(DEPTH, &mut hasher);
        let alike = self.table.entry(hasher.finish()).or_default();
        alike.retain(|selector| space.scope().visibility(selector.variable) != Visibility::Absent);
        if let Some(selector) =
            alike.iter_mut().find(|old| old.formula.expression().is_alike(expression, DEPTH))
        {
            selector.used = self.searches;
            return Some(selector.variable);
        } else if requires_global(expression) {
            return None;
        }
        let variable = space.hidden_integer(0..=1).ok()?;
        alike.push(Selector { formula: formula.clone(), variable, used: self.searches });
        links.push((variable, formula.clone()));
        Some(variable)
    }

    /// Lets the propagators of old assumptions sleep, so that a long series of different ones does not slow down.
    fn turn_off_idle(&mut self, space: &mut dyn Space) {
        let is_idle = |selector: &Selector| selector.used + IDLE_SEARCHES < self.searches;
        if self.table.values().flatten().filter(|selector| is_idle(selector)).count() < MOST_IDLE {
            return;
        }
        let mut idle = Vec::new();
        self.table.retain(|_, alike| {
            idle.extend(alike.extract_if(.., |selector| is_idle(selector)).map(|selector| selector.variable));
            !alike.is_empty()
        });
        // The order of a hash table differs from run to run.
        idle.sort_unstable();
        idle.retain(|selector| space.scope().visibility(*selector) != Visibility::Absent);
        idle.into_iter().for_each(|selector| _ = space.assume(selector, Narrowing::AtMost(0)));
    }
}

/// Whether a conjunct is a global constraint. Under a selector it would be decomposed, and lose its strength.
fn requires_global(formula: &Expression) -> bool {
    formula.fold(|part, operands: &[bool]| match part.parts() {
        Some((Operator::Global(_), _)) => true,
        Some((Operator::And, _)) => operands.contains(&true),
        _ => false,
    })
}

/// The atom that says what `formula` does, if it plainly is one.
fn atom(mut formula: &Expression) -> Option<Atom> {
    let mut holds = true;
    while let Some((Operator::Not, [operand])) = formula.parts() {
        (formula, holds) = (operand, !holds);
    }
    let atom = match (formula, formula.parts()) {
        (Expression::Variable(variable), _) => Atom::not_equal(*variable, 0),
        (_, Some((operator, [left, right])))
            if left.sort() == Sort::Integer && right.sort() == Sort::Integer =>
        {
            let form = LinearForm::of_difference(left, right);
            let ([(coefficient, variable)], []) = (form.variables(), form.others()) else { return None };
            let sign = coefficient.to_i64().filter(|coefficient| coefficient.unsigned_abs() == 1)?;
            let constant = form.constant().to_i64()?.checked_add(i64::from(*operator == Operator::Less))?;
            let value = constant.checked_mul(-sign)?;
            let narrowing = match operator {
                Operator::Equal => Narrowing::Exactly(value),
                Operator::NotEqual => Narrowing::Without(value),
                Operator::LessEqual | Operator::Less if sign > 0 => Narrowing::AtMost(value),
                Operator::LessEqual | Operator::Less => Narrowing::AtLeast(value),
                _ => return None,
            };
            Atom::of(*variable, narrowing)?
        }
        _ => return None,
    };
    let atom = if holds { atom } else { !atom };
    Atom::of(atom.variable(), atom.narrowing())
}
