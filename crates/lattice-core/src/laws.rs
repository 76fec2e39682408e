//! The laws of lattices as property tests, to run on a lattice of your own.
//!
//! Each check draws elements from a proptest strategy with a fixed seed, and returns the first law that breaks
//! with a shrunk counterexample.
//!
//! ```
//! use lattice_core::{Interval, laws};
//! use proptest::prelude::*;
//!
//! let elements = (-9..9, -9..9).prop_map(|(low, high)| Interval::<i32>::from(low..=high));
//! laws::lattice(&elements)?;
//! laws::integer_lattice(&elements)?;
//! # Ok::<(), laws::Violation>(())
//! ```

use proptest::prelude::{Just, Strategy, any, prop_oneof};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

use crate::{
    Events, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, Narrowing,
    PseudoComplement, Split,
};

/// A law that does not hold, with the elements that show it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Violation(String);

type Verdict = Result<(), TestCaseError>;

fn law(holds: bool, name: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(TestCaseError::fail(name)) }
}

fn run<S: Strategy>(strategy: S, test: impl Fn(S::Value) -> Verdict) -> Result<(), Violation> {
    let config =
        Config { cases: 256, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    TestRunner::new(config).run(&strategy, test).map_err(|error| Violation(error.to_string()))
}

/// Checks that meet and join are the bounds of the order, with ⊥ and ⊤ at its ends.
///
/// # Errors
///
/// Names the broken law and its counterexample, like every check here.
pub fn lattice<V: Lattice>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    run((elements, elements, elements), |(a, b, c)| {
        let (meet, join) = (a.meet(&b), a.join(&b));
        law(meet == b.meet(&a) && join == b.join(&a), "meet and join commute")?;
        law(a.meet(&a) == a && a.join(&a) == a, "meet and join are idempotent")?;
        law(meet.meet(&c) == a.meet(&b.meet(&c)), "meet is associative")?;
        law(join.join(&c) == a.join(&b.join(&c)), "join is associative")?;
        law(a.meet(&join) == a && a.join(&meet) == a, "meet and join absorb each other")?;
        law(a.meet(&V::top()) == a && a.join(&V::top()) == V::top(), "top is the greatest element")?;
        law(a.join(&V::bottom()) == a && a.meet(&V::bottom()).is_bottom(), "bottom is the least element")?;
        law(a.is_bottom() == (a == V::bottom()), "bottom has one form")?;
        law(
            a.is_within(&b) == (meet == a) && a.is_within(&b) == (join == b),
            "the order agrees with meet and join",
        )?;
        law(meet.is_within(&a) && a.is_within(&join), "meet narrows and join widens")?;
        law(a.overlaps(&b) != meet.is_bottom(), "`overlaps` agrees with meet")
    })
}

/// Checks that the pseudo-complement is the greatest element disjoint from its argument.
pub fn pseudo_complement<V: PseudoComplement>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    run((elements, elements), |(a, b)| {
        law(!a.overlaps(&a.pseudo_complement()), "an element is disjoint from its pseudo-complement")?;
        law(
            a.overlaps(&b) || b.is_within(&a.pseudo_complement()),
            "the pseudo-complement is the greatest such",
        )
    })
}

/// Checks that the parts of a split are smaller, not empty, and make up the whole.
pub fn split<V: Split>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    run((elements, elements), |(whole, other)| {
        let Some((first, second)) = whole.split() else { return Ok(()) };
        law(first != whole && second != whole, "both parts are smaller")?;
        law(!first.is_bottom() && !second.is_bottom(), "neither part is empty")?;
        law(first.join(&second) == whole, "the parts join to the whole")?;
        law(!whole.overlaps(&other) || first.overlaps(&other) || second.overlaps(&other), "no value is lost")
    })
}

/// Checks a lattice of integers against its members: the hull, the queries, the promised precision, and that
/// no narrowing or operator loses a value.
pub fn integer_lattice<V: IntegerLattice>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    run((elements, elements), |(a, b)| queries(&a, &b))?;
    run((elements, 0..5_u8, 0..64_usize, any::<u64>()), |(a, kind, choice, bits)| {
        let probes = probes(&a);
        let value = probes[choice % probes.len()];
        let base = value.saturating_sub(9);
        let all = [Narrowing::AtLeast, Narrowing::AtMost, Narrowing::Exactly, Narrowing::Without];
        narrowing(
            &a,
            all.get(usize::from(kind)).map_or(Narrowing::WithoutAll { base, bits }, |make| make(value)),
        )
    })?;
    use IntegerUnary::{Absolute, Negate, Square};
    run(
        (prop_oneof![Just(Negate), Just(Absolute), Just(Square)], elements, elements),
        |(operator, x, result)| {
            let (forward, backward) =
                (V::forward_unary(operator, &x), V::backward_unary(operator, &result, &x));
            law(backward.is_within(&x), "a backward operator narrows")?;
            sample(&x).into_iter().try_for_each(|value| {
                let exact = operator.forward(&Hull::point(value));
                law(V::enclose(&exact).is_within(&forward), "a forward operator loses no result")?;
                law(
                    !holds(&result, &exact) || backward.contains(value),
                    "a backward operator loses no operand",
                )
            })
        },
    )?;
    use IntegerBinary::{Add, Divide, Maximum, Minimum, Multiply, Power, Remainder, Subtract};
    for operator in [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum] {
        run((Just(operator), elements, elements, elements), |(operator, x, y, result)| {
            binary(operator, &x, &y, &result)
        })?;
    }
    Ok(())
}

/// Values near zero and near the ends of an element, members or not.
fn probes<V: IntegerLattice>(element: &V) -> Vec<i64> {
    let near = |centre: i64| (-4..=4).map(move |step| centre.saturating_add(step));
    [element.lower(), element.upper(), -9, 0, 9].into_iter().flat_map(near).collect()
}

/// A few members.
fn sample<V: IntegerLattice>(element: &V) -> Vec<i64> {
    let mut members: Vec<i64> =
        probes(element).into_iter().filter(|value| element.contains(*value)).collect();
    members.sort_unstable();
    members.dedup();
    let step = members.len().div_ceil(8).max(1);
    members.into_iter().step_by(step).collect()
}

/// Whether `point` is one 64-bit value, and a member.
fn holds<V: IntegerLattice>(element: &V, point: &Hull) -> bool {
    point.to_i64().is_some_and(|(low, high)| low == high && element.contains(low))
}

fn queries<V: IntegerLattice>(a: &V, b: &V) -> Verdict {
    let (hull, members) = (a.hull(), a.members());
    law(hull.is_empty() == a.is_bottom(), "only bottom has an empty hull")?;
    law(a.is_within(&V::enclose(&hull)), "an element lies within the enclosure of its hull")?;
    law(
        (a.lower(), a.upper()) == (hull.low().saturate(), hull.high().saturate()),
        "bounds agree with the hull",
    )?;
    law(!V::PRECISION.is_convex() || *a == V::enclose(&hull), "a convex element is its hull")?;
    let probes = probes(a);
    for &value in probes.iter().chain(&self::probes(b)) {
        let (in_a, in_b) = (a.contains(value), b.contains(value));
        law(!in_a || Hull::point(value).is_within(&hull), "the hull holds every member")?;
        law(!in_a || members.contains(value), "`members` holds every member")?;
        law(V::enclose(&Hull::point(value)).contains(value), "an enclosure holds its value")?;
        law(a.meet(b).contains(value) == (in_a && in_b), "meet is intersection")?;
        law(!(in_a || in_b) || a.join(b).contains(value), "join holds the union")?;
        law(
            !V::PRECISION.holds_holes() || a.join(b).contains(value) == (in_a || in_b),
            "an exact join is union",
        )?;
        let base = value.saturating_sub(5);
        let inside = hull.to_i64().is_some() || (i64::MIN < base && value < i64::MAX);
        law(
            !inside || (a.window(base) >> (value - base) & 1 == 1) == in_a,
            "`window` agrees with `contains`",
        )?;
        for &from in probes.iter().filter(|_| in_a) {
            let (next, previous) = (a.next_member(from), a.previous_member(from));
            law(
                from > value || next.is_some_and(|next| from <= next && next <= value),
                "a cursor skips no member",
            )?;
            law(
                from < value || previous.is_some_and(|at| value <= at && at <= from),
                "a cursor skips no member",
            )?;
        }
    }
    law(a.count() >= sample(a).len() as u64, "`count` does not underestimate")?;
    law(!V::PRECISION.holds_holes() || a.count() == members.count(), "an exact lattice counts exactly")
}

fn narrowing<V: IntegerLattice>(before: &V, narrowing: Narrowing) -> Verdict {
    if before.is_bottom() {
        return Ok(());
    }
    let kept = IntegerSet::from(narrowing);
    let mut after = before.clone();
    let outcome = after.apply(narrowing);
    law(
        (after == *before) == (outcome.unwrap_or_default() == Events::NONE),
        "`apply` says if it changed the element",
    )?;
    law(!after.is_bottom(), "`apply` fails rather than leave nothing")?;
    let after = if outcome.is_ok() { after } else { V::bottom() };
    law(after.is_within(before), "a narrowing narrows")?;
    for value in probes(before).into_iter().filter(|value| before.contains(*value)) {
        law(!kept.contains(value) || after.contains(value), "a narrowing loses no value")?;
        law(!kept.contains(value) || before.restrict(&kept).contains(value), "`restrict` loses no value")?;
        law(
            before.without(&(&Integer::from(value) + &Integer::ONE)).contains(value),
            "`without` loses no value",
        )?;
    }
    if before.hull().to_i64().is_some() {
        let promised =
            V::PRECISION.holds_holes() || (V::PRECISION.holds_bounds() && kept.ranges().len() == 1);
        law(!promised || after.members().is_subset(&kept), "the promised precision holds")?;
    }
    if !after.is_bottom() && after != *before {
        let (events, old, new) = (before.events(&after), before.hull(), after.hull());
        let expected =
            Events::change(old.low() != new.low(), old.high() != new.high(), after.value().is_some());
        law(events == expected && outcome == Ok(expected), "events say what changed")?;
    }
    Ok(())
}

fn binary<V: IntegerLattice>(operator: IntegerBinary, x: &V, y: &V, result: &V) -> Verdict {
    let forward = V::forward_binary(operator, x, y);
    let (left, right) = V::backward_binary(operator, result, x, y);
    law(left.is_within(x) && right.is_within(y), "a backward operator narrows")?;
    for a in sample(x) {
        // Large exponents give results that no element tells apart, at great cost.
        for b in sample(y).into_iter().filter(|b| operator != IntegerBinary::Power || *b < 64) {
            let exact = operator.forward(&Hull::point(a), &Hull::point(b));
            law(V::enclose(&exact).is_within(&forward), "a forward operator loses no result")?;
            let kept = left.contains(a) && right.contains(b);
            law(!holds(result, &exact) || kept, "a backward operator loses no operand")?;
        }
    }
    Ok(())
}
