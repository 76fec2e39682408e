//! Lanes in a NEON register, which every AArch64 processor has.
#![allow(unsafe_code)]

use std::arch::aarch64::*;

use super::Lanes;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "scalar", allow(dead_code))]
pub(crate) struct VectorLanes(float64x2_t);

macro_rules! intrinsics {
    ($expression:expr) => {
        // SAFETY: the intrinsics in this file touch no memory, and it is compiled only where NEON is enabled.
        unsafe { $expression }
    };
}

impl Lanes for VectorLanes {
    #[inline(always)]
    fn new(first: f64, second: f64) -> Self {
        intrinsics!(Self(vsetq_lane_f64::<1>(second, vdupq_n_f64(first))))
    }
    #[inline(always)]
    fn get(self) -> [f64; 2] {
        intrinsics!([vgetq_lane_f64::<0>(self.0), vgetq_lane_f64::<1>(self.0)])
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        intrinsics!(Self(vaddq_f64(self.0, other.0)))
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        intrinsics!(Self(vmulq_f64(self.0, other.0)))
    }
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        intrinsics!(Self(vdivq_f64(self.0, other.0)))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        intrinsics!(Self(vminq_f64(self.0, other.0)))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        intrinsics!(Self(vmaxq_f64(self.0, other.0)))
    }
    #[inline(always)]
    fn neg(self) -> Self {
        intrinsics!(Self(vnegq_f64(self.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        intrinsics!(Self(vabsq_f64(self.0)))
    }
    #[inline(always)]
    fn swap(self) -> Self {
        intrinsics!(Self(vextq_f64::<1>(self.0, self.0)))
    }
    #[inline(always)]
    fn transpose(self, other: Self) -> (Self, Self) {
        intrinsics!((Self(vzip1q_f64(self.0, other.0)), Self(vzip2q_f64(self.0, other.0))))
    }
    #[inline(always)]
    fn nan_to_zero(self) -> Self {
        intrinsics!(Self(vbslq_f64(vceqq_f64(self.0, self.0), self.0, vdupq_n_f64(0.0))))
    }
    #[inline(always)]
    fn infinite_if_positive(self) -> Self {
        intrinsics!(Self(vbslq_f64(vcgtzq_f64(self.0), vdupq_n_f64(f64::INFINITY), vdupq_n_f64(0.0))))
    }
    #[inline(always)]
    fn any_less(self, other: Self) -> bool {
        intrinsics!(vmaxvq_u32(vreinterpretq_u32_u64(vcltq_f64(self.0, other.0))) != 0)
    }
}
