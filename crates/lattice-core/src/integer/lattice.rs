//! What a lattice of integers must provide, and the sound defaults that it gets.

use super::{Bound, Hull, Integer, IntegerBinary, IntegerSet, IntegerUnary, Narrowing};
use crate::{Events, Failure, Lattice, Outcome};

/// Which sets a lattice holds exactly, within the range of its numbers.
///
/// Propagators read this to choose tighter code. A promise that the lattice does not keep loses soundness;
/// [`laws`](crate#features) checks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// No promise: a congruence, for one, cannot hold a bound.
    Partial,
    /// The elements are the ranges and nothing else.
    Convex,
    /// Every bound can be held, along with other knowledge.
    Bounded,
    /// Every finite set can be held.
    Exact,
}

impl Precision {
    /// Whether narrowing a bound always takes effect.
    pub const fn holds_bounds(self) -> bool {
        !matches!(self, Self::Partial)
    }

    /// Whether removing a value always takes effect.
    pub const fn holds_holes(self) -> bool {
        matches!(self, Self::Exact)
    }

    /// Whether an element says no more than its hull.
    pub const fn is_convex(self) -> bool {
        matches!(self, Self::Convex)
    }
}

/// How many values a cursor tries before it gives up and returns a value that may not be a member.
const CURSOR_STEPS: i64 = 1024;

/// A lattice that abstracts sets of integers.
///
/// Two methods are required. Everything else has a sound default that goes through the hull and is exact on
/// fixed values; override an operator to gain strength, or a query to gain speed. Search needs single values
/// to be held exactly.
///
/// The methods that speak `i64` serve tight loops. They see only the members that fit in 64 bits.
///
/// ```
/// use lattice_core::{Hull, IntegerBinary, IntegerLattice, Lattice};
///
/// /// One value, or no knowledge at all.
/// #[derive(Clone, Debug, PartialEq)]
/// enum Flat { Nothing, Only(i64), Anything }
///
/// impl Lattice for Flat {
///     fn top() -> Self { Flat::Anything }
///     fn bottom() -> Self { Flat::Nothing }
///     fn meet(&self, other: &Self) -> Self { Self::enclose(&self.hull().meet(&other.hull())) }
///     fn join(&self, other: &Self) -> Self { Self::enclose(&self.hull().join(&other.hull())) }
/// }
///
/// impl IntegerLattice for Flat {
///     fn hull(&self) -> Hull {
///         match self {
///             Flat::Nothing => Hull::bottom(),
///             Flat::Only(value) => Hull::point(*value),
///             Flat::Anything => Hull::top(),
///         }
///     }
///     fn enclose(hull: &Hull) -> Self {
///         match hull.to_i64() {
///             _ if hull.is_empty() => Flat::Nothing,
///             Some((low, high)) if low == high => Flat::Only(low),
///             _ => Flat::Anything,
///         }
///     }
/// }
///
/// assert_eq!(Flat::forward_binary(IntegerBinary::Multiply, &Flat::Only(6), &Flat::Only(7)), Flat::Only(42));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a lattice of integers",
    note = "implement `IntegerLattice`: `hull` and `enclose` connect it to integer arithmetic"
)]
pub trait IntegerLattice: Lattice {
    /// Which sets the lattice holds exactly.
    const PRECISION: Precision = Precision::Partial;

    /// A range that holds every member: empty for ⊥, and one value for a fixed element.
    fn hull(&self) -> Hull;

    /// The least element that holds every value of `hull`.
    fn enclose(hull: &Hull) -> Self;

    /// The only member, if there is exactly one.
    fn value(&self) -> Option<Integer> {
        let hull = self.hull();
        hull.low().finite().filter(|_| hull.low() == hull.high()).cloned()
    }

    /// The element without the values outside `set`, as far as the lattice can hold that.
    #[must_use]
    fn restrict(&self, set: &IntegerSet) -> Self {
        let piece = |range: &Hull| {
            let piece = self.meet(&Self::enclose(range));
            if Self::PRECISION.holds_bounds() {
                return piece;
            }
            // The lattice may have lost the range, so find out what the range really holds.
            let mut inside = range.meet(&piece.hull());
            if let Some((low, high)) = inside.to_i64() {
                let ends = self.next_member(low).zip(self.previous_member(high));
                inside = ends.map_or(Hull::bottom(), |(low, high)| Hull::new(low, high));
            }
            piece.meet(&Self::enclose(&inside))
        };
        match set.ranges_touching(&self.hull()) {
            [first, .., last] if Self::PRECISION.is_convex() => piece(first).join(&piece(last)),
            ranges => ranges.iter().fold(Self::bottom(), |kept, range| kept.join(&piece(range))),
        }
    }

    /// The element without `value`: the meet with a pseudo-complement where the lattice has one, and
    /// otherwise the best difference that it can hold.
    #[must_use]
    fn without(&self, value: &Integer) -> Self {
        self.restrict(&IntegerSet::from(Hull::point(value.clone())).complement())
    }

    /// A set that holds every member. The default is exact for small elements, and the hull otherwise.
    fn members(&self) -> IntegerSet {
        match self.hull().to_i64() {
            Some((low, high)) if !Self::PRECISION.is_convex() && high.abs_diff(low) < CURSOR_STEPS as u64 => {
                (low..=high).filter(|value| self.contains(*value)).collect()
            }
            _ => self.hull().into(),
        }
    }

    /// An element that holds the result of `operator` on every member of `x`.
    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        Self::enclose(&operator.forward(&x.hull()))
    }

    /// An element within `x` that keeps the members whose result lies in `result`.
    fn backward_unary(operator: IntegerUnary, result: &Self, x: &Self) -> Self {
        x.meet(&Self::enclose(&operator.backward(&result.hull(), &x.hull())))
    }

    /// An element that holds every defined result of `operator` on members of `x` and `y`.
    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        Self::enclose(&operator.forward(&x.hull(), &y.hull()))
    }

    /// Elements within `x` and `y` that keep the pairs whose result is defined and lies in `result`.
    ///
    /// The default also inverts a sum or a difference with [`forward_binary`](Self::forward_binary), so a
    /// lattice that overrides that gains strength in both directions.
    fn backward_binary(operator: IntegerBinary, result: &Self, x: &Self, y: &Self) -> (Self, Self) {
        use IntegerBinary::{Add, Subtract};
        let forward = Self::forward_binary;
        let (left, right) = match operator {
            Add => (forward(Subtract, result, y), forward(Subtract, result, x)),
            Subtract => (forward(Add, result, y), forward(Subtract, x, result)),
            _ => {
                let (left, right) = operator.backward(&result.hull(), &x.hull(), &y.hull());
                (Self::enclose(&left), Self::enclose(&right))
            }
        };
        (x.meet(&left), y.meet(&right))
    }

    /// Whether the lattice's own arithmetic, forward and backward, is exact on the product of two such
    /// `factors`, or on the square of one. Multiplication then needs no search for supports.
    fn multiplies_exactly(_factors: &[&Self]) -> bool {
        false
    }

    /// The lower end of the hull, or the nearest 64-bit value if it is infinite or too large.
    #[inline]
    fn lower(&self) -> i64 {
        self.hull().low().saturate()
    }

    /// The upper end of the hull, or the nearest 64-bit value if it is infinite or too large.
    #[inline]
    fn upper(&self) -> i64 {
        self.hull().high().saturate()
    }

    /// Whether `value` is a member.
    fn contains(&self, value: i64) -> bool {
        Self::enclose(&Hull::point(value)).is_within(self)
    }

    /// The least member from `value` up. The default gives up after 1,024 steps and returns the value that
    /// it reached, so it never skips a member.
    fn next_member(&self, value: i64) -> Option<i64> {
        let start = value.max(self.lower());
        (start..=self.upper()).find(|value| self.contains(*value) || value - start >= CURSOR_STEPS)
    }

    /// The greatest member from `value` down; the mirror of [`next_member`](Self::next_member).
    fn previous_member(&self, value: i64) -> Option<i64> {
        let start = value.min(self.upper());
        (self.lower()..=start).rev().find(|value| self.contains(*value) || start - value >= CURSOR_STEPS)
    }

    /// The number of members, or an estimate from above. It saturates at `u64::MAX`.
    fn count(&self) -> u64 {
        self.members().count()
    }

    /// The members from `base` to `base + 63` as bits, `base` being the lowest bit.
    fn window(&self, base: i64) -> u64 {
        let is_member = |bit: &i64| base.checked_add(*bit).is_some_and(|value| self.contains(value));
        (0..64).filter(is_member).fold(0, |bits, bit| bits | 1 << bit)
    }

    /// Applies `narrowing` as far as the lattice can hold it, and says what changed: [`Events::NONE`] if nothing did.
    ///
    /// # Errors
    ///
    /// Fails, and leaves the element as it is, if no member would be left.
    fn apply(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        self.narrow_to(self.restrict(&narrowing.into()))
    }

    /// Becomes `narrowed`, an element within this one, and says what changed. There is no need to override it.
    ///
    /// # Errors
    ///
    /// Fails, and leaves the element as it is, if `narrowed` is ⊥.
    #[inline]
    fn narrow_to(&mut self, narrowed: Self) -> Outcome<Events> {
        if narrowed.is_bottom() {
            return Err(Failure);
        }
        Ok(if narrowed == *self { Events::NONE } else { std::mem::replace(self, narrowed).events(self) })
    }

    /// What happened between this element and a `narrowed` one that differs from it and is not ⊥.
    fn events(&self, narrowed: &Self) -> Events {
        let (before, after) = (self.hull(), narrowed.hull());
        let fixed = matches!(after.low(), Bound::Finite(_)) && after.low() == after.high();
        Events::change(before.low() != after.low(), before.high() != after.high(), fixed)
    }
}
