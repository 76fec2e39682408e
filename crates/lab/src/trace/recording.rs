//! Runs constraints one at a time, and notes what each does.

use std::collections::{HashMap, VecDeque};

use treillis::lattice_core::{Declaration, Model, RealInterval, Variable};
use treillis::pc::Interrupt;
use treillis::real::{Contractor, Effort, RealSolver, Tolerance};
use treillis::{Configuration, NamedDomain, Remaining, Workbench};

use super::steps::{Cause, Narrowed, TraceEnding, TraceStep};
use crate::problem::Loaded;
use crate::propagation::system;
use crate::variable_domain::{self, VariableDomain};

/// Bounds can creep for ever, and each step takes memory.
const MOST_STEPS: usize = 100_000;
const SOURCE_LETTERS: usize = 120;

pub(super) struct Recorder<'a> {
    problem: &'a Loaded,
    lines: Vec<&'a str>,
    interrupt: &'a Interrupt,
    /// The variables of each constraint.
    pub(super) scopes: Vec<Vec<Variable>>,
    pub(super) sides: Vec<Remaining>,
    pub(super) steps: Vec<TraceStep>,
    /// Whether the domain holds relations of its own, so that any step may bear on any other.
    pub(super) is_relational: bool,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(problem: &'a Loaded, text: &'a str, interrupt: &'a Interrupt) -> Self {
        Self {
            problem,
            lines: text.lines().collect(),
            interrupt,
            scopes: problem
                .model
                .constraints()
                .iter()
                .map(|posted| posted.formula.expression().variables())
                .collect(),
            sides: variable_domain::declared(&problem.model),
            steps: Vec::new(),
            is_relational: false,
        }
    }

    fn cause(&self, constraint: Option<usize>) -> Cause {
        let Some(at) = constraint else {
            return Cause { source: "the declared domains".into(), ..Cause::default() };
        };
        let (model, posted) = (&self.problem.model, &self.problem.model.constraints()[at]);
        let line = self.problem.lines.get(at).copied();
        let source = match line.and_then(|line| self.lines.get(line.checked_sub(1)?)) {
            Some(text) => text.trim().chars().take(SOURCE_LETTERS + 1).collect(),
            None => format!("{:.*}", SOURCE_LETTERS + 2, model.display(&posted.formula)),
        };
        let cut = source.char_indices().nth(SOURCE_LETTERS).map(|(end, _)| format!("{}...", &source[..end]));
        Cause {
            constraint,
            name: model.constraint_name(posted.tag()).map(Into::into),
            line,
            source: cut.unwrap_or(source),
        }
    }

    fn change(&self, variable: Variable, after: Option<&Remaining>) -> Narrowed {
        let index = variable.index();
        let (variable, before) = (self.problem.names[index].clone(), self.sides[index].describe());
        Narrowed { variable, before, after: after.map(VariableDomain::describe), index }
    }

    /// Notes a step if it changed something, or if it must show anyway.
    fn note(&mut self, constraint: Option<usize>, after: Vec<(Variable, Remaining)>, is_shown: bool) {
        let mut narrowed = Vec::new();
        for (variable, side) in after {
            if side != self.sides[variable.index()] {
                narrowed.push(self.change(variable, Some(&side)));
                self.sides[variable.index()] = side;
            }
        }
        if is_shown || !narrowed.is_empty() {
            self.steps.push(TraceStep { cause: self.cause(constraint), narrowed });
        }
    }

    fn fail(&mut self, constraint: Option<usize>) -> Result<TraceEnding, String> {
        let seen: Vec<Variable> = match constraint {
            Some(at) => self.scopes[at].clone(),
            None => {
                self.problem.model.scope().variables().filter(|x| self.sides[x.index()].is_empty()).collect()
            }
        };
        let narrowed = seen.into_iter().map(|variable| self.change(variable, None)).collect();
        self.steps.push(TraceStep { cause: self.cause(constraint), narrowed });
        Ok(TraceEnding::Failed)
    }

    fn must_stop(&self) -> bool {
        self.steps.len() >= MOST_STEPS || self.interrupt.is_due()
    }

    pub(super) fn propagators(
        &mut self,
        domain: &NamedDomain,
        configuration: &Configuration,
    ) -> Result<TraceEnding, String> {
        let model = &self.problem.model;
        let variables: Vec<Variable> = model.scope().variables().collect();
        let read = |bench: &Workbench, variables: &[Variable]| {
            variables.iter().map(|x| (*x, bench.remaining(*x))).collect::<Vec<_>>()
        };
        let mut bench = domain.stepwise_workbench(model, configuration).map_err(|error| error.to_string())?;
        bench.set_interrupt(self.interrupt.clone());
        if bench.is_failed() {
            return self.fail(None);
        }
        self.sides = variables.iter().map(|x| bench.remaining(*x)).collect();
        self.is_relational = bench.is_relational();
        let positions: HashMap<_, _> =
            model.constraints().iter().zip(0..).map(|(posted, at)| (posted.tag(), at)).collect();
        for (at, constraint) in model.constraints().iter().enumerate() {
            let propagators = bench.propagator_count();
            bench.post(constraint).map_err(|error| error.to_string())?;
            if bench.is_failed() {
                return self.fail(Some(at));
            }
            // A relation that the domain takes in has no later step, yet may be part of a failure.
            let is_absorbed = self.is_relational && propagators == bench.propagator_count();
            self.note(
                Some(at),
                read(&bench, if self.is_relational { &variables } else { &self.scopes[at] }),
                is_absorbed,
            );
            if self.must_stop() {
                return Ok(TraceEnding::Stopped);
            }
        }
        while let Some(step) = bench.step() {
            let owner = step.constraint.and_then(|tag| positions.get(&tag).copied());
            if step.is_failed {
                return self.fail(owner);
            }
            // Indices past the model's name sums, which only a relational domain has.
            let changed: Vec<Variable> = step
                .changes
                .iter()
                .filter_map(|change| variables.get(change.variable.index()).copied())
                .collect();
            self.note(owner, read(&bench, &changed), changed.len() < step.changes.len());
            if self.must_stop() {
                return Ok(TraceEnding::Stopped);
            }
        }
        Ok(TraceEnding::Consistent)
    }

    pub(super) fn contractors(&mut self, solver: &RealSolver) -> Result<TraceEnding, String> {
        if self.sides.iter().any(VariableDomain::is_empty) {
            return self.fail(None);
        }
        let mut users = vec![Vec::new(); self.sides.len()];
        let mut contractors = Vec::new();
        for (at, (posted, scope)) in self.problem.model.constraints().iter().zip(&self.scopes).enumerate() {
            let mut alone = Model::new();
            let own: Vec<Variable> = (scope.iter())
                .map(|x| {
                    alone.declare(Declaration::Real(
                        self.sides[x.index()].real().unwrap_or(RealInterval::ENTIRE),
                    ))
                })
                .collect();
            alone.post(
                posted
                    .formula
                    .expression()
                    .substitute(|x| own[scope.partition_point(|other| *other < x)].into()),
            );
            contractors.push(solver.fixpoint_contractor(&system(&alone)?));
            scope.iter().for_each(|x| users[x.index()].push(at));
        }
        let mut waiting: VecDeque<usize> = (0..contractors.len()).collect();
        let mut is_waiting = vec![true; contractors.len()];
        while let Some(at) = waiting.pop_front() {
            let scope = &self.scopes[at];
            let before: Vec<RealInterval> =
                scope.iter().filter_map(|x| self.sides[x.index()].real()).collect();
            let mut after = before.clone();
            if contractors[at]
                .contract(&mut after, &mut Effort::interruptible(&|| self.interrupt.is_due()))
                .is_err()
            {
                return self.fail(Some(at));
            }
            for ((x, before), after) in scope.iter().zip(before).zip(&after) {
                if Tolerance::new(1e-3).is_progress(before, *after) {
                    waiting.extend(
                        users[x.index()]
                            .iter()
                            .filter(|user| !std::mem::replace(&mut is_waiting[**user], true)),
                    );
                }
            }
            is_waiting[at] = false;
            self.note(
                Some(at),
                scope.iter().copied().zip(after.into_iter().map(Remaining::Real)).collect(),
                false,
            );
            if self.must_stop() {
                return Ok(TraceEnding::Stopped);
            }
        }
        Ok(TraceEnding::Consistent)
    }
}
