//! What both readers know of real numbers.

use lattice_core::{RealInterval, RealUnary};

/// A number beyond every double, which as a bound is no bound.
pub(crate) fn infinity() -> RealInterval {
    RealInterval::new(f64::MAX, f64::INFINITY).unwrap_or(RealInterval::ENTIRE)
}

/// An interval that holds a whole range, given the enclosures of its ends.
pub(crate) fn outer([low, high]: [RealInterval; 2]) -> RealInterval {
    RealInterval::new(low.low(), high.high()).unwrap_or(RealInterval::EMPTY)
}

/// The function that both formats call `name`.
pub(crate) fn function(name: &[u8]) -> Option<RealUnary> {
    Some(match name {
        b"abs" => RealUnary::Absolute,
        b"sqrt" => RealUnary::SquareRoot,
        b"exp" => RealUnary::Exp,
        b"ln" => RealUnary::Ln,
        b"sin" => RealUnary::Sin,
        b"cos" => RealUnary::Cos,
        b"tan" => RealUnary::Tan,
        b"asin" => RealUnary::Asin,
        b"acos" => RealUnary::Acos,
        b"atan" => RealUnary::Atan,
        b"sinh" => RealUnary::Sinh,
        b"cosh" => RealUnary::Cosh,
        b"tanh" => RealUnary::Tanh,
        b"asinh" => RealUnary::Asinh,
        b"acosh" => RealUnary::Acosh,
        b"atanh" => RealUnary::Atanh,
        _ => return None,
    })
}
