//! Value lattices of any sort, as a store sees them.

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use crate::{
    Bound, Events, Hull, Integer, IntegerLattice, Lattice, RealBinary, RealInterval, RealUnary, RealUnion,
    SetBinary, SetInterval, Sort,
};

/// A lattice that abstracts one variable, so that a store can hold it.
///
/// Every [`IntegerLattice`] is one already. A lattice of another sort implements this trait to say how it
/// exchanges bounds with the plain interval of its sort. Its operators have sound defaults that go through that
/// interval, and overriding one gains strength.
///
/// | Sort | Implement | Override to gain strength |
/// |---|---|---|
/// | Reals | [`real_hull`](Self::real_hull), [`meet_real`](Self::meet_real) | [`forward_real_unary`](Self::forward_real_unary), [`forward_real_binary`](Self::forward_real_binary), their `backward_` forms, [`differing_from`](Self::differing_from) |
/// | Sets | [`set_hull`](Self::set_hull), [`meet_set`](Self::meet_set) | [`forward_set_binary`](Self::forward_set_binary), its `backward_` form, [`backward_set_order`](Self::backward_set_order), [`differing_from`](Self::differing_from) |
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

    /// An element that holds every defined result of `operator` on the reals of `x`.
    fn forward_real_unary(operator: RealUnary, x: &Self) -> Self {
        Self::top().meet_real(operator.forward(x.real_hull()))
    }

    /// An element within `x` that keeps the reals whose result is defined and lies in `result`.
    ///
    /// The default keeps one gap if the lattice can hold it, as between the two roots of a square.
    fn backward_real_unary(operator: RealUnary, result: &Self, x: &Self) -> Self {
        meet_union(x, operator.backward_union(result.real_hull(), x.real_hull()))
    }

    /// An element that holds every defined result of `operator` on the reals of `x` and `y`.
    fn forward_real_binary(operator: RealBinary, x: &Self, y: &Self) -> Self {
        Self::top().meet_real(operator.forward(x.real_hull(), y.real_hull()))
    }

    /// Elements within `x` and `y` that keep the pairs whose result is defined and lies in `result`.
    ///
    /// The default inverts a sum or a difference with [`forward_real_binary`](Self::forward_real_binary), so a
    /// lattice that overrides that gains strength in both directions.
    fn backward_real_binary(operator: RealBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        use RealBinary::{Add, Subtract};
        let forward = Self::forward_real_binary;
        match operator {
            Add => (x.meet(&forward(Subtract, result, y)), y.meet(&forward(Subtract, result, x))),
            Subtract => (x.meet(&forward(Add, result, y)), y.meet(&forward(Subtract, x, result))),
            _ => {
                let (left, right) = operator.backward_union(result.real_hull(), x.real_hull(), y.real_hull());
                (meet_union(x, left), meet_union(y, right))
            }
        }
    }

    /// An element that holds every result of `operator` on the sets of `x` and `y`.
    fn forward_set_binary(operator: SetBinary, x: &Self, y: &Self) -> Self {
        Self::top().meet_set(&operator.forward(&x.set_hull(), &y.set_hull()))
    }

    /// Elements within `x` and `y` that keep the pairs of sets whose result lies in `result`.
    fn backward_set_binary(operator: SetBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        let (left, right) = operator.backward(&result.set_hull(), &x.set_hull(), &y.set_hull());
        (x.meet_set(&left), y.meet_set(&right))
    }

    /// Elements within `x` and `y` that keep the pairs of sets in which the first comes before the second, or
    /// equals it unless `strictly`. The order is that of [`SetInterval::ordered_before`].
    fn backward_set_order(x: &Self, y: &Self, strictly: bool) -> (Self, Self) {
        let (left, right) = x.set_hull().ordered_before(&y.set_hull(), strictly);
        (x.meet_set(&left), y.meet_set(&right))
    }

    /// The element without the one real or set that `point` holds, as far as the lattice can hold that.
    ///
    /// The default meets with the [pseudo-complement](Lattice::PSEUDO_COMPLEMENT) of `point`, if there is one.
    #[must_use]
    fn differing_from(&self, point: &Self) -> Self {
        match (Self::PSEUDO_COMPLEMENT, Self::SORT) {
            (Some(complement), _) => self.meet(&complement(point)),
            (None, Sort::Set) => self.meet_set(&self.set_hull().without(&point.set_hull())),
            (None, _) => self.clone(),
        }
    }

    /// What happened between this element and a `narrowed` one that differs from it and is not ⊥.
    fn events_until(&self, narrowed: &Self) -> Events {
        if Self::SORT == Sort::Set {
            return self.set_hull().events(&narrowed.set_hull());
        }
        let (before, after) = (self.real_hull(), narrowed.real_hull());
        Events::change(
            before.low() != after.low(),
            before.high() != after.high(),
            after.low() == after.high(),
        )
    }
}

fn meet_union<V: Value>(element: &V, union: RealUnion) -> V {
    let pieces = union.pieces().map(|piece| element.meet_real(piece));
    pieces.reduce(|first, second| first.join(&second)).unwrap_or_else(V::bottom)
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

    fn forward_real_unary(operator: RealUnary, x: &Self) -> Self {
        operator.forward(*x)
    }

    fn backward_real_unary(operator: RealUnary, result: &Self, x: &Self) -> Self {
        operator.backward(*result, *x)
    }

    fn forward_real_binary(operator: RealBinary, x: &Self, y: &Self) -> Self {
        operator.forward(*x, *y)
    }

    fn backward_real_binary(operator: RealBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        operator.backward(*result, *x, *y)
    }
}

impl Value for SetInterval {
    const SORT: Sort = Sort::Set;
    type Integer = Hull;

    #[inline]
    fn set_hull(&self) -> SetInterval {
        self.clone()
    }

    #[inline]
    fn meet_set(&self, interval: &SetInterval) -> Self {
        self.meet(interval)
    }

    fn forward_set_binary(operator: SetBinary, x: &Self, y: &Self) -> Self {
        operator.forward(x, y)
    }

    fn backward_set_binary(operator: SetBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        operator.backward(result, x, y)
    }

    fn backward_set_order(x: &Self, y: &Self, strictly: bool) -> (Self, Self) {
        x.ordered_before(y, strictly)
    }

    fn differing_from(&self, point: &Self) -> Self {
        self.without(point)
    }

    #[inline]
    fn events_until(&self, narrowed: &Self) -> Events {
        self.events(narrowed)
    }
}
