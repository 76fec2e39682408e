//! The multivariate interval Newton operator, which narrows a box and can prove that it holds one root.
//!
//! It follows Hansen and Sengupta, "Bounding solutions of systems of equations using interval analysis" (1981).
//! Large sparse systems first try interval Gaussian elimination.

use lattice_core::{Failure, Outcome};

use super::factorization::Factorization;
use super::ordering::banded_order;
use crate::arithmetic::packed::{FLOOR, Packed};
use crate::graph::constraint::{Constraint, ConstraintOrigin};
use crate::graph::packed_node::{PackedGraph, PackedNode};
use crate::interface::effort::Effort;

/// From this many equations on, interval Gaussian elimination is tried first, since it needs no dense inverse.
const LARGE: usize = 24;

/// The operator for some constraints of a graph, taken as equations.
#[derive(Clone, Debug)]
pub(crate) struct NewtonOperator {
    /// The constraints that are its rows, in an order that keeps those with common variables close.
    rows: Vec<usize>,
    /// The nodes that they use.
    operations: Vec<usize>,
    values: Vec<Packed>,
    slopes: Vec<[Packed; 2]>,
    adjoints: Vec<Packed>,
    /// The Jacobian, row after row.
    entries: Vec<(usize, Packed)>,
    /// The same entries as column, midpoint and radius.
    balls: Vec<(usize, f64, f64)>,
    starts: Vec<usize>,
    residuals: Vec<Packed>,
    centre: Vec<f64>,
    offsets: Vec<Packed>,
    approximate: Factorization<f64>,
    rigorous: Factorization<Packed>,
    weights: Vec<f64>,
    combined: Vec<(f64, f64)>,
    right: Vec<Packed>,
    /// The image of the last box. Variables that were not solved for keep their sides.
    pub(crate) image: Vec<Packed>,
    /// The variables that are not to be solved for, however wide they are. Those past its end may be.
    pub(crate) is_parameter: Vec<bool>,
}

/// What one step found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NewtonResult {
    /// How many equations were used, each for one variable.
    pub(crate) rank: usize,
    /// Whether those equations have exactly one solution in the box for each value of the other variables.
    pub(crate) is_proved: bool,
}

impl NewtonOperator {
    /// For the equations that are not redundant.
    pub(crate) fn new(graph: &PackedGraph) -> Self {
        let is_used = |row: &Constraint| row.is_equation() && row.origin != ConstraintOrigin::Redundant;
        Self::for_rows(
            graph,
            (0..graph.constraints.len()).filter(|&row| is_used(&graph.constraints[row])).collect(),
        )
    }

    pub(crate) fn for_rows(graph: &PackedGraph, rows: Vec<usize>) -> Self {
        let mut operations: Vec<_> =
            rows.iter().flat_map(|&row| graph.constraints[row].operations()).copied().collect();
        operations.sort_unstable();
        operations.dedup();
        let (entries, balls, starts, residuals, centre, offsets, weights, combined, right, image) =
            Default::default();
        Self {
            rows: if rows.len() >= LARGE { banded_order(graph, &rows) } else { rows },
            operations,
            values: vec![Packed::entire(); graph.nodes.len()],
            slopes: vec![[Packed::entire(); 2]; graph.nodes.len()],
            adjoints: vec![Packed::entire(); graph.nodes.len()],
            approximate: Factorization::new(graph.dimension),
            rigorous: Factorization::new(graph.dimension),
            entries,
            balls,
            starts,
            residuals,
            centre,
            offsets,
            weights,
            combined,
            right,
            image,
            is_parameter: Vec::new(),
        }
    }

    /// The rows that the last step solved, if it did not solve them all.
    pub(crate) fn solved_rows(&self) -> impl Iterator<Item = usize> + '_ {
        self.approximate.pivots.iter().map(|pivot| self.rows[pivot.row])
    }

    pub(crate) fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Evaluates the nodes from the variables, unless one is undefined or jumps.
    fn evaluate(&mut self, graph: &PackedGraph) -> Option<()> {
        for &position in &self.operations {
            let value = graph.nodes[position].forward_inlined(&self.values);
            (graph.nodes[position].is_continuous(&self.values) && !value.is_empty()).then_some(())?;
            self.values[position] = value;
        }
        Some(())
    }

    /// Encloses the Jacobian on the box, and the residuals at its centre.
    fn linearize(&mut self, graph: &PackedGraph, sides: &[Packed], effort: &mut Effort<'_>) -> Option<()> {
        sides.iter().all(|side| side.is_moderate()).then_some(())?;
        effort.spend(3 * self.operations.len());
        self.values[..sides.len()].copy_from_slice(sides);
        self.evaluate(graph)?;
        for &position in
            self.operations.iter().filter(|&&position| !matches!(graph.nodes[position], PackedNode::Sum(_)))
        {
            self.slopes[position] = graph.nodes[position].slopes(&self.values, self.values[position]);
        }
        self.entries.clear();
        self.starts.clear();
        for row in self.rows.iter().map(|&row| &graph.constraints[row]) {
            effort.spend(row.tape.len());
            graph.differentiate(row, &self.slopes, &mut self.adjoints);
            self.starts.push(self.entries.len());
            self.entries.extend(row.variables().iter().map(|&variable| (variable, self.adjoints[variable])));
        }
        self.starts.push(self.entries.len());
        self.centre.clear();
        self.centre.extend(sides.iter().map(|side| side.centre()));
        self.offsets.clear();
        self.offsets
            .extend(sides.iter().zip(&self.centre).map(|(&side, &centre)| side - Packed::point(centre)));
        self.values.iter_mut().zip(&self.centre).for_each(|(value, &centre)| *value = Packed::point(centre));
        self.evaluate(graph)?;
        self.residuals.clear();
        self.residuals.extend(self.rows.iter().map(|&row| self.values[graph.constraints[row].root]));
        // An equation of extreme size is scaled, which keeps its solutions.
        for (span, residual) in self.starts.windows(2).zip(&mut self.residuals) {
            let entries = &mut self.entries[span[0]..span[1]];
            let size = entries.iter().map(|entry| entry.1.magnitude()).fold(0.0, f64::max);
            if (1e-250..1e300).contains(&size) && !(1e-50..1e50).contains(&size) {
                entries.iter_mut().for_each(|entry| entry.1 = entry.1.scale(1.0 / size));
                *residual = residual.scale(1.0 / size);
            }
        }
        self.entries
            .iter()
            .map(|entry| &entry.1)
            .chain(&self.residuals)
            .all(|value| value.is_moderate())
            .then_some(())
    }

    fn factorize(&mut self, weight: impl Fn(usize) -> f64, effort: &mut Effort<'_>) {
        self.approximate.clear();
        for (row, span) in self.starts.windows(2).enumerate() {
            let before = self.approximate.size();
            let entries =
                self.entries[span[0]..span[1]].iter().map(|&(column, value)| (column, value.centre()));
            let weight =
                |column| if self.is_parameter.get(column) == Some(&true) { 0.0 } else { weight(column) };
            self.approximate.push(row, entries, weight);
            effort.spend((self.approximate.size() - before).pow(2) / 16);
            if effort.is_interrupted() {
                break;
            }
        }
    }

    /// One step of Newton's method in floating point, which changes the variables that `weight` prefers and
    /// aims each residual at `target`. Returns the variables that it solved for.
    pub(crate) fn approach(
        &mut self,
        graph: &PackedGraph,
        point: &mut [f64],
        target: impl Fn(usize) -> f64,
        weight: impl Fn(usize) -> f64,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<usize>> {
        self.linearize(graph, &point.iter().map(|&value| Packed::point(value)).collect::<Vec<_>>(), effort)?;
        self.factorize(weight, effort);
        let pivots = &self.approximate.pivots;
        let mut right: Vec<_> = pivots
            .iter()
            .map(|pivot| self.residuals[pivot.row].centre() - target(self.rows[pivot.row]))
            .collect();
        let mut step = vec![0.0; point.len()];
        self.approximate.solve(&mut right, &mut step);
        point.iter_mut().zip(step).for_each(|(value, step)| *value -= step);
        point.iter().all(|value| value.is_finite()).then(|| pivots.iter().map(|pivot| pivot.column).collect())
    }

    /// Computes [`image`](Self::image), which holds every solution in the box. `None` if the operator does
    /// not apply. Sides of zero width are not solved for.
    ///
    /// # Errors
    ///
    /// Fails if the box holds no solution.
    pub(crate) fn step(
        &mut self,
        graph: &PackedGraph,
        sides: &[Packed],
        effort: &mut Effort<'_>,
    ) -> Outcome<Option<NewtonResult>> {
        if self.rows.is_empty() || self.linearize(graph, sides, effort).is_none() {
            return Ok(None);
        }
        sides.clone_into(&mut self.image);
        let is_sparse = self.rows.len() >= LARGE && 4 * self.entries.len() <= self.rows.len() * sides.len();
        if is_sparse && let Some(image) = self.eliminate(sides, effort)? {
            return Ok(Some(image));
        }
        self.precondition(sides, effort).map(Some)
    }

    /// Gaussian elimination on the interval Jacobian itself, in time linear in the length of a band. It suits
    /// diagonally dominant and tridiagonal systems, and gives `None` unless it narrows the box well.
    fn eliminate(&mut self, sides: &[Packed], effort: &mut Effort<'_>) -> Outcome<Option<NewtonResult>> {
        self.rigorous.clear();
        for (row, span) in self.starts.windows(2).enumerate() {
            let (before, entries) = (self.rigorous.size(), self.entries[span[0]..span[1]].iter().copied());
            let is_unknown =
                |column: usize| sides[column].width() > 0.0 && self.is_parameter.get(column) != Some(&true);
            if !self.rigorous.push(row, entries, |column| f64::from(is_unknown(column)))
                || effort.is_interrupted()
            {
                return Ok(None);
            }
            effort.spend((self.rigorous.size() - before).pow(2) / 4);
        }
        self.right.clear();
        self.right.extend(self.residuals.iter().map(|&residual| -residual));
        self.image.clone_from(&self.offsets);
        self.rigorous.solve(&mut self.right, &mut self.image);
        let (mut is_proved, mut is_narrower) = (true, true);
        for pivot in &self.rigorous.pivots {
            let (side, image) =
                (sides[pivot.column], self.image[pivot.column] + Packed::point(self.centre[pivot.column]));
            if side.meet(image).is_empty() {
                return Err(Failure);
            }
            is_proved &= is_interior(image, side);
            is_narrower &= image.width() <= 0.7 * side.width() + 1e-12 * (1.0 + side.magnitude());
            self.right[pivot.row] = image;
        }
        sides.clone_into(&mut self.image);
        if !is_proved && !is_narrower {
            return Ok(None);
        }
        self.rigorous.pivots.iter().for_each(|pivot| self.image[pivot.column] = self.right[pivot.row]);
        Ok(Some(NewtonResult { rank: self.rows.len(), is_proved }))
    }

    /// The Hansen–Sengupta operator: Gauss–Seidel on the system times the inverse of its midpoint.
    fn precondition(&mut self, sides: &[Packed], effort: &mut Effort<'_>) -> Outcome<NewtonResult> {
        self.factorize(|column| f64::from(sides[column].width() > 0.0), effort);
        // The radii grow by the rounding error of a dot product, which can then be computed in doubles.
        let error = (self.rows.len() + 4) as f64 * f64::EPSILON;
        let ball = |value: Packed| {
            let (centre, radius) = value.ball();
            (centre, radius + error * (centre.abs() + radius))
        };
        self.balls.clear();
        self.balls.extend(self.entries.iter().map(|&(column, value)| (column, ball(value).0, ball(value).1)));
        let mut image = NewtonResult { rank: self.approximate.pivots.len(), is_proved: true };
        for index in 0..image.rank {
            effort.spend((self.approximate.size() + self.balls.len()) / 4 + sides.len());
            self.approximate.inverse_row(index, &mut self.weights);
            if effort.is_interrupted() || !self.weights.iter().all(|weight| weight.abs() < 1e150) {
                return Ok(NewtonResult { is_proved: false, ..image });
            }
            self.combined.clear();
            self.combined.resize(sides.len(), (0.0, FLOOR));
            let mut residual = (0.0, FLOOR);
            for (pivot, &weight) in
                self.approximate.pivots.iter().zip(&self.weights).filter(|pair| *pair.1 != 0.0)
            {
                let (centre, radius) = ball(self.residuals[pivot.row]);
                residual = (residual.0 + weight * centre, residual.1 + weight.abs() * radius);
                for &(column, centre, radius) in
                    &self.balls[self.starts[pivot.row]..self.starts[pivot.row + 1]]
                {
                    let sum = &mut self.combined[column];
                    *sum = (sum.0 + weight * centre, sum.1 + weight.abs() * radius);
                }
            }
            let column = self.approximate.pivots[index].column;
            let enclose = |(centre, radius): (f64, f64)| Packed::point(centre) + Packed::new(-radius, radius);
            let others =
                self.combined.iter().zip(&self.offsets).enumerate().filter(|&(other, _)| other != column);
            let rest =
                others.fold(enclose(residual), |rest, (_, (&entry, &offset))| rest + enclose(entry) * offset);
            let diagonal = enclose(self.combined[column]);
            let is_regular = !diagonal.contains_zero();
            let offset =
                if is_regular { Packed::entire() } else { self.offsets[column] }.factor(-rest, diagonal);
            self.offsets[column] = self.offsets[column].meet(offset);
            if self.offsets[column].is_empty() {
                return Err(Failure);
            }
            self.image[column] = offset + Packed::point(self.centre[column]);
            image.is_proved &= is_regular && is_interior(self.image[column], sides[column]);
        }
        Ok(image)
    }
}

fn is_interior(inner: Packed, outer: Packed) -> bool {
    outer.low() < inner.low() && inner.high() < outer.high()
}
