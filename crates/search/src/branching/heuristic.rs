//! The branching heuristic: it follows the model's phases, and otherwise learns from failures.
//!
//! Its own choice is the variable with the fewest values for its weight of failures: dom/wdeg (Boussemart, Hemery,
//! Lecoutre and Saïs, *Boosting Systematic Search by Weighting Constraints*, 2004), with weights that decay. A variable
//! whose decision has failed comes first (Lecoutre, Saïs, Tabary and Vidal, *Reasoning from Last Conflict(s) in
//! Constraint Programming*, 2009). The values of the best solution are tried first (Demirović, Chu and Stuckey,
//! *Solution-Based Phase Saving for CP*, 2018).

use fastrand::Rng;
use lattice_core::{
    Atom, Domain, Goal, IntegerLattice, Lattice, Model, Narrowing, Phase, Scope, Solution, Sort, ValueChoice,
    Variable, VariableChoice, Visibility,
};
use pc::Pc;

use super::slack::Slacks;
use super::stage::{Branching, Cursor, LOOKAHEAD, Plan, Stage};
use super::values::{self, Unbounded};
use super::variables::{self, is_open};
use super::{estimates, lattice_split, reals, sets, warm_start};
use crate::accuracy::Width;
use crate::decision::Decision;
use crate::reals::RealObjective;
use crate::space::Space;

/// Domains with more values than this are halved instead of enumerated.
const ENUMERATED: u64 = 32;

#[derive(Clone)]
pub(crate) struct Heuristic {
    /// The stages of each [`Plan`].
    pub(super) plans: [Vec<Stage>; 4],
    pub(crate) plan: Plan,
    /// The weighted degree of each variable: its part in failures, recent ones counting more.
    pub(super) weights: Vec<f32>,
    /// What the next failure adds to a weight.
    pub(super) increment: f32,
    /// The value to try first: from the warm start, and later from the best solution.
    pub(super) hints: Vec<Option<i64>>,
    warm_start: Vec<(Variable, i64)>,
    /// The values of the last solution that was found under assumptions, which the next such search tries first.
    pub(super) remembered: Vec<Option<i64>>,
    /// Booleans that turn on an assumption. One that is not assumed is best left off.
    pub(crate) selectors: Vec<Variable>,
    /// The variable whose decision failed last, which comes first until it can be fixed.
    last_conflict: Option<Variable>,
    /// The objective, if it is one variable that is maximised, whose greatest values are then tried first.
    maximized: Option<Variable>,
    /// The width below which a real is not divided.
    pub(crate) precision: f64,
    real_objective: Option<RealObjective>,
    /// Whether the estimates of reals are worth following, since the relaxation leaves out nothing of them.
    pub(crate) dives_on_reals: bool,
    /// The reals on which solutions differ and that no phase names.
    pub(super) principal_reals: Vec<Variable>,
    pub(crate) slacks: Slacks,
    pub(crate) rng: Rng,
}

impl Heuristic {
    pub(crate) fn new(model: &Model) -> Self {
        let all = || model.scope().variables();
        let (mut searched, mut principal) =
            (vec![false; all().len()], vec![model.outputs().is_none(); all().len()]);
        let phases = &model.strategy().phases;
        phases
            .iter()
            .flat_map(|phase| &phase.variables)
            .for_each(|variable| searched[variable.index()] = true);
        model.outputs().into_iter().flatten().for_each(|variable| principal[variable.index()] = true);
        let own = |sort, wanted: &dyn Fn(usize) -> bool, auxiliary| {
            let variables = all().filter(|variable| variable.sort() == sort && wanted(variable.index()));
            Stage {
                phase: Phase::new(variables, VariableChoice::FailureWeighted, ValueChoice::Minimum),
                own: true,
                auxiliary,
                sort,
                hints: Vec::new(),
            }
        };
        let advised = || {
            phases.iter().flat_map(|phase| {
                phase.variables.chunk_by(|a, b| a.sort() == b.sort()).map(|variables| {
                    let mut part =
                        Phase::new(variables.iter().copied(), phase.variable_choice, phase.value_choice);
                    part.precision = phase.precision;
                    Stage {
                        phase: part,
                        own: false,
                        auxiliary: false,
                        sort: variables[0].sort(),
                        hints: Vec::new(),
                    }
                })
            })
        };
        let is_output = |index: usize| principal[index] && !searched[index];
        let is_other = |index: usize| !principal[index] && !searched[index];
        // Reals come last: a conflict among the other sorts would be found again in every narrow box. All of them
        // end at the solver's precision, even if their phase asks for less.
        let real_outputs = own(Sort::Real, &is_output, false);
        let principal_reals = real_outputs.phase.variables.clone();
        let hinted = || warm_start::stages(model, &|index| !is_other(index), false).into_iter();
        let mut rest = vec![own(Sort::Set, &is_output, false), own(Sort::Integer, &is_output, false)];
        rest.extend(warm_start::stages(model, &is_other, true));
        rest.extend([
            own(Sort::Set, &is_other, true),
            own(Sort::Integer, &is_other, true),
            real_outputs,
            own(Sort::Real, &|index| !is_output(index), true),
        ]);
        let rest = || {
            rest.iter()
                .filter(|stage| stage.sort == Sort::Integer || !stage.phase.variables.is_empty())
                .cloned()
        };
        let unadvised =
            [Sort::Set, Sort::Integer, Sort::Real].map(|sort| own(sort, &|index| searched[index], false));
        let warm_start = model
            .strategy()
            .warm_start
            .iter()
            .filter_map(|(variable, value)| Some((*variable, value.to_i64()?)));
        Self {
            plans: [
                hinted().chain(advised()).chain(rest()).collect(),
                advised().chain([own(Sort::Integer, &|index| !searched[index], false)]).collect(),
                hinted().chain(unadvised).chain(rest()).collect(),
                vec![own(Sort::Integer, &|_| true, false)],
            ],
            plan: Plan::Advised,
            weights: Vec::new(),
            increment: 1.0,
            hints: Vec::new(),
            warm_start: warm_start.collect(),
            remembered: Vec::new(),
            selectors: Vec::new(),
            last_conflict: None,
            maximized: None,
            precision: Width::default().get(),
            real_objective: None,
            dives_on_reals: false,
            principal_reals,
            slacks: Slacks::new(model),
            rng: Rng::with_seed(0),
        }
    }

    /// Whether the model has a phase.
    pub(crate) fn has_phases(&self) -> bool {
        self.plans[Plan::Advised as usize].iter().any(|stage| !stage.own && stage.hints.is_empty())
    }

    /// The variables on which solutions differ.
    pub(crate) fn principal_variables(&self) -> impl Iterator<Item = Variable> {
        let stages = self.plans[Plan::Principal as usize]
            .iter()
            .filter(|stage| !stage.auxiliary && stage.hints.is_empty());
        stages.flat_map(|stage| stage.phase.variables.iter().copied())
    }

    /// Forgets what an earlier search taught.
    pub(crate) fn reset(&mut self, space: &dyn Space, goal: &Goal) {
        self.weights =
            space.scope().variables().map(|variable| 1.0 + space.degree(variable) as f32).collect();
        self.hints = vec![None; self.weights.len()];
        self.warm_start.iter().for_each(|(variable, value)| self.hints[variable.index()] = Some(*value));
        self.leave_selectors_off();
        (self.increment, self.last_conflict) = (1.0, None);
        self.real_objective = RealObjective::of(goal);
        self.maximized = match goal {
            Goal::Maximize(term) => {
                term.expression().variables().first().copied().filter(|_| term.expression().parts().is_none())
            }
            _ => None,
        };
    }

    /// Starts a run with `plan`, the heaviest variables first where not all of them are looked at.
    pub(crate) fn start_run(&mut self, plan: Plan) {
        (self.plan, self.last_conflict) = (plan, None);
        for stage in self.plans[plan as usize]
            .iter_mut()
            .filter(|stage| stage.own && stage.phase.variables.len() > LOOKAHEAD)
        {
            stage.phase.variables.sort_by(|a, b| self.weights[b.index()].total_cmp(&self.weights[a.index()]));
        }
    }

    /// Whether the choice at `cursor` was the solver's own, and not of the model's phases.
    #[inline]
    pub(crate) fn is_own(&self, cursor: Cursor) -> bool {
        self.plans[self.plan as usize].get(cursor.stage as usize).is_some_and(|stage| stage.own)
    }

    /// Whether a decision at `cursor` only completes a solution, and cannot lead to other values of the outputs.
    #[inline]
    pub(crate) fn is_auxiliary<D: Domain>(&self, pc: &Pc<D>, cursor: Cursor) -> bool {
        self.plans[self.plan as usize].get(cursor.stage as usize).is_none_or(|stage| stage.auxiliary)
            && (!D::holds(Sort::Real) || self.are_principal_reals_narrow(pc))
    }

    /// Until they are, any decision may bear on which values they take.
    fn are_principal_reals_narrow(&self, space: &dyn Space) -> bool {
        self.principal_reals.iter().all(|real| !crate::reals::is_open(space.reals(*real), self.precision))
    }

    /// Learns from a failure under `decision`, which was taken at `cursor`.
    #[inline]
    pub(crate) fn failed<D: Domain>(&mut self, pc: &Pc<D>, decision: &Decision, cursor: Cursor) {
        /// Each failure counts this much more than the one before.
        const GROWTH: f32 = 1.002;
        let stage = self.plans[self.plan as usize].get(cursor.stage as usize);
        if stage.is_none_or(|stage| stage.phase.variable_choice != VariableChoice::FailureWeighted) {
            return;
        }
        if let Decision::Narrow(variable, _) = decision {
            self.weights[variable.index()] += self.increment;
            if stage.is_some_and(|stage| stage.own) {
                self.last_conflict.get_or_insert(*variable);
            }
        }
        for variable in pc.culprits() {
            if let Some(weight) = self.weights.get_mut(variable.index()) {
                *weight += self.increment;
            }
        }
        self.increment *= GROWTH;
        if self.increment > 1e15 {
            self.rescale_weights();
        }
    }

    #[cold]
    fn rescale_weights(&mut self) {
        self.weights.iter_mut().for_each(|weight| *weight = (*weight / self.increment).max(1e-15));
        self.increment = 1.0;
    }

    /// Steers value choices toward `solution`, if there is one, and retires the warm start.
    pub(crate) fn found(&mut self, scope: &Scope, solution: Option<&Solution>) {
        self.last_conflict = None;
        for (variable, hint) in scope.variables().zip(&mut self.hints) {
            *hint = solution.and_then(|solution| {
                solution.value(variable).or_else(|| self.slacks.truth_in(solution, variable))
            });
        }
        self.leave_selectors_off();
    }

    /// Changes the weights by chance, so that threads with other seeds go other ways.
    pub(crate) fn perturb(&mut self) {
        self.weights.iter_mut().for_each(|weight| *weight *= 1.0 + self.rng.f32());
    }

    /// Steers value choices toward the integers that are fixed in `space`.
    pub(crate) fn aim_at(&mut self, space: &dyn Space) {
        let integers =
            space.scope().variables().zip(&mut self.hints).filter(|(x, _)| x.sort() == Sort::Integer);
        for (variable, hint) in integers.filter(|(x, _)| space.scope().visibility(*x) == Visibility::Shown) {
            *hint = space.value(variable).and_then(|value| value.to_i64()).or(*hint);
        }
    }

    /// Steers value choices by the warm start alone.
    pub(crate) fn return_to_warm_start(&mut self) {
        self.hints.fill(None);
        self.warm_start.iter().for_each(|(variable, value)| self.hints[variable.index()] = Some(*value));
        self.leave_selectors_off();
    }

    /// The decision on an open atom: the side of the estimate or of the best solution if there is one, and otherwise
    /// the atom itself.
    #[inline]
    pub(crate) fn decide_on(&self, atom: Atom, estimate: Option<f64>) -> Decision {
        let hint = estimate.map(|value| value.round() as i64).or(self.hints[atom.variable().index()]);
        let is_denied = hint.is_some_and(|value| !atom.admits(value));
        Decision::Narrow(atom.variable(), if is_denied { !atom } else { atom }.narrowing())
    }

    /// What to do at a propagated node. Moves `cursor` past what is fixed. The model's own value choices
    /// give way to the warm start, and to the best solution only if search is `free`.
    #[inline]
    pub(crate) fn decide<D: Domain>(
        &mut self,
        pc: &Pc<D>,
        cursor: &mut Cursor,
        solved: bool,
        free: bool,
    ) -> Branching {
        let domain = pc.domain();
        let (stage, open) = loop {
            let Some(stage) = self.plans[self.plan as usize].get(cursor.stage as usize) else {
                return Branching::Solution;
            };
            let rest = &stage.phase.variables[cursor.position as usize..];
            if stage.sort != Sort::Integer && !stage.hints.is_empty() {
                if !solved && let Some(decision) = warm_start::decide(pc, stage, &mut cursor.position) {
                    return Branching::Branch(decision);
                }
            } else if stage.sort != Sort::Integer {
                let (position, rng) = (&mut cursor.position, &mut self.rng);
                let branching = match stage.sort {
                    Sort::Set if D::holds(Sort::Set) => sets::decide(pc, stage, position, &self.weights, rng),
                    Sort::Real if D::holds(Sort::Real) => {
                        let dives = self.dives_on_reals && stage.own && !cursor.has_denied_cut;
                        dives.then(|| reals::dive(pc, stage, position, self.precision)).flatten().or_else(
                            || {
                                reals::decide(
                                    pc,
                                    stage,
                                    position,
                                    (self.precision, self.real_objective),
                                    solved,
                                    rng,
                                )
                            },
                        )
                    }
                    _ => None,
                };
                if let Some(branching) = branching {
                    return lattice_split::instead_of(pc, stage, branching, self.real_objective);
                }
            } else if let Some(skipped) = rest.iter().position(|variable| is_open(pc, *variable)) {
                cursor.position += skipped as u32;
                break (stage, &rest[skipped..]);
            }
            (cursor.stage, cursor.position) = (cursor.stage + 1, 0);
        };
        let open = if stage.own { &open[..open.len().min(LOOKAHEAD)] } else { open };
        let conflict =
            self.last_conflict.filter(|variable| is_open(pc, *variable) && open.contains(variable));
        self.last_conflict = conflict;
        let variable = conflict.unwrap_or_else(|| match stage.phase.variable_choice {
            VariableChoice::LeastSlack => self.slacks.least(pc, open),
            choice => variables::choose(pc, open, choice, &self.weights, &mut self.rng),
        });
        if stage.own
            && D::Integer::PRECISION.holds_bounds()
            && (solved || self.hints[variable.index()].is_none())
            && let Some(estimate) = pc.estimate(variable).filter(|_| !pc.has_residual(variable))
            && let Some(decision) = estimates::of_integer(variable, domain, estimate)
        {
            return Branching::Branch(decision);
        }
        if let Some(value) = self.hints[variable.index()].filter(|_| stage.own || free || !solved)
            && variable.sort() == Sort::Integer
            && domain.contains(variable, value)
            && (!pc.has_residual(variable) || pc.candidates(variable).contains(value))
        {
            return Branching::Branch(Decision::Narrow(variable, Narrowing::Exactly(value)));
        }
        if const { D::Integer::SPLIT.is_some() }
            && self.maximized != Some(variable)
            && let Some(decision) = lattice_split::of_integers(pc, stage, variable)
        {
            return Branching::Branch(decision);
        }
        let choice = match (
            stage.own,
            stage.own && variables::count(pc, variable) > ENUMERATED,
            self.maximized == Some(variable),
        ) {
            (false, ..) => stage.phase.value_choice,
            (_, false, false) => ValueChoice::Minimum,
            (_, false, true) => ValueChoice::Maximum,
            (_, true, false) => ValueChoice::Split,
            (_, true, true) => ValueChoice::ReverseSplit,
        };
        values::divide(
            pc,
            variable,
            choice,
            &mut self.rng,
            Unbounded { boxes: cursor.boxes, fair: stage.own },
        )
    }
}
