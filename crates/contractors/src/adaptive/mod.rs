//! The default contractor, which combines the others.

pub(crate) mod contractor;
pub(crate) mod payoff;
