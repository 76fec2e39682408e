//! The laws of a lattice of integers: its queries, its narrowings and its operators, against its members.

use proptest::prelude::Strategy;

use super::runner::{Checked, Violation, choose, law, on_elements};
use crate::{
    Events, Hull, Integer, IntegerBinary, IntegerLattice, IntegerSet, IntegerUnary, Lattice, Narrowing,
};

/// Checks a lattice of integers against its members: the hull, the queries, the promised precision, and that
/// no narrowing or operator loses a value. [`value`](super::value) includes this.
pub fn integer_lattice<V: IntegerLattice>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    on_elements(elements, &|a, _, _, _| queries(a))?;
    on_elements(elements, &|a, b, _, _| meet_and_join(a, b))?;
    on_elements(elements, &|a, _, _, mut bits| {
        let (kind, value) = (choose(&[0, 1, 2, 3, 4], &mut bits), choose(&probes(a), &mut bits));
        let all = [Narrowing::AtLeast, Narrowing::AtMost, Narrowing::Exactly, Narrowing::Without];
        let several = Narrowing::WithoutAll { base: value.saturating_sub(9), bits: bits ^ bits << 9 };
        narrowing(a, all.get(kind).map_or(several, |make| make(value)))
    })?;
    on_elements(elements, &|a, _, _, _| sample(a).into_iter().try_for_each(|value| putting_back(a, value)))?;
    on_elements(elements, &|x, y, result, mut bits| {
        use IntegerBinary::{Add, Divide, Maximum, Minimum, Multiply, Power, Remainder, Subtract};
        use IntegerUnary::{Absolute, Negate, Square};
        unary(choose(&[Negate, Absolute, Square], &mut bits), x, result)?;
        let operators = [Add, Subtract, Multiply, Divide, Remainder, Power, Minimum, Maximum];
        operators.into_iter().try_for_each(|operator| binary(operator, x, y, result))
    })
}

/// Values near zero and near the ends of an element, members or not.
fn probes<V: IntegerLattice>(element: &V) -> Vec<i64> {
    let near = |centre: i64| (-4..=4).map(move |step| centre.saturating_add(step));
    let mut probes: Vec<i64> =
        [element.lower(), element.upper(), -9, 0, 9].into_iter().flat_map(near).collect();
    probes.sort_unstable();
    probes.dedup();
    probes
}

/// A few members.
fn sample<V: IntegerLattice>(element: &V) -> Vec<i64> {
    let mut members = probes(element);
    members.retain(|value| element.contains(*value));
    let step = members.len().div_ceil(8).max(1);
    members.into_iter().step_by(step).collect()
}

/// Whether `point` is one 64-bit value, and a member.
fn holds<V: IntegerLattice>(element: &V, point: &Hull) -> bool {
    point.to_i64().is_some_and(|(low, high)| low == high && element.contains(low))
}

fn queries<V: IntegerLattice>(a: &V) -> Checked {
    let (hull, members, probes) = (a.hull(), a.members(), probes(a));
    let ends = (hull.low().saturate(), hull.high().saturate());
    let only = hull.low().finite().filter(|_| hull.low() == hull.high());
    let inside: Vec<i64> = probes.iter().copied().filter(|value| a.contains(*value)).collect();
    for (holds, statement, methods) in [
        (
            hull.is_empty() == a.is_bottom(),
            "only bottom has an empty hull",
            "`hull`, or what made this element",
        ),
        (
            a.is_within(&V::enclose(&hull)),
            "an element lies within the enclosure of its hull",
            "`hull`, `enclose`",
        ),
        ((a.lower(), a.upper()) == ends, "bounds agree with the hull", "`lower`, `upper`"),
        (a.value().as_ref() == only, "`value` agrees with the hull", "`value`"),
        (!V::PRECISION.is_convex() || *a == V::enclose(&hull), "a convex element is its hull", "`PRECISION`"),
        (
            inside.iter().all(|value| V::enclose(&Hull::point(*value)).overlaps(a)),
            "`contains` admits only members",
            "`contains`",
        ),
        (a.count() >= inside.len() as u64, "`count` does not underestimate", "`count`"),
        (
            !V::PRECISION.holds_holes() || a.count() == members.count(),
            "an exact lattice counts exactly",
            "`count`, `PRECISION`",
        ),
    ] {
        law!(holds, statement, methods, "{a:?}, whose hull is {hull:?}");
    }
    for &value in &probes {
        let (is_member, own) = (inside.contains(&value), V::enclose(&Hull::point(value)));
        let base = value.saturating_sub(5);
        let has_window = hull.to_i64().is_some() || (i64::MIN < base && value < i64::MAX);
        let (next, previous) = (a.next_member(value), a.previous_member(value));
        let above = inside.iter().find(|member| **member >= value);
        let below = inside.iter().rfind(|member| **member <= value);
        for (holds, statement, methods) in [
            (
                !is_member || Hull::point(value).is_within(&hull),
                "the hull holds every member",
                "`hull`, `contains`",
            ),
            (!is_member || members.contains(value), "`members` holds every member", "`members`"),
            (own.contains(value), "an enclosure holds its value", "`enclose`, `contains`"),
            (is_member || !own.is_within(a), "`contains` misses no member", "`contains`"),
            (
                !has_window || (a.window(base) >> (value - base) & 1 == 1) == is_member,
                "`window` agrees with `contains`",
                "`window`",
            ),
            (
                above.is_none_or(|above| next.is_some_and(|next| value <= next && next <= *above)),
                "a cursor skips no member",
                "`next_member`",
            ),
            (
                below.is_none_or(|below| previous.is_some_and(|at| *below <= at && at <= value)),
                "a cursor skips no member",
                "`previous_member`",
            ),
        ] {
            law!(holds, statement, methods, "{a:?}, at the value {value}");
        }
    }
    Ok(())
}

fn meet_and_join<V: IntegerLattice>(a: &V, b: &V) -> Checked {
    let (meet, join, range) = (a.meet(b), a.join(b), V::enclose(&b.hull()));
    let (bounded, is_exact) = (a.meet(&range), V::PRECISION.holds_holes());
    for value in probes(a).into_iter().chain(probes(b)) {
        let (in_a, in_b) = (a.contains(value), b.contains(value));
        for (holds, statement, methods) in [
            (!(in_a && in_b) || meet.contains(value), "meet holds the intersection", "`meet`"),
            (
                !(is_exact || V::PRECISION.is_convex()) || meet.contains(value) == (in_a && in_b),
                "the meet of a convex or exact lattice is intersection",
                "`meet`, `PRECISION`",
            ),
            (
                !V::PRECISION.holds_bounds() || bounded.contains(value) == (in_a && range.contains(value)),
                "the meet with a range is intersection, where every bound can be held",
                "`meet`, `PRECISION`",
            ),
            (!(in_a || in_b) || join.contains(value), "join holds the union", "`join`"),
            (
                !is_exact || join.contains(value) == (in_a || in_b),
                "an exact join is union",
                "`join`, `PRECISION`",
            ),
        ] {
            law!(holds, statement, methods, "{a:?} and {b:?}, at the value {value}");
        }
    }
    Ok(())
}

/// A store that is told so keeps no copy of the element, and relies on this to backtrack.
fn putting_back<V: IntegerLattice>(before: &V, value: i64) -> Checked {
    if !before.can_put_back(value) {
        return Ok(());
    }
    let mut element = before.clone();
    let is_removed = element.apply(Narrowing::Without(value)).is_ok();
    element.put_back(value);
    law!(
        is_removed && element == *before,
        "putting a value back undoes its removal",
        "`can_put_back`, `put_back`",
        "{before:?} without {value} comes back as {element:?}"
    );
    Ok(())
}

fn narrowing<V: IntegerLattice>(before: &V, narrowing: Narrowing) -> Checked {
    if before.is_bottom() {
        return Ok(());
    }
    let kept = IntegerSet::from(narrowing);
    let mut changed = before.clone();
    let outcome = changed.apply(narrowing);
    let after = if outcome.is_ok() { changed.clone() } else { V::bottom() };
    let (old, new, restricted) = (before.hull(), after.hull(), before.restrict(&kept));
    let events = Events::change(old.low() != new.low(), old.high() != new.high(), after.value().is_some());
    let is_promised = old.to_i64().is_some()
        && (V::PRECISION.holds_holes() || (V::PRECISION.holds_bounds() && kept.ranges().len() == 1));
    let mut members = probes(before);
    members.retain(|value| before.contains(*value));
    let keeps = |element: &V| members.iter().all(|value| !kept.contains(*value) || element.contains(*value));
    let keeps_others =
        |value: &i64| before.without(&(&Integer::from(*value) + &Integer::ONE)).contains(*value);
    for (holds, statement, methods) in [
        (keeps(&restricted), "`restrict` loses no value", "`restrict`"),
        (sample(before).iter().all(keeps_others), "`without` loses no value", "`without`"),
        (keeps(&after), "a narrowing loses no value", "`apply`"),
        (!changed.is_bottom(), "`apply` fails rather than leave nothing", "`apply`"),
        (
            (changed == *before) == (outcome.unwrap_or_default() == Events::NONE),
            "`apply` says if it changed the element",
            "`apply`",
        ),
        (after.is_within(before), "a narrowing narrows", "`apply`, `restrict`"),
        (
            !is_promised || after.members().is_subset(&kept),
            "the promised precision holds",
            "`PRECISION`, `apply`",
        ),
        (
            after.is_bottom()
                || after == *before
                || (before.events(&after) == events && outcome == Ok(events)),
            "events say what changed",
            "`events`, `apply`",
        ),
    ] {
        law!(holds, statement, methods, "{narrowing:?} on {before:?} gives {changed:?} and {outcome:?}");
    }
    Ok(())
}

fn unary<V: IntegerLattice>(operator: IntegerUnary, x: &V, result: &V) -> Checked {
    let (forward, kept) = (V::forward_unary(operator, x), V::backward_unary(operator, result, x));
    for value in sample(x) {
        let exact = operator.forward(&Hull::point(value));
        law!(
            V::enclose(&exact).is_within(&forward),
            "a forward operator loses no result",
            "`forward_unary`",
            "{operator:?} of {x:?} gives {forward:?}, which lacks the result on {value}"
        );
        law!(
            !holds(result, &exact) || kept.contains(value),
            "a backward operator loses no operand",
            "`backward_unary`",
            "{operator:?} of {x:?} in {result:?} gives {kept:?}, which lacks {value}"
        );
    }
    law!(
        kept.is_within(x) || !V::PRECISION.holds_bounds(),
        "a backward operator narrows",
        "`backward_unary`",
        "{operator:?} of {x:?} in {result:?} gives {kept:?}"
    );
    Ok(())
}

fn binary<V: IntegerLattice>(operator: IntegerBinary, x: &V, y: &V, result: &V) -> Checked {
    let (forward, kept) = (V::forward_binary(operator, x, y), V::backward_binary(operator, result, x, y));
    // Large exponents give results that no element tells apart, at great cost.
    let ys: Vec<i64> =
        sample(y).into_iter().filter(|b| operator != IntegerBinary::Power || *b < 64).collect();
    for (a, &b) in sample(x).into_iter().flat_map(|a| ys.iter().map(move |b| (a, b))) {
        let exact = operator.forward(&Hull::point(a), &Hull::point(b));
        law!(
            V::enclose(&exact).is_within(&forward),
            "a forward operator loses no result",
            "`forward_binary`",
            "{operator:?} of {x:?} and {y:?} gives {forward:?}, which lacks the result on {a} and {b}"
        );
        law!(
            !holds(result, &exact) || (kept.0.contains(a) && kept.1.contains(b)),
            "a backward operator loses no operand",
            "`backward_binary`",
            "{operator:?} of {x:?} and {y:?} in {result:?} gives {kept:?}, which lack {a} and {b}"
        );
    }
    law!(
        (kept.0.is_within(x) && kept.1.is_within(y)) || !V::PRECISION.holds_bounds(),
        "a backward operator narrows",
        "`backward_binary`",
        "{operator:?} of {x:?} and {y:?} in {result:?} gives {kept:?}"
    );
    Ok(())
}
