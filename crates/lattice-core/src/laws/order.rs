//! The laws that speak of elements and their order alone.

use proptest::prelude::Strategy;

use super::runner::{Checked, Violation, law, on_elements};
use crate::{Lattice, PseudoComplement, Split, Widen};

/// Checks that meet and join are the bounds of the order, with ⊥ and ⊤ at its ends.
///
/// That is more than soundness needs. Unions of at most two ranges, for one, have no greatest lower bounds. They
/// fail this check, pass [`value`](super::value), and give right answers.
///
/// # Errors
///
/// Names the broken law and its counterexample, like every check here.
pub fn lattice<V: Lattice>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    on_elements(elements, &|a, b, _, _| ends(a, b))?;
    on_elements(elements, &|a, b, c, _| {
        let (meet, join) = (a.meet(b), a.join(b));
        for (holds, statement, methods) in [
            (meet == b.meet(a) && join == b.join(a), "meet and join commute", "`meet`, `join`"),
            (meet.meet(c) == a.meet(&b.meet(c)), "meet is associative", "`meet`"),
            (join.join(c) == a.join(&b.join(c)), "join is associative", "`join`"),
            (a.meet(&join) == *a && a.join(&meet) == *a, "meet and join absorb each other", "`meet`, `join`"),
            (
                a.is_within(b) == (meet == *a) && a.is_within(b) == (join == *b),
                "the order agrees with meet and join",
                "`is_within`, `meet`, `join`",
            ),
            (meet.is_within(a) && a.is_within(&join), "meet narrows and join widens", "`meet`, `join`"),
        ] {
            law!(holds, statement, methods, "a = {a:?}, b = {b:?}, c = {c:?}");
        }
        Ok(())
    })
}

/// What every lattice owes, however inexact its meet and join are.
pub(super) fn ends<V: Lattice>(a: &V, b: &V) -> Checked {
    let (top, bottom) = (V::top(), V::bottom());
    for (holds, statement, methods) in [
        (a.meet(a) == *a && a.join(a) == *a, "meet and join are idempotent", "`meet`, `join`"),
        (a.meet(&top) == *a && a.join(&top) == top, "top is the greatest element", "`top`, `meet`, `join`"),
        (
            a.join(&bottom) == *a && bottom.join(a) == *a && a.meet(&bottom).is_bottom(),
            "bottom is the least element",
            "`bottom`, `meet`, `join`",
        ),
        (a.is_bottom() == (*a == bottom), "bottom has one form", "`is_bottom`, or what made this element"),
        (
            a.is_within(a) && bottom.is_within(a) && a.is_within(&top),
            "the order is reflexive, from ⊥ to ⊤",
            "`is_within`",
        ),
        (a.overlaps(b) != a.meet(b).is_bottom(), "`overlaps` agrees with meet", "`overlaps`"),
    ] {
        law!(holds, statement, methods, "a = {a:?}, b = {b:?}");
    }
    Ok(())
}

/// Checks that the pseudo-complement is the greatest element disjoint from its argument.
pub fn pseudo_complement<V: PseudoComplement>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    on_elements(elements, &|a, b, _, _| complement_of(a, &a.pseudo_complement(), b))
}

pub(super) fn complement_of<V: Lattice>(element: &V, complement: &V, other: &V) -> Checked {
    const METHOD: &str = "`pseudo_complement`";
    let disjoint = !element.overlaps(complement);
    law!(
        disjoint,
        "an element is disjoint from its pseudo-complement",
        METHOD,
        "{element:?} gives {complement:?}"
    );
    law!(
        element.overlaps(other) || other.is_within(complement),
        "the pseudo-complement is the greatest such",
        METHOD,
        "{element:?} gives {complement:?}, which lacks {other:?}"
    );
    Ok(())
}

/// Checks that the parts of a split are smaller, not empty, and make up the whole.
pub fn split<V: Split>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    on_elements(elements, &|whole, other, _, _| {
        whole.split().map_or(Ok(()), |parts| parts_of(whole, &parts, other))
    })
}

pub(super) fn parts_of<V: Lattice>(whole: &V, (first, second): &(V, V), other: &V) -> Checked {
    for (holds, statement) in [
        (first != whole && second != whole, "both parts are smaller"),
        (!first.is_bottom() && !second.is_bottom(), "neither part is empty"),
        (first.join(second) == *whole, "the parts join to the whole"),
    ] {
        law!(holds, statement, "`split`", "{whole:?} gives {first:?} and {second:?}");
    }
    law!(
        !whole.overlaps(other) || first.overlaps(other) || second.overlaps(other),
        "no value is lost",
        "`split`",
        "{whole:?} gives {first:?} and {second:?}, of which neither meets {other:?}"
    );
    Ok(())
}

/// Checks that widening holds both its arguments, and that narrowing stays between them.
pub fn widen<V: Widen>(elements: &impl Strategy<Value = V>) -> Result<(), Violation> {
    on_elements(elements, &|a, b, _, _| {
        let widened = a.widen(b);
        let holds_both = a.is_within(&widened) && b.is_within(&widened);
        law!(holds_both, "widening holds both elements", "`widen`", "{a:?} and {b:?} give {widened:?}");
        for (larger, smaller) in [(&widened, b), (a, &a.meet(b))] {
            if smaller.is_within(larger) {
                let narrowed = larger.narrow(smaller);
                law!(
                    smaller.is_within(&narrowed) && narrowed.is_within(larger),
                    "narrowing stays between the two elements",
                    "`narrow`",
                    "{larger:?} and {smaller:?} give {narrowed:?}"
                );
            }
        }
        Ok(())
    })
}

/// Checks that widening and narrowing become stationary along a `sequence`: each may change its element at most
/// 1,000 times in 2,000 steps. Give one that grows for ever, such as 0..=n, and one that shrinks for ever, such as n...
///
/// ```
/// use lattice_core::{Hull, laws};
///
/// laws::widening_ends(|n| Hull::from(0..=n))?;
/// laws::widening_ends(|n| Hull::from(n..))?;
/// # Ok::<(), laws::Violation>(())
/// ```
pub fn widening_ends<V: Widen>(sequence: impl Fn(i64) -> V) -> Result<(), Violation> {
    const MOST_CHANGES: usize = 1000;
    let changes = |step: &dyn Fn(&V, V) -> V| {
        (1..=2 * MOST_CHANGES as i64).fold((0, sequence(0)), |(changes, element), n| {
            let next = step(&element, sequence(n));
            (changes + usize::from(next != element), next)
        })
    };
    let (count, last) = changes(&|element, next| element.widen(&next));
    law!(count <= MOST_CHANGES, "widening becomes stationary", "`widen`", "{count} changes led to {last:?}");
    let (count, last) = changes(&|element, next| element.narrow(&element.meet(&next)));
    law!(
        count <= MOST_CHANGES,
        "narrowing becomes stationary",
        "`narrow`",
        "{count} changes led to {last:?}"
    );
    Ok(())
}
