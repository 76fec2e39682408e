//! Fixpoints in lattices with infinite chains, for static analysis.

use crate::{
    Bound, Hull, IntegerLattice, IntegerSet, Interval, Lattice, Number, RealInterval, SetInterval, Thresholds,
};

/// A lattice that can jump to the end of an infinite chain.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no widening",
    note = "implement `Widen`; in a lattice with no infinite ascending chain, `widen` can be `join`"
)]
pub trait Widen: Lattice {
    /// An element that holds both. Whatever the `next` elements, widening again and again becomes stationary.
    #[must_use]
    fn widen(&self, next: &Self) -> Self;

    /// Like [`widen`](Self::widen), but a bound that moves stops at the next threshold.
    ///
    /// The default is for a lattice that has no bounds, and is `widen`. A value lattice need not override it to get
    /// thresholds in a store, which applies [`Thresholds::limit`] to each variable.
    #[must_use]
    fn widen_with(&self, next: &Self, _thresholds: &Thresholds) -> Self {
        self.widen(next)
    }

    /// For `next` within `self`, an element between the two. Narrowing again and again becomes stationary.
    /// The default wins nothing back.
    #[must_use]
    fn narrow(&self, _next: &Self) -> Self {
        self.clone()
    }
}

/// When and how far to widen: after a delay, and up to thresholds. The default has neither.
///
/// ```
/// use lattice_core::{Hull, Thresholds, Widening};
///
/// let widening = Widening::new().with_delay(2).with_thresholds(Thresholds::new([50]));
/// let (previous, next) = (Hull::from(0..=1), Hull::from(0..=2));
/// assert_eq!(widening.apply(1, &previous, &next), Hull::from(0..=2));
/// assert_eq!(widening.apply(2, &previous, &next), Hull::from(0..=50));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Widening {
    delay: usize,
    thresholds: Thresholds,
}

impl Widening {
    /// Widens from the first step on, with no threshold.
    pub fn new() -> Self {
        Self::default()
    }

    /// Joins in the first `steps` steps, and widens only then.
    #[must_use]
    pub fn with_delay(mut self, steps: usize) -> Self {
        self.delay = steps;
        self
    }

    /// Stops a bound that moves at the next of these.
    #[must_use]
    pub fn with_thresholds(mut self, thresholds: Thresholds) -> Self {
        self.thresholds = thresholds;
        self
    }

    /// The element that follows `previous` at this `step` of an iteration, counted from zero. It holds `next`.
    pub fn apply<L: Widen>(&self, step: usize, previous: &L, next: &L) -> L {
        let joined = previous.join(next);
        if step < self.delay {
            joined
        } else if self.thresholds.reals().is_empty() {
            previous.widen(&joined)
        } else {
            previous.widen_with(&joined, &self.thresholds)
        }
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

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        thresholds.limit(self, next, self.widen(next))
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

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        thresholds.limit(self, next, self.widen(next))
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

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        thresholds.limit(self, next, self.widen(next))
    }

    fn narrow(&self, next: &Self) -> Self {
        if next.is_empty() {
            return *next;
        }
        let end = |ours: f64, theirs: f64| if ours.is_finite() { ours } else { theirs };
        Self::new(end(self.low(), next.low()), end(self.high(), next.high())).unwrap_or(*self)
    }
}

impl Widen for IntegerSet {
    /// Fills each gap in which `next` has a member, the two infinite ones included. There are finitely many.
    fn widen(&self, next: &Self) -> Self {
        if self.is_empty() {
            return next.clone();
        }
        untouched(&self.complement(), next).complement()
    }

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        thresholds.limit(self, next, self.widen(next))
    }

    /// Takes from `next` each bound that is missing.
    fn narrow(&self, next: &Self) -> Self {
        self.intersection(&self.hull().narrow(&next.hull()).into())
    }
}

/// The maximal ranges of `set` in which `other` has no member.
fn untouched(set: &IntegerSet, other: &IntegerSet) -> IntegerSet {
    set.ranges().iter().filter(|range| other.ranges_touching(range).is_empty()).cloned().collect()
}

impl Widen for SetInterval {
    /// Drops each range of required members that loses one, and widens the possible members and the size.
    fn widen(&self, next: &Self) -> Self {
        if self.is_bottom() || next.is_bottom() {
            return self.join(next);
        }
        let required = untouched(&self.lower(), &next.lower().complement());
        Self::new(&required, &self.upper().widen(&next.upper()))
            .with_cardinality(&self.cardinality().widen(&next.cardinality()))
    }

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        thresholds.limit(self, next, self.widen(next))
    }

    /// Takes from `next` each bound on the members or the size that is missing.
    fn narrow(&self, next: &Self) -> Self {
        if next.is_bottom() {
            return next.clone();
        }
        let possible = self.upper().narrow(&next.upper());
        self.meet(&Self::subsets_of(&possible))
            .with_cardinality(&self.cardinality().narrow(&next.cardinality()))
    }
}
