//! The claims of `docs/proofs.md`, each with its counterexamples.

use consistency::{Check, Level, Meaning, Universe, Verdict};
use domains::{Bitset, Interval, Reduced, Store};
use lattice_core::{Domain, IntegerLattice, IntegerSet, Lattice, Model, Term, Terms, Variable, View};
use pc::{Options, Pc};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::lattices::Parity;
use crate::zoo::integers::Closed;
use crate::{Bitsets, Intervals, arithmetic, decomposed, effort, general};

fn seeded(cases: u32) -> ProptestConfig {
    let (rng_seed, cases) = (RngSeed::Fixed(0), effort(cases));
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 64,
        ..ProptestConfig::default()
    }
}

type Unary = (fn(i128) -> i128, fn(Term) -> Term);
type Binary = (fn(i128, i128) -> Option<i128>, fn(Term, Term) -> Term);

const UNARY: [Unary; 6] = [
    (|x| x, |x| x),
    (|x| x, |x| x),
    (|x| -x, |x| -x),
    (|x| 3 * x - 1, |x| x * 3 - 1),
    (i128::abs, Terms::absolute),
    (|x| x * x, Terms::square),
];

const BINARY: [Binary; 7] = [
    (i128::checked_add, |x, y| x + y),
    (i128::checked_sub, |x, y| x - y),
    (i128::checked_mul, |x, y| x * y),
    (i128::checked_div, |x, y| x / y),
    (i128::checked_rem, |x, y| x % y),
    (|x, y| Some(x.min(y)), |x, y| x.minimum(y)),
    (|x, y| Some(x.max(y)), |x, y| x.maximum(y)),
];

/// A term on four variables that each occur once: three times, two neighbours are combined and wrapped.
type Tree = [(usize, usize, usize); 3];

fn fold<T>(tree: Tree, leaves: [T; 4], combine: impl Fn(Binary, Unary, T, T) -> Option<T>) -> Option<T> {
    let mut terms = Vec::from(leaves);
    for (place, binary, unary) in tree {
        let place = place % (terms.len() - 1);
        let (left, right) = (terms.remove(place), terms.remove(place));
        terms.insert(place, combine(BINARY[binary], UNARY[unary], left, right)?);
    }
    terms.pop()
}

/// Asserts the level, and has the case drawn again if none of its boxes could have refuted it.
fn assume_refutable(check: &Check, level: Level, universe: &Universe) -> Result<(), TestCaseError> {
    prop_assume!(check.level(level, universe).unwrap().unknown().is_none());
    Ok(())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn inclusion_is_arc_consistent_on_bitsets(
        tree in prop::array::uniform3((0..6_usize, 0..BINARY.len(), 0..UNARY.len())),
        targets in prop::collection::vec(-6..=9_i64, 1..5),
        seed: u64,
    ) {
        let element = Bitset::top().restrict(&targets.iter().copied().collect());
        let meaning = Meaning::new(move |values| {
            let value = fold(tree, values, |binary, unary, x, y| binary.0(x, y).map(unary.0));
            targets.iter().any(|target| value == Some(i128::from(*target)))
        });
        let check = meaning.propagated_by::<Bitsets>(move |pc, variables: [Variable; 4]| {
            let term = fold(tree, variables.map(Term::from), |binary, unary, x, y| Some(unary.1(binary.1(x, y))));
            pc.include(term.unwrap(), element.clone()).unwrap();
        });
        let universe = Universe::random([-3..=3, -3..=3, -3..=3, -3..=3], 4).with_holes().with_seed(seed);
        assume_refutable(&check.with_options(arithmetic()), Level::Arc, &universe)?;
    }

    #[test]
    fn sums_on_intervals(weights in prop::array::uniform3(-4..=4_i64), low in -6..=6_i64, width in 0..3_i64, seed: u64) {
        let sum = |weights: [i64; 3], low: i64, high: i64| {
            let total = move |values: [i128; 3]| (0..3).map(|i| i128::from(weights[i]) * values[i]).sum::<i128>();
            let side = move |values| total(values).cmp(&total(values).clamp(low.into(), high.into()));
            Meaning::new(move |values| side(values).is_eq()).with_relaxation(side).propagated_by::<Intervals>(
                move |pc, variables| {
                    pc.include(Term::linear(weights.into_iter().zip(variables)), Interval::from(low..=high)).unwrap();
                },
            )
        };
        let universe = Universe::random([-3..=3, -3..=3, -3..=3], 4).with_seed(seed);
        assume_refutable(&sum(weights, low, low + width), Level::BoundsR, &universe)?;
        assume_refutable(&sum(weights.map(i64::signum), low, low + width), Level::BoundsZ, &universe)?;
        assume_refutable(&sum(weights, low, 1000), Level::Arc, &universe)?;
    }
}

/// The sides of the smallest box on which `check` misses `level`.
fn smallest(check: &Check, level: Level, universe: Universe) -> Vec<Vec<i128>> {
    check.level(level, &universe).unwrap_err().sides().to_vec()
}

#[test]
fn inclusion_needs_each_variable_once() {
    let check =
        Meaning::new(|[x]| x.abs() + x == 1).posted_as::<Bitsets>(|[x]| (x.absolute() + x).within([1]));
    assert_eq!(smallest(&check, Level::Arc, Universe::exhaustive([-2..=2]).with_holes()), [[0, 1]]);
}

#[test]
fn inclusion_needs_a_lattice_that_holds_every_set() {
    let check = Meaning::new(|[x]| x.abs() == 1).posted_as::<Bitsets>(|[x]| x.absolute().within([1]));
    let universe = Universe::exhaustive([-2..=2]).with_holes();
    check.assert_level(Level::Arc, &universe);
    assert_eq!(smallest(&check.through(View::Hull), Level::Arc, universe), [[-1, 0, 1]]);
}

/// What is left of two variables on bitsets.
fn left(
    sides: [IntegerSet; 2],
    options: Options,
    post: impl Fn(&mut Model, [Variable; 2]),
) -> Option<[IntegerSet; 2]> {
    let mut model = Model::new();
    let variables = sides.map(|side| model.integer(side));
    post(&mut model, variables);
    let mut pc = Pc::with_options(Bitsets::new(), &model, options).unwrap();
    pc.propagate().ok().map(|()| variables.map(|variable| pc.project(variable).members()))
}

#[test]
fn inclusion_needs_exact_operators() {
    let values = |side: i64, options| {
        let sides = [(1..=side).into(), (1..=side).into()];
        left(sides, options, |model, [x, y]| model.post((x * y).within([side]))).unwrap()[0].count()
    };
    assert_eq!(256 * 256, Bitset::BUDGET);
    assert_eq!(
        [values(256, arithmetic()), values(257, arithmetic()), values(257, Options::default())],
        [9, 257, 2]
    );
}

#[test]
fn intervals_miss_bounds_z_on_a_sum_and_bounds_r_on_a_gap() {
    let odd = Meaning::equation(|[x, y, z]| 2 * x + 2 * y - 2 * z - 1)
        .posted_as::<Intervals>(|[x, y, z]| (x * 2 + y * 2 - z * 2).equals(1));
    assert_eq!(smallest(&odd, Level::BoundsZ, Universe::exhaustive([0..=1, 0..=1, 0..=1])), [[0, 1]; 3]);
    let gap = Meaning::equation(|[x, y]| (x * y).abs() - 1)
        .posted_as::<Intervals>(|[x, y]| (x * y).absolute().equals(1));
    assert_eq!(
        smallest(&gap, Level::BoundsR, Universe::exhaustive([0..=1, -1..=1])),
        [&[0, 1][..], &[-1, 0, 1]]
    );
}

#[test]
fn disequality_equals_its_decomposition_on_intervals() {
    let dedicated = Meaning::new(|[x, y]| x != y).posted_as::<Intervals>(|[x, y]| x.differs_from(y));
    let universe = Universe::exhaustive([-2..=2, -2..=2]).with_repeats();
    let comparison = dedicated.compare(&dedicated.clone().with_options(decomposed()), &universe).unwrap();
    assert!(comparison.verdict() == Verdict::Equal && comparison.evidence().is_proof(), "{comparison}");
    dedicated.assert_level(Level::BoundsZ, &universe);
}

#[test]
fn disequality_is_stronger_on_bitsets_exactly_for_a_fixed_inner_value() {
    let subsets: Vec<Vec<i64>> =
        (1..16).map(|bits| (0..4).filter(|value| bits >> value & 1 == 1).collect()).collect();
    let is_inner = |fixed: &[i64], other: &[i64]| matches!((fixed, other), ([value], [_, inner @ .., _]) if inner.contains(value));
    for (x, y) in subsets.iter().flat_map(|x| subsets.iter().map(move |y| (x, y))) {
        let [dedicated, decomposed] = [Options::default(), decomposed()].map(|options| {
            left([x, y].map(|side| side.iter().copied().collect()), options, |model, [x, y]| {
                model.post(x.differs_from(y))
            })
        });
        assert_eq!(dedicated != decomposed, is_inner(x, y) || is_inner(y, x), "{x:?} ≠ {y:?}");
        let pairs = dedicated.iter().flatten().zip(decomposed.iter().flatten());
        assert!(pairs.into_iter().all(|(dedicated, decomposed)| dedicated.is_subset(decomposed)));
    }
}

/// The flat propagator and the tape.
fn times<D: Domain + Default>() -> [Check; 2] {
    let flat =
        Meaning::new(|[a, b, c]| a.checked_mul(b) == Some(c)).posted_as::<D>(|[a, b, c]| (a * b).equals(c));
    [flat.clone(), flat.with_options(general())]
}

fn boxes(count: u32) -> Universe {
    Universe::random([-12..=12, -12..=12, -60..=60], effort(count)).with_repeats()
}

#[test]
fn multiplication_is_bounds_z_on_intervals() {
    for check in times::<Intervals>() {
        check.assert_level(Level::BoundsZ, &boxes(150));
        check.assert_laws(&boxes(10).with_extremes());
    }
    let [flat, _] = times::<Intervals>();
    assert!(
        flat.assert_level(Level::BoundsZ, &Universe::exhaustive([-2..=2, -1..=3, -1..=3]).with_repeats())
            .is_proof()
    );
}

#[test]
fn multiplication_is_arc_consistent_on_bitsets() {
    for check in times::<Bitsets>().into_iter().chain(times::<Store<Closed<false>>>()) {
        check.assert_level(Level::Arc, &boxes(50).with_holes());
    }
}

#[test]
fn multiplication_is_the_best_on_a_lattice_of_the_user() {
    for check in times::<Store<Reduced<Interval, Parity>>>() {
        check.assert_level(Level::Best, &boxes(50).with_holes());
    }
}
