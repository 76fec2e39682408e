//! Interval operators beyond those of `RealInterval`: packed ones, sums, polynomials and derivatives.

pub(crate) mod boxes;
pub(crate) mod derivative;
pub(crate) mod lanes;
pub(crate) mod packed;
pub(crate) mod polynomial;
pub(crate) mod sinusoid;
pub(crate) mod sum;
