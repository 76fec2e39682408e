//! The global constraints: their laws and strength by the kit, and whole searches against enumeration.

mod optional;
mod relations;
mod searches;

use std::ops::RangeInclusive;

use consistency::{Level, Meaning, Universe};
use lattice_core::global::{self, Automaton, Empty};
use lattice_core::{Formula, Term, Variable, View};

use crate::{Bitsets, Intervals};

/// Checks the laws on intervals, bitsets and the hulls of bitsets, with repeated and fixed arguments, and then
/// the level that is claimed on intervals and on bitsets.
#[track_caller]
fn check<const N: usize>(
    ranges: [RangeInclusive<i64>; N],
    levels: [Option<Level>; 2],
    formula: impl Fn([Variable; N]) -> Formula + Copy + 'static,
) {
    // A longer run for whoever changes a propagator: `GLOBAL_BOXES=500 cargo test`.
    let boxes = std::env::var("GLOBAL_BOXES").map_or(4, |boxes| boxes.parse().unwrap());
    let meaning = Meaning::of(formula);
    let (intervals, bitsets) =
        (meaning.posted_as::<Intervals>(formula), meaning.posted_as::<Bitsets>(formula));
    for (check, seed) in [&intervals, &bitsets, &bitsets.clone().through(View::Hull)].into_iter().zip(1..) {
        check.assert_laws(
            &Universe::random(ranges.clone(), boxes).with_holes().with_repeats().with_seed(seed),
        );
    }
    for (check, level) in [intervals, bitsets].into_iter().zip(levels) {
        if let Some(level) = level {
            check.assert_level(level, &Universe::random(ranges.clone(), 20 * boxes).with_holes());
        }
    }
}

const BEST: [Option<Level>; 2] = [Some(Level::BoundsZ), Some(Level::Arc)];
const NO_CLAIM: [Option<Level>; 2] = [None, None];

fn each<const N: usize>(range: RangeInclusive<i64>) -> [RangeInclusive<i64>; N] {
    std::array::from_fn(|_| range.clone())
}

#[test]
fn all_different() {
    check(each::<5>(-1..=3), BEST, global::all_different);
    check(each::<3>(0..=3), NO_CLAIM, global::all_different_by_value);
    check(each(0..=3), BEST, |[a, b, c]| global::all_different([a + 1, b.into(), c - 1, 2.into()]));
}

#[test]
fn all_different_except() {
    check(each::<4>(-1..=2), BEST, |x| global::all_different_except(x, [0]));
    check(each(0..=3), BEST, |[a, b, c]| {
        let [zero, one] = [0, 1].map(Term::from);
        global::all_different_except(
            [a.into(), zero.clone(), b.into(), one, c.into(), zero],
            [3, 0, 3, i64::MIN],
        )
    });
}

#[test]
fn value_precedence() {
    check(each::<4>(0..=4), BEST, |x| global::value_precedence(x, 1..=4));
    check(each::<4>(0..=3), [None, Some(Level::Arc)], |x| global::value_precedence(x, [2, 0, 3, i64::MAX]));
    check(each::<2>(0..=2), NO_CLAIM, |x| global::value_precedence(x, [0, 1, 2, 1]));
}

#[test]
fn bin_packing() {
    check([-1..=2, 0..=3, 0..=2, 0..=6, 1..=4], NO_CLAIM, |[a, b, c, left, right]| {
        let items = [(Term::from(a), 2), (b.into(), 3), (c.into(), 1), (1.into(), 1)];
        global::bin_packing(items, [Term::from(left), right.into(), 2.into()])
    });
    check(each(-1..=2), NO_CLAIM, |[a, b, left, right]| {
        global::bin_packing([(a, 2), (b, -1)], [left, right])
    });
}

#[test]
fn an_undefined_argument_makes_a_global_false() {
    check(each(-1..=2), NO_CLAIM, |[a, b, c]| {
        global::all_different([a / b, c.into()])
            & global::lexicographic_at_most([a, b], [2.into(), 1.into(), Term::from(1) / c])
    });
}

#[test]
fn table() {
    const TRIPLES: [[i64; 3]; 7] =
        [[0, 1, 2], [0, 0, 0], [3, 1, 0], [1, 3, 3], [2, 1, 2], [3, 3, 1], [i64::MAX, 0, 0]];
    const PAIRS: [[i64; 2]; 6] = [[0, 1], [1, 1], [3, 0], [0, 3], [-1, 2], [3, 3]];
    check(each::<3>(0..=3), BEST, |x| global::table(x, TRIPLES));
    check(each::<2>(-1..=4), BEST, |x| global::table(x, PAIRS));
}

#[test]
fn regular() {
    const ARROWS: [(usize, i64, usize); 7] =
        [(0, 0, 0), (0, 1, 7), (0, 1, 2), (7, 3, 0), (2, 2, 2), (2, 0, 7), (7, 1, 7)];
    check(each::<4>(0..=3), BEST, |x| global::regular(x, Automaton::new(0, [0, 2], ARROWS)));
}

#[test]
fn cumulative() {
    check([0..=3, 0..=3, 0..=3, -1..=2, 0..=3, 1..=3], NO_CLAIM, |[a, b, c, d, r, top]| {
        let two = || Term::from(2);
        global::cumulative([(a, two(), two()), (b, d.into(), 1.into()), (c, two(), r.into())], top)
    });
}

#[test]
fn optional_tasks() {
    check([0..=4, 0..=4, 0..=4, 0..=1, 0..=1, 0..=2], NO_CLAIM, |[a, b, c, p, q, d]| {
        let tasks = [(a, Term::from(2), Term::from(p)), (b, d.into(), q.into()), (c, 3.into(), 1.into())];
        global::cumulative(tasks, 1)
    });
    check([0..=4, 0..=4, 0..=4, 0..=3, 0..=3, 0..=3], NO_CLAIM, |[a, b, c, p, q, r]| {
        global::cumulative([(a, 2, p), (b, 1, q), (c, 3, r)], 3)
    });
}

#[test]
fn disjunctive_and_rectangles() {
    for empty in [Empty::Anywhere, Empty::Outside] {
        check([0..=4, 0..=4, 0..=4, -1..=2, 0..=2], NO_CLAIM, move |[a, b, c, d, e]| {
            global::disjunctive([(a, Term::from(d)), (b, e.into()), (c, 2.into())], empty)
        });
        check([0..=2, 0..=2, 0..=2, 0..=2, -1..=2, 0..=2], NO_CLAIM, move |[x, y, a, b, w, h]| {
            let (ones, two) = (|| [1, 1].map(Term::from), || Term::from(2));
            let [first, second] = [[x, y], [a, b]].map(|corner| corner.map(Term::from));
            global::non_overlapping(
                [(first, [w.into(), two()]), (second, [two(), h.into()]), (ones(), ones())],
                empty,
            )
        });
    }
}

#[test]
fn circuits_and_inverse() {
    check(each::<4>(0..=4), NO_CLAIM, global::circuit);
    check(each::<4>(-1..=3), NO_CLAIM, global::subcircuit);
    check(each::<1>(0..=1), NO_CLAIM, global::circuit);
    check(each::<6>(0..=2), [None, Some(Level::Arc)], |x| global::inverse(&x[..3], &x[3..]));
}

#[test]
fn counts() {
    for (least, most) in [(0, 2), (1, 9), (2, 2)] {
        check(each::<4>(0..=2), BEST, move |x| global::count_between(x, 1, least, most));
    }
    check(each::<4>(0..=3), BEST, |x| global::cardinality_between(x, [(3, 1, 9), (0, 1, 2), (1, -1, 1)]));
    check(each::<5>(0..=3), NO_CLAIM, |x| global::cardinality(&x[..3], [(1, x[3]), (2, x[4]), (2, x[0])]));
    check(each::<4>(0..=3), BEST, |x| global::count(&x[..3], 1, x[3]));
    check(each::<5>(0..=3), NO_CLAIM, |x| global::count(&x[..3], x[3], x[4]));
}

#[test]
fn lexicographic() {
    check(each::<6>(0..=2), BEST, |x| global::lexicographic_less(&x[..3], &x[3..]));
    check(each::<4>(0..=2), BEST, |x| global::lexicographic_at_most(&x[..2], &x[2..]));
    check(each::<3>(0..=2), BEST, |x| global::lexicographic_less(&x[..1], &x[1..]));
    check(each::<3>(0..=2), BEST, |x| global::lexicographic_at_most(&x[..2], &x[2..]));
}

#[test]
fn minimum_and_maximum() {
    check(each(-2..=3), BEST, |[a, b, c, m]| global::minimum([a, b, c], m));
    check(each(-2..=3), BEST, |[a, b, c, m]| global::maximum([a, b, c], m));
}

#[test]
fn enormous_arguments_fall_back_on_the_decomposition() {
    let extremes = Universe::random(each::<3>(-2..=2), 8).with_extremes();
    Meaning::<3>::of(global::all_different)
        .posted_as::<Bitsets>(global::all_different)
        .assert_laws(&extremes);
    let greatest = Meaning::new(|[a, b, c]| a.max(b) == c);
    greatest.posted_as::<Bitsets>(|[a, b, c]| global::maximum([a, b], c)).assert_laws(&extremes);
}
