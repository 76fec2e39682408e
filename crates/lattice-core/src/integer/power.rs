//! Integer powers on hulls, with results too large to hold rounded outward.

use super::bound::{EXACT_BITS, Endpoint};
use super::{Bound, Hull, Integer, Span};
use crate::Lattice;

/// Encloses `base` to a positive `exponent`. An infinite exponent stands for large ones of both parities.
fn corner(base: &Bound, exponent: &Bound) -> Hull {
    let magnitude = if base.saturate() < 0 { base.negated() } else { base.clone() };
    let degree = exponent.to_i64().and_then(|exponent| u32::try_from(exponent).ok());
    let mut magnitudes = match (magnitude.finite(), degree) {
        (Some(value), _) if value.bits() <= 1 => Hull::point(value.clone()),
        (Some(value), Some(degree)) if (value.bits() - 1) * u64::from(degree) <= u64::from(EXACT_BITS) => {
            Hull::point(value.pow(degree))
        }
        _ => Hull::from(Integer::power_of_two(EXACT_BITS)..),
    };
    Bound::limit_size(&mut magnitudes.low, &mut magnitudes.high);
    match exponent.finite() {
        _ if base.saturate() >= 0 => magnitudes,
        Some(exponent) => magnitudes.mirrored(!exponent.is_even()),
        None => magnitudes.cover(&magnitudes.mirrored(true)),
    }
}

/// Extremes lie at an end of the bases or at zero, and within one step of an end of the exponents.
fn positive_powers(bases: &Hull, exponents: &Hull) -> Hull {
    let mut all = Hull::empty();
    if bases.is_empty() || exponents.is_empty() {
        return all;
    }
    if bases.has(0) {
        all = Hull::point(0);
    }
    let (low, high) = (&exponents.low, &exponents.high);
    for exponent in [low, &low.shifted(1), &high.shifted(-1), high] {
        if low <= exponent && exponent <= high {
            all = all.cover(&corner(&bases.low, exponent)).cover(&corner(&bases.high, exponent));
        }
    }
    all
}

pub(super) fn forward(bases: &Hull, exponents: &Hull) -> Hull {
    let mut all = positive_powers(bases, &exponents.at_least(1.into()));
    if exponents.has(0) && !bases.is_empty() {
        all = all.cover(&Hull::point(1));
    }
    let reciprocals = exponents.mirrored(true).at_least(1.into());
    if !reciprocals.is_empty() {
        for unit in [-1, 1] {
            all = all.cover(&positive_powers(&bases.meet(&Hull::point(unit)), &reciprocals));
        }
        if !bases.magnitudes(2).is_empty() {
            all = all.cover(&Hull::point(0));
        }
    }
    all
}

pub(super) fn backward(result: &Hull, bases: &Hull, exponents: &Hull) -> (Hull, Hull) {
    let (mut bases, mut exponents) = (bases.clone(), exponents.clone());
    // Bisection needs finite ranges, so first bound what can be bounded outright.
    let largest = result.magnitudes(0).high;
    if bases.magnitudes(0).low >= 2.into() {
        if !result.has(0) {
            exponents = exponents.at_least(0.into());
        }
        if let Some(largest) = largest.finite() {
            exponents = exponents.at_most(largest.bits().into());
        }
    }
    if let (Some(largest), Ok(degree @ 1..)) = (largest.finite(), u32::try_from(exponents.low.saturate())) {
        bases = bases.with_magnitudes(&Hull::new(0, largest.root(degree)));
    }
    let possible = |bases: &Hull, exponents: &Hull| !forward(bases, exponents).meet(result).is_empty();
    let bases = shave(&bases, |part| possible(part, &exponents));
    let exponents = shave(&exponents, |part| possible(&bases, part));
    (bases, exponents)
}

/// Cuts from each end the longest stretch that `possible` rejects.
fn shave(range: &Hull, possible: impl Fn(&Hull) -> bool) -> Hull {
    let raised = raise(range, &possible);
    raise(&raised.mirrored(true), &|part| possible(&part.mirrored(true))).mirrored(true)
}

fn raise(range: &Hull, possible: &dyn Fn(&Hull) -> bool) -> Hull {
    /// Enough halvings for any 64-bit range; stopping early only prunes less.
    const HALVINGS: usize = 66;
    if range.is_empty() || !possible(range) {
        return Hull::empty();
    }
    let Some(mut low) = range.low.finite().cloned() else { return range.clone() };
    if possible(&Hull::point(low.clone())) {
        return range.clone();
    }
    let mut high = range.high.finite().cloned().unwrap_or_else(|| &low + &u64::MAX.into());
    for _ in 0..HALVINGS {
        let Some(middle) = (&low + &high).floor_div(&2.into()).filter(|_| low < high) else { break };
        if possible(&Span { low: range.low.clone(), high: middle.clone().into() }) {
            high = middle;
        } else {
            low = &middle + &Integer::ONE;
        }
    }
    range.at_least(low.into())
}
