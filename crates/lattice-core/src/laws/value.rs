//! The laws that tie the elements of a value lattice, of any sort, to the values that they hold.

use proptest::prelude::{Strategy, any};

use super::integer::integer_lattice;
use super::operators::{real_operators, set_operators};
use super::order::{complement_of, ends, parts_of};
use super::point::{Point, interval};
use super::runner::{Checked, Violation, choose, law, on_elements};
use crate::{Events, Hull, Lattice, SetInterval, Sort, Value};

/// Elements that any value lattice can make by its own methods: small values, ranges, half-lines, and joins of those.
/// It saves writing a strategy, but misses the elements that only your own operators or constructors give.
pub fn elements<V: Value>() -> impl Strategy<Value = V> {
    proptest::collection::vec(any::<u64>(), 1..4).prop_map(|draws| {
        draws.into_iter().map(generated).reduce(|all: V, next| all.join(&next)).unwrap_or_else(V::top)
    })
}

fn generated<V: Value>(mut bits: u64) -> V {
    let points = Point::common(V::SORT);
    let (kind, first) = (choose(&[0, 0, 0, 1, 1, 1, 1, 2, 3, 4, 5], &mut bits), choose(&points, &mut bits));
    match (kind, &first) {
        (0, _) => first.abstraction(),
        (1, _) => first.confine(&choose(&points, &mut bits), &V::top()),
        (2 | 3, Point::Set(set)) => {
            let size = Hull::point(set.count() as i64);
            let hull = if kind == 2 { SetInterval::subsets_of(&(0..=2).into()) } else { SetInterval::top() };
            V::top().meet_set(&hull.with_cardinality(&size))
        }
        (2 | 3, Point::Integer(_) | Point::Real(_)) => {
            let end = first.abstraction::<V>().real_hull();
            let (below, above) =
                (interval(f64::NEG_INFINITY, end.high()), interval(end.low(), f64::INFINITY));
            V::top().meet_real(if kind == 2 { below } else { above })
        }
        (4, _) => V::bottom(),
        _ => V::top(),
    }
}

/// Checks all that soundness needs of a value lattice of any sort: no meet, join, narrowing, operator, split or
/// pseudo-complement loses a value, and hulls, the order and events tell the truth.
///
/// It runs on `elements`, on those of [`elements`](super::elements()), and on meets and joins of them, since
/// propagation reaches those too. A meet or a join may hold more than it needs to.
///
/// # Errors
///
/// Names the broken law, the method to mend and a counterexample.
pub fn value<V: Value>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    let drawn = (0..8_u8, elements, elements, self::elements::<V>());
    let reachable = drawn.prop_map(|(kind, given, other, generated)| match kind {
        0..=2 => given,
        3 => generated,
        4 => given.join(&other),
        5 => given.meet(&other),
        6 => given.join(&generated),
        _ => given.join(&other).meet(&generated),
    });
    on_elements(&reachable, &|a, b, _, _| ends(a, b).and_then(|()| members(a, b)))?;
    on_elements(&reachable, &|a, b, _, _| hooks(a, b))?;
    if const { matches!(V::SORT, Sort::Integer) } {
        return integer_lattice(
            &reachable.prop_map(|own| own.as_integer().cloned().unwrap_or_else(Lattice::top)),
        );
    }
    on_elements(&reachable, &|a, _, _, bits| narrowing(a, bits))?;
    on_elements(&reachable, if V::SORT == Sort::Real { &real_operators } else { &set_operators })
}

/// The methods through which a lattice meets the plain interval of its sort: to it, and from it.
fn exchange(sort: Sort) -> [&'static str; 2] {
    match sort {
        Sort::Integer => ["`hull`", "`enclose`"],
        Sort::Real => ["`real_hull`", "`meet_real`"],
        Sort::Set => ["`set_hull`", "`meet_set`"],
    }
}

fn members<V: Value>(a: &V, b: &V) -> Checked {
    let ([hull, enclose], meet, join) = (exchange(V::SORT), a.meet(b), a.join(b));
    let (both, mut points) = (format!("{hull}, {enclose}"), Point::near(a));
    points.extend(Point::near(b).split_off(Point::common(V::SORT).len()));
    for point in &points {
        let own: V = point.abstraction();
        law!(
            !own.is_bottom(),
            "the abstraction of a value is not bottom",
            enclose,
            "{point:?} gives {own:?}"
        );
        law!(point.is_in_hull(&own), "the abstraction of a value holds it", &both, "{point:?} gives {own:?}");
        let (in_a, in_b) = (own.is_within(a), own.is_within(b));
        for element in [a, b, &meet, &join] {
            let is_outside = !point.is_in_hull(element) && own.is_within(element);
            law!(!is_outside, "the hull holds every member", hull, "{element:?} holds {point:?}");
        }
        law!(
            !(in_a && in_b) || point.may_be_in(&meet),
            "meet holds the intersection",
            "`meet`",
            "{a:?} and {b:?} give {meet:?}, which lacks {point:?}"
        );
        law!(
            !(in_a || in_b) || point.may_be_in(&join),
            "join holds the union",
            "`join`",
            "{a:?} and {b:?} give {join:?}, which lacks {point:?}"
        );
        law!(
            !(in_a && a.is_within(b)) || point.may_be_in(b),
            "the order is inclusion",
            "`is_within`",
            "{a:?} is within {b:?}, which lacks {point:?}"
        );
    }
    Ok(())
}

/// The split and the pseudo-complement that the lattice has opted in to, and `differing_from`.
fn hooks<V: Value>(a: &V, b: &V) -> Checked {
    let points = Point::near(a);
    if let Some(parts) = V::SPLIT.and_then(|split| split(a)) {
        parts_of(a, &parts, &V::top())?;
        for point in points.iter().filter(|point| point.is_surely_in(a)) {
            let is_kept = point.may_be_in(&parts.0) || point.may_be_in(&parts.1);
            law!(is_kept, "no value is lost", "`split`", "{a:?} gives {parts:?}, which lack {point:?}");
        }
    }
    if let Some(complement) = V::PSEUDO_COMPLEMENT.map(|complement| complement(a)) {
        complement_of(a, &complement, b)?;
        for point in points.iter().filter(|point| !point.is_in_hull(a) || !point.may_be_in(a)) {
            law!(
                point.may_be_in(&complement),
                "the pseudo-complement holds every value that the element does not",
                "`pseudo_complement`, or set `PSEUDO_COMPLEMENT` to `None`",
                "{a:?} gives {complement:?}, which lacks {point:?}"
            );
        }
    }
    for removed in Point::members(a, 0).iter().filter(|_| V::SORT != Sort::Integer) {
        let own: V = removed.abstraction();
        let is_exact =
            if V::SORT == Sort::Real { own.real_hull().is_point() } else { own.set_hull().is_point() };
        let rest = if is_exact { a.differing_from(&own) } else { continue };
        for point in points.iter().filter(|point| *point != removed && point.is_surely_in(a)) {
            law!(
                point.may_be_in(&rest),
                "removing a value loses no other",
                "`differing_from`",
                "{a:?} without {removed:?} gives {rest:?}, which lacks {point:?}"
            );
        }
    }
    Ok(())
}

/// The meet of an element of reals or sets with a plain interval, and the events of that change.
fn narrowing<V: Value>(before: &V, mut bits: u64) -> Checked {
    let ([hull, method], points) = (exchange(V::SORT), Point::near(before));
    let is_empty =
        if V::SORT == Sort::Real { before.real_hull().is_empty() } else { before.set_hull().is_bottom() };
    law!(before.is_bottom() || !is_empty, "only bottom has an empty hull", hull, "{before:?}");
    let (first, second) = (choose(&points, &mut bits), choose(&points, &mut bits));
    let after = first.confine(&second, before);
    let is_between = |point: &Point| match V::SORT {
        Sort::Real => point.is_in_hull(&first.confine(&second, &crate::RealInterval::top())),
        _ => point.is_in_hull(&first.confine(&second, &SetInterval::top())),
    };
    for point in points.iter().filter(|point| is_between(point) && point.is_surely_in(before)) {
        law!(
            point.may_be_in(&after),
            "a narrowing loses no value",
            method,
            "{before:?} between {first:?} and {second:?} gives {after:?}, which lacks {point:?}"
        );
    }
    if after.is_bottom() || after == *before || !after.is_within(before) {
        return Ok(());
    }
    let (events, due) = (before.events_until(&after), due_events(before, &after));
    law!(
        events | due == events,
        "events say what changed",
        "`events_until`",
        "from {before:?} to {after:?} gives {events:?}, not {due:?}"
    );
    Ok(())
}

/// The events that the plain hulls of two elements show.
fn due_events<V: Value>(before: &V, after: &V) -> Events {
    if V::SORT == Sort::Real {
        return before.real_hull().events_until(&after.real_hull());
    }
    before.set_hull().events_until(&after.set_hull())
}
