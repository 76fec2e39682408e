//! The default contractor, which picks its techniques by what they have lately gained.
//!
//! Adapting the number of shaved variables is the idea of ACID, from Neveu, Trombettoni and Araya, "Adaptive
//! constructive interval disjunction: algorithms and experiments" (2015). The rule here is our own, and also
//! governs Newton steps and the relaxation.

use lattice_core::{Failure, Outcome, RealInterval};

use super::payoff::Payoff;
use crate::arithmetic::packed::Packed;
use crate::interface::contractor::Contractor;
use crate::interface::cut::Cut;
use crate::interface::effort::Effort;
use crate::newton::operator::NewtonOperator;
use crate::optimization::outer::OuterApproximation;
use crate::propagation::hull_consistency::HullConsistency;
use crate::propagation::incremental::{is_progress, loss, store};
use crate::relaxation::affine::Approximation;
use crate::relaxation::program::AffineRelaxation;
use crate::shaving::Shaver;
use crate::system::definition::System;

/// The number of classes of boxes, by mean width. Each technique has a scale at which it starts to work, so its
/// payoff is kept for each class.
const SCALES: usize = 24;
/// Variables are shaved in order of smear. The payoff is kept for the first, the next two, the next four and so
/// on.
const RANKS: usize = 12;

// The work that each technique may spend to remove the whole width of one variable, as a multiple of the work of a
// box. The relaxation gets most, since it also refutes boxes that it would barely narrow. Newton's method gets
// least, since it seldom adds to the relaxation. Doubling or halving one of these numbers changes little.
const NEWTON_WORTH: f64 = 0.1;
const RELAXATION_WORTH: [f64; 2] = [2.0, 0.5];
const OUTER_WORTH: f64 = 4.0;
const SHAVING_WORTH: f64 = 1.0;
const SLICES: usize = 6;

#[derive(Clone, Copy, Debug, Default)]
struct Payoffs {
    newton: Payoff,
    relaxation: [Payoff; 2],
    outer: Payoff,
    shaving: [Payoff; RANKS],
}

/// Propagation, then shaving, Newton steps and a linear relaxation, each as long as it pays.
///
/// For each technique and each scale of box it keeps the recent gain in width and the work that it cost. It
/// reads no clock, so the same calls give the same boxes. It advises splits by smear.
///
/// If the system has an objective, it also bounds that by an outer approximation, which needs no bounds on the
/// variables. On a linear or convex problem that takes the place of the other techniques.
#[derive(Clone, Debug)]
#[doc(alias = "ACID")]
pub struct Adaptive {
    propagation: HullConsistency,
    shaver: Shaver,
    newton: Option<NewtonOperator>,
    relaxation: Option<AffineRelaxation>,
    outer: Option<OuterApproximation>,
    payoffs: Vec<Payoffs>,
    /// The recent work of a whole call.
    usual_work: f64,
    /// The work that had been done when the present call began.
    started: u64,
    /// The number of sides that are the model's variables.
    variable_count: usize,
    before: Vec<Packed>,
    round_start: Vec<Packed>,
}

impl Adaptive {
    /// Rewrites the system and prepares every technique that can apply to it.
    pub fn new(system: &System) -> Self {
        let propagation = HullConsistency::new(system);
        let graph = &propagation.graph;
        Self {
            shaver: Shaver::default(),
            newton: system.is_determined().then(|| NewtonOperator::new(graph)),
            relaxation: AffineRelaxation::suits(graph).then(|| AffineRelaxation::new(graph)),
            outer: OuterApproximation::new(system),
            payoffs: vec![Payoffs::default(); SCALES],
            usual_work: 0.0,
            started: 0,
            variable_count: system.variables().len(),
            before: Vec::new(),
            round_start: Vec::new(),
            propagation,
        }
    }

    fn sides(&self) -> &[Packed] {
        &self.propagation.values[..self.propagation.graph.dimension]
    }

    fn scale(&self) -> usize {
        let exponent =
            |side: &Packed| ((side.width().abs().to_bits() >> 52) as i64 - 1023).clamp(-20, 27) + 20;
        self.sides().iter().map(exponent).sum::<i64>() as usize / (2 * self.sides().len().max(1))
    }

    /// The work of a box: of the recent ones, or of this one if it has taken more.
    fn price(&self, effort: &Effort<'_>) -> f64 {
        self.usual_work.max((effort.work() - self.started) as f64)
    }

    /// Runs a technique that narrows variables, propagates, and returns the shares of width that were lost.
    fn measure(
        &mut self,
        effort: &mut Effort<'_>,
        technique: impl FnOnce(&mut Self, &mut Effort<'_>) -> Outcome,
    ) -> Outcome<f64> {
        self.before.clear();
        self.before.extend_from_slice(&self.propagation.values[..self.propagation.graph.dimension]);
        technique(self, effort)?;
        for (variable, &before) in self.before.iter().enumerate() {
            if is_progress(before, self.propagation.values[variable], 0.99) {
                self.propagation.hc4.touch(variable);
            }
        }
        self.propagation.resume(effort)?;
        Ok(loss(&self.before, self.sides()))
    }

    /// Runs a technique if its payoff says that it is due, and records its gain. Refuting the box counts as
    /// halving every side.
    fn run_if_due(
        &mut self,
        payoff: impl Fn(&mut Payoffs) -> &mut Payoff,
        worth: f64,
        effort: &mut Effort<'_>,
        technique: impl FnOnce(&mut Self, &mut Effort<'_>) -> Outcome<f64>,
    ) -> Outcome<Option<f64>> {
        let (scale, price) = (self.scale(), worth * self.price(effort));
        if !payoff(&mut self.payoffs[scale]).is_due(price) || effort.is_interrupted() {
            return Ok(None);
        }
        let start = effort.work();
        let gain = technique(self, effort);
        let refuted = 0.5 * self.sides().len() as f64;
        payoff(&mut self.payoffs[scale]).record(gain.unwrap_or(refuted), effort.work() - start);
        gain.map(Some)
    }

    fn newton_step(&mut self, effort: &mut Effort<'_>) -> Outcome {
        let (Some(newton), HullConsistency { graph, values, .. }) = (&mut self.newton, &mut self.propagation)
        else {
            return Ok(());
        };
        if newton.step(graph, &values[..graph.dimension], effort)?.is_some() {
            for (value, &image) in values.iter_mut().zip(&newton.image) {
                *value = Some(value.meet(image)).filter(|value| !value.is_empty()).ok_or(Failure)?;
            }
        }
        Ok(())
    }

    fn relax(&mut self, approximation: Approximation, effort: &mut Effort<'_>) -> Outcome {
        let HullConsistency { graph, values, .. } = &mut self.propagation;
        self.relaxation
            .as_mut()
            .map_or(Ok(()), |relaxation| relaxation.run(graph, values, approximation, effort))
    }

    fn approximate(&mut self, effort: &mut Effort<'_>) -> Outcome {
        let mut sides: Vec<RealInterval> = self.sides().iter().map(|side| side.unpack()).collect();
        self.outer.as_mut().map_or(Ok(()), |outer| outer.contract(&mut sides, effort))?;
        self.propagation.values.iter_mut().zip(sides).for_each(|(value, side)| *value = side.into());
        Ok(())
    }

    fn is_unbounded(&self) -> bool {
        self.sides()[..self.variable_count].iter().any(|side| !side.is_moderate())
    }

    fn shave(&mut self, effort: &mut Effort<'_>) -> Outcome {
        let mut is_ranked = false;
        for rank in 0..self.sides().len() {
            let class = ((rank + 1).ilog2() as usize).min(RANKS - 1);
            let gain = self.run_if_due(
                |payoffs| &mut payoffs.shaving[class],
                SHAVING_WORTH,
                effort,
                |this, effort| {
                    let HullConsistency { graph, hc4, values, smear } = &mut this.propagation;
                    if !std::mem::replace(&mut is_ranked, true) {
                        smear.rank(graph, values, effort);
                    }
                    this.shaver.run(graph, hc4, values, smear.ranking[rank], SLICES, effort)
                },
            )?;
            if gain.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn is_converged(&self) -> bool {
        self.sides().iter().all(|side| side.width() <= 1e-11 * (1.0 + side.magnitude().min(1e100)))
    }

    /// Tries the techniques that linearise, and tells whether one gained enough to be tried again at once.
    fn linearize(&mut self, effort: &mut Effort<'_>) -> Outcome<bool> {
        let count = self.sides().len() as f64;
        if self.newton.is_some() {
            let gain = self.run_if_due(
                |payoffs| &mut payoffs.newton,
                NEWTON_WORTH,
                effort,
                |this, effort| this.measure(effort, Self::newton_step),
            )?;
            if gain.is_some_and(|gain| gain > 0.5 * count) {
                return Ok(true);
            }
        }
        for approximation in [Approximation::Chebyshev, Approximation::MinRange] {
            if self.relaxation.is_some() {
                let relax = |this: &mut Self, effort: &mut Effort<'_>| {
                    this.measure(effort, |this, effort| this.relax(approximation, effort))
                };
                let worth = RELAXATION_WORTH[approximation as usize];
                let gain = self.run_if_due(
                    |payoffs| &mut payoffs.relaxation[approximation as usize],
                    worth,
                    effort,
                    relax,
                )?;
                if gain.is_some_and(|gain| gain > 0.1 * count) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn narrow(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.outer.iter_mut().for_each(OuterApproximation::forget);
        // The other techniques add little on a convex box. On an unbounded one they do little, and propagation
        // may drive a bound past what a linear program can work with.
        let is_unbounded = || sides[..self.variable_count].iter().any(|side| !side.is_bounded());
        let first = self.outer.as_mut().filter(|outer| outer.is_tight || is_unbounded());
        let is_first = first.is_some();
        if let Some(outer) = first {
            let mut sides = sides.to_vec();
            outer.contract(&mut sides, effort)?;
            self.propagation.start(&sides, effort)?;
            if outer.is_tight {
                return Ok(());
            }
        } else {
            self.propagation.start(sides, effort)?;
        }
        for _ in 0..200 {
            if self.is_converged() || effort.is_interrupted() {
                break;
            }
            self.round_start.clear();
            self.round_start.extend_from_slice(&self.propagation.values[..sides.len()]);
            if !self.linearize(effort)? {
                self.shave(effort)?;
                // If a round removes less than a fifth of the mean width, a split gains more than another round.
                if loss(&self.round_start, self.sides()) < 0.2 * sides.len() as f64 {
                    break;
                }
            }
        }
        if self.outer.is_some() && !is_first {
            let approximate =
                |this: &mut Self, effort: &mut Effort<'_>| this.measure(effort, Self::approximate);
            self.run_if_due(|payoffs| &mut payoffs.outer, OUTER_WORTH, effort, approximate)?;
        }
        Ok(())
    }
}

impl Contractor for Adaptive {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.started = effort.work();
        let outcome = self.narrow(sides, effort);
        let work = (effort.work() - self.started) as f64;
        self.usual_work += (work - self.usual_work) * if self.usual_work == 0.0 { 1.0 } else { 1.0 / 32.0 };
        outcome.map(|()| store(&self.propagation.values, sides))
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        if self.propagation.values.is_empty() {
            return None;
        }
        let (is_unbounded, variables) = (self.is_unbounded(), &sides[..self.variable_count]);
        if let Some(outer) = self.outer.as_mut().filter(|outer| outer.is_tight || is_unbounded)
            && let spatial = outer.spatial_cut(variables, precision)
            && let Some(cut) = outer.fractional_cut(variables).or(spatial)
        {
            return Some(cut);
        }
        let HullConsistency { graph, values, smear, .. } = &mut self.propagation;
        smear.rank(graph, values, &mut Effort::new());
        smear.cut(graph, values, &sides[..self.variable_count], precision)
    }

    fn advise_point(&self) -> Option<&[f64]> {
        self.outer
            .as_ref()
            .and_then(OuterApproximation::minimizer)
            .or_else(|| self.relaxation.as_ref()?.minimizer())
    }
}
