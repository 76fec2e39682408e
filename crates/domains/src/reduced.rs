//! The reduced product of two lattices of integers.

use std::fmt;
use std::marker::PhantomData;

use lattice_core::{
    Bound, Events, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice,
    Narrowing, Outcome, Precision, Thresholds, Widen,
};

/// Lattices that cannot hold each other's knowledge may trade small steps for ever; any step is sound to stop at.
const ROUNDS: usize = 64;

/// The integers that two elements both hold. Each side learns what it can from the other.
///
/// Every operator runs on both sides, so the product is at least as strong as each. An interval with a
/// congruence moves its bounds to members of the congruence; a congruence learns when one value is left.
///
/// The third parameter serves [`Product`](crate::Product), and says which sides are in use.
///
/// ```
/// use domains::{Interval, Reduced};
/// use lattice_core::{Hull, IntegerLattice};
///
/// let both = Reduced::<Interval<i32>, Hull>::new((0..=9).into(), (5..).into());
/// assert_eq!(both.first().hull(), Hull::from(5..=9));
/// ```
pub struct Reduced<A, B, S = BothSides> {
    first: A,
    second: B,
    sides: PhantomData<fn() -> S>,
}

mod sealed {
    /// A side that is not in use stays ⊤ and costs nothing. At least one is in use.
    pub trait Sides: 'static {
        const FIRST: bool;
        const SECOND: bool;
    }

    #[derive(Debug)]
    pub enum BothSides {}

    impl Sides for BothSides {
        const FIRST: bool = true;
        const SECOND: bool = true;
    }
}
use sealed::BothSides;
pub(crate) use sealed::Sides;

/// What `source` can tell a lattice of the given precision.
fn knowledge<V: IntegerLattice>(source: &V, hull: &Hull, precision: Precision) -> IntegerSet {
    let mut hull = hull.intersection(&source.hull());
    // The cursors see only 64-bit members, so finding none proves nothing unless the whole hull is such.
    let step = |end: &Bound, cursor: fn(&V, i64) -> Option<i64>| Some(cursor(source, end.to_i64()?));
    match (step(hull.low(), V::next_member), step(hull.high(), V::previous_member)) {
        (Some(None), Some(_)) | (Some(_), Some(None)) => return IntegerSet::default(),
        (low, high) => {
            let moved =
                |end: Option<Option<i64>>, old: &Bound| end.flatten().map_or(old.clone(), Bound::from);
            hull = Hull::new(moved(low, hull.low()), moved(high, hull.high()));
        }
    }
    if precision.is_convex() || V::PRECISION.is_convex() {
        return hull.into();
    }
    match hull.to_i64() {
        Some((low, high)) if !V::PRECISION.holds_holes() && high.abs_diff(low) < 1024 => {
            (low..=high).filter(|value| source.contains(*value)).collect()
        }
        _ => source.members().intersection(&hull.into()),
    }
}

impl<A: IntegerLattice, B: IntegerLattice, S: Sides> Reduced<A, B, S> {
    /// The product of two elements, after each has learnt from the other.
    pub fn new(mut first: A, mut second: B) -> Self {
        for _ in 0..if S::FIRST && S::SECOND { ROUNDS } else { 0 } {
            if first.is_bottom() || second.is_bottom() {
                break;
            }
            let told_first = first.restrict(&knowledge(&second, &first.hull(), A::PRECISION));
            let told_second = second.restrict(&knowledge(&told_first, &second.hull(), B::PRECISION));
            let is_stable = told_second == second && told_first == first;
            (first, second) = (told_first, told_second);
            if is_stable {
                break;
            }
        }
        if first.is_bottom() || second.is_bottom() { Self::bottom() } else { Self::pair(first, second) }
    }

    /// The first side.
    pub fn first(&self) -> &A {
        &self.first
    }

    /// The second side.
    pub fn second(&self) -> &B {
        &self.second
    }

    /// Takes the sides as they are.
    #[inline]
    pub(crate) fn pair(first: A, second: B) -> Self {
        Self { first, second, sides: PhantomData }
    }

    /// Computes the sides that are in use.
    #[inline]
    pub(crate) fn sides(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
        (if S::FIRST { first() } else { A::top() }, if S::SECOND { second() } else { B::top() })
    }

    #[inline]
    fn of(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> Self {
        let (first, second) = Self::sides(first, second);
        Self::new(first, second)
    }

    /// Asks the sides that are in use, and combines their answers.
    #[inline]
    fn ask<T>(
        &self,
        first: impl FnOnce(&A) -> T,
        second: impl FnOnce(&B) -> T,
        both: impl FnOnce(T, T) -> T,
    ) -> T {
        match (S::FIRST, S::SECOND) {
            (true, true) => both(first(&self.first), second(&self.second)),
            (true, false) => first(&self.first),
            (false, _) => second(&self.second),
        }
    }

    fn complement_of_only_side(&self) -> Self {
        Self::of(
            || A::PSEUDO_COMPLEMENT.map_or_else(A::top, |complement| complement(&self.first)),
            || B::PSEUDO_COMPLEMENT.map_or_else(B::top, |complement| complement(&self.second)),
        )
    }

    /// Splits the first side that has a split of its own.
    fn split_a_side(&self) -> Option<(Self, Self)> {
        if let Some((a, b)) = A::SPLIT.filter(|_| S::FIRST).and_then(|split| split(&self.first)) {
            return Some([a, b].map(|half| Self::new(half, self.second.clone())).into());
        }
        let (a, b) = B::SPLIT.filter(|_| S::SECOND)?(&self.second)?;
        Some([a, b].map(|half| Self::new(self.first.clone(), half)).into())
    }

    /// Lets the two cursors overtake each other until they agree.
    fn leapfrog(
        mut value: i64,
        first: impl Fn(i64) -> Option<i64>,
        second: impl Fn(i64) -> Option<i64>,
    ) -> Option<i64> {
        if !(S::FIRST && S::SECOND) {
            return if S::FIRST { first(value) } else { second(value) };
        }
        for _ in 0..1024 {
            let candidate = first(value)?;
            value = second(candidate)?;
            if value == candidate {
                break;
            }
        }
        Some(value)
    }
}

impl<A: IntegerLattice, B: IntegerLattice, S: Sides> Lattice for Reduced<A, B, S> {
    /// A product of two lattices has no greatest disjoint element, but its `restrict` uses those of the sides.
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> = match (A::PSEUDO_COMPLEMENT, B::PSEUDO_COMPLEMENT) {
        (Some(_), _) if !S::SECOND => Some(Self::complement_of_only_side),
        (_, Some(_)) if !S::FIRST => Some(Self::complement_of_only_side),
        _ => None,
    };

    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> =
        if S::FIRST && A::SPLIT.is_some() || S::SECOND && B::SPLIT.is_some() {
            Some(Self::split_a_side)
        } else {
            None
        };

    fn top() -> Self {
        Self::pair(A::top(), B::top())
    }

    fn bottom() -> Self {
        let (first, second) = Self::sides(A::bottom, B::bottom);
        Self::pair(first, second)
    }

    fn meet(&self, other: &Self) -> Self {
        Self::of(|| self.first.meet(&other.first), || self.second.meet(&other.second))
    }

    fn join(&self, other: &Self) -> Self {
        Self::of(|| self.first.join(&other.first), || self.second.join(&other.second))
    }

    fn is_within(&self, other: &Self) -> bool {
        self.ask(|a| a.is_within(&other.first), |b| b.is_within(&other.second), |a, b| a && b)
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.ask(A::is_bottom, B::is_bottom, |a, b| a || b)
    }
}

impl<A: IntegerLattice, B: IntegerLattice, S: Sides> IntegerLattice for Reduced<A, B, S> {
    const PRECISION: Precision = match (A::PRECISION, B::PRECISION) {
        (first, _) if !S::SECOND => first,
        (_, second) if !S::FIRST => second,
        (Precision::Convex, Precision::Convex) => Precision::Convex,
        (first, second) if first.holds_holes() || second.holds_holes() => Precision::Exact,
        (first, second) if first.holds_bounds() || second.holds_bounds() => Precision::Bounded,
        _ => Precision::Partial,
    };

    fn hull(&self) -> Hull {
        self.ask(A::hull, B::hull, |a, b| a.intersection(&b))
    }

    fn enclose(hull: &Hull) -> Self {
        Self::of(|| A::enclose(hull), || B::enclose(hull))
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        if S::FIRST && S::SECOND && !Self::PRECISION.holds_holes() && !Self::PRECISION.is_convex() {
            // Neither side alone may know which ranges of the set hold members.
            let piece = |range: &Hull| {
                let range = range.clone().into();
                Self::new(self.first.restrict(&range), self.second.restrict(&range))
            };
            return set
                .ranges_touching(&self.hull())
                .iter()
                .fold(Self::bottom(), |kept, range| kept.join(&piece(range)));
        }
        Self::of(|| self.first.restrict(set), || self.second.restrict(set))
    }

    fn without(&self, value: &Integer) -> Self {
        let rest = Self::of(|| self.first.without(value), || self.second.without(value));
        if S::FIRST && S::SECOND && !Self::PRECISION.holds_holes() {
            return rest.restrict(&IntegerSet::from(Hull::point(value.clone())).complement());
        }
        rest
    }

    fn members(&self) -> IntegerSet {
        if !(S::FIRST && S::SECOND) {
            return self.ask(A::members, B::members, |members, _| members);
        }
        let hull = self.hull();
        knowledge(&self.first, &hull, Precision::Exact).intersection(&knowledge(
            &self.second,
            &hull,
            Precision::Exact,
        ))
    }

    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        Self::of(|| A::forward_unary(operator, &x.first), || B::forward_unary(operator, &x.second))
    }

    fn backward_unary(operator: IntegerUnary, result: &Self, x: &Self) -> Self {
        Self::of(
            || A::backward_unary(operator, &result.first, &x.first),
            || B::backward_unary(operator, &result.second, &x.second),
        )
    }

    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        Self::of(
            || A::forward_binary(operator, &x.first, &y.first),
            || B::forward_binary(operator, &x.second, &y.second),
        )
    }

    fn backward_binary(operator: IntegerBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        let first = S::FIRST.then(|| A::backward_binary(operator, &result.first, &x.first, &y.first));
        let second = S::SECOND.then(|| B::backward_binary(operator, &result.second, &x.second, &y.second));
        let first = first.unwrap_or_else(|| (A::top(), A::top()));
        let second = second.unwrap_or_else(|| (B::top(), B::top()));
        (Self::new(first.0, second.0), Self::new(first.1, second.1))
    }

    #[inline]
    fn lower(&self) -> i64 {
        self.ask(A::lower, B::lower, i64::max)
    }

    #[inline]
    fn upper(&self) -> i64 {
        self.ask(A::upper, B::upper, i64::min)
    }

    #[inline]
    fn contains(&self, value: i64) -> bool {
        self.ask(|a| a.contains(value), |b| b.contains(value), |a, b| a && b)
    }

    fn next_member(&self, value: i64) -> Option<i64> {
        Self::leapfrog(value, |value| self.first.next_member(value), |value| self.second.next_member(value))
    }

    fn previous_member(&self, value: i64) -> Option<i64> {
        Self::leapfrog(
            value,
            |value| self.first.previous_member(value),
            |value| self.second.previous_member(value),
        )
    }

    fn count(&self) -> u64 {
        if S::FIRST && S::SECOND && !Self::PRECISION.holds_holes() && !Self::PRECISION.is_convex() {
            return self.members().count();
        }
        self.ask(A::count, B::count, u64::min)
    }

    #[inline]
    fn window(&self, base: i64) -> u64 {
        self.ask(|a| a.window(base), |b| b.window(base), |a, b| a & b)
    }

    fn apply(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        match (S::FIRST, S::SECOND) {
            (true, true) => self.narrow_to(self.restrict(&narrowing.into())),
            (true, false) => self.first.apply(narrowing),
            (false, _) => self.second.apply(narrowing),
        }
    }
}

impl<A: IntegerLattice + Widen, B: IntegerLattice + Widen, S: Sides> Widen for Reduced<A, B, S> {
    /// Widens each side. They do not learn from each other here, since that could undo the widening.
    fn widen(&self, next: &Self) -> Self {
        Self::pair(self.first.widen(&next.first), self.second.widen(&next.second))
    }

    fn widen_with(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let first = self.first.widen_with(&next.first, thresholds);
        let second = self.second.widen_with(&next.second, thresholds);
        Self::pair(
            thresholds.limit(&self.first, &next.first, first),
            thresholds.limit(&self.second, &next.second, second),
        )
    }

    fn narrow(&self, next: &Self) -> Self {
        Self::of(|| self.first.narrow(&next.first), || self.second.narrow(&next.second))
    }
}

impl<A: Clone, B: Clone, S> Clone for Reduced<A, B, S> {
    #[inline]
    fn clone(&self) -> Self {
        Self { first: self.first.clone(), second: self.second.clone(), sides: PhantomData }
    }
}

impl<A: PartialEq, B: PartialEq, S> PartialEq for Reduced<A, B, S> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.first == other.first && self.second == other.second
    }
}

impl<A: fmt::Debug, B: fmt::Debug, S: Sides> fmt::Debug for Reduced<A, B, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (S::FIRST, S::SECOND) {
            (true, true) => write!(formatter, "{:?} ∩ {:?}", self.first, self.second),
            (true, false) => self.first.fmt(formatter),
            (false, _) => self.second.fmt(formatter),
        }
    }
}
