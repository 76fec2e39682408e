//! Branching on real variables, beside variables of other sorts.

use fastrand::Rng;
use lattice_core::{RealInterval, ValueChoice, Variable, VariableChoice};

use super::estimates;
use super::stage::{Branching, Stage};
use super::variables::least_by;
use crate::decision::Decision;
use crate::reals::{RealObjective, is_open};
use crate::space::Space;

/// The branches share the cut, so a solution on it would come twice. Round numbers are seldom at this share.
const SHARE: f64 = 0.5 - std::f64::consts::PI / 512.0;

/// The decision that leads the first open real of a stage toward its estimate, if it has one.
pub(super) fn dive(
    space: &dyn Space,
    stage: &Stage,
    position: &mut u32,
    precision: f64,
) -> Option<Branching> {
    let rest = &stage.phase.variables[*position as usize..];
    *position += rest.iter().position(|variable| is_open(space.reals(*variable), precision))? as u32;
    let variable = stage.phase.variables[*position as usize];
    estimates::of_real(variable, space.reals(variable), space.relaxed_value(variable)?, precision)
        .map(Branching::Branch)
}

/// The decision for the reals of a stage, or `None` if all are narrow. Moves `position` past those that are.
pub(super) fn decide(
    space: &dyn Space,
    stage: &Stage,
    position: &mut u32,
    (precision, objective): (f64, Option<RealObjective>),
    solved: bool,
    rng: &mut Rng,
) -> Option<Branching> {
    let width = stage.phase.precision.filter(|width| *width > 0.0).unwrap_or(precision);
    let range = |variable: &Variable| {
        Some((*variable, space.reals(*variable))).filter(|(_, range)| is_open(*range, width))
    };
    let rest = &stage.phase.variables[*position as usize..];
    *position += rest.iter().position(|variable| range(variable).is_some())? as u32;
    // Improving a continuum solution by solution would take a step for each gap that fits in its range.
    // Halving the objective needs proofs, though, which can be slow; so any solution is found first.
    if let Some(objective) = objective.filter(|_| solved) {
        let range = space.reals(objective.variable);
        if !range.is_bounded() || is_open(range, RealObjective::gap(range, precision)) {
            return Some(divide(objective.variable, range, objective.is_maximized));
        }
    }
    let mut open = stage.candidates(*position).iter().filter_map(range);
    let (variable, range) = match stage.phase.variable_choice {
        VariableChoice::InputOrder => open.next(),
        choice => least_by(open, |(variable, range)| match choice {
            VariableChoice::FirstFail => (range.width(), 0.0),
            VariableChoice::Smallest => (range.low(), 0.0),
            VariableChoice::Largest => (-range.high(), 0.0),
            VariableChoice::Occurrence => (-(space.degree(*variable) as f64), 0.0),
            VariableChoice::MostConstrained => (range.width(), -(space.degree(*variable) as f64)),
            VariableChoice::Random => (rng.f64(), 0.0),
            _ => (-range.width(), 0.0),
        }),
    }?;
    let upward = match (stage.phase.value_choice, objective) {
        (_, Some(objective)) if objective.variable == variable => objective.is_maximized,
        (ValueChoice::Maximum | ValueChoice::ReverseSplit | ValueChoice::ExcludeMinimum, _) => true,
        (ValueChoice::Random | ValueChoice::RandomSplit | ValueChoice::ExcludeRandom, _) => rng.bool(),
        _ => false,
    };
    Some(divide(variable, range, upward))
}

/// Of a half-line the finite part comes first, and it grows so fast that a few cuts reach any double.
fn divide(variable: Variable, range: RealInterval, upward: bool) -> Branching {
    let (low, high) = (range.low(), range.high());
    let beyond = |end: f64| (end + (end * end).max(16.0) / SHARE).min(f64::MAX);
    let (cut, upward) = match (low.is_finite(), high.is_finite()) {
        (true, true) => {
            ((low * (1.0 - SHARE) + high * SHARE).max(low.next_up()).min(high.next_down()), upward)
        }
        (true, false) => (beyond(low), false),
        (false, true) => (-beyond(-high), true),
        (false, false) => (-SHARE * 1e-12, true),
    };
    match low < cut && cut < high {
        true => Branching::Branch(if upward { Decision::Above } else { Decision::Below }(variable, cut)),
        false => Branching::OutOfRange(variable),
    }
}
