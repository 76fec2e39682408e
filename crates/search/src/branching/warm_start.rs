//! Warm starts on reals and sets: decisions that head for the given values, until a solution is found.
//!
//! One decision fixes an integer, so its hint only replaces the choice of a value. A real or a set takes several, and
//! is searched late, when other decisions may have ruled its hint out. So these hints have stages of their own.

use lattice_core::{Assigned, IntegerSet, Model, Phase, RealInterval, Sort, Variable};

use super::stage::Stage;
use crate::decision::Decision;
use crate::space::Space;

/// A real is confined to this share of its hint on either side. That leaves room for a solution beside the hint
/// where a strict inequality excludes the hint itself.
const MARGIN: f64 = 64.0 * f64::EPSILON;

/// The stages for the hints on the variables that `is_wanted` accepts by their indices.
pub(super) fn stages(model: &Model, is_wanted: &dyn Fn(usize) -> bool, auxiliary: bool) -> Vec<Stage> {
    let strategy = model.strategy();
    let sets = strategy.set_warm_start.iter().map(|(set, hint)| (*set, Assigned::Set(hint.clone())));
    let reals = strategy.real_warm_start.iter();
    let reals = reals.filter_map(|(real, hint)| Some((*real, Assigned::Real(RealInterval::point(*hint)?))));
    let stage = |sort, hints: &mut dyn Iterator<Item = (Variable, Assigned)>| {
        let (variables, hints): (Vec<_>, Vec<_>) =
            hints.filter(|(variable, _)| is_wanted(variable.index())).unzip();
        let phase = Phase::new(variables, Default::default(), Default::default());
        (!hints.is_empty()).then_some(Stage { phase, own: false, auxiliary, sort, hints })
    };
    stage(Sort::Set, &mut { sets }).into_iter().chain(stage(Sort::Real, &mut { reals })).collect()
}

/// The decision for a stage of hints, unless each is reached or ruled out. Moves `position` past those that are.
pub(super) fn decide(space: &dyn Space, stage: &Stage, position: &mut u32) -> Option<Decision> {
    for (variable, hint) in stage.phase.variables.iter().zip(&stage.hints).skip(*position as usize) {
        let decision = match hint {
            Assigned::Real(hint) => toward_real(*variable, space.reals(*variable), hint.low()),
            Assigned::Set(hint) => toward_set(space, *variable, hint),
            _ => None,
        };
        if decision.is_some() {
            return decision;
        }
        *position += 1;
    }
    None
}

/// Both branches of a decision hold its cut, so the cuts lie beside the hint. The second branch then excludes it.
fn toward_real(variable: Variable, range: RealInterval, hint: f64) -> Option<Decision> {
    let margin = MARGIN * if hint.is_normal() { hint.abs() } else { 1.0 };
    let (below, above) = (hint - margin, hint + margin);
    if !range.contains(hint) {
        None
    } else if above < range.high() {
        Some(Decision::Below(variable, above))
    } else {
        (range.low() < below).then_some(Decision::Above(variable, below))
    }
}

fn toward_set(space: &dyn Space, variable: Variable, hint: &IntegerSet) -> Option<Decision> {
    let sets = Some(space.sets(variable)).filter(|sets| hint.hull().is_finite() && sets.contains(hint))?;
    let undecided = sets.undecided();
    match undecided.intersection(hint).values().next() {
        Some(member) => Some(Decision::Includes(variable, member)),
        // The size excludes all other members at once.
        None => (!undecided.is_empty()).then(|| Decision::SizeAtMost(variable, hint.count())),
    }
}
