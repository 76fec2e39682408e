//! Branching on set variables.

use fastrand::Rng;
use lattice_core::{IntegerSet, SetInterval, ValueChoice, Variable, VariableChoice};

use super::stage::{Branching, Stage};
use super::values::nth;
use super::variables::least_by;
use crate::decision::Decision;
use crate::space::Space;

/// A set with more undecided members is first tried with none of them, unless the model says otherwise.
const ENUMERATED: u64 = 1024;

/// The decision for the sets of a stage, or `None` if all are fixed. Moves `position` past those that are.
pub(super) fn decide(
    space: &dyn Space,
    stage: &Stage,
    position: &mut u32,
    weights: &[f32],
    rng: &mut Rng,
) -> Option<Branching> {
    let sets =
        |variable: &Variable| Some((*variable, space.sets(*variable))).filter(|(_, sets)| !sets.is_point());
    let rest = &stage.phase.variables[*position as usize..];
    *position += rest.iter().position(|variable| sets(variable).is_some())? as u32;
    let mut open = stage.candidates(*position).iter().filter_map(sets);
    let size = |sets: &SetInterval| sets.undecided().count() as f64;
    let (variable, sets) = match stage.phase.variable_choice {
        VariableChoice::InputOrder => open.next(),
        choice => least_by(open, |(variable, sets)| match choice {
            VariableChoice::AntiFirstFail => (-size(sets), 0.0),
            VariableChoice::Smallest => (sets.undecided().hull().low().saturate() as f64, 0.0),
            VariableChoice::Largest => (-(sets.undecided().hull().high().saturate() as f64), 0.0),
            VariableChoice::Occurrence => (-(space.degree(*variable) as f64), 0.0),
            VariableChoice::MostConstrained => (size(sets), -(space.degree(*variable) as f64)),
            VariableChoice::FailureWeighted => (size(sets) / f64::from(weights[variable.index()]), 0.0),
            VariableChoice::Random => (rng.f64(), 0.0),
            _ => (size(sets), 0.0),
        }),
    }?;
    Some(divide(variable, &sets, stage, rng).map_or(Branching::OutOfRange(variable), Branching::Branch))
}

fn divide(variable: Variable, sets: &SetInterval, stage: &Stage, rng: &mut Rng) -> Option<Decision> {
    use ValueChoice::*;
    let mut undecided = sets.undecided();
    let is_endless = !undecided.hull().is_finite();
    if is_endless || (stage.own && undecided.count() > ENUMERATED) {
        let required = sets.lower().count();
        if required < u64::MAX && *sets.cardinality().low() == required.into() {
            return Some(Decision::SizeAtMost(variable, required));
        }
    }
    if is_endless {
        // Members near zero come first, from a window that grows until it has one.
        let window = |bits: u32| undecided.intersection(&IntegerSet::from(-(1_i128 << bits)..=1 << bits));
        undecided = (0..127).map(window).find(|near| !near.is_empty())?;
    }
    let (choice, count) = (stage.phase.value_choice, undecided.count());
    let member = match choice {
        Maximum | ExcludeMaximum | ReverseSplit => undecided.hull().high().clone(),
        Middle | Median | ExcludeMedian => nth(&undecided, (count - 1) / 2),
        Random | ExcludeRandom | RandomSplit => nth(&undecided, rng.u64(..count)),
        _ => undecided.hull().low().clone(),
    };
    let excludes = matches!(choice, ExcludeMinimum | ExcludeMaximum | ExcludeMedian | ExcludeRandom);
    Some(if excludes { Decision::Excludes } else { Decision::Includes }(variable, member.finite()?.clone()))
}
