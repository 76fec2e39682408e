//! [`Linear`] as a [`Domain`].

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use lattice_core::{
    Aim, Budget, Change, Column, Domain, Element, ElementDomain, Hold, Hull, Integer, Narrowing, Outcome,
    Rational, RealBinary, RealInterval, Reason, Relaxation, Sort, Variable,
};

use super::certificate::Certificate;
use super::columns::Columns;
use super::program::Program;
use super::row::{Origin, Row};
use crate::Bitset;

/// Conjunctions of linear constraints over integers and reals, beside a [`Bitset`] or an interval for each variable.
///
/// Narrowing a variable is cheap, and only [`tighten`](Domain::tighten) solves the linear program. It fails if that has no
/// solution, bounds the variable that it aims at, and narrows the others by their reduced costs. Floating point only
/// suggests how to add up the constraints: the sum is checked with outward rounding before anything is pruned.
///
/// Under a `Pc` it gets the [relaxation](Relaxation) of every constraint, and is tightened at each fixpoint.
///
/// ```
/// use domains::Linear;
/// use lattice_core::{Aim, Budget, Domain, Model, Narrowing};
///
/// let mut model = Model::new();
/// let (x, y) = (model.integer(..), model.integer(..));
/// let mut linear = Linear::new();
/// linear.declare(x);
/// linear.declare(y);
/// // 2x − y ≤ 8 and 2y − x ≤ 8. Neither bounds a variable, but twice the first and the second add up to 3x ≤ 24.
/// linear.absorb(&[(2.into(), x), ((-1).into(), y)], &(..=8).into())?;
/// linear.absorb(&[((-1).into(), x), (2.into(), y)], &(..=8).into())?;
/// linear.tighten(Aim::Upper(x), &mut Budget::new(100_000))?;
/// assert_eq!(linear.upper(x), 8);
///
/// linear.narrow(y, Narrowing::AtLeast(9))?;
/// assert!(linear.tighten(Aim::Failure, &mut Budget::new(100_000)).is_err());
/// # Ok::<(), lattice_core::Failure>(())
/// ```
#[doc(alias = "LP", alias = "polyhedra", alias = "simplex")]
#[derive(Clone, Debug, Default)]
pub struct Linear {
    columns: Columns,
    program: Program,
    /// Both sides of each tracked sum, under each of its variables and under its name.
    tracked: HashMap<Variable, Vec<Arc<Certificate>>>,
    /// What has narrowed each variable on this branch, or with `None` what has failed.
    reasons: Vec<(Option<Variable>, Arc<Certificate>)>,
    /// The number of reasons at each saved state.
    levels: Vec<usize>,
}

/// Where no state is saved, nothing ever drops a reason, so the older ones go once there are this many.
const MOST_ROOT_REASONS: usize = 1 << 12;

impl Linear {
    /// A domain with no variable.
    pub fn new() -> Self {
        Self::default()
    }

    /// The variables that it has, in order.
    pub fn variables(&self) -> Vec<Variable> {
        let (integers, reals) = (self.columns.integers.element(), self.columns.reals.element());
        let mut variables = [integers.variables(), reals.variables()].concat();
        variables.sort_unstable();
        variables
    }

    /// The constraints that it has taken, on variables alone: any other column is replaced by its present bounds.
    pub fn constraints(&self) -> Relaxation {
        let mut relaxation = Relaxation::new();
        for row in self.program.rows().filter(|row| row.origin != Origin::Cut) {
            let (mut terms, mut sides) = (Vec::new(), [0, 1].map(|side| row.exact_side(side)));
            for (column, coefficient) in row.exact_terms() {
                if let variable @ Column::Variable(_) = self.columns.entries[column as usize].meaning {
                    terms.push((coefficient, variable));
                    continue;
                }
                let bounds = self.columns.bounds(column);
                for (at, side) in sides.iter_mut().enumerate() {
                    let bound = Rational::from_f64(bounds[at ^ usize::from(coefficient > Rational::ZERO)]);
                    let term = bound.and_then(|bound| RealBinary::Multiply.exact(&coefficient, &bound));
                    *side = side
                        .take()
                        .zip(term)
                        .and_then(|(side, term)| RealBinary::Subtract.exact(&side, &term));
                }
            }
            let [low, high] = sides;
            relaxation.require(terms, low, high);
        }
        relaxation
    }

    fn apply(&mut self, certificate: &Arc<Certificate>) -> Outcome {
        if self.levels.is_empty() && self.reasons.len() > MOST_ROOT_REASONS {
            self.reasons.drain(..MOST_ROOT_REASONS / 2);
        }
        let reasons = &mut self.reasons;
        let outcome =
            certificate.propagate(&mut self.columns, |own| reasons.push((Some(own), certificate.clone())));
        outcome.inspect_err(|_| reasons.push((None, certificate.clone())))
    }

    /// Narrows a variable in a store, and passes that on once to the sums that it is tracked in.
    #[inline]
    fn change(&mut self, variable: Variable, narrow: impl FnOnce(&mut Columns) -> Outcome) -> Outcome {
        let before = (!self.tracked.is_empty()).then(|| self.columns.bounds_of(variable));
        narrow(&mut self.columns)?;
        self.columns.note(variable);
        if before.is_some_and(|before| before != self.columns.bounds_of(variable)) {
            self.pass_on(variable)
        } else {
            Ok(())
        }
    }

    fn pass_on(&mut self, variable: Variable) -> Outcome {
        let tracked = std::mem::take(&mut self.tracked);
        let outcome = tracked.get(&variable).into_iter().flatten().try_for_each(|side| self.apply(side));
        self.tracked = tracked;
        outcome
    }

    /// Adds a row on variables, narrows them once by each of its sides, and gives those. `None` if it takes no such row.
    fn add_sum(
        &mut self,
        sum: &[(Integer, Variable)],
        range: &Hull,
        origin: Origin,
    ) -> Outcome<Option<[Arc<Certificate>; 2]>> {
        let term = |(weight, variable): &(Integer, Variable)| {
            Some((self.columns.column(Column::Variable(*variable))?, Rational::from(weight.clone())))
        };
        let Some(terms) = sum.iter().map(term).collect() else { return Ok(None) };
        let sides = [range.low(), range.high()].map(|end| end.finite().cloned().map(Rational::from));
        let Some(row) = Row::new(terms, sides, origin, &self.columns)? else { return Ok(None) };
        let sides = [0, 1].map(|side| Arc::new(Certificate::of_row(&row, side)));
        self.program.add(row);
        sides.iter().try_for_each(|side| self.apply(side))?;
        Ok(Some(sides))
    }
}

impl Domain for Linear {
    type Integer = Bitset;

    fn holds(sort: Sort) -> bool {
        matches!(sort, Sort::Integer | Sort::Real)
    }

    fn declare(&mut self, variable: Variable) {
        self.columns.declare(variable);
    }

    #[inline]
    fn project(&self, variable: Variable) -> Cow<'_, Bitset> {
        self.columns.integers.project(variable)
    }

    fn embed(&mut self, variable: Variable, element: &Bitset) -> Outcome {
        self.change(variable, |columns| columns.integers.embed(variable, element))
    }

    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        self.change(variable, |columns| columns.integers.narrow(variable, narrowing))
    }

    fn project_real(&self, variable: Variable) -> RealInterval {
        self.columns.project(variable)
    }

    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        self.change(variable, |columns| columns.embed_real(variable, interval))
    }

    fn save(&mut self) {
        self.columns.save();
        self.levels.push(self.reasons.len());
    }

    fn restore(&mut self) {
        let Some(reasons) = self.levels.pop() else { return };
        self.reasons.truncate(reasons);
        self.columns.restore();
        self.program.restore(self.levels.len() as u32);
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        self.columns.integers.take_changes(changes);
        self.columns.reals.take_changes(changes);
    }

    fn absorb(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Outcome<Hold> {
        if range.is_empty() {
            return Err(lattice_core::Failure);
        }
        let origin = if self.levels.is_empty() { Origin::Constraint } else { Origin::Narrowing };
        Ok(self.add_sum(sum, range, origin)?.map_or(Hold::Nothing, |_| Hold::Partly))
    }

    fn track(&mut self, name: Variable, sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        // A name lasts, and a row above the root would not.
        if !self.levels.is_empty()
            || !Self::holds(name.sort())
            || sum.iter().any(|(weight, _)| weight.bits() > 256)
        {
            return Ok(Hold::Nothing);
        }
        self.declare(name);
        let equation: Vec<_> = sum.iter().cloned().chain([((-1).into(), name)]).collect();
        let Some(sides) = self.add_sum(&equation, &Hull::point(0), Origin::Name)? else {
            return Ok(Hold::Nothing);
        };
        equation
            .iter()
            .for_each(|(_, variable)| self.tracked.entry(*variable).or_default().extend(sides.clone()));
        Ok(Hold::Partly)
    }

    fn absorb_relaxation(&mut self, relaxation: &Relaxation) -> Outcome<Hold> {
        let auxiliaries = (0..).map_while(|number| relaxation.auxiliary(number));
        let auxiliaries: Vec<u32> =
            auxiliaries.map(|(range, is_integer)| self.columns.add_auxiliary(range, is_integer)).collect();
        for constraint in relaxation.constraints() {
            let term = |(coefficient, column): &(Rational, Column)| match column {
                Column::Auxiliary(number) => Some((*auxiliaries.get(*number)?, coefficient.clone())),
                _ => Some((self.columns.column(*column)?, coefficient.clone())),
            };
            let Some(terms) = constraint.terms.iter().map(term).collect() else { continue };
            let sides = [constraint.low.clone(), constraint.high.clone()];
            Row::new(terms, sides, Origin::Constraint, &self.columns)?
                .into_iter()
                .for_each(|row| self.program.add(row));
        }
        Ok(Hold::Partly)
    }

    fn tighten(&mut self, aim: Aim, budget: &mut Budget) -> Outcome<bool> {
        let objective = match aim {
            Aim::Lower(variable) => self.columns.find(variable).map(|column| (column, 1.0)),
            Aim::Upper(variable) => self.columns.find(variable).map(|column| (column, -1.0)),
            _ => None,
        };
        let (certificate, is_finished) = self.program.solve(&self.columns, objective, budget);
        certificate.map_or(Ok(()), |certificate| self.apply(&Arc::new(certificate)))?;
        Ok(is_finished)
    }

    fn estimate(&self, variable: Variable) -> Option<f64> {
        if let Some(column) = self.columns.find(variable) {
            return self.program.value(column);
        }
        // The variable is known by its atoms alone. Where none of them is mostly true, it is at its least.
        let mut estimate = None;
        for (atom, column) in self.columns.atoms_on(variable) {
            let is_likely = self.program.value(*column)? > 0.5 && atom.admits(atom.value());
            estimate = if is_likely { Some(atom.value()) } else { estimate.or(Some(self.lower(variable))) };
        }
        estimate.map(|value| value as f64)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let subject = reason.assumption().map(|atom| atom.variable());
        let mut reasons = self.reasons.iter().rev().filter(|(own, _)| *own == subject);
        reasons.any(|(_, certificate)| certificate.explain(&self.columns, reason))
    }

    fn memory(&self) -> usize {
        self.columns.memory() + self.program.memory()
    }
}
