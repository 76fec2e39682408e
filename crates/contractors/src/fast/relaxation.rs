//! A linear relaxation of the system, solved for each bound of each variable.
//!
//! Each nonlinear node is an affine function of its arguments plus an error of its own. Constraints that share
//! a node share that error, so a combination of them can cancel it. The simplex method proposes the
//! combination, and one sweep down the graph turns it into a rigorous bound.

use lattice_core::{Failure, Outcome};
use simplex::{Simplex, Termination};

use super::affine::{Affine, Fit};
use super::graph::Graph;
use super::node::Node;
use super::packed::Packed;
use crate::Effort;

/// Larger tables cost more than they could gain.
const MOST_ENTRIES: usize = 100_000;
/// A bound is not sought if a feasible point lies within this share of the radius from it.
const NEAR: f64 = 0.15;

#[derive(Clone, Debug)]
struct Inequality {
    node: usize,
    range: Packed,
    scale: f64,
    /// Its coefficients in `Relaxer::entries`.
    entries: std::ops::Range<usize>,
    centre: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Relaxer {
    /// The arguments of each node with their slopes; `starts` delimits them.
    edges: Vec<(usize, f64)>,
    starts: Vec<usize>,
    /// The centre and radius of each variable, and of the error of each other node.
    balls: Vec<(f64, f64)>,
    rounding: f64,
    weights: Vec<f64>,
    inequalities: Vec<Inequality>,
    entries: Vec<(usize, f64)>,
    uses: Vec<usize>,
    column_of: Vec<usize>,
    is_settled: Vec<[bool; 2]>,
    simplex: Simplex,
    /// The point at which the relaxation of the last variable was least, if the last run found it.
    minimizer: Vec<f64>,
}

impl Relaxer {
    pub(super) fn new(graph: &Graph) -> Self {
        let (mut edges, mut starts) = (Vec::new(), vec![0]);
        for node in &graph.nodes {
            match node {
                Node::Sum(sum) => {
                    edges.extend(sum.summands.iter().map(|summand| (summand.node, summand.weight)))
                }
                _ => edges.extend(node.arguments().map(|argument| (argument, 0.0))),
            }
            starts.push(edges.len());
        }
        let most_parents = graph.parents.iter().map(Vec::len).max().unwrap_or(0);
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

    /// Whether the system is small enough for a dense table.
    pub(super) fn suits(graph: &Graph) -> bool {
        graph.essential_rows().count() * graph.dimension <= MOST_ENTRIES / 2
    }

    pub(super) fn minimizer(&self) -> Option<&[f64]> {
        Some(&self.minimizer[..]).filter(|point| !point.is_empty())
    }

    fn linearize(&mut self, graph: &Graph, values: &[Packed], fit: Fit) {
        let ball = |value: Packed| if value.is_moderate() { value.ball() } else { (0.0, f64::INFINITY) };
        for (position, node) in graph.nodes.iter().enumerate() {
            let affine = Affine::new(node, values, values[position], fit, self.rounding);
            self.balls[position] = ball(affine.error);
            if !matches!(node, Node::Sum(_)) {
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
    fn expand(&mut self, graph: &Graph, values: &[Packed]) {
        self.inequalities.clear();
        self.entries.clear();
        self.uses.fill(0);
        for row in graph.essential_rows() {
            let (start, mut centre, mut reach, mut largest) = (self.entries.len(), 0.0, 0.0, 0.0_f64);
            self.weights[row.root] = 1.0;
            for &node in row.tape.iter().rev() {
                let weight = self.push_down(node);
                if weight != 0.0 {
                    let entry = weight * self.balls[node].1;
                    centre += weight * self.balls[node].0;
                    (reach, largest) = (reach + entry.abs(), largest.max(entry.abs()));
                    self.entries.push((node, entry));
                }
            }
            let is_slack = row.range.low() <= centre - reach && centre + reach <= row.range.high();
            if !(1e-200..1e100).contains(&reach) || is_slack {
                self.entries.truncate(start);
                continue;
            }
            let range = if row.is_equation {
                row.range
            } else {
                row.range.meet(graph.nodes[row.root].forward(values))
            };
            let range = if range.is_empty() || row.root < graph.dimension { values[row.root] } else { range };
            self.entries[start..]
                .iter()
                .for_each(|&(node, entry)| self.uses[node] += usize::from(entry.abs() > 1e-7 * largest));
            let entries = start..self.entries.len();
            self.inequalities.push(Inequality {
                node: row.root,
                range,
                scale: 1.0 / largest,
                entries,
                centre,
            });
        }
    }

    /// An error that only one constraint has widens its range instead of taking a column.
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
            let Inequality { node, range, scale, .. } = self.inequalities[row];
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
    pub(super) fn run(
        &mut self,
        graph: &Graph,
        values: &mut [Packed],
        fit: Fit,
        effort: &mut Effort<'_>,
    ) -> Outcome {
        effort.spend(3 * graph.nodes.len());
        self.minimizer.clear();
        self.linearize(graph, values, fit);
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
                let termination = self.simplex.minimize(&[(variable, sign)]);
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
                    // The proof fell short, so the table cannot be trusted further.
                    return Ok(());
                }
                let (centre, radius) = self.balls[variable];
                let (low, high) = (values[variable].low() - centre, values[variable].high() - centre);
                self.simplex.restrict(variable, low / radius, high / radius);
            }
        }
        Ok(())
    }

    /// Notes the bounds that the present feasible point shows to be nearly tight.
    fn settle(&mut self, dimension: usize, is_minimizer: bool) {
        if is_minimizer {
            self.minimizer.resize(dimension, 0.0);
        }
        for (variable, value) in self.simplex.values().filter(|&(column, _)| column < dimension) {
            self.is_settled[variable][0] |= value < NEAR - 1.0;
            self.is_settled[variable][1] |= value > 1.0 - NEAR;
            if is_minimizer {
                self.minimizer[variable] = self.balls[variable].0 + value * self.balls[variable].1;
            }
        }
    }
}
