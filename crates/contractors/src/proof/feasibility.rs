//! Proofs that a box holds at least one solution, for any number of equations.
//!
//! Some variables are fixed, and the interval Newton operator proves a root in the others, as in Kearfott, "On
//! proving existence of feasible points in equality constrained optimization problems" (1998).

use std::sync::Arc;

use lattice_core::RealInterval;

use crate::arithmetic::boxes::is_within;
use crate::arithmetic::packed::Packed;
use crate::graph::constraint::ConstraintOrigin;
use crate::graph::packed_node::PackedGraph;
use crate::interface::effort::Effort;
use crate::newton::operator::NewtonOperator;
use crate::system::definition::{System, Verdict};

/// ε-inflation: widens a side by an eighth, and by a `(relative, absolute)` margin.
pub(crate) fn inflate(side: Packed, (relative, absolute): (f64, f64)) -> Packed {
    let margin = 0.125 * side.width() + relative * side.magnitude() + absolute;
    side + Packed::new(-margin, margin)
}

/// Moves a point onto the constraints in floating point, then proves that a solution lies next to it.
///
/// Minimisation takes its upper bounds from here.
#[derive(Clone, Debug)]
#[doc(alias = "upper bounding", alias = "LoupFinder")]
pub struct PointFinder {
    system: System,
    graph: Arc<PackedGraph>,
    /// The stated equations.
    equations: Vec<usize>,
    operator: NewtonOperator,
    values: Vec<Packed>,
    /// The variables that must keep their values.
    is_pinned: Vec<bool>,
}

impl PointFinder {
    /// Prepares for the constraints and the domain of `system`.
    pub fn new(system: &System) -> Self {
        let graph = system.packed_graph();
        let is_equation = |&row: &usize| {
            graph.constraints[row].is_equation() && graph.constraints[row].origin == ConstraintOrigin::Stated
        };
        let equations: Vec<_> = (0..graph.constraints.len()).filter(is_equation).collect();
        let operator = NewtonOperator::for_rows(&graph, equations.clone());
        Self {
            system: system.clone(),
            is_pinned: vec![false; system.dimension()],
            values: vec![Packed::entire(); graph.nodes.len()],
            graph,
            equations,
            operator,
        }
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
        let mut point = start.to_vec();
        self.system.objective_side().into_iter().for_each(|side| point[side] = 0.0);
        self.is_pinned.fill(false);
        let columns = self.approach(&mut point, cutoff, effort)?;
        self.enclose(&point, &columns, cutoff, effort).or_else(|| {
            // Where the equations are dependent, as x·y = 0 is at the origin, only exact values can be checked.
            for ((value, domain), is_pinned) in
                point.iter_mut().zip(self.system.domain()).zip(&mut self.is_pinned)
            {
                let round = [domain.low(), domain.high(), (*value * 16.0).round() / 16.0];
                if let Some(round) = round.into_iter().find(|round| (round - *value).abs() < 1e-7) {
                    (*value, *is_pinned) = (round, true);
                }
            }
            let columns = self.approach(&mut point, cutoff, effort)?;
            self.enclose(&point, &columns, cutoff, effort)
        })
    }

    /// Proves a box around the point, whose objective must be below `cutoff`. `columns` are the variables that
    /// moved.
    fn enclose(
        &mut self,
        point: &[f64],
        columns: &[usize],
        cutoff: f64,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<RealInterval>> {
        let mut sides: Vec<_> =
            point.iter().map(|&value| RealInterval::point(value)).collect::<Option<_>>()?;
        effort.spend(2 * self.system.nodes().len());
        if self.system.verdict(&sides) != Verdict::Inner {
            sides = self.prove(point, columns, effort)?;
        }
        if let Some(side) = self.system.objective_side() {
            sides[side] = self.system.objective_value(&sides).filter(|value| value.high() < cutoff)?;
        }
        is_within(&sides, self.system.domain()).then_some(sides)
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
        for ((value, domain), slot) in point.iter_mut().zip(self.system.domain()).zip(&mut self.values) {
            *value = Some(value.max(domain.low()).min(domain.high())).filter(|value| value.is_finite())?;
            *slot = Packed::point(*value);
        }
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
            for (index, row) in
                graph.constraints.iter().enumerate().filter(|pair| pair.1.origin == ConstraintOrigin::Stated)
            {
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
                |column| if self.is_pinned[column] { 0.0 } else { rooms[column] },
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
        let mut region: Vec<Packed> = point.iter().map(|&value| Packed::point(value)).collect();
        let is_free = |column: usize| {
            let domain = self.system.domain()[column];
            domain.low() < point[column] && point[column] < domain.high()
        };
        let columns: Vec<usize> = columns.iter().copied().filter(|&column| is_free(column)).collect();
        for _ in 0..4 {
            columns.iter().for_each(|&column| region[column] = inflate(region[column], (1e-14, 1e-15)));
            let image = self.operator.step(&self.graph, &region, effort).ok()??;
            if image.is_proved {
                let sides: Vec<_> = self.operator.image.iter().map(|side| side.unpack()).collect();
                let values = self.system.evaluate(&sides);
                let solved: Vec<usize> = match image.rank == self.equations.len() {
                    true => self.equations.clone(),
                    false => self.operator.solved_rows().collect(),
                };
                let mut stated = self
                    .system
                    .constraints()
                    .iter()
                    .enumerate()
                    .filter(|pair| pair.1.origin == ConstraintOrigin::Stated);
                let holds = stated.all(|(row, constraint)| match solved.contains(&row) {
                    true => self.system.is_continuous(constraint, &values),
                    false => self.system.is_entailed(constraint, &values),
                });
                return holds.then_some(sides);
            }
            // A variable that was not solved for goes back to a point, since its width would widen the image.
            for &column in &columns {
                let image = self.operator.image[column];
                let is_parameter = image.is_subset(region[column]) && region[column].is_subset(image);
                region[column] = if is_parameter { Packed::point(point[column]) } else { image };
            }
        }
        None
    }
}
