//! Declared bounds, as far as the doubles of a declaration miss them.

use lattice_core::{Expression, Model, Operator, RealInterval, Sort, Term, Terms};

/// One comparison for each declared bound that is no double.
pub(crate) fn declared_bounds(model: &Model) -> Vec<Expression> {
    let mut bounds = Vec::new();
    for variable in model.scope().variables().filter(|variable| variable.sort() == Sort::Real) {
        let Some([low, high]) = model.real_bounds(variable) else { continue };
        let low = bound(low, |rounded, written| RealInterval::new(rounded.low(), written.low()));
        let high = bound(high, |rounded, written| RealInterval::new(written.high(), rounded.high()));
        let sides = [low.map(|low| variable.at_least(low)), high.map(|high| variable.at_most(high))];
        bounds.extend(sides.iter().flatten().map(|formula| formula.expression().clone()));
    }
    bounds
}

/// The constant to compare with. Of a rounded literal that is the `margin` by which it reaches past what was written,
/// so that only a value that needs the margin is a tie.
fn bound(end: &Expression, margin: fn(RealInterval, RealInterval) -> Option<RealInterval>) -> Option<Term> {
    let (Operator::RealConstant(enclosure), _) = end.parts()? else { return None };
    if end.exact_value().is_some() {
        return (!enclosure.is_point()).then(|| end.clone().into());
    }
    let written = end.written_enclosure().filter(|written| written != enclosure)?;
    margin(*enclosure, written).filter(|margin| !margin.is_empty()).map(Term::from)
}
