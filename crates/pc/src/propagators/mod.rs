//! The built-in propagators. Each is generic over the domain, and none knows the engine that schedules it.

pub(crate) mod global;
pub(crate) mod multiplication;
pub(crate) mod predicate;
pub(crate) mod specialised;
pub(crate) mod tape;
pub(crate) mod unary;
