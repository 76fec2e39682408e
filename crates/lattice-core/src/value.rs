//! Value lattices of any sort, as a store sees them.

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use crate::{Bound, Events, Hull, Integer, IntegerLattice, Lattice, RealInterval, SetInterval, Sort};

/// A lattice that abstracts one variable, so that a store can hold it.
///
/// Every [`IntegerLattice`] is one already. A lattice of another sort implements this trait to say how it
/// exchanges bounds with the plain interval of its sort.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not abstract the values of a variable",
    note = "for a lattice of integers, implement `IntegerLattice`: `hull` and `enclose`"
)]
pub trait Value: Lattice {
    /// The sort of the values.
    const SORT: Sort;

    /// The lattice itself if its values are integers, and [`Hull`] otherwise.
    type Integer: IntegerLattice;

    /// The element, if its values are integers.
    fn as_integer(&self) -> Option<&Self::Integer> {
        None
    }

    /// The same, to narrow it in place.
    fn as_integer_mut(&mut self) -> Option<&mut Self::Integer> {
        None
    }

    /// The inverse of [`as_integer`](Self::as_integer).
    fn from_integer(_element: Self::Integer) -> Option<Self> {
        None
    }

    /// An interval that holds every value, if the values are numbers.
    fn real_hull(&self) -> RealInterval {
        RealInterval::ENTIRE
    }

    /// The element without the numbers outside `interval`, as far as the lattice can hold that.
    #[must_use]
    fn meet_real(&self, _interval: RealInterval) -> Self {
        self.clone()
    }

    /// An interval that holds every value, if the values are sets.
    fn set_hull(&self) -> SetInterval {
        SetInterval::top()
    }

    /// The element without the sets outside `interval`, as far as the lattice can hold that.
    #[must_use]
    fn meet_set(&self, _interval: &SetInterval) -> Self {
        self.clone()
    }

    /// What happened between this element and a `narrowed` one that differs from it and is not ⊥.
    fn events_until(&self, narrowed: &Self) -> Events {
        let (before, after) = (self.real_hull(), narrowed.real_hull());
        Events::change(
            before.low() != after.low(),
            before.high() != after.high(),
            after.low() == after.high(),
        )
    }
}

impl<V: IntegerLattice> Value for V {
    const SORT: Sort = Sort::Integer;
    type Integer = V;

    #[inline(always)]
    fn as_integer(&self) -> Option<&V> {
        Some(self)
    }

    #[inline(always)]
    fn as_integer_mut(&mut self) -> Option<&mut V> {
        Some(self)
    }

    #[inline(always)]
    fn from_integer(element: V) -> Option<V> {
        Some(element)
    }

    fn real_hull(&self) -> RealInterval {
        let hull = self.hull();
        if hull.is_empty() {
            return RealInterval::EMPTY;
        }
        let enclose = |end: &Bound| match end.finite() {
            None => RealInterval::ENTIRE,
            Some(end) => {
                end.to_i64().map_or_else(|| RealInterval::from_big(&end.to_big()), RealInterval::from_i64)
            }
        };
        RealInterval::new(enclose(hull.low()).low(), enclose(hull.high()).high())
            .unwrap_or(RealInterval::ENTIRE)
    }

    fn meet_real(&self, interval: RealInterval) -> V {
        if interval.is_empty() {
            return V::bottom();
        }
        let exact = |end: f64| match i64::from_f64(end) {
            Some(end) => Some(Bound::from(end)),
            None => BigInt::from_f64(end).map(|end| Integer::from(end).into()),
        };
        let low = exact(interval.low().ceil()).unwrap_or(Bound::NegativeInfinity);
        let high = exact(interval.high().floor()).unwrap_or(Bound::PositiveInfinity);
        self.restrict(&Hull::new(low, high).into())
    }

    #[inline(always)]
    fn events_until(&self, narrowed: &V) -> Events {
        self.events(narrowed)
    }
}

impl Value for RealInterval {
    const SORT: Sort = Sort::Real;
    type Integer = Hull;

    #[inline]
    fn real_hull(&self) -> RealInterval {
        *self
    }

    #[inline]
    fn meet_real(&self, interval: RealInterval) -> Self {
        self.intersection(interval)
    }
}
