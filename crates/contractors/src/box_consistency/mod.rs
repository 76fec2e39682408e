//! Box consistency: seeks each bound of a variable by bisection, among the pieces that a test cannot refute.

pub(crate) mod functional;
pub(crate) mod outermost;
pub(crate) mod probing;
pub(crate) mod projection;
pub(crate) mod relational;
