//! A linear relaxation of the system, solved for each bound of each variable.
//!
//! Each nonlinear node is an affine function of its arguments plus an error of its own, as in Ninin, Messine and
//! Hansen, "A reliable affine relaxation method for global optimization" (2015). Constraints that share a node
//! share that error, so a combination of them can cancel it. The simplex method proposes the combination, and one
//! sweep down the graph turns it into a rigorous bound, after Neumaier and Shcherbina, "Safe bounds in linear and
//! mixed-integer linear programming" (2004).

use lattice_core::{Failure, Outcome};
use simplex::{Simplex, Termination};

use super::affine::{AffineEnclosure, Approximation};
use crate::arithmetic::packed::Packed;
use crate::graph::dag::GraphNode;
use crate::graph::packed_node::{PackedGraph, PackedNode};
use crate::interface::effort::Effort;

/// Larger tableaux cost more than they could gain.
const MOST_ENTRIES: usize = 100_000;
/// A bound is not sought if a feasible point lies within this share of the radius from it.
const NEAR: f64 = 0.15;

/// One row of the linear program: `centre + Σ entry · noise ∈ range`, where each noise symbol lies in [−1, 1].
#[derive(Clone, Debug)]
struct LinearRow {
    node: usize,
    range: Packed,
    scale: f64,
    /// Its coefficients in `AffineRelaxation::entries`.
    entries: std::ops::Range<usize>,
    centre: f64,
}

/// Builds the linear program of a box and solves it for each bound. It reuses its storage between boxes.
#[derive(Clone, Debug)]
pub(crate) struct AffineRelaxation {
    /// The arguments of each node with their slopes; `starts` delimits them.
    edges: Vec<(usize, f64)>,
    starts: Vec<usize>,
    /// The centre and radius of each variable, and of the error of each other node.
    balls: Vec<(f64, f64)>,
    /// A bound on the relative error with which the weight of a node is summed from those of its parents.
    rounding: f64,
    weights: Vec<f64>,
    inequalities: Vec<LinearRow>,
    entries: Vec<(usize, f64)>,
    /// How many rows have a coefficient for each node that is not negligible.
    uses: Vec<usize>,
    column_of: Vec<usize>,
    /// For each bound of each variable, whether solving for it could gain little.
    is_settled: Vec<[bool; 2]>,
    simplex: Simplex,
    /// The point at which the relaxation of the last variable was least, if the last run found it.
    minimizer: Vec<f64>,
}

impl AffineRelaxation {
    pub(crate) fn new(graph: &PackedGraph) -> Self {
        let (mut edges, mut starts) = (Vec::new(), vec![0]);
        for node in &graph.nodes {
            match node {
                PackedNode::Sum(sum) => {
                    edges.extend(sum.summands.iter().map(|summand| (summand.node, summand.weight)))
                }
                _ => edges.extend(node.arguments().map(|argument| (argument, 0.0))),
            }
            starts.push(edges.len());
        }
        let most_parents = (0..graph.nodes.len()).map(|node| graph.parents(node).len()).max().unwrap_or(0);
        let (inequalities, entries, is_settled, simplex, minimizer) = Default::default();
        let count = graph.nodes.len();
        Self {
            balls: vec![(0.0, 0.0); count],
            rounding: (most_parents + 4) as f64 * f64::EPSILON,
            weights: vec![0.0; count],
            uses: vec![0; count],
            column_of: vec![0; count],
            edges,
            starts,
            inequalities,
            entries,
            is_settled,
            simplex,
            minimizer,
        }
    }

    /// Whether the system is small enough for a dense tableau.
    pub(crate) fn suits(graph: &PackedGraph) -> bool {
        graph.essential_constraints().count() * graph.dimension <= MOST_ENTRIES / 2
    }

    pub(crate) fn minimizer(&self) -> Option<&[f64]> {
        Some(&self.minimizer[..]).filter(|point| !point.is_empty())
    }

    fn linearize(&mut self, graph: &PackedGraph, values: &[Packed], approximation: Approximation) {
        let ball = |value: Packed| if value.is_moderate() { value.ball() } else { (0.0, f64::INFINITY) };
        for (position, node) in graph.nodes.iter().enumerate() {
            let affine = AffineEnclosure::new(node, values, values[position], approximation, self.rounding);
            self.balls[position] = ball(affine.error);
            if !matches!(node, PackedNode::Sum(_)) {
                let edges = &mut self.edges[self.starts[position]..self.starts[position + 1]];
                edges.iter_mut().zip(affine.slopes).for_each(|(edge, slope)| edge.1 = slope);
            }
        }
    }

    /// Moves the weight of a node to its arguments, and returns it.
    #[inline(always)]
    fn push_down(&mut self, node: usize) -> f64 {
        let weight = std::mem::take(&mut self.weights[node]);
        if weight != 0.0 {
            for &(argument, slope) in &self.edges[self.starts[node]..self.starts[node + 1]] {
                self.weights[argument] += weight * slope;
            }
        }
        weight
    }

    /// Writes each constraint in terms of variables and errors, scaled to [−1, 1].
    fn expand(&mut self, graph: &PackedGraph, values: &[Packed]) {
        self.inequalities.clear();
        self.entries.clear();
        self.uses.fill(0);
        for constraint in graph.essential_constraints() {
            let allowed: Packed = constraint.sense.range().into();
            let (start, mut centre, mut reach, mut largest) = (self.entries.len(), 0.0, 0.0, 0.0_f64);
            self.weights[constraint.root] = 1.0;
            for &node in constraint.tape.iter().rev() {
                let weight = self.push_down(node);
                if weight != 0.0 {
                    let entry = weight * self.balls[node].1;
                    centre += weight * self.balls[node].0;
                    (reach, largest) = (reach + entry.abs(), largest.max(entry.abs()));
                    self.entries.push((node, entry));
                }
            }
            let is_slack = allowed.low() <= centre - reach && centre + reach <= allowed.high();
            if !(1e-200..1e100).contains(&reach) || is_slack {
                self.entries.truncate(start);
                continue;
            }
            let range = if constraint.is_equation() {
                allowed
            } else {
                allowed.meet(graph.nodes[constraint.root].forward(values))
            };
            let range = if range.is_empty() || constraint.root < graph.dimension {
                values[constraint.root]
            } else {
                range
            };
            self.entries[start..]
                .iter()
                .for_each(|&(node, entry)| self.uses[node] += usize::from(entry.abs() > 1e-7 * largest));
            let entries = start..self.entries.len();
            self.inequalities.push(LinearRow {
                node: constraint.root,
                range,
                scale: 1.0 / largest,
                entries,
                centre,
            });
        }
    }

    /// Gives the rows to the simplex method, and tells whether there is a program to solve.
    ///
    /// An error term that occurs in only one row gets no column. It widens the range of that row instead.
    fn tabulate(&mut self, dimension: usize) -> bool {
        let mut columns = 0;
        for (node, column) in self.column_of.iter_mut().enumerate() {
            let is_column = node < dimension || self.uses[node] > 1;
            *column = if is_column { columns } else { usize::MAX };
            columns += usize::from(is_column);
        }
        if columns == 0 || self.inequalities.is_empty() || columns * self.inequalities.len() > MOST_ENTRIES {
            return false;
        }
        self.simplex.reset(std::iter::repeat_n((-1.0, 1.0), columns));
        for inequality in &self.inequalities {
            let entries = &self.entries[inequality.entries.clone()];
            let (mut own, mut reach) = (0.0, 0.0);
            for &(node, entry) in entries {
                *if self.column_of[node] == usize::MAX { &mut own } else { &mut reach } += entry.abs();
            }
            let high = inequality.range.high() - inequality.centre + own;
            let low = (inequality.range.low() - inequality.centre - own).max((-2.0 * reach).min(high));
            let (low, high) = (low * inequality.scale, high * inequality.scale);
            if !(low <= high && (high - low).is_finite()) {
                return false;
            }
            let terms = entries.iter().map(|&(node, entry)| (self.column_of[node], entry * inequality.scale));
            let terms = terms.filter(|&(column, _)| column != usize::MAX);
            self.simplex.add_row(low, high, terms);
        }
        true
    }

    /// Narrows one variable by the combination of constraints that the simplex method proposes.
    fn certify(&mut self, variable: usize, values: &mut [Packed], dimension: usize) -> Outcome {
        let mut wanted = Packed::point(0.0);
        for (row, weight) in self.simplex.multipliers() {
            let LinearRow { node, range, scale, .. } = self.inequalities[row];
            // A second weight on one node would be added with a rounding that nothing accounts for.
            if (1e-100..1e100).contains(&(weight * scale).abs()) && self.weights[node] == 0.0 {
                self.weights[node] = weight * scale;
                wanted = wanted + range.scale(weight * scale);
                let size = self.rounding * (weight * scale).abs() * range.magnitude();
                wanted = wanted + Packed::new(-size, size);
            }
        }
        let (mut centre, mut radius, mut size, mut own_weight) = (0.0, 0.0, 0.0, 0.0);
        for node in (0..self.weights.len()).rev() {
            let weight = self.push_down(node);
            if node == variable {
                own_weight = weight;
            } else if weight != 0.0 {
                let ball = if node < dimension { values[node].ball() } else { self.balls[node] };
                centre += weight * ball.0;
                size += (weight * ball.0).abs();
                radius += weight.abs() * ball.1;
            }
        }
        // The constant covers every underflow, since no node that takes part is larger than 1e100.
        let radius = radius + (self.weights.len() + 4) as f64 * f64::EPSILON * (size + radius) + 1e-200;
        if !(radius < 1e250 && own_weight.abs() < 1e250) {
            return Ok(());
        }
        let rest = wanted - Packed::point(centre) + Packed::new(-radius, radius);
        values[variable] = values[variable].factor(rest, Packed::point(own_weight));
        if values[variable].is_empty() { Err(Failure) } else { Ok(()) }
    }

    /// Narrows the variables in `values`, whose other nodes must enclose their values at the solutions.
    pub(crate) fn run(
        &mut self,
        graph: &PackedGraph,
        values: &mut [Packed],
        approximation: Approximation,
        effort: &mut Effort<'_>,
    ) -> Outcome {
        effort.spend(3 * graph.nodes.len());
        self.minimizer.clear();
        self.linearize(graph, values, approximation);
        self.expand(graph, values);
        if !self.tabulate(graph.dimension) {
            return Ok(());
        }
        self.is_settled.clear();
        self.is_settled.extend(self.uses[..graph.dimension].iter().map(|&uses| [uses == 0; 2]));
        // The last variable comes first: if there is an objective, it is that one.
        for (end, sign) in [1.0, -1.0].into_iter().enumerate() {
            for variable in (0..graph.dimension).rev() {
                if self.is_settled[variable][end] || effort.is_interrupted() {
                    continue;
                }
                self.simplex.set_objective(&[(variable, sign)]);
                let termination = self.simplex.solve(usize::MAX, f64::INFINITY);
                effort.spend(self.simplex.work());
                if termination == Termination::Optimal {
                    self.settle(graph.dimension, end == 0 && variable + 1 == graph.dimension);
                    if self.is_settled[variable][end] && variable + 1 < graph.dimension {
                        continue;
                    }
                }
                effort.spend(self.edges.len() / 4 + graph.nodes.len() / 4);
                self.certify(variable, values, graph.dimension)?;
                if termination == Termination::Infeasible {
                    // The simplex method saw no feasible point, but its certificate did not pass the check.
                    return Ok(());
                }
                let (centre, radius) = self.balls[variable];
                let (low, high) = (values[variable].low() - centre, values[variable].high() - centre);
                // The bounds never cross, and a quotient that is NaN changes nothing.
                let (old_low, old_high) = self.simplex.bounds(variable);
                let low = old_low.max(low / radius).min(old_high);
                self.simplex.set_bounds(variable, low, old_high.min(high / radius).max(low));
            }
        }
        Ok(())
    }

    /// Notes the bounds that the present feasible point shows to be nearly tight.
    fn settle(&mut self, dimension: usize, is_minimizer: bool) {
        if is_minimizer {
            self.minimizer.resize(dimension, 0.0);
        }
        for variable in 0..dimension {
            let value = self.simplex.value(variable);
            self.is_settled[variable][0] |= value < NEAR - 1.0;
            self.is_settled[variable][1] |= value > 1.0 - NEAR;
            if is_minimizer {
                self.minimizer[variable] = self.balls[variable].0 + value * self.balls[variable].1;
            }
        }
    }
}
