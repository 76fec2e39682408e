//! Branching toward the solution of the linear relaxation, which is called diving.

use lattice_core::{Atom, Domain, IntegerLattice, Narrowing, RealInterval, Variable};

use crate::decision::Decision;

/// An estimate this close to an integer is taken for it.
const WHOLE: f64 = 1e-6;

/// A longer range is halved toward an estimate at its end, since taking off one value at a time could go on for ever.
const SHORT: u64 = 32;

/// The decision that leads an integer from `low` to `high` toward its estimate. There is none for a half-line.
pub(super) fn of_integer<D: Domain>(variable: Variable, domain: &D, estimate: f64) -> Option<Decision> {
    let (low, high) = (domain.lower(variable), domain.upper(variable));
    (-Atom::LIMIT < low && low < high && high < Atom::LIMIT && estimate.is_finite()).then_some(())?;
    let nearest = (estimate.round() as i64).clamp(low, high);
    if D::Integer::PRECISION.holds_holes()
        && domain.contains(variable, nearest)
        && (estimate - nearest as f64).abs() < WHOLE
        && high.abs_diff(low) <= SHORT * SHORT
        && low < nearest
        && nearest < high
    {
        return Some(Decision::Narrow(variable, Narrowing::Exactly(nearest)));
    }
    let goes_up = nearest == high || nearest > low && nearest as f64 > estimate - WHOLE;
    let is_halved = high.abs_diff(low) > SHORT && (nearest == low || nearest == high);
    let cut = if is_halved { low + (high - low) / 2 + i64::from(goes_up) } else { nearest };
    Some(Decision::Narrow(variable, if goes_up { Narrowing::AtLeast(cut) } else { Narrowing::AtMost(cut) }))
}

/// The next of the two cuts that leave a real less than `width` around its estimate.
pub(super) fn of_real(
    variable: Variable,
    range: RealInterval,
    estimate: f64,
    width: f64,
) -> Option<Decision> {
    let is_inside = |cut: f64| range.low() < cut && cut < range.high();
    let estimate = estimate.max(range.low()).min(range.high());
    // A cut is made only beyond the place of the last one, so a drifting estimate does not make them creep.
    if is_inside(estimate + width / 2.0)
        && is_inside(estimate + width / 4.0)
        && estimate + width / 4.0 > estimate
    {
        Some(Decision::Below(variable, estimate + width / 4.0))
    } else {
        let cut = estimate - width / 4.0;
        (is_inside(estimate - width / 2.0) && is_inside(cut) && cut < estimate)
            .then_some(Decision::Above(variable, cut))
    }
}
