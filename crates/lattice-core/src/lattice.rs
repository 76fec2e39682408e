//! Lattices ordered by set inclusion, and their optional abilities.

use std::fmt::Debug;

/// Elements that stand for sets of values, ordered by inclusion.
///
/// Equal sets must be equal elements: keep one form of each, ⊥ included.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a lattice",
    note = "implement `Lattice`: `top`, `bottom`, `meet` and `join`"
)]
pub trait Lattice: Clone + PartialEq + Debug + 'static {
    /// Set this to `Some(Self::pseudo_complement)` if the lattice implements [`PseudoComplement`]. Disequality,
    /// non-membership and the negation of `t ⊑ u` then meet with the pseudo-complement.
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> = None;

    /// Set this to `Some(Self::split)` if the lattice implements [`Split`], and search is to branch by it.
    #[expect(clippy::type_complexity, reason = "it is the signature of `Split::split`")]
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> = None;

    /// ⊤, which holds every value.
    fn top() -> Self;

    /// ⊥, which holds none.
    fn bottom() -> Self;

    /// The greatest element within both. It holds every value that both hold.
    ///
    /// Where there is no greatest one, as in a union of at most two ranges, it may hold more values.
    #[must_use]
    fn meet(&self, other: &Self) -> Self;

    /// The least element that holds both. It may hold values that neither holds.
    #[must_use]
    fn join(&self, other: &Self) -> Self;

    /// The order ⊑.
    fn is_within(&self, other: &Self) -> bool {
        // A meet that holds too much can equal `self` by accident. A join never holds too little.
        self.meet(other) == *self && self.join(other) == *other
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
///
/// Propagators use it once [`Lattice::PSEUDO_COMPLEMENT`] names it.
#[diagnostic::on_unimplemented(message = "`{Self}` has no pseudo-complement")]
pub trait PseudoComplement: Lattice {
    /// The greatest element whose meet with this one is ⊥. It must hold every value that this one does not.
    #[must_use]
    fn pseudo_complement(&self) -> Self;
}

/// A lattice whose elements can be cut in two.
///
/// Search uses it once [`Lattice::SPLIT`] names it.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be split")]
pub trait Split: Lattice {
    /// Two smaller elements that together hold every value of this one, or `None` if there are none.
    fn split(&self) -> Option<(Self, Self)>;
}
