//! The relaxation of connectives and comparisons.
//!
//! A formula is required *unless* one of some truth values is one. A comparison then becomes a big-M row, whose
//! coefficient is the most by which the ranges let it be violated.

use super::affine::Affine;
use super::literals::atom_of;
use super::relaxer::Relaxer;
use super::system::Relaxation;
use crate::{Atom, Declaration, Expression, Operator, Sort, Variable};

/// A constraint with more arguments than this is not relaxed through its decomposition.
const FEW_ARGUMENTS: usize = 32;

impl Relaxation {
    /// Linear constraints that hold wherever all of `formulas` do and each variable is as `declared`.
    ///
    /// Linear comparisons are kept exactly, but that a strict one on reals becomes weak. The manual's page `linear.md`
    /// says what becomes of the rest. What it cannot relax, it leaves out.
    ///
    /// ```
    /// use lattice_core::{Model, Relaxation, Terms};
    ///
    /// let mut model = Model::new();
    /// let [x, y, z] = [(); 3].map(|()| model.integer(1..=9));
    /// let product = (x * y).equals(z);
    /// let declared = |variable| model.declaration(variable).cloned().unwrap();
    /// // The four inequalities of McCormick.
    /// assert_eq!(Relaxation::of(&[product.expression().clone()], &declared).constraints().len(), 4);
    /// ```
    pub fn of(formulas: &[Expression], declared: &dyn Fn(Variable) -> Declaration) -> Self {
        let mut relaxer = Relaxer::new(declared);
        let conjuncts = conjuncts(formulas);
        conjuncts.iter().for_each(|formula| relaxer.note_definition(formula));
        conjuncts.iter().for_each(|formula| relaxer.require(formula, true, &Affine::ZERO));
        relaxer.bound_piecewise_functions(&conjuncts);
        relaxer.tie_atoms();
        relaxer.relaxation
    }
}

fn conjuncts(formulas: &[Expression]) -> Vec<&Expression> {
    let (mut pending, mut conjuncts) = (Vec::from_iter(formulas.iter().rev()), Vec::new());
    let mut opened = std::collections::HashSet::new();
    while let Some(formula) = pending.pop() {
        match formula {
            Expression::Node(node) if *node.operator() == Operator::And => {
                pending.extend(
                    opened
                        .insert(node.identity())
                        .then(|| node.arguments().iter().rev())
                        .into_iter()
                        .flatten(),
                );
            }
            _ => conjuncts.push(formula),
        }
    }
    conjuncts
}

impl Relaxer<'_> {
    /// Requires the formula to be `wanted`, unless one of the truth values that add up to `escapes` is one.
    pub(super) fn require(&mut self, formula: &Expression, wanted: bool, escapes: &Affine) {
        self.nested(|this| match this.literal(formula) {
            Some(truth) => {
                this.at_most(1.into(), &(truth.signed(wanted) + escapes));
                Some(())
            }
            None => this.require_parts(formula, wanted, escapes),
        });
    }

    fn require_parts(&mut self, formula: &Expression, wanted: bool, escapes: &Affine) -> Option<()> {
        use Operator::*;
        let (operator, operands) = formula.parts()?;
        let is_certain = wanted && *escapes == Affine::ZERO;
        match (operator, operands, wanted) {
            (Not, [operand], _) => self.require(operand, !wanted, escapes),
            (And, _, true) | (Or, _, false) => {
                operands.iter().for_each(|part| self.require_shared(part, wanted, escapes))
            }
            (Or, _, true) | (And, _, false) => {
                self.require_any(operands.iter().map(|part| (part, wanted)), escapes)
            }
            (Implies, [premise, conclusion], true) => {
                self.require_any([(premise, false), (conclusion, true)].into_iter(), escapes)
            }
            (Implies, [premise, conclusion], false) => {
                self.require_shared(premise, true, escapes);
                self.require_shared(conclusion, false, escapes);
            }
            (Equivalent | Xor, [left, right], _) => {
                self.require_same(left, right, wanted == (*operator == Equivalent), escapes)
            }
            (Equal | NotEqual, [left, right], _) if self.is_truth(left) && self.is_truth(right) => {
                self.require_same(left, right, wanted == (*operator == Equal), escapes)
            }
            (Equal, [left, right], true) if is_certain && self.define(left, right).is_some() => {}
            (Equal | NotEqual | LessEqual | Less, [left, right], _) if left.sort() != Sort::Set => {
                let mut side = |term| if is_certain { self.defined(term) } else { self.total(term) };
                let (excess, step) = (side(left)? - &side(right)?, i64::from(left.sort() == Sort::Integer));
                match (operator, wanted) {
                    (Equal, true) | (NotEqual, false) => {
                        self.at_most_zero_unless(-&excess, escapes);
                        self.at_most_zero_unless(excess, escapes);
                    }
                    (LessEqual, true) => self.at_most_zero_unless(excess, escapes),
                    (Less, true) => self.at_most_zero_unless(excess + step, escapes),
                    (LessEqual, false) => self.at_most_zero_unless(-&excess + step, escapes),
                    (Less, false) => self.at_most_zero_unless(-&excess, escapes),
                    _ => {}
                }
            }
            (Within(set), [term], true) => {
                let (sum, hull) =
                    (if is_certain { self.defined(term)? } else { self.total(term)? }, set.hull());
                for (end, sign) in [(hull.low(), -1), (hull.high(), 1)] {
                    if let Some(end) = end.finite() {
                        let excess = sum.clone() - &crate::Rational::from(end.clone()).into();
                        self.at_most_zero_unless(&excess * sign, escapes);
                    }
                }
            }
            (Global(global), ..) if is_certain && self.relax_global(global, operands).is_some() => {}
            (Global(global), ..) if operands.len() <= FEW_ARGUMENTS => {
                self.require(&global.decompose(operands), wanted, escapes)
            }
            (Predicate(call), ..) => match call.relax(operands).filter(|_| wanted) {
                Some(implied) => self.require(&implied, true, escapes),
                None if operands.len() <= 4 * FEW_ARGUMENTS => {
                    self.require(&call.decompose(operands)?, wanted, escapes)
                }
                None => {}
            },
            _ => {}
        }
        Some(())
    }

    /// Like [`require`](Self::require), but that a shared connective is opened only once, under a truth value of its own.
    fn require_shared(&mut self, formula: &Expression, wanted: bool, escapes: &Affine) {
        match formula {
            Expression::Node(node)
                if node.is_shared() && node.arguments().iter().any(Expression::is_formula) =>
            {
                let truth = self.truth(formula).signed(wanted);
                self.at_most(1.into(), &(truth + escapes));
            }
            _ => self.require(formula, wanted, escapes),
        }
    }

    fn require_any<'a>(&mut self, parts: impl Iterator<Item = (&'a Expression, bool)>, escapes: &Affine) {
        let (mut escapes, mut others) = (escapes.clone(), Vec::new());
        for (part, wanted) in parts {
            match self.literal(part) {
                Some(truth) => escapes = escapes + &truth.signed(wanted),
                None => others.push((part, wanted)),
            }
        }
        let Some((last, wanted)) = others.pop() else { return self.at_most(1.into(), &escapes) };
        for (part, wanted) in others {
            escapes = escapes + &self.truth(part).signed(wanted);
        }
        self.require_shared(last, wanted, &escapes.collected());
    }

    fn require_same(&mut self, left: &Expression, right: &Expression, is_same: bool, escapes: &Affine) {
        let (guard, other) = if self.literal(left).is_some() { (left, right) } else { (right, left) };
        let guard = self.truth(guard).signed(is_same);
        self.require_shared(other, true, &(guard.complement() + escapes).collected());
        self.require_shared(other, false, &(guard + escapes).collected());
    }

    fn is_truth(&mut self, term: &Expression) -> bool {
        match term {
            Expression::Variable(variable) => self.is_boolean(*variable),
            Expression::Integer(value) => matches!(value.to_i64(), Some(0 | 1)),
            Expression::Node(_) => term.is_formula(),
        }
    }

    /// The truth value of a formula on one variable, which needs no row.
    fn literal(&mut self, mut formula: &Expression) -> Option<Affine> {
        let mut is_positive = true;
        while let Some((Operator::Not, [operand])) = formula.parts() {
            (formula, is_positive) = (operand, !is_positive);
        }
        let truth = match (formula, formula.parts()) {
            (Expression::Integer(value), _) => i64::from(value.signum() != 0).into(),
            (Expression::Variable(variable), _) => self.atom(Atom::not_equal(*variable, 0)),
            (_, Some((Operator::Within(set), [Expression::Variable(variable)]))) => {
                self.membership(*variable, set)?
            }
            _ => self.atom(atom_of(formula)?),
        };
        Some(truth.signed(is_positive))
    }

    /// The truth value of any formula, or of an integer term where a formula is expected.
    pub(super) fn truth(&mut self, formula: &Expression) -> Affine {
        if let Some(truth) = self.literal(formula) {
            return truth;
        }
        let (Expression::Node(node), true) = (formula, formula.is_formula()) else { return self.boolean() };
        if let Some((_, Some(truth))) = self.shared.get(&node.identity()) {
            return truth.clone();
        }
        let truth = self.boolean();
        self.shared.insert(node.identity(), (formula.clone(), Some(truth.clone())));
        self.require(formula, true, &truth.complement());
        self.require(formula, false, &truth);
        truth
    }
}
