//! Fixpoints in lattices with infinite chains, for static analysis.

use crate::{Bound, Hull, IntegerLattice, Interval, Lattice, Number, RealInterval};

/// A lattice that can jump to the end of an infinite chain.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no widening",
    note = "implement `Widen`; in a lattice with no infinite ascending chain, `widen` can be `join`"
)]
pub trait Widen: Lattice {
    /// An element that holds both. Whatever the `next` elements, widening again and again becomes stationary.
    #[must_use]
    fn widen(&self, next: &Self) -> Self;

    /// For `next` within `self`, an element between the two. Narrowing again and again becomes stationary.
    /// The default wins nothing back.
    #[must_use]
    fn narrow(&self, _next: &Self) -> Self {
        self.clone()
    }
}

/// An element that holds `start` and its own image by `step`: the invariant of a loop with that body.
///
/// It widens until the element is stable, then narrows for as long as it stays so. The result holds the least
/// fixpoint if `step` is monotone.
///
/// ```
/// use lattice_core::{Hull, IntegerBinary, Lattice, fixpoint};
///
/// // i = 0; while i < 100 { i += 1 }
/// let body = |i: &Hull| IntegerBinary::Add.forward(&i.meet(&Hull::from(..=99)), &Hull::point(1));
/// assert_eq!(fixpoint(&Hull::point(0), body), Hull::from(0..=100));
/// ```
pub fn fixpoint<L: Widen>(start: &L, mut step: impl FnMut(&L) -> L) -> L {
    let mut image = |element: &L| start.join(&step(element));
    let mut invariant = start.clone();
    let mut next = image(&invariant);
    while !next.is_within(&invariant) {
        invariant = invariant.widen(&next);
        next = image(&invariant);
    }
    loop {
        let candidate = invariant.narrow(&next);
        if candidate == invariant {
            return invariant;
        }
        next = image(&candidate);
        if !next.is_within(&candidate) {
            return invariant;
        }
        invariant = candidate;
    }
}

impl Widen for Hull {
    /// Drops each bound that moves.
    fn widen(&self, next: &Self) -> Self {
        if self.is_empty() || next.is_empty() {
            return self.join(next);
        }
        let low = if next.low() < self.low() { &Bound::NegativeInfinity } else { self.low() };
        let high = if next.high() > self.high() { &Bound::PositiveInfinity } else { self.high() };
        Self::new(low.clone(), high.clone())
    }

    /// Takes from `next` each bound that is missing.
    fn narrow(&self, next: &Self) -> Self {
        if next.is_empty() {
            return next.clone();
        }
        let end = |ours: &Bound, theirs: &Bound| if ours.finite().is_some() { ours } else { theirs }.clone();
        Self::new(end(self.low(), next.low()), end(self.high(), next.high()))
    }
}

impl<N: Number> Widen for Interval<N> {
    fn widen(&self, next: &Self) -> Self {
        Self::enclose(&self.hull().widen(&next.hull()))
    }

    fn narrow(&self, next: &Self) -> Self {
        Self::enclose(&self.hull().narrow(&next.hull()))
    }
}

impl Widen for RealInterval {
    fn widen(&self, next: &Self) -> Self {
        if self.is_empty() {
            return *next;
        }
        let low = if next.low() < self.low() { f64::NEG_INFINITY } else { self.low() };
        let high = if next.high() > self.high() { f64::INFINITY } else { self.high() };
        Self::new(low, high).unwrap_or(Self::ENTIRE)
    }

    fn narrow(&self, next: &Self) -> Self {
        if next.is_empty() {
            return *next;
        }
        let end = |ours: f64, theirs: f64| if ours.is_finite() { ours } else { theirs };
        Self::new(end(self.low(), next.low()), end(self.high(), next.high())).unwrap_or(*self)
    }
}
