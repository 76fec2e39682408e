//! Local minimisation in floating point, which proposes points and proves nothing.
//!
//! It is the augmented Lagrangian method, whose subproblems are solved by damped Newton steps that are projected on
//! the box: see Nocedal and Wright, *Numerical Optimization*, chapter 17. It needs no independent constraints.

use std::sync::Arc;

use lattice_core::RealInterval;

use super::cholesky;
use crate::algebra::formulation::Formulation;
use crate::algebra::gradients::{Gradients, Sparse};
use crate::graph::constraint::Sense;
use crate::interface::effort::Effort;

/// The Hessian is stored densely, so a larger problem is left alone.
const MOST_VARIABLES: usize = 2000;
const MOST_STEPS: usize = 300;
/// A search that has left its start by this factor is running away.
pub(super) const FAR: f64 = 1e10;

/// Seeks a local minimum of the objective on the constraints, whole variables counting as real.
#[derive(Clone, Debug)]
pub(crate) struct LocalSearch {
    formulation: Arc<Formulation>,
    gradients: Gradients,
    /// The factor that brings the gradient of each form to about one.
    scales: Vec<f64>,
    multipliers: Vec<f64>,
    penalty: f64,
    damping: f64,
}

pub(super) fn norm(point: &[f64]) -> f64 {
    point.iter().fold(0.0, |norm, value| norm.max(value.abs()))
}

fn clamp(point: &mut [f64], sides: &[RealInterval]) {
    point.iter_mut().zip(sides).for_each(|(value, side)| *value = value.max(side.low()).min(side.high()));
}

/// A point of a box to start from. Each `turn` gives another, and none is special, since symmetric points such as the
/// origin are often saddles. On a vast side it stays near zero, where solutions usually are.
pub(crate) fn starting_point(sides: &[RealInterval], turn: u64) -> Vec<f64> {
    let value = |(index, side): (usize, &RealInterval)| {
        let random = ((index as f64 + 1.0).sqrt() * (turn as f64 + 1.0) * std::f64::consts::E).fract();
        let share = if turn == 0 { 0.5 + 0.1 * random } else { random };
        let nearest = 0_f64.max(side.low()).min(side.high());
        let reach = (4.0 + nearest.abs()) * 10_f64.powi((turn % 4) as i32);
        let (low, high) = match side.width() < 1e5 {
            true => (side.low(), side.high()),
            false => (side.low().max(nearest - reach), side.high().min(nearest + reach)),
        };
        low + share * (high - low)
    };
    sides.iter().enumerate().map(value).collect()
}

impl LocalSearch {
    pub(crate) fn new(formulation: Arc<Formulation>) -> Self {
        let (gradients, scales, multipliers) = (Gradients::new(&formulation), Vec::new(), Vec::new());
        Self { formulation, gradients, scales, multipliers, penalty: 0.0, damping: 0.0 }
    }

    /// Moves a point within a box. Gives the objective there, if the constraints nearly hold.
    pub(crate) fn run(
        &mut self,
        point: &mut [f64],
        sides: &[RealInterval],
        effort: &mut Effort<'_>,
    ) -> Option<f64> {
        (point.len() <= MOST_VARIABLES).then_some(())?;
        clamp(point, sides);
        let limit = FAR * (1.0 + norm(point));
        self.rescale(point, sides, effort);
        self.multipliers = vec![0.0; self.formulation.rows.len()];
        (self.penalty, self.damping) = (10.0, 1e-3);
        let (mut steps, mut last_violation) = (0, f64::INFINITY);
        while steps < MOST_STEPS && self.penalty < 1e11 {
            let (start, last_step) = (point.to_vec(), steps + 50);
            while steps < last_step && norm(point) < limit && self.step(point, sides, effort)? {
                steps += 1;
            }
            let has_converged = steps < last_step;
            steps += 1;
            self.merit(point, effort);
            let violation = self.violation();
            if norm(point) >= limit {
                if violation < 1e-6 {
                    break;
                }
                point.copy_from_slice(&start);
                (self.penalty, self.damping) = (100.0 * self.penalty, 1e-3);
                continue;
            }
            let weights = self.weights();
            let change = weights.iter().zip(&self.multipliers).map(|(new, old)| (new - old).abs());
            let error = change.fold(0.0, f64::max) / self.penalty;
            if has_converged && error < 1e-11 * (1.0 + norm(point)) {
                break;
            }
            self.multipliers = weights;
            if has_converged && error > 0.1 * last_violation {
                self.penalty *= 10.0;
            }
            last_violation = error;
        }
        self.merit(point, effort).is_finite().then_some(())?;
        (self.violation() < 1e-5).then(|| self.value(self.formulation.rows.len()))
    }

    fn rescale(&mut self, point: &[f64], sides: &[RealInterval], effort: &mut Effort<'_>) {
        self.gradients.evaluate(&self.formulation.symbols, point, effort);
        self.gradients.differentiate(&self.formulation.symbols, &|side| !sides[side].is_point(), effort);
        let size = |gradient: Sparse| gradient.iter().fold(0.0_f64, |size, entry| size.max(entry.1.abs()));
        let sizes = self.gradients.forms.iter().map(|form| size(self.gradients.combine(&form.terms)));
        self.scales = sizes.map(|size| if size == 0.0 { 1.0 } else { 1.0 / size.clamp(0.1, 1e8) }).collect();
    }

    fn value(&self, form: usize) -> f64 {
        self.gradients.forms[form].value(&self.gradients.values)
    }

    /// The most by which a row fails, as a share of its largest term.
    fn violation(&self) -> f64 {
        let excess = |row: usize| self.clip(row, self.value(row)).abs();
        let share = |row: usize| excess(row) / self.gradients.forms[row].size(&self.gradients.values);
        (0..self.multipliers.len()).map(share).fold(0.0, f64::max)
    }

    /// The nearest number that can be a multiplier of a row.
    fn clip(&self, row: usize, value: f64) -> f64 {
        match self.formulation.rows[row].sense {
            Sense::NotEqual => 0.0,
            Sense::Less | Sense::LessEqual if value < 0.0 => 0.0,
            _ => value,
        }
    }

    /// The next estimate of each multiplier.
    fn weights(&self) -> Vec<f64> {
        let estimate = |row: usize| self.multipliers[row] + self.penalty * self.scales[row] * self.value(row);
        (0..self.multipliers.len()).map(|row| self.clip(row, estimate(row))).collect()
    }

    /// The augmented Lagrangian, which is NaN where a form is undefined.
    fn merit(&mut self, point: &[f64], effort: &mut Effort<'_>) -> f64 {
        self.gradients.evaluate(&self.formulation.symbols, point, effort);
        let (objective, weights) = (self.multipliers.len(), self.weights());
        let penalties = weights.iter().zip(&self.multipliers).map(|(new, old)| (new - old) * (new + old));
        self.scales[objective] * self.value(objective) + penalties.sum::<f64>() / (2.0 * self.penalty)
    }

    /// The variables that may move, with the merit's gradient and the lower triangle of its Hessian in them.
    fn model(
        &mut self,
        point: &[f64],
        sides: &[RealInterval],
        effort: &mut Effort<'_>,
    ) -> (Vec<usize>, Vec<f64>, Vec<Vec<f64>>) {
        let symbols = &self.formulation.symbols;
        self.gradients.differentiate(symbols, &|side| !sides[side].is_point(), effort);
        let weights = self.weights().into_iter().chain([1.0]).zip(&self.scales);
        let weights: Vec<f64> = weights.map(|(weight, scale)| weight * scale).collect();
        let (mut gradient, mut active) = (vec![0.0; point.len()], Vec::new());
        for (index, form) in self.gradients.forms.iter().enumerate() {
            let row = self.formulation.rows.get(index);
            if weights[index] != 0.0 || row.is_some_and(|row| row.sense == Sense::Equal) {
                let slopes = self.gradients.combine(&form.terms);
                slopes.iter().for_each(|&(variable, slope)| gradient[variable] += weights[index] * slope);
                active.extend(row.map(|_| (self.penalty * self.scales[index].powi(2), slopes)));
            }
        }
        let is_free = |&side: &usize| {
            let room = if gradient[side] > 0.0 {
                point[side] - sides[side].low()
            } else {
                sides[side].high() - point[side]
            };
            !sides[side].is_point() && (room > 0.0 || gradient[side] == 0.0)
        };
        let free: Vec<usize> = (0..point.len()).filter(is_free).collect();
        let mut position = vec![None; point.len()];
        free.iter().enumerate().for_each(|(index, &side)| position[side] = Some(index));
        let mut lower: Vec<Vec<f64>> = (1..=free.len()).map(|length| vec![0.0; length]).collect();
        effort.spend(free.len().pow(2) / 16);
        let mut add = |weight: f64, first: &Sparse, second: &Sparse| {
            effort.spend(1 + first.len() * second.len() / 8);
            for (row, left) in first.iter().filter_map(|&(side, slope)| Some((position[side]?, slope))) {
                for &(side, right) in second {
                    if let Some(entry) = position[side].and_then(|column| lower[row].get_mut(column)) {
                        *entry += weight * left * right;
                    }
                }
            }
        };
        self.gradients.hessian(symbols, &weights, &mut add);
        active.iter().for_each(|(weight, slopes)| add(*weight, slopes, slopes));
        let gradient = free.iter().map(|&side| gradient[side]).collect();
        (free, gradient, lower)
    }

    /// Takes one step, and tells whether it was worth another. `None` if the search cannot go on.
    fn step(&mut self, point: &mut [f64], sides: &[RealInterval], effort: &mut Effort<'_>) -> Option<bool> {
        let merit = Some(self.merit(point, effort)).filter(|merit| merit.is_finite())?;
        let noise = 1e-15 * (merit.abs() + self.scales[self.multipliers.len()]);
        let (free, gradient, lower) = self.model(point, sides, effort);
        for _ in 0..24 {
            (!effort.is_interrupted()).then_some(())?;
            if let Some(direction) = cholesky::solve(&lower, self.damping, &gradient, effort) {
                let promise: f64 = direction.iter().zip(&gradient).map(|(step, slope)| step * slope).sum();
                for length in [1.0, 0.3, 0.1, 0.01] {
                    let mut trial = point.to_vec();
                    free.iter().zip(&direction).for_each(|(&side, step)| trial[side] -= length * step);
                    clamp(&mut trial, sides);
                    let gain = merit - self.merit(&trial, effort);
                    // So near the minimum the merit is all rounding, and Newton's step is trusted.
                    let is_last = promise <= noise && gain >= -100.0 * noise;
                    if (gain > 0.0 || is_last) && gain.is_finite() {
                        point.copy_from_slice(&trial);
                        self.damping = (self.damping * if length == 1.0 { 0.1 } else { 2.0 }).max(1e-30);
                        return Some(!is_last);
                    }
                }
            }
            self.damping = (30.0 * self.damping).max(1e-12);
        }
        self.damping = 1e-3;
        Some(false)
    }
}
