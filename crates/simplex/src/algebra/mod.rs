//! Sparse linear algebra: vectors, matrices, and the factors of a basis.

pub(crate) mod factors;
pub(crate) mod lists;
pub(crate) mod markowitz;
pub(crate) mod matrix;
pub(crate) mod vector;
