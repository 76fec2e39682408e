//! Proofs that a box holds at least one solution, for any number of equations.
//!
//! Some variables are fixed, and the interval Newton operator proves a root in the others, as in Kearfott, "On
//! proving existence of feasible points in equality constrained optimization problems" (1998).

use std::sync::Arc;

use lattice_core::RealInterval;

use super::active_set::ActiveSet;
use super::existence::enclose_root;
use crate::algebra::formulation::Formulation;
use crate::arithmetic::packed::Packed;
use crate::graph::constraint::{ConstraintOrigin, Sense};
use crate::graph::packed_node::PackedGraph;
use crate::interface::effort::Effort;
use crate::newton::operator::NewtonOperator;
use crate::system::bounds::DeclaredBounds;
use crate::system::definition::System;

/// Moves a point onto the constraints in floating point, then proves that a solution lies next to it.
///
/// [Whole](System::is_whole) variables are rounded and fixed first. An equation that depends on the others is shown
/// to follow from them by exact elimination. Minimisation takes its upper bounds from here.
#[derive(Clone, Debug)]
#[doc(alias = "upper bounding", alias = "LoupFinder")]
pub struct PointFinder {
    system: System,
    graph: Arc<PackedGraph>,
    formulation: Arc<Formulation>,
    bounds: Arc<[DeclaredBounds]>,
    /// The stated equations, but for those that only make a variable whole.
    equations: Vec<usize>,
    operator: NewtonOperator,
    values: Vec<Packed>,
    active_set: ActiveSet,
    /// How often in a row the active set has failed, and how many points it is still to pass over for that.
    pause: (u32, u32),
    longest_pause: u32,
}

impl PointFinder {
    /// Prepares for the constraints and the domain of `system`.
    pub fn new(system: &System) -> Self {
        let system = system.stated_system();
        let (graph, formulation) = (system.packed_graph(), system.formulation());
        let equations = formulation.rows.iter().filter(|row| row.sense == Sense::Equal);
        let equations: Vec<_> = equations.map(|row| row.constraint).collect();
        let bounds: Arc<[DeclaredBounds]> = system.declared_bounds().into();
        Self {
            system: system.clone(),
            values: vec![Packed::entire(); graph.nodes.len()],
            operator: NewtonOperator::for_rows(&graph, equations.clone()),
            active_set: ActiveSet::new(system, Arc::clone(&bounds)),
            pause: (0, 0),
            longest_pause: 16,
            graph,
            formulation,
            bounds,
            equations,
        }
    }

    /// For points that were costly to find: it tries its costly proof on each, however often that fails.
    pub(crate) fn tireless(self) -> Self {
        Self { longest_pause: 0, ..self }
    }

    /// A narrow box in the domain that holds a solution, sought from `start`.
    ///
    /// If the system has an objective, the box's last side encloses it, and a point whose objective is not
    /// below `cutoff` is given up.
    ///
    /// # Panics
    ///
    /// Panics unless `start` has a number for each side of the system.
    pub fn find(&mut self, start: &[f64], cutoff: f64, effort: &mut Effort<'_>) -> Option<Vec<RealInterval>> {
        let mut start = start.to_vec();
        self.system.objective_side().into_iter().for_each(|side| start[side] = 0.0);
        self.clamp(&mut start)?;
        let mut point = start.clone();
        let inside = self
            .approach(&mut point, cutoff, effort)
            .and_then(|columns| self.prove(&point, &columns, effort));
        let inside = inside.and_then(|sides| self.with_objective(sides, cutoff));
        // Moving inside the inequalities can cost more than it should, where they meet at a narrow angle.
        let cutoff = match (&inside, self.system.objective_side()) {
            (None, _) => cutoff,
            (Some(sides), Some(side)) => sides[side].low() - 1e-8 * sides[side].magnitude().max(1.0),
            (Some(_), None) => return inside,
        };
        let starts = if start == point { vec![start] } else { vec![start, point] };
        starts.iter().find_map(|start| self.prove_on_boundary(start, cutoff, effort)).or(inside)
    }

    fn prove_on_boundary(
        &mut self,
        point: &[f64],
        cutoff: f64,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        let margin = if cutoff.is_finite() { 1e-9 * cutoff.abs() } else { 0.0 };
        self.active_set.is_promising(point, cutoff - margin, effort).then_some(())?;
        if self.pause.1 > 0 {
            self.pause.1 -= 1;
            return None;
        }
        let sides = self.active_set.prove(point, effort).and_then(|sides| self.with_objective(sides, cutoff));
        let failures = if sides.is_some() { 0 } else { self.pause.0.saturating_add(1) };
        self.pause = (failures, (failures / 8).min(self.longest_pause));
        sides
    }

    /// Adds the objective to the box of a solution, if it is below `cutoff` there.
    fn with_objective(&self, mut sides: Vec<RealInterval>, cutoff: f64) -> Option<Vec<RealInterval>> {
        if let Some(side) = self.system.objective_side() {
            sides[side] = self.system.objective_value(&sides).filter(|value| value.high() < cutoff)?;
        }
        Some(sides)
    }

    /// Moves a point between the declared bounds, and rounds its whole variables.
    fn clamp(&self, point: &mut [f64]) -> Option<()> {
        for (side, value) in point.iter_mut().enumerate() {
            let inner = self.bounds[side].inner;
            let range = if inner.is_empty() { self.system.domain()[side] } else { inner };
            *value = match self.formulation.is_whole[side] {
                true => value.round().max(range.low().ceil()).min(range.high().floor()) + 0.0,
                false => value.max(range.low()).min(range.high()),
            };
            value.is_finite().then_some(())?;
        }
        Some(())
    }

    /// Moves the point onto the constraints, unless its objective then fails to be below `cutoff`.
    fn approach(&mut self, point: &mut [f64], cutoff: f64, effort: &mut Effort<'_>) -> Option<Vec<usize>> {
        let columns = self.iterate(point, effort)?;
        let mut objective =
            self.graph.constraints.iter().filter(|row| row.origin == ConstraintOrigin::Objective);
        objective.all(|row| self.values[row.root].high() < cutoff).then_some(columns)
    }

    /// Clamps the point to the domain and evaluates the graph there, with zero for the objective's side.
    fn evaluate(&mut self, point: &mut [f64], effort: &mut Effort<'_>) -> Option<()> {
        effort.spend(self.values.len());
        self.clamp(point)?;
        point.iter().zip(&mut self.values).for_each(|(&value, slot)| *slot = Packed::point(value));
        for position in point.len()..self.values.len() {
            self.values[position] =
                Some(self.graph.nodes[position].forward(&self.values)).filter(|value| !value.is_empty())?;
        }
        Some(())
    }

    /// Newton's method on the equations and on the inequalities that were seen to fail, which it aims to
    /// satisfy with a little to spare. Returns the variables that it last moved.
    fn iterate(&mut self, point: &mut [f64], effort: &mut Effort<'_>) -> Option<Vec<usize>> {
        let graph = Arc::clone(&self.graph);
        let (mut active, mut columns, mut operator) = (self.equations.clone(), Vec::new(), None);
        let mut last_violation = f64::INFINITY;
        for round in 0..12 {
            self.evaluate(point, effort)?;
            let (mut violation, count) = (0.0_f64, active.len());
            for index in self.formulation.rows.iter().map(|row| row.constraint) {
                let row = &graph.constraints[index];
                let value = self.values[row.root];
                let excess = if row.is_equation() {
                    value.absolute().low() - 4.0 * value.width()
                } else {
                    value.low() - row.sense.range().high()
                };
                violation = violation.max(excess);
                // An inequality that is only just met would not survive the width of a proved box.
                let is_marginal = !row.is_equation()
                    && row.sense.range().high() == 0.0
                    && value.high() > 0.0
                    && round == 0
                    && count > 0;
                if (excess > 0.0 || is_marginal) && !active.contains(&index) {
                    active.push(index);
                }
            }
            if violation <= 0.0 && (round > 0 || active.is_empty()) {
                return Some(columns);
            }
            if active.len() > count {
                operator = Some(NewtonOperator::for_rows(&graph, active.clone()));
            } else if round > 2 && violation > 0.5 * last_violation {
                return (violation < 1e-9).then_some(columns);
            }
            last_violation = violation;
            let spare = |row: usize| {
                let size = graph.constraints[row]
                    .tape
                    .iter()
                    .map(|&node| self.values[node].magnitude())
                    .fold(0.0, f64::max);
                if graph.constraints[row].is_equation() {
                    0.0
                } else {
                    -1e-11 * size - 100.0 * self.values[graph.constraints[row].root].width()
                }
            };
            // A variable at a bound has no room to move, or to be enclosed.
            let room = |(&value, domain): (&f64, &RealInterval)| {
                (value - domain.low()).min(domain.high() - value).min(1.0 + value.abs())
                    + 1e-9 * domain.width().min(1.0)
            };
            let rooms: Vec<f64> = point.iter().zip(self.system.domain()).map(room).collect();
            let operator = operator.as_mut().unwrap_or(&mut self.operator);
            match operator.approach(
                &graph,
                point,
                spare,
                |column| if self.formulation.is_whole[column] { 0.0 } else { rooms[column] },
                effort,
            ) {
                Some(moved) => columns = moved,
                None => return (violation <= 0.0).then_some(columns),
            }
        }
        None
    }

    /// Encloses a solution of the equations in the given variables, with the others fixed, and checks the rest.
    fn prove(
        &mut self,
        point: &[f64],
        columns: &[usize],
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        let sides: Vec<_> = point.iter().map(|&value| RealInterval::point(value)).collect::<Option<_>>()?;
        if self.holds(&sides, &[], effort) {
            return Some(sides);
        }
        let is_free = |&column: &usize| {
            let inner = self.bounds[column].inner;
            inner.low() < point[column] && point[column] < inner.high()
        };
        let columns: Vec<usize> = columns.iter().copied().filter(is_free).collect();
        let (sides, rank) = enclose_root(&mut self.operator, &self.graph, &sides, &columns, effort)?;
        let solved: Vec<usize> = match rank == self.equations.len() {
            true => self.equations.clone(),
            false => self.operator.solved_rows().collect(),
        };
        self.holds(&sides, &solved, effort).then_some(sides)
    }

    /// Whether each point of the box that satisfies the `solved` equations is a solution.
    fn holds(&self, sides: &[RealInterval], solved: &[usize], effort: &mut Effort<'_>) -> bool {
        let values = self.system.evaluate(sides);
        effort.spend(2 * values.len());
        sides.iter().zip(&*self.bounds).all(|(side, bounds)| side.is_subset(bounds.inner))
            && self.formulation.rows.iter().all(|row| {
                let constraint = &self.system.constraints()[row.constraint];
                match solved.contains(&row.constraint) {
                    true => self.system.is_continuous(constraint, &values),
                    false => self.system.is_entailed(constraint, &values),
                }
            })
    }
}
