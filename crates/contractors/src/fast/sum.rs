//! A weighted sum of many nodes, with one bound for all its rounding errors.

use lattice_core::RealInterval;

use super::lanes::{Lanes, Native};
use super::packed::{FLOOR, Packed};

/// Whether a constant can be treated as a double with a relative error, far from overflow and underflow.
pub(super) fn is_thin(constant: RealInterval) -> bool {
    let size = constant.magnitude();
    (1e-60..1e60).contains(&size) && constant.width() <= 1e-14 * size
}

/// How far the numbers of a thin constant are from its midpoint, as a share of it.
pub(super) fn uncertainty(constant: RealInterval) -> f64 {
    if constant.is_point() { 0.0 } else { 1.01 * constant.width() / constant.magnitude() }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Summand {
    pub(super) node: usize,
    pub(super) weight: f64,
    inverse: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub(super) summands: Vec<Summand>,
    pub(super) constant: Packed,
    /// The share by which each term is padded. Any sum of padded terms, in any order, is then an upper bound.
    pub(super) padding: f64,
    /// The constant with that padding, and with room for every term to underflow.
    start: Native,
}

/// Terms are raised to this, so that no sum reaches −∞.
const LEAST: f64 = -1e295;

impl Sum {
    /// Every weight must be thin.
    pub(super) fn new(terms: &[(usize, RealInterval)], constant: RealInterval) -> Self {
        let summands = terms.iter().map(|&(node, weight)| Summand {
            node,
            weight: weight.midpoint(),
            inverse: 1.0 / weight.midpoint().abs(),
        });
        let weights = terms.iter().map(|&(_, weight)| uncertainty(weight)).fold(0.0, f64::max);
        let padding = weights + (terms.len() + 5) as f64 * 0.51 * f64::EPSILON;
        let constant = Packed::from(constant);
        let start = pad(constant.0, padding).add(Native::splat(FLOOR));
        Self { summands: summands.collect(), constant, padding, start }
    }

    #[inline(always)]
    fn term(&self, summand: &Summand, value: Packed) -> Native {
        pad(summand.orient(value.0).mul(Native::splat(summand.weight.abs())), self.padding)
    }

    #[inline(always)]
    pub(super) fn forward(&self, values: &[Packed]) -> Packed {
        let (mut total, mut largest) = (self.start, self.constant.0);
        for summand in &self.summands {
            total = total.add(self.term(summand, values[summand.node]));
            largest = largest.max(summand.orient(values[summand.node].0));
        }
        // A sum of terms of one sign keeps it.
        Packed(total.min(largest.infinite_if_positive()))
    }

    /// Calls `narrow` with each summand whose interval is cut by what the others leave of `result`.
    /// `partial` has room for every summand.
    #[inline(always)]
    pub(super) fn backward<E>(
        &self,
        result: Packed,
        values: &mut [Packed],
        partial: &mut [[Native; 2]],
        mut narrow: impl FnMut(&mut [Packed], usize, Packed) -> Result<(), E>,
    ) -> Result<(), E> {
        // Each term is the opposite of the sum of the others and of minus the result.
        let mut before = self.start.add(pad(result.0.swap(), self.padding));
        for (summand, slot) in self.summands.iter().zip(partial.iter_mut()) {
            let term = self.term(summand, values[summand.node]);
            *slot = [before, term];
            before = before.add(term);
        }
        let mut after = Native::splat(0.0);
        for (summand, &[before, term]) in self.summands.iter().zip(partial.iter()).rev() {
            let allowed = before.add(after).swap();
            after = after.add(term);
            if allowed.any_less(term) {
                let scaled = pad(summand.orient(allowed).mul(Native::splat(summand.inverse)), self.padding);
                narrow(values, summand.node, Packed(scaled.add(Native::splat(FLOOR))))?;
            }
        }
        Ok(())
    }
}

impl Summand {
    #[inline(always)]
    fn orient(&self, lanes: Native) -> Native {
        if self.weight < 0.0 { lanes.swap() } else { lanes }
    }
}

#[inline(always)]
fn pad(lanes: Native, share: f64) -> Native {
    let lanes = lanes.max(Native::splat(LEAST));
    lanes.add(lanes.abs().mul(Native::splat(share)))
}
