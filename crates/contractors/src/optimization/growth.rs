//! Bounds the unknowns of a polynomial inequality p ≤ 0 whose highest powers outgrow its other terms.
//!
//! Let each unbounded unknown u have a positive term m·|u|^d, and let ρ be the greatest of these. By the weighted
//! inequality of arithmetic and geometric means, any other term is at most a multiple of ρ^θ, where θ adds up its
//! exponents as shares of those d. Terms with θ = 1 use up part of the positive ones, and lower terms bound ρ.

use std::collections::BTreeMap;

use lattice_core::{RealBinary, RealInterval, RealUnary};
use num_integer::Integer;

use crate::arithmetic::boxes::point;

/// Symbols with their exponents.
pub(super) type Powers = Vec<(usize, usize)>;
/// A coefficient and its monomial.
pub(super) type Term = (RealInterval, Powers);

pub(super) fn power(range: RealInterval, exponent: usize) -> RealInterval {
    RealUnary::IntegerPower(exponent as i32).forward(range)
}

fn ratio(above: usize, below: usize) -> RealInterval {
    point(above as f64) / point(below as f64)
}

/// The positive term m·|u|^d of an unknown.
struct Leading {
    /// Its position among the terms.
    term: usize,
    weight: RealInterval,
    degree: usize,
    /// The share of it that other terms have not used up.
    share: RealInterval,
}

/// A bound on the size of each unbounded unknown that has a positive term.
pub(super) fn sizes(terms: &[Term], ranges: &[RealInterval]) -> Option<Vec<(usize, f64)>> {
    let value = |(weight, powers): &Term| {
        powers.iter().fold(*weight, |product, &(x, k)| product * power(ranges[x], k))
    };
    // The bounded factors of a term count as its coefficient.
    let split = |(weight, powers): &Term| {
        let (bounded, open) = powers.iter().partition(|factor| ranges[factor.0].is_bounded());
        (value(&(*weight, bounded)), open)
    };
    let terms: Vec<Term> = terms.iter().map(split).collect();
    let mut leading: BTreeMap<usize, Leading> = BTreeMap::new();
    for (index, term) in terms.iter().enumerate() {
        if let [(unknown, degree)] = term.1[..]
            && value(term).low().is_finite()
            && !term.0.contains(0.0)
            && leading.get(&unknown).is_none_or(|known| known.degree < degree)
        {
            let weight = point(RealUnary::Absolute.forward(term.0).low());
            leading.insert(unknown, Leading { term: index, weight, degree, share: RealInterval::ONE });
        }
    }
    let (mut constant, mut lower, mut exponent) = (RealInterval::ZERO, RealInterval::ZERO, 0_f64);
    for (index, term) in terms.iter().enumerate() {
        let least = value(term).low();
        if least.is_finite() {
            // Where a leading term is negative, it falls short of its size by at most twice that.
            let is_leading =
                matches!(term.1[..], [(x, _)] if leading.get(&x).is_some_and(|own| own.term == index));
            constant = constant - if is_leading { point(least.min(0.0)) * point(2.0) } else { point(least) };
            continue;
        }
        let (mut size, mut common) = (point(term.0.magnitude()), 1_usize);
        for (unknown, own) in &term.1 {
            let Leading { weight, degree, .. } = *leading.get(unknown)?;
            size = size / RealBinary::Power.forward(weight, ratio(*own, degree));
            common = Some(common.lcm(&degree)).filter(|&common| common < 1 << 20)?;
        }
        let total: usize = term.1.iter().map(|(unknown, own)| own * common / leading[unknown].degree).sum();
        (total <= common && size.is_bounded()).then_some(())?;
        if total < common {
            (lower, exponent) = (lower + size, exponent.max(ratio(total, common).high()));
            continue;
        }
        for (unknown, own) in &term.1 {
            let leading = leading.get_mut(unknown)?;
            leading.share = leading.share - size * ratio(*own, leading.degree);
        }
    }
    // For ρ ≥ 1, share·ρ ≤ constant + lower·ρ^θ, so one of the two on the right is at least half the left side.
    let share = leading.values().map(|leading| leading.share.low()).fold(1.0, f64::min);
    (share > 0.0).then_some(())?;
    let [constant, lower] = [constant, lower].map(|sum| (sum * point(2.0) / point(share)).high().max(1.0));
    let root = RealInterval::ONE / (RealInterval::ONE - point(exponent));
    let most =
        Some(constant.max(RealBinary::Power.forward(point(lower), root).high())).filter(|x| x.is_finite())?;
    let size =
        |own: &Leading| RealBinary::Power.forward(point(most) / own.weight, ratio(1, own.degree)).high();
    Some(leading.iter().map(|(&unknown, own)| (unknown, size(own))).collect())
}
