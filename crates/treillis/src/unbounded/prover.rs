//! When a proof is tried during a search, and with which guesses.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use lattice_core::{Model, Solution, Variable};
use search::Limits;

use super::curve::{Direction, Elimination, is_certificate, open_ends};
use super::{directions, linear};

/// The radii within which a direction of the recession cone is sought. A short one is found sooner.
const RADII: [i64; 2] = [8, 4096];

/// Propagation can converge slowly on the cone, which no limit on nodes would stop. A cone that takes this long is not
/// searched again.
const CONE_TIME: Duration = Duration::from_secs(2);

/// One attempt tries about this many directions along the axes, divided by the size of the model.
const AXES_BUDGET: usize = 1 << 15;

/// Finds one solution of a model without an objective.
pub(crate) type FindSolution<'a> = &'a dyn Fn(Model, &Limits) -> Option<Solution>;

/// Follows the solutions of a search, and now and then tries to prove from them that the objective is unbounded.
pub(crate) struct UnboundednessProver<'a> {
    model: &'a Model,
    limits: &'a Limits,
    find_solution: FindSolution<'a>,
    count: u64,
    /// The last solution, and the one before it.
    latest: [Option<Solution>; 2],
    has_proof: bool,
    is_cone_slow: Cell<bool>,
}

impl<'a> UnboundednessProver<'a> {
    /// Whether a proof could exist for this model. It cannot where the solver sets variables at each restart, since
    /// the model's constraints are then not all that there is.
    pub(crate) fn applies_to(model: &Model) -> bool {
        let variables = model.goal().objective().map_or(Vec::new(), |term| term.expression().variables());
        model.strategy().on_restart.is_empty()
            && variables.into_iter().any(|variable| open_ends(model, variable) != [false; 2])
    }

    /// An attempt stops at the deadline or the cancellation of `limits`.
    pub(crate) fn new(model: &'a Model, limits: &'a Limits, find_solution: FindSolution<'a>) -> Self {
        Self {
            model,
            limits,
            find_solution,
            count: 0,
            latest: [None, None],
            has_proof: false,
            is_cone_slow: Cell::new(false),
        }
    }

    /// Takes the next solution, and breaks once there is a proof. Only the first, second, fourth and so on
    /// start an attempt, so that attempts take a small share of a long search.
    pub(crate) fn observe(&mut self, solution: Solution) -> ControlFlow<()> {
        self.latest = [Some(solution), self.latest[0].take()];
        self.count += 1;
        self.has_proof = self.has_proof || (self.count.is_power_of_two() && self.attempt());
        if self.has_proof { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Whether there is a proof. A search that has run out of the domain's range gets one more attempt.
    pub(crate) fn conclude(self, is_out_of_range: bool) -> bool {
        self.has_proof || (is_out_of_range && !self.count.is_power_of_two() && self.attempt())
    }

    /// Tries for a proof from the last solution.
    fn attempt(&self) -> bool {
        let (model, [Some(solution), earlier]) = (self.model, &self.latest) else { return false };
        let (rows, interrupt) = (linear::rows(model), self.limits.interrupt());
        let elimination = Elimination::new(model, &rows);
        let free: Vec<Variable> =
            elimination.free_variables().filter(|x| open_ends(model, *x) != [false; 2]).collect();
        let size = model.scope().variables().len() + model.constraints().len();
        let cone_limits =
            self.limits.clone().with_nodes(1000 + 2 * size as u64).with_time(CONE_TIME).with_solutions(1);
        let in_cone = RADII.into_iter().take_while(|_| !self.is_cone_slow.get()).filter_map(|radius| {
            let cone = directions::recession_cone(model, &rows, solution, &free, radius)?;
            let started = Instant::now();
            let slopes = (self.find_solution)(cone, &cone_limits);
            self.is_cone_slow.set(started.elapsed() >= CONE_TIME);
            slopes.as_ref().map(directions::of_slopes)
        });
        let proves = |direction: Direction| {
            is_certificate(model, solution, &elimination.curve(&rows, solution, &direction))
        };
        (earlier.iter().map(|earlier| directions::between(model, earlier, solution)))
            .chain(directions::along_axes(model, &free).take(2 + AXES_BUDGET / size))
            .chain(in_cone)
            .take_while(|_| !interrupt.is_due())
            .any(proves)
    }
}
