//! Lanes in an SSE2 register, which every x86-64 processor has.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::Lanes;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "scalar", allow(dead_code))]
pub(crate) struct VectorLanes(__m128d);

macro_rules! intrinsics {
    ($expression:expr) => {
        // SAFETY: the intrinsics in this file touch no memory, and it is compiled only where SSE2 is enabled.
        unsafe { $expression }
    };
}

impl Lanes for VectorLanes {
    #[inline(always)]
    fn new(first: f64, second: f64) -> Self {
        intrinsics!(Self(_mm_set_pd(second, first)))
    }
    #[inline(always)]
    fn get(self) -> [f64; 2] {
        intrinsics!([_mm_cvtsd_f64(self.0), _mm_cvtsd_f64(_mm_unpackhi_pd(self.0, self.0))])
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        intrinsics!(Self(_mm_add_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        intrinsics!(Self(_mm_mul_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        intrinsics!(Self(_mm_div_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        intrinsics!(Self(_mm_min_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        intrinsics!(Self(_mm_max_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn neg(self) -> Self {
        intrinsics!(Self(_mm_xor_pd(self.0, _mm_set1_pd(-0.0))))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        intrinsics!(Self(_mm_andnot_pd(_mm_set1_pd(-0.0), self.0)))
    }
    #[inline(always)]
    fn swap(self) -> Self {
        intrinsics!(Self(_mm_shuffle_pd::<1>(self.0, self.0)))
    }
    #[inline(always)]
    fn transpose(self, other: Self) -> (Self, Self) {
        intrinsics!((Self(_mm_unpacklo_pd(self.0, other.0)), Self(_mm_unpackhi_pd(self.0, other.0))))
    }
    #[inline(always)]
    fn nan_to_zero(self) -> Self {
        intrinsics!(Self(_mm_and_pd(self.0, _mm_cmpord_pd(self.0, self.0))))
    }
    #[inline(always)]
    fn infinite_if_positive(self) -> Self {
        intrinsics!(Self(_mm_and_pd(_mm_cmpgt_pd(self.0, _mm_setzero_pd()), _mm_set1_pd(f64::INFINITY))))
    }
    #[inline(always)]
    fn any_less(self, other: Self) -> bool {
        intrinsics!(_mm_movemask_pd(_mm_cmplt_pd(self.0, other.0)) != 0)
    }
}
