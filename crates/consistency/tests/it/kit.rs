//! Levels, comparisons and evidence, on constraints whose strength is known.

use consistency::{Check, Fault, Law, Level, Meaning, Universe, Unknown, Verdict};
use domains::{Interval, Store};
use lattice_core::{Terms, View};

use crate::zoo::integers::{self, Closed};
use crate::{Bitsets, Intervals, arithmetic};

fn sum() -> Meaning<3> {
    Meaning::equation(|[x, y, z]| x + y - z)
}

#[test]
fn each_level_is_told_from_the_next() {
    let universe = Universe::exhaustive([0..=2, 0..=2, 1..=3]).with_holes();
    let level = |check: Check| check.strength(&universe).unwrap().level();
    let weighted = Meaning::equation(|[x, y, z]| 2 * x + 3 * y - z);
    assert_eq!(
        level(weighted.posted_as::<Intervals>(|[x, y, z]| (x * 2 + y * 3).equals(z))),
        Some(Level::BoundsR)
    );
    let arcs = sum().posted_as::<Bitsets>(|[x, y, z]| (x + y).equals(z));
    assert_eq!(level(arcs.clone().through(View::Hull)), Some(Level::BoundsZ));
    assert_eq!(level(arcs), Some(Level::Arc));
    let differ = Meaning::new(|[x, y, _]| x != y);
    assert_eq!(
        level(differ.posted_as::<Bitsets>(|[x, y, _]| x.less_than(y) | y.less_than(x))),
        Some(Level::BoundsD)
    );
    assert_eq!(level(sum().posted_as::<Intervals>(|_| true.into())), None);
}

#[test]
fn a_real_support_needs_a_relaxation() {
    let odd = Meaning::new(|[x, y, z]| 2 * x + 3 * y == z)
        .posted_as::<Intervals>(|[x, y, z]| (x * 2 + y * 3).equals(z));
    let violation = odd.level(Level::BoundsR, &Universe::exhaustive([0..=1, 0..=1, 0..=5])).unwrap_err();
    assert!(violation.to_string().contains("no relaxation"), "{violation}");
}

#[test]
fn only_an_exhaustive_run_is_a_proof() {
    let check = sum().posted_as::<Store<Interval<i32>>>(|[x, y, z]| (x + y).equals(z));
    let ranges = || [0..=1, 0..=1, 0..=2];
    let proof = check.assert_level(Level::Best, &Universe::exhaustive(ranges()));
    assert_eq!(proof.to_string(), "proved for this universe, on all its 54 boxes");
    // 63 boxes of distinct variables, 21 + 9 + 9 with a pair of arguments the same, and 3 with all the same.
    assert_eq!(
        check
            .laws(&Universe::exhaustive(ranges()).with_holes().with_repeats().with_seed(1))
            .map_or_else(|violation| panic!("{violation}"), |evidence| evidence.boxes()),
        105
    );
    let sample = check.assert_level(Level::Best, &Universe::random(ranges(), 20));
    assert_eq!(sample.to_string(), "tested on 20 random boxes, which is no proof");
    // Beyond 32 bits this lattice has only infinite elements.
    let far = 1 << 40;
    let partial = check.laws(&Universe::exhaustive([far..=far + 1, 0..=0, far..=far])).unwrap();
    assert_eq!((partial.is_proof(), partial.partial()), (false, 3));
}

#[test]
fn a_level_is_not_known_where_no_box_could_have_refuted_it() {
    let less = Meaning::new(|[x, y, z]| x + y < z);
    integers::choose(integers::constants);
    let constants = less.posted_as::<Store<Closed<false>>>(|[x, y, z]| (x + y).less_than(z));
    let intervals = less.posted_as::<Intervals>(|[x, y, z]| (x + y).less_than(z));
    for (check, universe, reason) in [
        (&constants, Universe::random([-90..=90, -90..=90, -90..=90], 20), Unknown::NotEnumerable),
        (&constants, Universe::exhaustive([-1..=1, -1..=1, -1..=1]), Unknown::NotEnumerable),
        (&intervals, Universe::exhaustive([0..=1, 0..=1, 5..=6]), Unknown::NothingToRemove),
        (&intervals, Universe::exhaustive([1..=1, 1..=1, 1..=1]), Unknown::NothingToRemove),
    ] {
        let strength = check.strength(&universe).unwrap();
        assert_eq!((strength.level(), strength.is_best()), (None, false));
        assert!(strength.to_string().starts_with("the level is not known"), "{strength}");
        for level in [Level::BoundsR, Level::Arc, Level::Best] {
            let evidence = check.level(level, &universe).unwrap();
            assert_eq!((evidence.unknown(), evidence.is_proof()), (Some(reason), false));
            assert_eq!(strength.reaches(level), Err(reason));
        }
        assert_eq!(check.compare(check, &universe).unwrap().known_verdict(), Err(reason));
    }
    let telling = Universe::exhaustive([0..=1, 0..=1, 0..=1]);
    assert_eq!(intervals.strength(&telling).unwrap().reaches(Level::Arc), Ok(true));
    assert_eq!(intervals.compare(&intervals, &telling).unwrap().known_verdict(), Ok(Verdict::Equal));
}

#[test]
fn bounds_r_is_not_denied_without_a_relaxation() {
    let universe = Universe::exhaustive([0..=1, 0..=1, 0..=5]);
    let strength =
        |meaning: Meaning<3>| meaning.posted_as::<Intervals>(|_| true.into()).strength(&universe).unwrap();
    let (bare, relaxed) = (strength(Meaning::new(|[x, y, z]| x + y == z)), strength(sum()));
    assert_eq!(
        [Level::BoundsR, Level::BoundsZ].map(|level| bare.reaches(level)),
        [Err(Unknown::NoRelaxation), Ok(false)]
    );
    assert!(bare.to_string().starts_with("less than bounds(Z) (a lower level is not known"), "{bare}");
    assert!(relaxed.to_string().starts_with("no named level, not the best"), "{relaxed}");
}

#[test]
#[should_panic(expected = "no box could be judged")]
fn a_level_that_no_box_could_refute_is_not_asserted() {
    let check = Meaning::new(|[x, y]| x < y).posted_as::<Intervals>(|_| true.into());
    check.assert_level(Level::Arc, &Universe::exhaustive([0..=1, 5..=6]));
}

#[test]
fn comparisons_give_a_witness_for_each_direction() {
    let universe = Universe::random([-4..=4, -4..=4, -9..=9], 150).with_holes();
    let times = Meaning::new(|[a, b, c]| a * b == c);
    let exact = times.posted_as::<Intervals>(|[a, b, c]| (a * b).equals(c));
    let rough = exact.clone().with_options(arithmetic());
    let holed = times
        .posted_as::<Bitsets>(|[a, b, c]| (a * b).equals(c))
        .with_options(arithmetic())
        .through(View::Hull);
    let verdict = |first: &Check, second| first.compare(second, &universe).unwrap().verdict();
    assert_eq!(verdict(&exact, &exact), Verdict::Equal);
    assert_eq!(verdict(&exact, &rough), Verdict::Stronger);
    assert_eq!(verdict(&rough, &exact), Verdict::Weaker);
    let both = exact.compare(&holed, &universe).unwrap();
    assert_eq!(both.verdict(), Verdict::Incomparable);
    // The bitset wins as soon as a side has a hole.
    assert!(both.weaker_on().unwrap().sides().iter().flatten().count() <= 5, "{both}");
    assert!(both.stronger_on().unwrap().sides().iter().flatten().count() <= 9, "{both}");
    assert!(both.to_string().contains("only the first removes x"), "{both}");
}

#[test]
fn losing_solutions_does_not_pass_for_strength() {
    let right = sum().posted_as::<Intervals>(|[x, y, z]| (x + y).equals(z));
    let wrong = sum().posted_as::<Intervals>(|[x, y, z]| (x + y).equals(z) & x.differs_from(1));
    let universe = Universe::exhaustive([0..=1, 0..=1, 0..=1]);
    for violation in [
        right.compare(&wrong, &universe).unwrap_err(),
        wrong.strength(&universe).unwrap_err(),
        wrong.level(Level::BoundsR, &universe).unwrap_err(),
    ] {
        assert_eq!(
            (violation.fault(), violation.sides()),
            (Fault::Law(Law::Sound), &[vec![1], vec![0], vec![1]][..])
        );
    }
}

#[test]
#[should_panic(expected = "narrow its ranges or use `Universe::random`")]
fn a_universe_too_large_to_exhaust_is_refused() {
    let check = sum().posted_as::<Intervals>(|[x, y, z]| (x + y).equals(z));
    check.assert_laws(&Universe::exhaustive([i64::MIN..=i64::MAX, 0..=99, 0..=99]).with_holes());
}

#[test]
#[should_panic(expected = "the constraint has 3 arguments, the universe 2 ranges")]
fn a_universe_of_another_arity_is_refused() {
    sum()
        .posted_as::<Intervals>(|[x, y, z]| (x + y).equals(z))
        .assert_laws(&Universe::exhaustive([0..=1, 0..=1]));
}
