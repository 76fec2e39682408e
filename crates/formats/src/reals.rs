//! What both formats know of real numbers.

use lattice_core::{RealInterval, RealUnary};

/// A number beyond every double, which as a bound is no bound.
pub(crate) fn infinity() -> RealInterval {
    RealInterval::new(f64::MAX, f64::INFINITY).unwrap_or(RealInterval::ENTIRE)
}

/// An interval that holds a whole range, given the enclosures of its ends.
pub(crate) fn outer([low, high]: [RealInterval; 2]) -> RealInterval {
    RealInterval::new(low.low(), high.high()).unwrap_or(RealInterval::EMPTY)
}

/// The functions that both formats have, with their names.
const FUNCTIONS: [(&str, RealUnary); 16] = [
    ("abs", RealUnary::Absolute),
    ("sqrt", RealUnary::SquareRoot),
    ("exp", RealUnary::Exp),
    ("ln", RealUnary::Ln),
    ("sin", RealUnary::Sin),
    ("cos", RealUnary::Cos),
    ("tan", RealUnary::Tan),
    ("asin", RealUnary::Asin),
    ("acos", RealUnary::Acos),
    ("atan", RealUnary::Atan),
    ("sinh", RealUnary::Sinh),
    ("cosh", RealUnary::Cosh),
    ("tanh", RealUnary::Tanh),
    ("asinh", RealUnary::Asinh),
    ("acosh", RealUnary::Acosh),
    ("atanh", RealUnary::Atanh),
];

/// The function that both formats call `name`.
pub(crate) fn function(name: &[u8]) -> Option<RealUnary> {
    FUNCTIONS.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, function)| *function)
}

/// What both formats call `function`.
pub(crate) fn function_name(function: RealUnary) -> Option<&'static str> {
    FUNCTIONS.iter().find(|(_, known)| *known == function).map(|(name, _)| *name)
}
