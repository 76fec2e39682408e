//! Two doubles that are operated on together: in a vector register, or one after the other.

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[path = "neon.rs"]
mod vector;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[path = "sse2.rs"]
mod vector;
#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "x86_64", target_feature = "sse2")
)))]
mod vector {
    pub(crate) type VectorLanes = super::ScalarLanes;
}

#[cfg_attr(feature = "scalar", allow(unused_imports))]
pub(crate) use vector::VectorLanes;

/// The lanes that the solver runs on.
#[cfg(not(feature = "scalar"))]
pub(crate) type Native = VectorLanes;
#[cfg(feature = "scalar")]
pub(crate) type Native = ScalarLanes;

/// Every operation rounds to nearest, so all implementations give the same numbers.
/// `min` and `max` are never given a NaN, on which processors differ.
pub(crate) trait Lanes: Copy {
    fn new(first: f64, second: f64) -> Self;
    fn get(self) -> [f64; 2];
    fn add(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn neg(self) -> Self;
    fn abs(self) -> Self;
    fn swap(self) -> Self;
    /// The first lanes of both, and the second lanes of both.
    fn transpose(self, other: Self) -> (Self, Self);
    fn nan_to_zero(self) -> Self;
    /// +∞ in each lane that is above zero, and zero in the others.
    fn infinite_if_positive(self) -> Self;
    fn any_less(self, other: Self) -> bool;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::new(value, value)
    }
}

/// The fallback for any processor.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "unused where there is a vector unit, except by tests and benchmarks")]
pub(crate) struct ScalarLanes([f64; 2]);

#[allow(dead_code, reason = "as for the type")]
impl ScalarLanes {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        Self([operation(self.0[0], other.0[0]), operation(self.0[1], other.0[1])])
    }
}

impl Lanes for ScalarLanes {
    #[inline(always)]
    fn new(first: f64, second: f64) -> Self {
        Self([first, second])
    }
    #[inline(always)]
    fn get(self) -> [f64; 2] {
        self.0
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self.zip(other, |a, b| a / b)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0.map(|a| -a))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(f64::abs))
    }
    #[inline(always)]
    fn swap(self) -> Self {
        Self([self.0[1], self.0[0]])
    }
    #[inline(always)]
    fn transpose(self, other: Self) -> (Self, Self) {
        (Self([self.0[0], other.0[0]]), Self([self.0[1], other.0[1]]))
    }
    #[inline(always)]
    fn nan_to_zero(self) -> Self {
        Self(self.0.map(|a| if a.is_nan() { 0.0 } else { a }))
    }
    #[inline(always)]
    fn infinite_if_positive(self) -> Self {
        Self(self.0.map(|a| if a > 0.0 { f64::INFINITY } else { 0.0 }))
    }
    #[inline(always)]
    fn any_less(self, other: Self) -> bool {
        self.0[0] < other.0[0] || self.0[1] < other.0[1]
    }
}
