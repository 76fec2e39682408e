//! What a contractor is to its callers: the trait, the count of work, tolerances and splits.

pub(crate) mod contractor;
pub(crate) mod cut;
pub(crate) mod effort;
pub(crate) mod tolerance;
