//! Holds the answers of a search to those of brute force.

use std::time::Duration;

use lattice_core::{Assigned, Domain, Goal, Model, ModelError, RealInterval, Solution};
use pc::{Halt, Interrupt, Options, Pc};
use search::real::Width;
use search::{Ending, Learning, Limits, Solver};

use super::formulas::GRID;
use crate::oracle::evaluate;
use crate::real::Planted;

/// No search of a few hundred points needs nearly so much.
const MOST_NODES: u64 = 200_000;
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// The width at which a real counts as fixed. It is far below the steps of the grid.
const PRECISION: Width = match Width::new(1e-4) {
    Ok(width) => width,
    Err(_) => panic!("it is positive"),
};

/// What a search gave.
pub(super) struct Answer {
    solutions: Vec<Solution>,
    /// `None` if it said that the problem has numbers beyond the domain, which is an honest lack of an answer.
    ending: Option<Ending>,
}

/// A domain with its type erased, so that only these two methods are compiled for each.
pub(super) trait Solves {
    fn solve(&self, model: &Model, options: Options, learning: Learning) -> Result<Answer, ModelError>;

    /// Whether propagation keeps the planted solution.
    fn keeps(&self, planted: &Planted) -> Result<bool, ModelError>;
}

impl<D: Domain, F: Fn() -> D> Solves for F {
    fn solve(&self, model: &Model, options: Options, learning: Learning) -> Result<Answer, ModelError> {
        let mut solver = Solver::with_options(self(), model, options)?;
        solver.set_learning(learning);
        solver.set_precision(PRECISION);
        solver.set_limits(Limits::new().with_nodes(MOST_NODES).with_time(TIME_LIMIT));
        let mut solutions = Vec::new();
        let outcome = solver.solutions().try_for_each(|found| found.map(|solution| solutions.push(solution)));
        Ok(Answer { solutions, ending: outcome.ok().and(solver.ending()) })
    }

    fn keeps(&self, planted: &Planted) -> Result<bool, ModelError> {
        let mut pc = Pc::new(self(), planted.model())?;
        pc.set_interrupt(Interrupt::new().with_deadline(std::time::Instant::now() + TIME_LIMIT));
        let is_failed = pc.propagate() == Err(Halt::Failed);
        let sides = || planted.model().scope().variables().map(|x| pc.project_real(x)).collect::<Vec<_>>();
        Ok(!is_failed && planted.lies_in(&sides()))
    }
}

/// The point that a solution stands for, and whether its reals were given as points and not as narrow intervals.
fn snapped(model: &Model, solution: &Solution) -> Result<(Solution, bool), String> {
    let mut is_exact = true;
    let snap = |variable| match solution.get(variable)? {
        Assigned::Real(range) => {
            is_exact &= range.is_point();
            let value = GRID.into_iter().find(|value| range.width() < 0.1 && range.contains(*value));
            RealInterval::point(value?).map(Assigned::Real)
        }
        other => Some(other.clone()),
    };
    let point: Option<Solution> = model.scope().variables().map(snap).collect();
    Ok((point.ok_or_else(|| format!("search gives {solution:?}, which is no solution"))?, is_exact))
}

/// The objective at a point, negated if it is maximised, as an integer or else as a double, which is exact on the
/// grid. It is `None` where the objective is undefined.
fn cost(goal: &Goal, point: &Solution) -> Option<(Option<lattice_core::Integer>, f64)> {
    let sign: i64 = if matches!(goal, Goal::Maximize(_)) { -1 } else { 1 };
    match evaluate(goal.objective()?.expression(), point).ok()?? {
        Assigned::Integer(value) => Some((Some(&value * &sign.into()), 0.0)),
        Assigned::Real(value) => Some((None, value.low() * sign as f64)),
        _ => None,
    }
}

impl Answer {
    pub(super) fn is_given(&self) -> bool {
        self.ending.is_some()
    }

    /// Says what is wrong with it, given all the solutions of `model`.
    pub(super) fn judge(&self, model: &Model, expected: &[Solution]) -> Result<(), String> {
        let mut found: Vec<Solution> = Vec::new();
        let mut is_approximate = false;
        for solution in &self.solutions {
            let (point, is_exact) = snapped(model, solution)?;
            let has_reals = point.clone().into_iter().any(|value| matches!(value, Assigned::Real(_)));
            if !expected.contains(&point) {
                // A narrow interval may hold a point that fails a strict comparison by a tie.
                if is_exact {
                    return Err(format!("search gives {solution:?}, which is no solution"));
                }
                is_approximate = true;
            } else if !found.contains(&point) {
                found.push(point);
            } else if !has_reals {
                // The two halves of a real interval share their common end, so only a real may come twice.
                return Err(format!("search gives {solution:?} twice"));
            }
        }
        match self.ending {
            None => Ok(()),
            Some(Ending::Complete) if model.goal().objective().is_none() => {
                let lost = expected.iter().find(|solution| !found.contains(solution));
                lost.map_or(Ok(()), |lost| Err(format!("search ends without the solution {lost:?}")))
            }
            Some(Ending::Complete) if is_approximate => Ok(()),
            Some(Ending::Complete) => {
                let costs = expected.iter().filter_map(|point| Some((cost(model.goal(), point)?, point)));
                let best = costs.reduce(|best, next| if next.0 < best.0 { next } else { best });
                let last = found.last().map(|point| cost(model.goal(), point));
                if last == best.as_ref().map(|(cost, _)| Some(cost.clone())) {
                    return Ok(());
                }
                Err(format!(
                    "search proves {:?} optimal, but the best is {:?}",
                    found.last(),
                    best.map(|(_, point)| point)
                ))
            }
            Some(_) => Err(format!("search does not end within {MOST_NODES} nodes and {TIME_LIMIT:?}")),
        }
    }
}
