//! Choosing the propagators of a formula.

use std::collections::{HashMap, HashSet};

use lattice_core::{Expression, Failure, Operator, Outcome, Precision, Sort, View};
use smallvec::{SmallVec, smallvec};

use super::batch::{SharedTables, Source, Trigger};
use super::shape::{
    self, Comparison, Literals, Shape, Truth, is_boolean, is_offset, junction, strip_negations, truth,
};
use super::target::{Target, Views};
use crate::engine::{Builtin, ListId, Watch};
use crate::propagators::specialised::{BarredValues, Index, Literal, Parity};
use crate::{Disequality, Form};

/// Posts a batch of constraints. Literals on one variable are grouped across the batch, at its end.
pub(crate) struct Compiler<'a> {
    pub(super) pc: &'a mut dyn Target,
    /// What the lattice of the domain promises.
    pub(super) precision: Precision,
    /// The view that the present constraint asks for.
    pub(super) view: Option<View>,
    /// Whether the present constraint is part of one whose members are propagated already.
    pub(super) is_lifted: bool,
    pub(super) triggers: Vec<Trigger>,
    pub(super) shared_tables: SharedTables,
    pub(super) gaps: HashMap<Index, BarredValues>,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(pc: &'a mut dyn Target) -> Self {
        Self {
            precision: pc.words().precision(),
            pc,
            view: None,
            is_lifted: false,
            triggers: Vec::new(),
            shared_tables: Default::default(),
            gaps: HashMap::new(),
        }
    }

    /// Posts a formula that is a constraint of the user's, or part of one.
    pub(super) fn post_from(&mut self, formula: &Expression, source: Source) -> Outcome {
        self.pc.parts().watched.tags.current = source.tag;
        self.post(formula, source.view)
    }

    /// Posts each conjunct of `formula`.
    pub(crate) fn post(&mut self, formula: &Expression, view: Option<View>) -> Outcome {
        self.view = view;
        let mut pending: SmallVec<[&Expression; 4]> = smallvec![formula];
        let mut seen = HashSet::new();
        while let Some(conjunct) = pending.pop() {
            match conjunct {
                Expression::Node(node) if *node.operator() == Operator::And => {
                    if !node.is_shared() || seen.insert(node.identity()) {
                        pending.extend(node.arguments().iter().rev());
                    }
                }
                _ => self.conjunct(conjunct)?,
            }
        }
        Ok(())
    }

    fn conjunct(&mut self, formula: &Expression) -> Outcome {
        if formula.has_predicates() {
            self.with_predicates(formula)
        } else {
            self.without_propagators(formula)
        }
    }

    /// Posts a conjunct, and leaves any user's predicate in it to a tape.
    pub(super) fn without_propagators(&mut self, formula: &Expression) -> Outcome {
        if let Some((Operator::Global(global), terms)) = formula.parts() {
            return self.global(global, terms);
        }
        if self.precision.holds_bounds()
            && self.pc.options().form == Form::Flat
            && self.specialised(formula)?
        {
            return Ok(());
        }
        self.pc.post_tapes(formula, self.tape_views());
        Ok(())
    }

    /// Posts the specialised propagators of a formula, and says whether they leave nothing for a tape to do.
    fn specialised(&mut self, formula: &Expression) -> Outcome<bool> {
        if self.product(formula)
            || self.guarded_shape(formula)?
            || self.function(formula)?
            || self.parity(formula)
        {
            return Ok(true);
        }
        if self.inclusion(formula) {
            return Ok(true);
        }
        if !self.by_hull() {
            // A run on the whole lattice is costly, so let the bounds settle first where that is cheap.
            let view = self.view.replace(View::Hull);
            let _ = self.guarded_shape(formula)? || self.function(formula)?;
            self.view = view;
        }
        Ok(false)
    }

    /// Whether arithmetic goes through hulls, which is all that a convex lattice has.
    pub(super) fn by_hull(&self) -> bool {
        self.precision.is_convex() || self.view.unwrap_or(self.pc.options().view) == View::Hull
    }

    fn tape_views(&self) -> Views {
        match (self.by_hull(), self.is_lifted) {
            (true, _) => Views::Hull,
            (false, true) => Views::Own,
            (false, false) => Views::OwnAndMembers,
        }
    }

    /// Whether equalities and elements carry holes.
    pub(super) fn carries_holes(&self) -> bool {
        self.precision.holds_holes() && self.view != Some(View::Hull)
    }

    /// Posts a shape, or one that a literal implies or is equivalent to. Says whether the formula was that.
    fn guarded_shape(&mut self, formula: &Expression) -> Outcome<bool> {
        let domain = self.pc.words();
        let is_truth = |side: &Expression| {
            side.is_formula() || (side.sort() == Sort::Integer && is_boolean(side, domain))
        };
        let mut halves: SmallVec<[(Truth, Shape); 2]> = SmallVec::new();
        if let Some(shape) = Shape::of(formula, domain) {
            halves.push((Truth::Known(true), shape));
        } else {
            match formula.parts() {
                Some((operator @ (Operator::Equivalent | Operator::Equal), [left, right]))
                    if *operator == Operator::Equivalent || (is_truth(left) && is_truth(right)) =>
                {
                    let pair = |guard, other| Some((truth(guard, domain)?, Shape::of(other, domain)?));
                    let Some((guard, shape)) = pair(left, right).or_else(|| pair(right, left)) else {
                        return Ok(false);
                    };
                    halves.extend([(guard, shape.clone()), (negation(guard), shape.negated())]);
                }
                Some((Operator::Implies, [premise, conclusion])) => {
                    let contrapositive = || {
                        Some((negation(truth(conclusion, domain)?), Shape::of(premise, domain)?.negated()))
                    };
                    halves.extend(
                        truth(premise, domain).zip(Shape::of(conclusion, domain)).or_else(contrapositive),
                    );
                }
                Some((Operator::Or, _)) => {
                    if let (Shape::Any(literals), rest) = junction(formula, false, domain)
                        && let ([] | [_], [other]) = (&literals[..], &rest[..])
                    {
                        let guard =
                            literals.first().map_or(Truth::Known(true), |literal| Truth::Open(!*literal));
                        halves.extend(Shape::of(other, domain).map(|shape| (guard, shape)));
                    }
                }
                _ => {}
            }
        }
        let decomposed =
            self.pc.options().disequality == Disequality::Decomposed && compares_for_equality(formula);
        if halves.is_empty()
            || decomposed
            || !halves.iter().all(|(guard, shape)| self.has_specialised_code(*guard, shape))
        {
            return Ok(false);
        }
        for (guard, shape) in halves {
            // The first half may have fixed the guard.
            let guard = match guard {
                Truth::Open(literal) => literal.value(self.pc.words()).map_or(guard, Truth::Known),
                known => known,
            };
            match guard {
                Truth::Known(false) => {}
                Truth::Known(true) => self.require(None, shape)?,
                Truth::Open(literal) => self.require(Some(literal), shape)?,
            }
        }
        Ok(true)
    }

    /// Posts an exclusive or of three or more literals, and says whether the formula was that.
    fn parity(&mut self, formula: &Expression) -> bool {
        let Some((Operator::Xor, operands)) = formula.parts() else { return false };
        let (mut literals, mut odd) = (Vec::new(), false);
        for operand in operands {
            match truth(operand, self.pc.words()) {
                Some(Truth::Open(literal)) => literals.push(literal),
                Some(Truth::Known(value)) => odd ^= value,
                None => return false,
            }
        }
        let Some(first) = literals.first_mut() else { return false };
        *first = if odd { !*first } else { *first };
        let parity = Builtin::from(Parity::new(&literals));
        self.pc.install(parity, literals.into_iter().map(Literal::variable));
        true
    }

    /// Whether specialised code is as strong on this shape as the general form would be.
    fn has_specialised_code(&self, guard: Truth, shape: &Shape) -> bool {
        match (guard, shape) {
            (Truth::Known(false), _) => true,
            (Truth::Open(_), Shape::Within(variable, _)) => {
                shape::bounds(*variable, self.pc.words()).is_some()
            }
            (Truth::Open(guard), Shape::Linear(summands, ..))
                if summands.iter().any(|summand| summand.index == guard.index()) =>
            {
                false
            }
            (_, Shape::Linear(summands, Comparison::Equal, _)) if !self.by_hull() => {
                self.carries_holes()
                    && (is_offset(summands)
                        || (matches!(guard, Truth::Known(_)) && self.as_shifted(summands).is_some()))
            }
            _ => true,
        }
    }

    pub(super) fn require(&mut self, guard: Option<Literal>, shape: Shape) -> Outcome {
        let escape = guard.map(|guard| !guard);
        match shape {
            Shape::Any(literals) => self.clause(literals.into_iter().chain(escape).collect()),
            Shape::All(literals) => literals
                .into_iter()
                .try_for_each(|literal| self.clause([literal].into_iter().chain(escape).collect())),
            Shape::Same(first, second) => {
                self.clause([first, !second].into_iter().chain(escape).collect())?;
                self.clause([!first, second].into_iter().chain(escape).collect())
            }
            Shape::Within(variable, set) => match guard {
                None => self.pc.confine(variable, &set),
                Some(guard) => self.guarded_membership(guard, variable, set),
            },
            Shape::Linear(summands, comparison, constant) => {
                self.linear(guard, summands, comparison, constant)
            }
        }
    }

    pub(super) fn clause(&mut self, mut literals: Literals) -> Outcome {
        let domain = self.pc.parts().domain;
        literals.sort_unstable();
        literals.dedup();
        let tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        if tautology || literals.iter().any(|literal| literal.value(domain) == Some(true)) {
            return Ok(());
        }
        literals.retain(|literal| literal.value(domain).is_none());
        match literals[..] {
            [] => return Err(Failure),
            [only] => only.assert(domain)?,
            [a, b] => {
                for (falsified, other) in [(a, b), (b, a)] {
                    self.pc.watch(ListId::of(!falsified), Watch::Assert(other));
                }
            }
            [a, b, c] => {
                for (falsified, first, second) in [(a, b, c), (b, a, c), (c, a, b)] {
                    self.pc.watch(ListId::of(!falsified), Watch::Either(first, second));
                }
            }
            _ => {
                let mut lists = Vec::new();
                let watched = self.pc.parts().watched;
                watched.tags.note_clause(watched.clauses.lengths().0);
                watched.clauses.add(&literals, |literal, list| lists.push((literal, list)));
                for (literal, list) in lists {
                    self.pc.watch(ListId::of(!literal), Watch::Clauses(list));
                }
            }
        }
        Ok(())
    }
}

fn negation(truth: Truth) -> Truth {
    match truth {
        Truth::Known(value) => Truth::Known(!value),
        Truth::Open(literal) => Truth::Open(!literal),
    }
}

/// Whether a formula that is a shape, guarded or not, has `=` or `≠` in it.
fn compares_for_equality(formula: &Expression) -> bool {
    let (formula, _) = strip_negations(formula);
    formula.fold(|expression, operands: &[bool]| {
        operands.contains(&true)
            || matches!(expression.parts(), Some((Operator::Equal | Operator::NotEqual, _)))
    })
}
