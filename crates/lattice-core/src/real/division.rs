//! Extended division, the reverse operator of multiplication.
//!
//! A divisor that holds zero leaves a quotient of two pieces. Each piece meets the factor before their hull is
//! taken, as in Hickey, Ju and van Emden, "Interval arithmetic: from principles to implementation" (2001).

use super::interval::RealInterval;
use super::union::RealUnion;

/// The numbers of `x` that give a number of `product` when multiplied by one of `other`.
#[inline]
pub(super) fn factor(product: RealInterval, other: RealInterval, x: RealInterval) -> RealUnion {
    if product.contains(0.0) && other.contains(0.0) {
        return x.into();
    }
    // A quotient by an unbounded divisor comes close to zero without reaching it.
    let within = |quotients: RealInterval| match quotients.intersection(x) {
        piece if piece == RealInterval::ZERO && !product.contains(0.0) => RealInterval::EMPTY,
        piece => piece,
    };
    RealUnion::new(within(product.divide_by_positive(other)), within((-product).divide_by_positive(-other)))
}
