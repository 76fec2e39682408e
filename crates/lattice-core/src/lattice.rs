//! Lattices ordered by set inclusion, and their optional abilities.

use std::fmt::Debug;

use crate::RealInterval;

/// Elements that stand for sets of values, ordered by inclusion.
///
/// Equal sets must be equal elements: keep one form of each, ⊥ included.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a lattice",
    note = "implement `Lattice`: `top`, `bottom`, `meet` and `join`"
)]
pub trait Lattice: Clone + PartialEq + Debug + 'static {
    /// ⊤, which holds every value.
    fn top() -> Self;

    /// ⊥, which holds none.
    fn bottom() -> Self;

    /// The greatest element within both. It holds every value that both hold.
    #[must_use]
    fn meet(&self, other: &Self) -> Self;

    /// The least element that holds both. It may hold values that neither holds.
    #[must_use]
    fn join(&self, other: &Self) -> Self;

    /// The order ⊑.
    fn is_within(&self, other: &Self) -> bool {
        self.meet(other) == *self
    }

    /// Whether the element is ⊥.
    fn is_bottom(&self) -> bool {
        *self == Self::bottom()
    }

    /// Whether the meet of the two is not ⊥.
    fn overlaps(&self, other: &Self) -> bool {
        !self.meet(other).is_bottom()
    }
}

/// A lattice in which each element has a greatest element disjoint from it.
#[diagnostic::on_unimplemented(message = "`{Self}` has no pseudo-complement")]
pub trait PseudoComplement: Lattice {
    /// The greatest element whose meet with this one is ⊥.
    #[must_use]
    fn pseudo_complement(&self) -> Self;
}

/// A lattice whose elements can be cut in two.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be split")]
pub trait Split: Lattice {
    /// Two smaller elements that together hold every value of this one, or `None` if there are none.
    fn split(&self) -> Option<(Self, Self)>;
}

impl Lattice for RealInterval {
    fn top() -> Self {
        Self::ENTIRE
    }

    fn bottom() -> Self {
        Self::EMPTY
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        self.intersection(*other)
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        self.hull(*other)
    }

    #[inline]
    fn is_within(&self, other: &Self) -> bool {
        self.is_subset(*other)
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.is_empty()
    }
}
