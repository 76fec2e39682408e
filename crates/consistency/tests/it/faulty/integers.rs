//! Faults of a lattice of integers, and of its order, split, pseudo-complement and widening.

use lattice_core::{
    Events, Failure, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice,
    Narrowing, Outcome, Precision, PseudoComplement, Split, Widen, laws,
};
use proptest::prelude::*;

use super::{assert_caught, assert_each_caught, has};
use crate::zoo::integers::two_ranges;

/// Any set, unless a fault is on. `PROMISE` numbers the precision that it claims.
#[derive(Clone, Debug, PartialEq)]
struct Faulty<const PROMISE: usize = 0>(IntegerSet);

/// The set without its first value, if that is a finite one among several and `fault` is on.
fn losing(fault: &str, set: IntegerSet) -> IntegerSet {
    let first = set.hull().low().finite().filter(|_| has(fault) && set.count() > 1).cloned();
    first.map_or(set.clone(), |first| set.difference(&[first].into()))
}

fn gaining(fault: &str, set: IntegerSet) -> IntegerSet {
    if has(fault) { set.union(&[20].into()) } else { set }
}

impl<const PROMISE: usize> Faulty<PROMISE> {
    fn is_inner(&self) -> bool {
        (1..u64::MAX).contains(&self.0.count())
    }

    /// Faults of meet and join spare ⊥, ⊤ and equal elements, which the first laws would catch.
    fn combined(&self, other: &Self, name: &str, right: IntegerSet) -> Self {
        let is_plain =
            self.is_inner() && other.is_inner() && !self.0.is_subset(&other.0) && !other.0.is_subset(&self.0);
        let is = |fault: &str| has(&format!("{name} {fault}"));
        Self(match () {
            () if is("is bottom") => IntegerSet::default(),
            () if is("keeps self") && self.is_inner() && other.is_inner() && self != other => self.0.clone(),
            () if is("ignores top") && other.0.count() == u64::MAX && self.is_inner() => other.0.clone(),
            () if is("ignores bottom") && other.0.is_empty() => self.0.clone(),
            () if !is_plain => right,
            () if is("fills gaps") => two_ranges(right),
            () if is("is the hull") => right.hull().into(),
            () => losing(&format!("{name} loses"), right),
        })
    }
}

impl<const PROMISE: usize> Lattice for Faulty<PROMISE> {
    const SPLIT: Option<fn(&Self) -> Option<(Self, Self)>> = Some(Self::split);
    const PSEUDO_COMPLEMENT: Option<fn(&Self) -> Self> = Some(Self::pseudo_complement);

    fn top() -> Self {
        Self((..).into())
    }

    fn bottom() -> Self {
        Self(IntegerSet::default())
    }

    fn meet(&self, other: &Self) -> Self {
        self.combined(other, "meet", self.0.intersection(&other.0))
    }

    fn join(&self, other: &Self) -> Self {
        self.combined(other, "join", self.0.union(&other.0))
    }

    fn is_within(&self, other: &Self) -> bool {
        match () {
            () if has("strict order") => self.0.is_subset(&other.0) && self != other,
            () if has("order of hulls") => self.0.hull().is_within(&other.0.hull()),
            () => self.0.is_subset(&other.0),
        }
    }

    fn is_bottom(&self) -> bool {
        self.0.count() <= has("points are bottom").into()
    }

    fn overlaps(&self, other: &Self) -> bool {
        !self.meet(other).is_bottom() || (has("overlap of hulls") && self.0.hull().overlaps(&other.0.hull()))
    }
}

impl<const PROMISE: usize> IntegerLattice for Faulty<PROMISE> {
    const PRECISION: Precision =
        [Precision::Partial, Precision::Convex, Precision::Bounded, Precision::Exact][PROMISE];

    fn hull(&self) -> Hull {
        match self.0.ranges() {
            [] if has("hull of bottom") => Hull::top(),
            [first, ..] if has("hull of the first range") => first.clone(),
            _ => self.0.hull(),
        }
    }

    fn enclose(hull: &Hull) -> Self {
        match hull.value().and_then(|value| value.to_i64()) {
            Some(7) if has("7 is bottom") => Self::bottom(),
            Some(7) if has("7 is 8") => Self([8].into()),
            _ => Self(hull.clone().into()),
        }
    }

    fn value(&self) -> Option<Integer> {
        self.0.value().filter(|_| !has("value"))
    }

    fn lower(&self) -> i64 {
        self.hull().low().saturate().saturating_sub(has("lower").into())
    }

    fn count(&self) -> u64 {
        if has("count low") {
            self.0.count() / 2
        } else {
            self.0.count().saturating_add(has("count high").into())
        }
    }

    fn members(&self) -> IntegerSet {
        losing("members", self.0.clone())
    }

    fn contains(&self, value: i64) -> bool {
        match () {
            () if has("contains admits") => self.0.hull().contains(value),
            () if has("contains misses") && self.0.count() > 1 && value == 3 => false,
            () => self.0.contains(value),
        }
    }

    fn window(&self, base: i64) -> u64 {
        self.0.window(base) << u8::from(has("window"))
    }

    fn next_member(&self, value: i64) -> Option<i64> {
        self.0.next_member(value.saturating_add(has("next").into()))
    }

    fn previous_member(&self, value: i64) -> Option<i64> {
        self.0.previous_member(value.saturating_sub(has("previous").into()))
    }

    fn restrict(&self, set: &IntegerSet) -> Self {
        Self(losing("restrict", self.0.intersection(set)))
    }

    fn without(&self, value: &Integer) -> Self {
        Self(losing("without", self.0.difference(&[value.clone()].into())))
    }

    fn can_put_back(&self, _: i64) -> bool {
        has("put back") && self.0.count() > 1
    }

    fn put_back(&mut self, _: i64) {}

    fn apply(&mut self, narrowing: Narrowing) -> Outcome<Events> {
        let kept = if has("apply idles") { self.0.clone() } else { self.0.intersection(&narrowing.into()) };
        if kept.is_empty() && has("apply empties") {
            *self = Self::bottom();
            return Err(Failure);
        }
        let events = self.narrow_to(Self(gaining("apply gains", losing("apply loses", kept))))?;
        Ok(if has("apply is silent") { Events::NONE } else { events })
    }

    fn events(&self, narrowed: &Self) -> Events {
        if has("events") { Events::ANY } else { self.0.events(&narrowed.0) }
    }

    fn forward_unary(operator: IntegerUnary, x: &Self) -> Self {
        Self(losing("forward unary", operator.forward(&x.0.hull()).into()))
    }

    fn backward_unary(_: IntegerUnary, _: &Self, x: &Self) -> Self {
        Self(gaining("backward unary gains", losing("backward unary", x.0.clone())))
    }

    fn forward_binary(operator: IntegerBinary, x: &Self, y: &Self) -> Self {
        assert!(!has("panic") || operator != IntegerBinary::Divide || !y.contains(0), "division by zero");
        Self(losing("forward binary", operator.forward(&x.0.hull(), &y.0.hull()).into()))
    }

    fn backward_binary(_: IntegerBinary, _: &Self, x: &Self, y: &Self) -> (Self, Self) {
        (x.clone(), Self(gaining("backward binary gains", losing("backward binary", y.0.clone()))))
    }
}

impl<const PROMISE: usize> Split for Faulty<PROMISE> {
    fn split(&self) -> Option<(Self, Self)> {
        let least: IntegerSet = [self.0.hull().low().finite().filter(|_| self.0.count() > 2)?.clone()].into();
        let rest = if has("split keeps all") { self.0.clone() } else { self.0.difference(&least) };
        let least = if has("split gives bottom") { IntegerSet::default() } else { least };
        Some((Self(least), Self(losing("split loses", rest))))
    }
}

impl<const PROMISE: usize> PseudoComplement for Faulty<PROMISE> {
    fn pseudo_complement(&self) -> Self {
        match () {
            () if has("complement is top") => Self::top(),
            () if has("complement of the hull") => Self(IntegerSet::from(self.0.hull()).complement()),
            () if has("complement lacks 9") => Self(self.0.complement().difference(&[9].into())),
            () => Self(self.0.complement()),
        }
    }
}

impl Widen for Faulty {
    fn widen(&self, next: &Self) -> Self {
        match () {
            () if has("widen keeps self") => self.clone(),
            () if has("widen is join") => self.join(next),
            () => Self(self.0.hull().widen(&next.0.hull()).into()),
        }
    }

    fn narrow(&self, next: &Self) -> Self {
        match () {
            () if has("narrow is bottom") => Self::bottom(),
            () if has("narrow is next") => next.clone(),
            () => self.clone(),
        }
    }
}

fn elements<const PROMISE: usize>() -> impl Strategy<Value = Faulty<PROMISE>> {
    prop::collection::vec(-6..6, 0..9).prop_map(|values| Faulty(values.into_iter().collect()))
}

#[test]
fn algebraic_laws() {
    assert_caught(
        || laws::lattice(&elements::<0>()),
        &[
            ["meet is bottom", "idempotent", "meet"],
            ["meet ignores top", "top is the greatest", "top"],
            ["meet ignores bottom", "bottom is the least", "bottom"],
            ["points are bottom", "bottom has one form", "is_bottom"],
            ["strict order", "the order is reflexive", "is_within"],
            ["overlap of hulls", "agrees with meet", "overlaps"],
            ["meet keeps self", "commute", "meet"],
            ["meet fills gaps", "meet is associative", "meet"],
            ["join fills gaps", "join is associative", "join"],
            ["join loses", "absorb", "join"],
            ["order of hulls", "the order agrees with meet and join", "is_within"],
        ],
    );
}

#[test]
fn laws_of_values() {
    assert_caught(
        || laws::value(&elements::<0>()),
        &[
            ["7 is bottom", "abstraction of a value is not bottom", "enclose"],
            ["7 is 8", "abstraction of a value holds it", "enclose"],
            ["hull of the first range", "the hull holds every member", "hull"],
            ["meet loses", "meet holds the intersection", "meet"],
            ["join loses", "join holds the union", "join"],
            ["split loses", "the parts join to the whole", "split"],
            ["complement lacks 9", "holds every value that the element does not", "pseudo_complement"],
            ["forward binary", "loses no result", "forward_binary"],
        ],
    );
}

#[test]
fn laws_of_integers() {
    assert_each_caught(
        || laws::integer_lattice(&elements::<0>()),
        &[
            ["hull of bottom", "only bottom has an empty hull", "hull"],
            ["hull of the first range", "within the enclosure of its hull", "hull"],
            ["lower", "bounds agree with the hull", "lower"],
            ["value", "agrees with the hull", "value"],
            ["count low", "does not underestimate", "count"],
            ["members", "holds every member", "members"],
            ["7 is 8", "an enclosure holds its value", "enclose"],
            ["contains misses", "misses no member", "contains"],
            ["contains admits", "admits only members", "contains"],
            ["window", "agrees with `contains`", "window"],
            ["next", "skips no member", "next_member"],
            ["previous", "skips no member", "previous_member"],
            ["meet loses", "meet holds the intersection", "meet"],
            ["join loses", "join holds the union", "join"],
            ["restrict", "loses no value", "restrict"],
            ["without", "loses no value", "without"],
            ["apply loses", "loses no value", "apply"],
            ["apply empties", "fails rather than leave nothing", "apply"],
            ["apply is silent", "says if it changed the element", "apply"],
            ["apply gains", "a narrowing narrows", "apply"],
            ["events", "events say what changed", "events"],
            ["put back", "undoes its removal", "put_back"],
            ["forward unary", "loses no result", "forward_unary"],
            ["backward unary", "loses no operand", "backward_unary"],
            ["backward binary", "loses no operand", "backward_binary"],
        ],
    );
}

#[test]
fn promises_of_precision() {
    assert_each_caught(
        || laws::integer_lattice(&elements::<1>()),
        &[["", "a convex element is its hull", "PRECISION"]],
    );
    assert_each_caught(
        || laws::integer_lattice(&elements::<2>()),
        &[
            ["meet is the hull", "the meet with a range is intersection", "PRECISION"],
            ["apply idles", "the promised precision holds", "PRECISION"],
            ["backward unary gains", "a backward operator narrows", "backward_unary"],
            ["backward binary gains", "a backward operator narrows", "backward_binary"],
        ],
    );
    assert_caught(
        || laws::integer_lattice(&elements::<3>()),
        &[
            ["count high", "counts exactly", "count"],
            ["meet is the hull", "is intersection", "PRECISION"],
            ["join is the hull", "an exact join is union", "PRECISION"],
        ],
    );
}

#[test]
fn a_meet_or_a_join_that_holds_too_much_is_lawful_without_a_promise() {
    for fault in ["meet fills gaps", "join is the hull"] {
        super::FAULT.set(fault);
        laws::integer_lattice(&elements::<0>()).unwrap();
    }
}

#[test]
fn a_panic_is_reported_with_its_case() {
    super::FAULT.set("panic");
    let message = laws::integer_lattice(&elements::<0>()).unwrap_err().to_string();
    assert!(
        message.starts_with("a method panicked: division by zero") && message.contains("{0}"),
        "{message}"
    );
}

#[test]
fn optional_abilities() {
    assert_caught(
        || laws::split(&elements::<0>()),
        &[
            ["split keeps all", "both parts are smaller", "split"],
            ["split gives bottom", "neither part is empty", "split"],
            ["split loses", "the parts join to the whole", "split"],
        ],
    );
    assert_caught(
        || laws::pseudo_complement(&elements::<0>()),
        &[
            ["complement is top", "disjoint", "pseudo_complement"],
            ["complement of the hull", "the greatest such", "pseudo_complement"],
        ],
    );
    assert_caught(
        || {
            laws::widen(&elements::<0>())?;
            laws::widening_ends(|n| Faulty((0..=n).into()))?;
            laws::widening_ends(|n| Faulty((n..).into()))
        },
        &[
            ["widen keeps self", "holds both", "widen"],
            ["widen is join", "widening becomes stationary", "widen"],
            ["narrow is bottom", "stays between", "narrow"],
            ["narrow is next", "narrowing becomes stationary", "narrow"],
        ],
    );
}
