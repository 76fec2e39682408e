//! What a lattice of integers must provide, and the sound defaults that it gets.

use super::{Bound, Hull, Integer, IntegerBinary, IntegerSet, IntegerUnary, Narrowing, Precision};
use crate::{Events, Failure, Lattice, Outcome, Split};

/// How many values a cursor tries before it gives up and returns a value that may not be a member.
const CURSOR_STEPS: i64 = 1024;

/// How many pairs of values the default operators go through, on a lattice that holds every set.
pub(super) const PAIRS: u64 = 1 << 12;

/// A lattice that abstracts sets of integers.
///
/// Two methods are required. Everything else has a sound default that goes through the hull and is exact on
/// fixed values. Override an operator to gain strength on elements with too many members to list, or a query
/// to gain speed. The lattice need not hold bounds, nor even single values: `Pc` keeps what it cannot hold.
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
    /// Which sets the lattice holds exactly. This is a hint for speed.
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
        let mut kept = match set.ranges_touching(&self.hull()) {
            [first, .., last] if Self::PRECISION.is_convex() => return piece(first).join(&piece(last)),
            ranges => ranges.iter().fold(Self::bottom(), |kept, range| kept.join(&piece(range))),
        };
        if Self::PRECISION.is_convex() || Self::PRECISION.holds_holes() {
            return kept;
        }
        if let Some(complement) = Self::PSEUDO_COMPLEMENT {
            for gap in set.complement().ranges_touching(&kept.hull()) {
                let removed = exact_parts::<Self>(gap, &kept.hull());
                kept = removed.iter().fold(kept, |kept, part| kept.meet(&complement(part)));
            }
        }
        // An inexact meet or join may have brought in values that were gone.
        if kept.join(self) == *self { kept } else { self.clone() }
    }

    /// The element without `value`: the meet with a pseudo-complement where the lattice has one, and
    /// otherwise the best difference that it can hold.
    #[must_use]
    fn without(&self, value: &Integer) -> Self {
        self.restrict(&IntegerSet::from(Hull::point(value.clone())).complement())
    }

    /// A set that holds every member.
    ///
    /// The default asks the lattice about ever smaller ranges. It is exact within a span of 1,024 values, and on
    /// any span for up to 256 ranges whose bounds the lattice holds. Otherwise it may be the hull.
    fn members(&self) -> IntegerSet {
        let listed = if Self::PRECISION.is_convex() { None } else { list_members(self) };
        listed.unwrap_or_else(|| self.hull().into())
    }

    /// An element that holds the result of `operator` on every member of `x`.
    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        if Self::PRECISION.holds_holes() {
            return Self::top().restrict(&operator.forward_sets(&x.members(), PAIRS));
        }
        Self::enclose(&operator.forward(&x.hull()))
    }

    /// An element within `x` that keeps the members whose result lies in `result`.
    fn backward_unary(operator: IntegerUnary, result: &Self, x: &Self) -> Self {
        if Self::PRECISION.holds_holes() {
            return x.restrict(&operator.preimage(&result.members()));
        }
        x.meet(&Self::enclose(&operator.backward(&result.hull(), &x.hull())))
    }

    /// An element that holds every defined result of `operator` on members of `x` and `y`.
    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        if Self::PRECISION.holds_holes() {
            return Self::top().restrict(&operator.forward_sets(&x.members(), &y.members(), PAIRS));
        }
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
            _ if Self::PRECISION.holds_holes() => {
                let (left, right) =
                    operator.backward_sets(&result.members(), &x.members(), &y.members(), PAIRS);
                return (x.restrict(&left), y.restrict(&right));
            }
            _ => {
                let (left, right) = operator.backward(&result.hull(), &x.hull(), &y.hull());
                (Self::enclose(&left), Self::enclose(&right))
            }
        };
        (x.meet(&left), y.meet(&right))
    }

    /// Whether the lattice's own arithmetic, forward and backward, is exact on the product of two such
    /// `factors`, or on the square of one. This is a hint for speed: multiplication then skips its search for
    /// supports, which would find nothing.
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
        // Where the elements of two values overlap, as in a lattice of lower bounds, only the hull tells them apart.
        let point = Hull::point(value);
        Self::enclose(&point).overlaps(self) && point.is_within(&self.hull())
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

    /// Whether a store should undo the removal of `value`, a member, with [`put_back`](Self::put_back), and keep no
    /// copy of the element. This is a hint for speed and memory, which pays on elements that are large or that lose
    /// many values one by one.
    ///
    /// It may be true only if [`Narrowing::Without`] would remove that value alone, and leave some other.
    #[inline(always)]
    fn can_put_back(&self, _value: i64) -> bool {
        false
    }

    /// Adds `value` again. The element is as its removal left it, and [`can_put_back`](Self::can_put_back) held before.
    fn put_back(&mut self, value: i64) {
        *self = self.join(&Self::enclose(&Hull::point(value)));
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

impl IntegerLattice for Hull {
    const PRECISION: Precision = Precision::Convex;

    #[inline]
    fn hull(&self) -> Hull {
        self.clone()
    }

    #[inline]
    fn enclose(hull: &Hull) -> Self {
        hull.clone()
    }
}

impl IntegerBinary {
    /// Whether the operator is defined on every pair of values of `x` and `y`.
    pub fn is_total<V: IntegerLattice>(self, x: &V, y: &V) -> bool {
        match self {
            Self::Divide | Self::Remainder => !y.contains(0),
            Self::Power => !x.contains(0) || y.lower() >= 0,
            _ => true,
        }
    }
}

/// The members of an element, found by bisection, unless that takes too long.
fn list_members<V: IntegerLattice>(element: &V) -> Option<IntegerSet> {
    const MOST_RANGES: usize = 256;
    const MOST_PROBES: usize = 1 << 13;
    /// Below this span, asking for each value costs less than asking for halves.
    const SHORT: u64 = 8;
    let spans = |range: &Hull, limit: u64| range.to_i64().filter(|(low, high)| high.abs_diff(*low) < limit);
    let is_wide = spans(&element.hull(), CURSOR_STEPS as u64).is_none();
    let (mut pending, mut found) = (vec![element.hull()], Vec::<Hull>::new());
    for _ in 0..MOST_PROBES {
        let Some(range) = pending.pop() else { return Some(found.into_iter().collect()) };
        let reach = element.meet(&V::enclose(&range)).hull();
        let inside = range.meet(&reach);
        let mut add = |range: Hull| match found.last_mut() {
            Some(last) if last.high().shifted(1) == *range.low() => *last = last.join(&range),
            _ => found.push(range),
        };
        if inside.is_empty() {
            continue;
        } else if V::enclose(&inside).is_within(element) {
            add(inside);
        } else if let Some((low, high)) = spans(&inside, SHORT) {
            (low..=high).filter(|value| element.contains(*value)).map(Hull::point).for_each(add);
        } else if !inside.is_finite() && (inside != reach || is_far(&inside)) {
            // The lattice cannot hold this bound, so halves would tell no more.
            return None;
        } else {
            match inside.split() {
                Some((first, second)) => pending.extend([second, first]),
                None => add(inside),
            }
        }
        if is_wide && found.len() > MOST_RANGES {
            return None;
        }
    }
    None
}

/// Whether the finite end of a half-line is so large that splitting it, which squares that end, must stop.
fn is_far(range: &Hull) -> bool {
    [range.low(), range.high()].into_iter().filter_map(Bound::finite).any(|end| end.bits() > 128)
}

/// Elements that hold no value outside `gap`: one for all of it, or one for each of its values within `bounds`.
fn exact_parts<V: IntegerLattice>(gap: &Hull, bounds: &Hull) -> Vec<V> {
    let exact = |range: &Hull| Some(V::enclose(range)).filter(|element| element.hull().is_within(gap));
    let relevant = IntegerSet::from(gap.meet(bounds));
    match exact(gap) {
        Some(whole) => vec![whole],
        None if relevant.count() <= CURSOR_STEPS as u64 => {
            relevant.values().filter_map(|value| exact(&Hull::point(value))).collect()
        }
        None => Vec::new(),
    }
}
