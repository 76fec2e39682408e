//! One variable of the scaled program: a column, or the value of a row.

use crate::algebra::lists::NONE;

/// A reduced cost may have the wrong sign by this much.
pub(crate) const COST_TOLERANCE: f64 = 1e-9;
/// Sums with a larger term lose the digits that the tolerances need, so a variable goes there only if it must.
const HUGE: f64 = 1e8;
/// The size of a cost perturbation, relative to the costs.
const PERTURBATION: f64 = 5e-7;

/// How far a variable may lie beyond this bound.
#[inline]
pub(crate) fn tolerance(bound: f64) -> f64 {
    1e-8 + 1e-13 * bound.abs()
}

/// Where a variable is in a basic solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Position {
    Basic,
    Low,
    High,
    /// Nonbasic at this value, for want of a bound to rest on.
    Between(f64),
}

/// A xorshift generator, so that perturbations are the same in every run.
#[derive(Clone, Debug)]
pub(crate) struct Noise(u32);

impl Default for Noise {
    fn default() -> Self {
        Self(0x9e37_79b9)
    }
}

impl Noise {
    /// A number between one and two.
    #[inline]
    pub(crate) fn next(&mut self) -> f64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        1.0 + f64::from(self.0) / f64::from(u32::MAX)
    }
}

/// All that a pivot reads of a variable, in one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Variable {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) value: f64,
    /// The squared norm by which pricing divides: of its row of the inverse if it is basic, else of its edge.
    pub(crate) weight: f64,
    pub(crate) cost: f64,
    /// The true reduced cost, which gives the multipliers.
    pub(crate) reduced_cost: f64,
    /// The reduced cost that the dual method works with. It is perturbed, and shifted to keep the right sign.
    pub(crate) working_cost: f64,
    /// Its slot in the factors, or [`NONE`] if it is nonbasic.
    pub(crate) slot: u32,
    /// Whether it is nonbasic and has room above, and below.
    pub(crate) can_rise: bool,
    pub(crate) can_fall: bool,
    /// Whether it is in `Revised::suspects`, and in `Revised::changed`.
    pub(crate) is_suspect: bool,
    pub(crate) is_changed: bool,
}

impl Variable {
    /// A nonbasic variable that is fixed at zero.
    pub(crate) const ZERO: Self = Self {
        low: 0.0,
        high: 0.0,
        value: 0.0,
        weight: 1.0,
        cost: 0.0,
        reduced_cost: 0.0,
        working_cost: 0.0,
        slot: NONE,
        can_rise: false,
        can_fall: false,
        is_suspect: false,
        is_changed: false,
    };

    #[inline]
    pub(crate) fn is_basic(&self) -> bool {
        self.slot != NONE
    }

    /// The steepest-edge score of a basic variable. It is zero within the bounds.
    #[inline]
    pub(crate) fn infeasibility(&self) -> f64 {
        let (below, above) = (self.low - self.value, self.value - self.high);
        let excess = if below > above { below } else { above };
        if excess > tolerance(self.value) { excess * excess / self.weight } else { 0.0 }
    }

    /// Whether it can move so that the true objective falls.
    #[inline]
    pub(crate) fn is_dual_infeasible(&self) -> bool {
        (self.can_rise & (self.reduced_cost < -COST_TOLERANCE))
            | (self.can_fall & (self.reduced_cost > COST_TOLERANCE))
    }

    /// How far it can move up or down.
    #[inline]
    pub(crate) fn room(&self, is_rising: bool) -> f64 {
        if is_rising { self.high - self.value } else { self.value - self.low }
    }

    /// Puts a nonbasic variable at a value.
    #[inline]
    pub(crate) fn rest_at(&mut self, value: f64) {
        let has_range = self.low < self.high;
        (self.value, self.can_rise, self.can_fall) =
            (value, has_range && value < self.high, has_range && value > self.low);
    }

    pub(crate) fn make_basic(&mut self, slot: usize) {
        (self.slot, self.can_rise, self.can_fall) = (slot as u32, false, false);
        (self.reduced_cost, self.working_cost) = (0.0, 0.0);
    }

    /// Where a nonbasic variable should rest: at the bound that its reduced cost prefers, or else at the nearer.
    pub(crate) fn resting_place(&self) -> f64 {
        let within = |value: f64| value.max(self.low).min(self.high);
        let present = within(if self.value.is_finite() { self.value } else { 0.0 });
        let is_usable = |bound: f64| bound.abs() < HUGE || bound == present;
        match (is_usable(self.low), is_usable(self.high)) {
            (true, true) if self.reduced_cost > COST_TOLERANCE => self.low,
            (true, true) if self.reduced_cost < -COST_TOLERANCE => self.high,
            (true, true) if self.high - present < present - self.low => self.high,
            (true, _) => self.low,
            (false, true) => self.high,
            (false, false) if present.abs() < HUGE => present,
            (false, false) => within(0.0),
        }
    }

    /// Takes the working cost anew from the true one.
    #[inline]
    pub(crate) fn perturb(&mut self, noise: &mut Noise) {
        let size = PERTURBATION * (1.0 + self.cost.abs().min(100.0)) * noise.next();
        self.working_cost = match (self.can_rise, self.can_fall) {
            (true, false) => self.reduced_cost.max(0.0) + size,
            (false, true) => self.reduced_cost.min(0.0) - size,
            _ => 0.0,
        };
    }

    /// Shifts a working cost that has the wrong sign.
    #[inline]
    pub(crate) fn shift(&mut self, noise: &mut Noise) {
        if (self.can_rise & (self.working_cost <= 0.0)) | (self.can_fall & (self.working_cost >= 0.0)) {
            let sign = f64::from(i8::from(self.can_rise) - i8::from(self.can_fall));
            self.working_cost = sign * 0.1 * PERTURBATION * noise.next();
        }
    }

    /// Whether the end of a solve must look at it: its true cost has the wrong sign, or is far from the working one.
    #[inline]
    pub(crate) fn is_doubtful(&self) -> bool {
        let is_distorted = (self.working_cost - self.reduced_cost).abs() > 1e4 * PERTURBATION;
        self.is_dual_infeasible() | (is_distorted & (self.can_rise | self.can_fall))
    }
}
