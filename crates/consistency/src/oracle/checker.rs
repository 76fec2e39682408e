//! Checks a solver's answers, one after another, on a model of any size.

use std::fmt;

use lattice_core::{Assigned, Declaration, Model};

use super::enclosure::{EnclosingProgram, Enclosure, Registers};
use super::value::Undecided;

/// What a [`Checker`] finds of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// Every constraint holds.
    Confirmed,
    /// No constraint is false, but one is not shown true: it depends on where a real lies in its interval, or on an
    /// integer beyond 128 bits.
    Undecided,
    /// The variable with this index has no value, or none that its declaration allows.
    OutsideDeclaration(usize),
    /// The constraint at this position is false, wherever the reals lie in their intervals.
    Breaks(usize),
}

/// Checks the answers of a solver against a model. Unlike [`Oracle::accepts`](super::Oracle::accepts), it takes reals as
/// intervals, says which constraint is broken, and evaluates only the constraints whose variables have changed since
/// the answer before.
///
/// ```
/// use consistency::oracle::{Checker, Judgement};
/// use lattice_core::{Assigned, Model, RealInterval, Terms};
///
/// let mut model = Model::new();
/// let x = model.real(0.0..=2.0);
/// model.post((x * x).equals(2.0));
///
/// let mut checker = Checker::new(&model)?;
/// let between = |low, high| [Assigned::Real(RealInterval::new(low, high).unwrap())];
/// assert_eq!(checker.check(&between(1.41, 1.42)), Judgement::Undecided);
/// assert_eq!(checker.check(&between(1.42, 1.43)), Judgement::Breaks(0));
/// # Ok::<(), consistency::oracle::Undecided>(())
/// ```
pub struct Checker {
    declarations: Vec<Declaration>,
    constraints: Vec<EnclosingProgram>,
    objective: Option<EnclosingProgram>,
    /// The constraints on each variable.
    readers: Vec<Vec<usize>>,
    /// The last value of each variable, as it was given and as it is evaluated.
    given: Vec<Option<Assigned>>,
    point: Vec<Enclosure>,
    /// What is known of each constraint at that point.
    states: Vec<State>,
    /// The constraints that are stale, and how many are undecided.
    stale: Vec<usize>,
    undecided: usize,
    registers: Registers,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Holds,
    Undecided,
    /// It has yet to be evaluated, or was false.
    Stale,
}

impl Checker {
    /// Prepares the constraints and the objective of `model` for evaluation.
    ///
    /// # Errors
    ///
    /// Fails if the model is ill formed.
    pub fn new(model: &Model) -> Result<Self, Undecided> {
        model.check().map_err(|_| Undecided::IllFormed)?;
        let declarations: Vec<Declaration> = model.declarations().map(|(_, own)| own.clone()).collect();
        let constraints: Vec<_> = model
            .constraints()
            .iter()
            .map(|posted| EnclosingProgram::new(posted.formula.expression()))
            .collect();
        let mut readers = vec![Vec::new(); declarations.len()];
        for (position, constraint) in constraints.iter().enumerate() {
            constraint.variables().for_each(|index| readers[index].push(position));
        }
        Ok(Self {
            objective: model.goal().objective().map(|term| EnclosingProgram::new(term.expression())),
            readers,
            given: vec![None; declarations.len()],
            point: vec![Enclosure::UNKNOWN; declarations.len()],
            states: vec![State::Stale; constraints.len()],
            stale: (0..constraints.len()).rev().collect(),
            undecided: 0,
            registers: Registers::default(),
            declarations,
            constraints,
        })
    }

    /// Judges the values of the variables, given in the order of their indices. Values beyond those are ignored, since a
    /// solver may have variables of its own.
    pub fn check(&mut self, values: &[Assigned]) -> Judgement {
        for (index, declaration) in self.declarations.iter().enumerate() {
            match values.get(index) {
                Some(value) if self.given[index].as_ref() == Some(value) => continue,
                Some(value) if allows(declaration, value) => {
                    (self.given[index], self.point[index]) = (Some(value.clone()), Enclosure::of(value));
                }
                _ => return Judgement::OutsideDeclaration(index),
            }
            for &reader in &self.readers[index] {
                let before = std::mem::replace(&mut self.states[reader], State::Stale);
                self.undecided -= usize::from(before == State::Undecided);
                self.stale.extend((before != State::Stale).then_some(reader));
            }
        }
        while let Some(&position) = self.stale.last() {
            self.states[position] =
                match self.constraints[position].evaluate(&self.point, &mut self.registers).truth() {
                    Some(false) => return Judgement::Breaks(position),
                    Some(true) => State::Holds,
                    None => State::Undecided,
                };
            self.undecided += usize::from(self.states[position] == State::Undecided);
            self.stale.pop();
        }
        if self.undecided == 0 { Judgement::Confirmed } else { Judgement::Undecided }
    }

    /// The objective at the values that were checked last: an integer, or an enclosure of a real. `None` if it is
    /// undefined there, or if the model has none.
    ///
    /// # Errors
    ///
    /// Fails if it cannot be computed.
    pub fn objective(&mut self) -> Result<Option<Assigned>, Undecided> {
        let Some(objective) = &self.objective else { return Ok(None) };
        objective.evaluate(&self.point, &mut self.registers).to_assigned()
    }

    /// The indices of the variables of the constraint at `position`, in increasing order.
    pub fn variables_of(&self, position: usize) -> Vec<usize> {
        let mut indices: Vec<usize> =
            self.constraints.get(position).into_iter().flat_map(EnclosingProgram::variables).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }
}

fn allows(declaration: &Declaration, value: &Assigned) -> bool {
    match (declaration, value) {
        (Declaration::Integer(all), Assigned::Integer(value)) => all.contains(value.clone()),
        (Declaration::Real(all), Assigned::Real(value)) => !all.intersection(*value).is_empty(),
        (Declaration::Set(all), Assigned::Set(value)) => value.is_subset(all),
        _ => false,
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Checker").field("declarations", &self.declarations).finish_non_exhaustive()
    }
}
