//! The contractor that picks its techniques by what they have lately gained.

use lattice_core::{Failure, Outcome, RealInterval};

use super::contractors::Propagation;
use super::graph::store;
use super::knob;
use super::meter::Meter;
use super::newton::Operator;
use super::packed::Packed;
use super::relaxation::Relaxer;
use super::shaver::Shaver;
use super::sweep::is_progress;
use crate::real::{Contractor, Cut, Effort, System};

/// Boxes are classed by their mean width, since each technique has a scale at which it starts to work.
const SCALES: usize = 24;
/// Variables are shaved in order of smear, and their ranks are classed by powers of two.
const RANKS: usize = 12;

#[derive(Clone, Copy, Debug, Default)]
struct Meters {
    newton: Meter,
    relaxation: Meter,
    shaving: [Meter; RANKS],
}

/// Propagation, then shaving, Newton steps and a linear relaxation, each as long as it pays.
///
/// For each technique and each scale of box it keeps the recent gain in width and the work that it cost. It
/// reads no clock, so the same calls give the same boxes. It advises cuts by smear.
#[derive(Clone, Debug)]
pub struct Adaptive {
    propagation: Propagation,
    shaver: Shaver,
    newton: Option<Operator>,
    relaxer: Option<Relaxer>,
    meters: Vec<Meters>,
    /// The recent work of a whole call.
    usual_work: f64,
    is_ranked: bool,
    /// The number of sides that are the model's variables.
    variable_count: usize,
    before: Vec<Packed>,
    round_start: Vec<Packed>,
}

impl Adaptive {
    /// Rewrites the system and prepares every technique that can apply to it.
    pub fn new(system: &System) -> Self {
        let propagation = Propagation::new(system);
        let graph = &propagation.graph;
        Self {
            shaver: Shaver::default(),
            newton: (system.equation_count() >= graph.dimension).then(|| Operator::new(graph)),
            relaxer: Relaxer::suits(graph).then(|| Relaxer::new(graph)),
            meters: vec![Meters::default(); SCALES],
            usual_work: 0.0,
            is_ranked: false,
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

    /// The work that a gain of one is worth.
    fn price(&self) -> f64 {
        self.usual_work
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
                self.propagation.sweeper.touch(variable);
            }
        }
        self.propagation.resume(effort)?;
        let lost = |(&before, &after): (&Packed, &Packed)| {
            if is_progress(before, after, 0.999) {
                1.0 - (after.width() / before.width()).min(1.0)
            } else {
                0.0
            }
        };
        Ok(self.before.iter().zip(self.sides()).map(lost).sum())
    }

    /// Runs a technique if its meter says so, and tells the meter how it went.
    fn metered(
        &mut self,
        meter: impl Fn(&mut Meters) -> &mut Meter,
        (scale, price): (usize, f64),
        effort: &mut Effort<'_>,
        technique: impl FnOnce(&mut Self, &mut Effort<'_>) -> Outcome<f64>,
    ) -> Outcome<Option<f64>> {
        if !meter(&mut self.meters[scale]).is_due(price) || effort.is_interrupted() {
            return Ok(None);
        }
        let start = effort.work();
        let gain = technique(self, effort);
        let refuted = knob(3, 0.5) * self.sides().len() as f64;
        meter(&mut self.meters[scale]).record(gain.unwrap_or(refuted), effort.work() - start);
        gain.map(Some)
    }

    fn newton_step(&mut self, effort: &mut Effort<'_>) -> Outcome {
        let (Some(newton), Propagation { graph, values, .. }) = (&mut self.newton, &mut self.propagation)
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

    fn relax(&mut self, effort: &mut Effort<'_>) -> Outcome {
        let Propagation { graph, values, .. } = &mut self.propagation;
        self.relaxer.as_mut().map_or(Ok(()), |relaxer| relaxer.run(graph, values, effort))
    }

    fn shave(&mut self, effort: &mut Effort<'_>) -> Outcome {
        let (scale, price) = (self.scale(), knob(4, 2.0) * self.price());
        for rank in 0..self.sides().len() {
            let class = ((rank + 1).ilog2() as usize).min(RANKS - 1);
            let gain = self.metered(
                |meters| &mut meters.shaving[class],
                (scale, price),
                effort,
                |this, effort| {
                    let Propagation { graph, sweeper, values, smear } = &mut this.propagation;
                    if !std::mem::replace(&mut this.is_ranked, true) {
                        smear.rank(graph, values, effort);
                    }
                    this.shaver.run(
                        graph,
                        sweeper,
                        values,
                        smear.ranking[rank],
                        knob(5, 4.0) as usize,
                        effort,
                    )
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

    fn narrow(&mut self, sides: &[RealInterval], effort: &mut Effort<'_>) -> Outcome {
        self.propagation.start(sides, effort)?;
        let count = sides.len() as f64;
        let mut is_shaved = false;
        for _ in 0..200 {
            if self.is_converged() || effort.is_interrupted() {
                break;
            }
            self.round_start.clear();
            self.round_start.extend_from_slice(&self.propagation.values[..sides.len()]);
            if self.newton.is_some() {
                let terms = (self.scale(), knob(6, 0.2) * self.price());
                let gain = self.metered(
                    |meters| &mut meters.newton,
                    terms,
                    effort,
                    |this, effort| this.measure(effort, Self::newton_step),
                )?;
                if gain.is_some_and(|gain| gain > 0.5 * count) {
                    continue;
                }
            }
            if self.relaxer.is_some() {
                let terms = (self.scale(), knob(7, 2.0) * self.price());
                let gain = self.metered(
                    |meters| &mut meters.relaxation,
                    terms,
                    effort,
                    |this, effort| this.measure(effort, Self::relax),
                )?;
                if gain.is_some_and(|gain| gain > knob(8, 0.2) * count) {
                    continue;
                }
            }
            if !is_shaved || knob(10, 1.0) > 0.0 {
                self.is_ranked = false;
                self.shave(effort)?;
            }
            is_shaved = true;
            let kept = self
                .round_start
                .iter()
                .zip(self.sides())
                .map(|(before, after)| (after.width() / before.width()).min(1.0));
            if kept.sum::<f64>() >= knob(9, 0.8) * count {
                break;
            }
        }
        Ok(())
    }
}

impl Contractor for Adaptive {
    fn contract(&mut self, sides: &mut [RealInterval], effort: &mut Effort<'_>) -> Outcome {
        let start = effort.work();
        let outcome = self.narrow(sides, effort);
        let work = (effort.work() - start) as f64;
        self.usual_work += (work - self.usual_work) * if self.usual_work == 0.0 { 1.0 } else { 1.0 / 32.0 };
        outcome.map(|()| store(&self.propagation.values, sides))
    }

    fn advise_cut(&mut self, sides: &[RealInterval], precision: f64) -> Option<Cut> {
        let Propagation { graph, values, smear, .. } = &mut self.propagation;
        if values.is_empty() {
            return None;
        }
        smear.rank(graph, values, &mut Effort::new());
        smear.cut(graph, values, &sides[..self.variable_count], precision)
    }

    fn advise_point(&self) -> Option<&[f64]> {
        self.relaxer.as_ref()?.minimizer()
    }
}
