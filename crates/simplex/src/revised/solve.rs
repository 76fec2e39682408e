//! The loop of a solve.
//!
//! The working costs always have the right signs, so the dual method can always run, and it does while a basic
//! variable violates a bound. If true reduced costs then have wrong signs, the primal method mends them.

use super::state::{Revised, Step};
use crate::termination::Termination;

/// After a larger move, the values are computed anew before they are believed.
const LARGEST_SAFE_MOVE: f64 = 1e6;
/// How often one solve does that.
const MOST_CHECKS: usize = 3;

impl Revised {
    pub(crate) fn solve(&mut self, work_limit: usize, cutoff: f64) -> Termination {
        (self.work, self.iterations, self.farkas) = (1, 0, None);
        if self.crossed > 0 {
            self.farkas = Some(Vec::new());
            return Termination::Infeasible;
        }
        self.take_changes();
        let termination = self.iterate(work_limit, cutoff);
        if self.objective.len() <= self.work {
            let terms = self.objective.iter().map(|&(index, cost)| cost * self.unscaled_value(index));
            self.objective_value = terms.sum::<f64>() / self.objective_scale;
        }
        termination
    }

    fn take_changes(&mut self) {
        if self.matrix.nonzeros > 2 * self.scaled_nonzeros {
            self.rescale();
        }
        if !(self.is_factorized && self.is_priced && self.objective_value.is_finite()) {
            return self.refresh();
        }
        self.work += 2 * self.changed.len();
        while let Some(index) = self.changed.pop() {
            let variable = &mut self.variables[index as usize];
            variable.is_changed = false;
            if variable.is_basic() {
                self.infeasibilities.set(variable.slot as usize, variable.infeasibility());
                continue;
            }
            let place = variable.resting_place();
            self.move_to(index as usize, place);
            let variable = &mut self.variables[index as usize];
            variable.perturb(&mut self.noise);
            Self::review(variable, index, &mut self.suspects);
        }
        self.apply_moves();
    }

    fn iterate(&mut self, work_limit: usize, cutoff: f64) -> Termination {
        let most_iterations = 1000 + 50 * self.variables.len();
        let (mut checks, mut failures) = (0, 0);
        loop {
            let leaving = self.infeasibilities.best(&mut self.work);
            let entering = if leaving.is_none() { self.choose_entering() } else { None };
            let is_optimal = leaving.is_none() && entering.is_none();
            let is_cut_off = self.exceeds(cutoff);
            if is_optimal || is_cut_off {
                // After a long solve, a last factorisation costs little and gives the most accurate answer.
                let is_long = self.work > 20 * self.factorization_work && !self.is_fresh;
                if checks < MOST_CHECKS && (is_long || self.largest_move > LARGEST_SAFE_MOVE) {
                    checks += 1;
                    self.is_factorized = !is_long;
                    self.refresh();
                    continue;
                }
                return if is_cut_off { Termination::Cutoff } else { Termination::Optimal };
            }
            if (self.iterations > 0 && self.work >= work_limit) || self.iterations >= most_iterations {
                return Termination::IterationLimit;
            }
            let step = match (leaving, entering) {
                (Some(slot), _) => self.dual_iteration(slot),
                (None, entering) => entering.map_or(Step::Moved, |variable| self.primal_iteration(variable)),
            };
            match step {
                Step::Ray if leaving.is_some() => return Termination::Infeasible,
                Step::Ray => return Termination::Unbounded,
                Step::Moved => {
                    self.iterations += 1;
                    self.is_factorized = !self.is_worn() && self.objective_value.is_finite();
                }
                Step::Inaccurate if !self.is_fresh => self.is_factorized = false,
                Step::Inaccurate => {
                    // Even fresh factors cannot make this pivot, so the other variables get their turn.
                    failures += 1;
                    let basic = leaving.map(|slot| self.factors.variables[slot] as usize);
                    if let Some(index) = basic.or(entering) {
                        let variable = &mut self.variables[index];
                        variable.weight = (1e6 * variable.weight).min(1e100);
                        leaving.inspect(|&slot| self.infeasibilities.set(slot, variable.infeasibility()));
                    }
                    if failures > 20 {
                        return Termination::IterationLimit;
                    }
                }
            }
            if !self.is_factorized {
                self.refresh();
            }
        }
    }

    /// Whether the bound that the multipliers give is above `cutoff`.
    fn exceeds(&mut self, cutoff: f64) -> bool {
        let mut margin = self.objective_value - cutoff / self.objective_scale;
        for &index in &self.suspects {
            if margin <= 0.0 {
                break;
            }
            let variable = &self.variables[index as usize];
            if variable.is_dual_infeasible() {
                margin -= variable.reduced_cost.abs() * variable.room(variable.reduced_cost < 0.0);
            }
            self.work += 1;
        }
        margin > 0.0
    }
}
