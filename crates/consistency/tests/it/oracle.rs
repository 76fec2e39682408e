//! The oracle against values that were worked out from the definitions, since nothing else checks it.

use consistency::oracle::{Oracle, Undecided, evaluate};
use lattice_core::global::{self, Automaton, Empty};
use lattice_core::{
    Assigned, Formula, Formulas, IntegerSet, Model, RealInterval, RealUnary, SetTerms, Solution, Term, Terms,
};

fn value(term: impl Into<Term>) -> Result<Option<Assigned>, Undecided> {
    evaluate(term.into().expression(), &Solution::from_iter([]))
}

#[track_caller]
fn assert_truths<const N: usize>(pairs: [(Formula, Formula); N]) {
    for (holds, fails) in pairs {
        assert_eq!(value(holds.clone()), Ok(Some(Assigned::Integer(1.into()))), "{holds:?}");
        assert_eq!(value(fails.clone()), Ok(Some(Assigned::Integer(0.into()))), "{fails:?}");
    }
}

#[test]
fn integer_operators_round_toward_zero_and_are_partial() {
    let n = Term::from;
    for (term, expected) in [
        (n(-7) / 2, Some(-3)),
        (n(-7) % 2, Some(-1)),
        (n(1) / 0, None),
        (n(2).power(-1), Some(0)),
        (n(-1).power(-3), Some(-1)),
        (n(0).power(-1), None),
        (n(0).power(0), Some(1)),
        (Term::linear([(2, n(3)), (-1, n(-4).absolute())]), Some(2)),
        (Term::sum([n(1), n(1) % 0]), None),
        (Term::element([n(5), n(1) / 0], 0), Some(5)),
        (Term::element([n(5), n(6)], 2), None),
    ] {
        assert_eq!(value(&term), Ok(expected.map(|value| Assigned::Integer(value.into()))), "{term:?}");
    }
    assert_eq!(value(n(2).power(127)), Err(Undecided::TooLarge));
    assert_truths([
        (!(n(1) / 0).equals(0), (n(1) / 0).differs_from(0)),
        (n(2).at_most(2), n(2).less_than(2)),
    ]);
}

#[test]
fn reals_are_exact_fractions() {
    let (r, third) = (Term::from, Term::from(1.0) / 3.0);
    assert_truths([
        ((&third * 3.0).equals(1), (r(0.1) + 0.2).equals(0.1 + 0.2)),
        (r(2.25).apply(RealUnary::SquareRoot).equals(1.5), r(-1.0).apply(RealUnary::SquareRoot).at_least(0)),
        (r(-2.0).power(-3).equals(-0.125), r(-2.0).power(3.0).at_most(0)),
    ]);
    let enclosure = RealInterval::new(1.0 / 3.0, (1.0_f64 / 3.0).next_up());
    assert_eq!(value(third), Ok(enclosure.map(Assigned::Real)));
    assert_eq!(value(r(1.0).apply(RealUnary::Sin)), Err(Undecided::Inexact));
    assert_eq!(value(r(2.0).apply(RealUnary::SquareRoot)), Err(Undecided::Inexact));
}

#[test]
fn decimals_are_exact_in_constraints_and_in_declarations() {
    let decimal = Term::decimal;
    assert_truths([((decimal("0.1") * 7).equals(decimal("0.7")), decimal("0.1").equals(0.1))]);
    let mut model = Model::new();
    model.real_between(0.0, decimal("0.1"));
    let oracle = Oracle::new(&model).unwrap();
    let accepts =
        |value| oracle.accepts(&Solution::from_iter(RealInterval::point(value).map(Assigned::Real)));
    // The double nearest to one tenth lies above it.
    assert_eq!([0.1, 0.1_f64.next_down()].map(accepts), [Ok(false), Ok(true)]);
}

#[test]
fn sets_are_ordered_as_sorted_lists() {
    let set = |members: &[i64]| Term::from(members.iter().copied().collect::<IntegerSet>());
    let (a, b) = (|| set(&[0, 1]), || set(&[1, 2]));
    assert_truths([
        (a().less_than(set(&[1])), a().less_than(set(&[0]))),
        (a().union(b()).cardinality().equals(3), a().subset_of(b())),
        (a().symmetric_difference(b()).equals(set(&[0, 2])), a().intersection(b()).has_member(0)),
    ]);
}

#[test]
fn globals_follow_their_definitions() {
    let no_two_ones = || Automaton::new(0, [0, 1], [(0, 0, 0), (0, 1, 1), (1, 0, 0)]);
    let tasks = [(0, 2, 1), (1, 3, 2), (4, 1, 3)];
    let square = ([0, 0], [2, 3]);
    assert_truths([
        (global::all_different([1, 2, 3]), global::all_different_by_value([1, 2, 1])),
        (global::table([1, 2], [[0, 0], [1, 2]]), global::table([2, 1], [[0, 0], [1, 2]])),
        (global::regular([1, 0, 1], no_two_ones()), global::regular([0, 1, 1], no_two_ones())),
        (global::cumulative(tasks, 3), global::cumulative(tasks, 2)),
        (global::cumulative([(0, 0, 9)], 0), global::cumulative([(0, -1, 0)], 1)),
        (
            global::disjunctive([(0, 3), (1, 0)], Empty::Anywhere),
            global::disjunctive([(0, 3), (1, 0)], Empty::Outside),
        ),
        (
            global::non_overlapping([square, ([2, 0], [1, 1])], Empty::Outside),
            global::non_overlapping([square, ([0, 2], [1, 1])], Empty::Outside),
        ),
        (global::circuit([1, 2, 0]), global::circuit([1, 0, 2])),
        (global::subcircuit([0]), global::circuit([0])),
        (global::subcircuit([1, 0, 2]), global::subcircuit([1, 0, 3, 2])),
        (global::inverse([1, 2, 0], [2, 0, 1]), global::inverse([1, 2, 0], [1, 2, 0])),
        (global::cardinality([5, 5, 6], [(5, 2), (7, 0)]), global::cardinality_between([5, 5], [(5, 0, 1)])),
        (global::count([5, 5, 6], 5, 2), global::count_between([5, 5, 6], 6, 2, 3)),
        (global::lexicographic_less([1], [1, 0]), global::lexicographic_less([1, 2], [1, 2])),
        (global::lexicographic_at_most([1, 2], [1, 2]), global::lexicographic_at_most([2], [1, 9])),
        (global::minimum([3, 1], 1), global::maximum([3, 1], 1)),
        (global::maximum([3, 1], 3), global::minimum([0; 0], 0)),
    ]);
}

#[test]
fn enumeration_finds_every_solution_and_every_support() {
    let mut model = Model::new();
    let (z, x, y) = (model.integer(0..=6), model.integer(1..=3), model.integer([2, 5]));
    model.post((x * y).equals(z));
    model.post(x.equals(1).implies(y.equals(5)));
    let oracle = Oracle::new(&model).unwrap();
    let point = |values: [i64; 3]| values.into_iter().map(|value| Assigned::Integer(value.into())).collect();
    assert_eq!(oracle.solutions().unwrap(), [[4, 2, 2], [5, 1, 5], [6, 3, 2]].map(point));
    let accepted = [[4, 2, 2], [2, 1, 2], [10, 2, 5]].map(|values| oracle.accepts(&point(values)));
    assert_eq!(accepted, [Ok(true), Ok(false), Ok(false)]);

    let sides = |z: IntegerSet| [z, (1..=3).into(), (0..=9).into()];
    let expected = vec![[5, 6].into(), [1, 3].into(), [2, 5].into()];
    assert_eq!(oracle.supports(&sides((5..=99).into()), 1000), Ok(Some(expected)));
    assert_eq!(oracle.supports(&sides((0..=3).into()), 1000), Ok(None));
    assert_eq!(oracle.supports(&sides((0..=6).into()), 10), Err(Undecided::TooCostly));
    model.real(0.0..=1.0);
    assert_eq!(Oracle::new(&model).unwrap().solutions(), Err(Undecided::TooCostly));
}
