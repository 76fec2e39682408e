//! A weighted sum of many intervals, with one bound for all its rounding errors.
//!
//! The bound is the usual one for summation in any order: see Higham, "Accuracy and Stability of Numerical
//! Algorithms" (2002), chapter 4.

use lattice_core::RealInterval;

use super::lanes::{Lanes, Native};
use super::packed::{FLOOR, Packed};

/// Whether a constant is *thin*: it can be treated as a double with a relative error, far from overflow and
/// underflow.
pub(crate) fn is_thin(constant: RealInterval) -> bool {
    let size = constant.magnitude();
    (1e-60..1e60).contains(&size) && constant.width() <= 1e-14 * size
}

/// How far the numbers of a thin constant are from its midpoint, as a share of it.
pub(crate) fn uncertainty(constant: RealInterval) -> f64 {
    if constant.is_point() { 0.0 } else { 1.01 * constant.width() / constant.magnitude() }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WeightedNode {
    pub(crate) node: usize,
    pub(crate) weight: f64,
    inverse: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct WeightedSum {
    pub(crate) summands: Vec<WeightedNode>,
    pub(crate) constant: Packed,
    /// The share by which each term is widened. It covers the rounding of a sum of the terms in any order.
    pub(crate) padding: f64,
    /// The constant with that padding, and with room for every term to underflow.
    start: Native,
}

/// A lane below this is rounded up to it, so that no sum overflows to −∞.
const LEAST: f64 = -1e295;

impl WeightedSum {
    /// Every weight must be thin.
    pub(crate) fn new(terms: &[(usize, RealInterval)], constant: RealInterval) -> Self {
        let summands = terms.iter().map(|&(node, weight)| WeightedNode {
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
    fn term(&self, summand: &WeightedNode, value: Packed) -> Native {
        pad(summand.orient(value.0).mul(Native::splat(summand.weight.abs())), self.padding)
    }

    #[inline(always)]
    pub(crate) fn forward(&self, values: &[Packed]) -> Packed {
        let (mut total, mut largest) = (self.start, self.constant.0);
        for summand in &self.summands {
            total = total.add(self.term(summand, values[summand.node]));
            largest = largest.max(summand.orient(values[summand.node].0));
        }
        // If all terms have one sign, so has the sum, and the widening must not cross zero.
        Packed(total.min(largest.infinite_if_positive()))
    }

    /// Calls `narrow` with each summand whose interval is cut by what the others leave of `result`.
    /// `partial` has room for every summand.
    #[inline(always)]
    pub(crate) fn backward<E>(
        &self,
        result: Packed,
        values: &mut [Packed],
        partial: &mut [[Native; 2]],
        mut narrow: impl FnMut(&mut [Packed], usize, Packed) -> Result<(), E>,
    ) -> Result<(), E> {
        // Each term equals the result minus the others. Sums of the terms before and after it give that in linear
        // time.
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

impl WeightedNode {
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
