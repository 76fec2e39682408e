//! What the heuristic does from one search to the next: it follows the variables that come and go, and remembers.

use lattice_core::{Goal, Phase, Scope, Sort, ValueChoice, Variable, VariableChoice, Visibility};

use super::heuristic::Heuristic;
use super::stage::{Plan, Stage};
use crate::space::Space;

impl Heuristic {
    /// Branches on one more variable, as on an output that no phase names.
    pub(crate) fn add(&mut self, variable: Variable) {
        let sort = variable.sort();
        for plan in [Plan::Advised, Plan::AdvisedThenAll, Plan::Principal, Plan::Everything] {
            let stages = &mut self.plans[plan as usize];
            let is_plain = |stage: &Stage| stage.own && stage.hints.is_empty();
            let is_for_outputs = |stage: &Stage| is_plain(stage) && !stage.auxiliary && stage.sort == sort;
            if let Some(stage) = stages.iter_mut().rfind(|stage| is_for_outputs(stage)) {
                stage.phase.variables.push(variable);
            } else if matches!(plan, Plan::Advised | Plan::Principal) {
                // Sets come first and reals last, as they do in a model.
                let follows = |stage: &Stage| {
                    is_plain(stage) && (sort == Sort::Set || stage.auxiliary && stage.sort == sort)
                };
                let place = stages.iter().position(follows).unwrap_or(stages.len());
                let phase = Phase::new([variable], VariableChoice::FailureWeighted, ValueChoice::Minimum);
                stages.insert(place, Stage { phase, own: true, auxiliary: false, sort, hints: Vec::new() });
            }
        }
        self.principal_reals.extend((sort == Sort::Real).then_some(variable));
    }

    /// Forgets the variables that were taken back.
    pub(crate) fn keep_to(&mut self, scope: &Scope) {
        let is_present = |variable: &Variable| scope.visibility(*variable) != Visibility::Absent;
        let own = self.plans.iter_mut().flatten().filter(|stage| stage.own && stage.hints.is_empty());
        own.for_each(|stage| stage.phase.variables.retain(is_present));
        self.principal_reals.retain(is_present);
        self.selectors.retain(is_present);
    }

    /// Like [`reset`](Self::reset), but keeps the weights. A free search also starts from the last solution.
    pub(crate) fn go_on(&mut self, space: &dyn Space, goal: &Goal, is_free: bool) {
        let (weights, increment) = (std::mem::take(&mut self.weights), self.increment);
        self.reset(space, goal);
        self.weights[..weights.len()].copy_from_slice(&weights);
        self.increment = increment;
        for (hint, value) in self.hints.iter_mut().zip(&self.remembered).filter(|_| is_free) {
            *hint = value.or(*hint);
        }
        self.leave_selectors_off();
    }

    /// Notes the values of a solution, for the search that [goes on](Self::go_on) from it.
    pub(crate) fn remember(&mut self, space: &dyn Space) {
        let is_wanted =
            |x: &Variable| x.sort() == Sort::Integer && space.scope().visibility(*x) != Visibility::Absent;
        let value = |variable: Variable| space.value(Some(variable).filter(is_wanted)?)?.to_i64();
        self.remembered.clear();
        self.remembered.extend(space.scope().variables().map(value));
    }

    /// Makes room for the variables that were added during this search.
    pub(crate) fn make_room(&mut self, scope: &Scope) {
        self.weights.resize(scope.variables().len(), 1.0);
        self.hints.resize(self.weights.len(), None);
    }

    pub(super) fn leave_selectors_off(&mut self) {
        self.selectors.iter().for_each(|selector| self.hints[selector.index()] = Some(0));
    }
}
