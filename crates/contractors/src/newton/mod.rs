//! The multivariate interval Newton method.

pub(crate) mod contractor;
pub(crate) mod factorization;
pub(crate) mod operator;
pub(crate) mod ordering;
