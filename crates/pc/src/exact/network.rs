//! The constraints that have reals, and the facts that pass from one to the next.
//!
//! A variable can become known while its interval stays as it is, which wakes no propagator. So the network has an
//! agenda of its own.

use std::collections::VecDeque;
use std::ops::Range;

use lattice_core::{Expression, Failure, Outcome, RealInterval, Variable};

use super::evaluation::{Evaluation, Register, Requirement};
use super::facts::{Assignment, Facts, Limit, Pin};
use super::number::{Number, Orders};
use super::program::{At, Program};

/// What to do with two known numbers that intervals cannot tell apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Ties {
    /// Nothing, which loses no solution.
    #[default]
    Leave,
    /// Take them as equal, and count that.
    Break,
    /// The same, for values that search chose. A plain comparison that holds by a tie is then not counted, since a
    /// point of a continuum is only ever claimed to be near a solution.
    BreakAtChosenPoint,
}

/// Where a constraint comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Posted,
    /// A declared bound. MiniZinc computes one for each variable that it defines, from the same rounded numbers as the
    /// definition, so a value that is only enclosed ties with it as a matter of course. That is not counted.
    Declared,
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    /// It holds whatever comes, so it needs no evaluation.
    is_settled: bool,
    /// Whether a fact rests on it. It must then see that the domain keeps to the fact.
    is_source: bool,
}

#[derive(Clone, Debug)]
struct Member {
    program: Program,
    origin: Origin,
    state: State,
    is_on_agenda: bool,
}

#[derive(Clone, Debug)]
enum Undo {
    Constraint,
    State(usize, State),
    Facts(Variable, Facts),
    Unfinished(bool),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Network {
    members: Vec<Member>,
    /// By the index of a real variable.
    facts: Vec<Facts>,
    /// The constraints of each real variable.
    uses: Vec<Vec<usize>>,
    agenda: VecDeque<usize>,
    /// Whether a run was told to stop, so that any constraint may have news.
    is_unfinished: bool,
    trail: Vec<Undo>,
    registers: Vec<Register>,
    pub(super) ties: Ties,
    /// The decisions that rested on a tie, since this was last reset.
    pub(super) broken_ties: u64,
}

impl Network {
    /// Adds a constraint, and gives its number.
    pub(super) fn add(&mut self, formula: &Expression, origin: Origin) -> usize {
        let (program, constraint) = (Program::new(formula), self.members.len());
        for variable in program.reals() {
            self.make_room(variable);
            self.uses[variable.index()].push(constraint);
        }
        self.members.push(Member { program, origin, state: State::default(), is_on_agenda: false });
        self.trail.push(Undo::Constraint);
        constraint
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    pub(super) fn program(&self, constraint: usize) -> &Program {
        &self.members[constraint].program
    }

    pub(super) fn value(&self, variable: Variable) -> Option<&Number> {
        self.facts.get(variable.index())?.value.as_ref()
    }

    /// Whether all of `variables` are fractions, at which every constraint holds.
    pub(super) fn is_solved(&self, variables: &[Variable]) -> bool {
        !self.is_unfinished
            && variables.iter().all(|variable| self.value(*variable).and_then(Number::exact).is_some())
            && self.members.iter().all(|member| member.state.is_settled)
    }

    fn is_settled(&self, constraint: usize) -> bool {
        self.members[constraint].state.is_settled
    }

    /// Whether the constraint has nothing left to do.
    pub(super) fn is_done(&self, constraint: usize) -> bool {
        self.is_settled(constraint) && !self.members[constraint].state.is_source && !self.is_unfinished
    }

    /// The present state, for [`restore`](Self::restore).
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn restore(&mut self, mark: usize) {
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some(Undo::State(constraint, state)) => self.members[constraint].state = state,
                Some(Undo::Facts(variable, facts)) => self.facts[variable.index()] = facts,
                Some(Undo::Unfinished(was)) => self.is_unfinished = was,
                Some(Undo::Constraint) | None => {
                    for variable in self.members.pop().iter().flat_map(|member| member.program.reals()) {
                        self.uses[variable.index()].pop();
                    }
                }
            }
        }
    }

    /// Revises `constraints`, and then each constraint that gets news, until none does.
    pub(super) fn run(&mut self, constraints: Range<usize>, assignment: &mut dyn Assignment) -> Outcome {
        constraints.for_each(|constraint| self.schedule(constraint));
        if self.is_unfinished {
            self.set_unfinished(false);
            (0..self.members.len()).for_each(|constraint| self.schedule(constraint));
        }
        self.drain(Ok(()), assignment)
    }

    /// Gives values to real variables that have none, and follows up what that implies.
    pub(super) fn assume(&mut self, pins: &[Pin], assignment: &mut dyn Assignment) -> Outcome {
        let outcome = pins.iter().try_for_each(|Pin { variable, value }| {
            self.make_room(*variable);
            self.define(*variable, value.clone(), None, assignment)
        });
        self.drain(outcome, assignment)
    }

    /// Empties the agenda, with no more work once there is a failure or an interruption.
    fn drain(&mut self, mut outcome: Outcome, assignment: &mut dyn Assignment) -> Outcome {
        while let Some(constraint) = self.agenda.pop_front() {
            self.members[constraint].is_on_agenda = false;
            if outcome.is_ok() && !self.is_unfinished {
                outcome = self.revise(constraint, assignment);
            }
        }
        outcome
    }

    fn revise(&mut self, constraint: usize, assignment: &mut dyn Assignment) -> Outcome {
        let unknowns = self.notice_points(constraint, assignment)?;
        let Self { members, facts, registers, ties, .. } = self;
        let Member { program, state, .. } = &members[constraint];
        if state.is_settled || (program.is_linear && unknowns > 1) {
            return Ok(());
        }
        let (state, is_comparison, breaks_ties) = (*state, program.is_comparison(), *ties != Ties::Leave);
        let mut evaluation = Evaluation { program, constraint, facts, assignment, registers, breaks_ties };
        let mut requirements = Vec::new();
        match evaluation.forward() {
            None => self.set_unfinished(true),
            Some((Some(holds), is_tied)) => {
                self.broken_ties += u64::from(is_tied && !(holds && self.is_excused(constraint)));
                if !holds {
                    return Err(Failure);
                }
                // The source of a limit holds because of that limit, so it is what must check the variable's value.
                if !state.is_source || unknowns == 0 {
                    self.set_state(constraint, State { is_settled: true, ..state });
                }
            }
            Some((None, _)) => {
                let mut is_tied = false;
                let outcome = evaluation.backward(&mut requirements, &mut is_tied);
                self.broken_ties += u64::from(is_tied && (outcome.is_err() || !requirements.is_empty()));
                outcome?;
            }
        }
        for requirement in requirements {
            match requirement {
                Requirement::Truth(variable, truth) => assignment.assert(variable, truth)?,
                // An earlier requirement gave it a value, and put this constraint back on the agenda.
                Requirement::Relation(variable, ..) if self.value(variable).is_some() => {}
                Requirement::Relation(variable, Orders::EQUAL, value, at) => {
                    self.set_state(constraint, State { is_settled: is_comparison, is_source: true });
                    self.define(variable, value, Some((constraint, at)), assignment)?;
                }
                Requirement::Relation(variable, relation, Number::Exact(value), _) => {
                    self.limit(constraint, variable, Limit { value, relation }, assignment)?;
                }
                Requirement::Relation(..) => {}
            }
        }
        Ok(())
    }

    /// Whether it goes uncounted that the constraint holds by a tie.
    fn is_excused(&self, constraint: usize) -> bool {
        let Member { program, origin, .. } = &self.members[constraint];
        let is_enclosed = |variable| self.value(variable).is_some_and(|value| value.exact().is_none());
        (self.ties == Ties::BreakAtChosenPoint && program.is_comparison())
            || (*origin == Origin::Declared && program.reals().all(is_enclosed))
    }

    /// Takes in the variables of a constraint that the domain has fixed to a double, and counts the unknown reals.
    fn notice_points(&mut self, constraint: usize, assignment: &mut dyn Assignment) -> Outcome<usize> {
        let (mut unknowns, mut points) = (0, Vec::new());
        for variable in self.program(constraint).reals() {
            let range = assignment.real(variable);
            match self.value(variable) {
                None if range.is_point() => points.push((variable, Number::within(range))),
                None => unknowns += 1,
                Some(value) if range.is_point() && !lies_within(value, range) => return Err(Failure),
                Some(_) => {}
            }
        }
        points
            .into_iter()
            .try_for_each(|(variable, value)| self.define(variable, value, None, assignment))?;
        Ok(unknowns)
    }

    fn define(
        &mut self,
        variable: Variable,
        value: Number,
        origin: Option<(usize, At)>,
        assignment: &mut dyn Assignment,
    ) -> Outcome {
        if !lies_within(&value, assignment.real(variable)) {
            return Err(Failure);
        }
        assignment.narrow_real(variable, value.enclosure())?;
        self.learn(variable, Facts { value: Some(value), origin, limits: [None, None] });
        Ok(())
    }

    /// Keeps a bound that is tighter than those known. Two that meet give the variable its value.
    fn limit(
        &mut self,
        source: usize,
        variable: Variable,
        limit: Limit,
        assignment: &mut dyn Assignment,
    ) -> Outcome {
        let (value, mut facts) = (Number::Exact(limit.value.clone()), self.facts[variable.index()].clone());
        let possible = facts.orders(assignment.real(variable), &value);
        let is_upper = limit.relation.allows(Orders::LESS);
        match possible.decide(limit.relation) {
            Some(true) => return Ok(()),
            Some(false) => return Err(Failure),
            None if possible & limit.relation == Orders::EQUAL => {
                self.define(variable, value, None, assignment)?
            }
            None if is_upper && limit.relation.allows(Orders::GREATER) => return Ok(()),
            None => {
                facts.limits[usize::from(is_upper)] = Some(limit);
                self.learn(variable, facts);
            }
        }
        self.set_state(source, State { is_settled: false, is_source: true });
        Ok(())
    }

    fn learn(&mut self, variable: Variable, facts: Facts) {
        let before = std::mem::replace(&mut self.facts[variable.index()], facts);
        self.trail.push(Undo::Facts(variable, before));
        for position in 0..self.uses[variable.index()].len() {
            let constraint = self.uses[variable.index()][position];
            if !self.is_settled(constraint) {
                self.schedule(constraint);
            }
        }
    }

    fn schedule(&mut self, constraint: usize) {
        if !std::mem::replace(&mut self.members[constraint].is_on_agenda, true) {
            self.agenda.push_back(constraint);
        }
    }

    fn set_state(&mut self, constraint: usize, state: State) {
        let before = std::mem::replace(&mut self.members[constraint].state, state);
        self.trail.push(Undo::State(constraint, before));
    }

    fn set_unfinished(&mut self, is_unfinished: bool) {
        self.trail.push(Undo::Unfinished(std::mem::replace(&mut self.is_unfinished, is_unfinished)));
    }

    fn make_room(&mut self, variable: Variable) {
        let length = self.facts.len().max(variable.index() + 1);
        self.facts.resize_with(length, Facts::default);
        self.uses.resize_with(length, Vec::new);
    }
}

fn lies_within(value: &Number, range: RealInterval) -> bool {
    value.orders(&Number::Enclosed(range)).allows(Orders::EQUAL)
}
