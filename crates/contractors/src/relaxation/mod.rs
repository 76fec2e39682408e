//! Linear relaxation by affine arithmetic.

pub(crate) mod affine;
pub(crate) mod contractor;
pub(crate) mod program;
