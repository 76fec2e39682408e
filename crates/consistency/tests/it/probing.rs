//! Constructive disjunction, singleton consistency and shaving: they lose no solution, and reach what they claim.

use std::time::{Duration, Instant};

use consistency::oracle::Oracle;
use consistency::{Level, Meaning, Universe};
use domains::{Bitset, Interval, Octagon, Product, RealInterval, Reduced, SetInterval, Store};
use lattice_core::{
    Domain, Formula, Formulas, Hull, IntegerLattice, IntegerSet, Model, Narrowing, SetTerms, Terms, Variable,
};
use pc::{Disjunction, Halt, Interrupt, Options, Pc, Probing};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::lattices::Parity;
use crate::zoo::{integers, reals};
use crate::{Bitsets, Intervals, effort};

fn constructive() -> Options {
    let mut options = Options::default();
    options.disjunction = Disjunction::Constructive;
    options
}

fn probing(probing: Probing) -> Options {
    let mut options = Options::default();
    options.probing = probing;
    options
}

fn propagated<D: Domain + Default>(model: &Model, options: Options) -> Option<Pc<D>> {
    let mut pc = Pc::with_options(D::default(), model, options).unwrap();
    pc.propagate().ok().map(|()| pc)
}

fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases: effort(cases),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    TestRunner::new(config)
        .run(&strategy, |case| {
            test(case);
            Ok(())
        })
        .unwrap();
}

/// A comparison of some kind between two of three variables, with a constant.
type Atom = (u8, usize, usize, i64);

fn atoms(kinds: u8) -> impl Strategy<Value = Atom> {
    (0..kinds, 0..3_usize, 1..3_usize, -3..4_i64).prop_map(|(kind, x, step, c)| (kind, x, (x + step) % 3, c))
}

/// The first four kinds are octagonal, and all but the last are arc consistent on bitsets.
fn formula((kind, x, y, c): Atom, variables: &[Variable]) -> Formula {
    let (z, x, y) = (variables[3 - x - y], variables[x], variables[y]);
    match kind {
        0 => (x + c).at_most(y),
        1 => (x + c).equals(y),
        2 => (x + y).at_most(c),
        3 => x.equals(c),
        4 => (x + c).differs_from(y),
        5 => (x * y).equals(z + c),
        6 => (x + y).equals(z + c),
        _ => !(x / y).at_most(c),
    }
}

fn sides() -> impl Strategy<Value = Vec<IntegerSet>> {
    prop::collection::vec(prop::collection::vec(-3..4_i64, 2..9).prop_map(IntegerSet::from_iter), 3)
}

fn declared(sides: &[IntegerSet]) -> (Model, Vec<Variable>) {
    let mut model = Model::new();
    let variables = sides.iter().map(|side| model.integer(side.clone())).collect();
    (model, variables)
}

fn solutions(model: &Model, variables: &[Variable]) -> Vec<Vec<i64>> {
    let all = Oracle::new(model).unwrap().solutions().unwrap();
    all.iter().map(|solution| variables.iter().map(|x| solution.value(*x).unwrap()).collect()).collect()
}

#[test]
fn tasks_apart_become_arc_consistent_and_keep_the_laws() {
    let meaning = Meaning::new(|[x, y]| x + 2 <= y || y + 3 <= x);
    let apart = |[x, y]: [Variable; 2]| (x + 2).at_most(y) | (y + 3).at_most(x);
    let bitsets = meaning.posted_as::<Bitsets>(apart).with_options(constructive());
    bitsets.assert_level(Level::Arc, &Universe::exhaustive([0..=5, 1..=3]).with_holes());
    bitsets.assert_laws(
        &Universe::random([-5..=5, -5..=5], effort(4)).with_holes().with_repeats().with_extremes(),
    );
    let parities = meaning.posted_as::<Store<Reduced<Interval, Parity>>>(apart).with_options(constructive());
    parities.assert_level(Level::Best, &Universe::random([-5..=5, -5..=5], effort(20)).with_holes());
}

#[test]
fn any_nesting_of_arc_consistent_sides_is_arc_consistent_on_bitsets() {
    for_all(
        150,
        (sides(), prop::collection::vec(atoms(7), 3), -3..4_i64, 0..6),
        |(sides, atoms, c, shape)| {
            let (mut model, variables) = declared(&sides);
            let [p, q, r] = [0, 1, 2].map(|at| formula(atoms[at], &variables));
            let low = variables[0].at_most(c);
            model.post(match shape {
                0 => Formula::any([p, q, r]),
                1 => p.implies(q | r),
                2 => !(p & !(q | r)),
                3 => (low & (p | q)) | r,
                4 => low.clone().implies(p).if_and_only_if(!low),
                _ => Formula::odd([low, p]),
            });
            let expected = Oracle::new(&model).unwrap().supports(&sides, 1 << 20).unwrap();
            let found = propagated::<Bitsets>(&model, constructive());
            assert_eq!(found.map(|pc| variables.iter().map(|x| pc.candidates(*x)).collect()), expected);
        },
    );
}

/// Checks each bound and difference against the solutions of a disjunction of octagons, at the root or under a decision.
fn finds_the_octagon_of_the_solutions<D: Domain + Default>() {
    let conjunction = || prop::collection::vec(atoms(4), 1..3);
    let cases = (prop::collection::vec(conjunction(), 2..4), atoms(1), prop::option::of(-2..3_i64));
    for_all(60, cases, |(sides, always, decision)| {
        let (mut model, variables) = declared(&vec![IntegerSet::from(-3..=3); 3]);
        let all = |atoms: &Vec<Atom>| Formula::all(atoms.iter().map(|atom| formula(*atom, &variables)));
        model.post(Formula::any(sides.iter().map(all)) & formula(always, &variables));
        let mut pc = Pc::with_options(D::default(), &model, constructive()).unwrap();
        if let Some(most) = decision {
            model.post(variables[2].at_most(most));
            let _ = pc.propagate();
            pc.save();
            let _ = pc.assume(variables[2], Narrowing::AtMost(most));
        }
        let solutions = solutions(&model, &variables);
        assert_eq!(pc.propagate().is_ok(), !solutions.is_empty());
        let range = |term: &dyn Fn(&[i64]) -> i64| {
            solutions.iter().map(|own| term(own)).collect::<IntegerSet>().hull()
        };
        for (x, y) in [(0, 1), (1, 2), (2, 0)].into_iter().filter(|_| !solutions.is_empty()) {
            assert_eq!(pc.project(variables[x]).hull(), range(&|own| own[x]));
            assert_eq!(pc.project_difference(variables[x], variables[y]), range(&|own| own[x] - own[y]));
        }
    });
}

#[test]
fn octagons_find_every_common_bound() {
    finds_the_octagon_of_the_solutions::<Octagon>();
    finds_the_octagon_of_the_solutions::<Product<Octagon, Bitsets>>();
}

#[test]
fn a_difference_between_variables_outside_the_disjunction_is_found_among_many() {
    for others in [0, 50] {
        let mut model = Model::new();
        model.integers(others, 0..=9);
        let [u, w, a, b, c, d] = [(); 6].map(|()| model.integer(..));
        model.post(u.at_most(a) & u.at_most(c) & b.at_most(w) & d.at_most(w));
        model.post((a + 2).at_most(b) | (c + 5).at_most(d));
        let difference = |options| propagated::<Octagon>(&model, options).unwrap().project_difference(u, w);
        assert_eq!(
            (difference(Options::default()), difference(constructive())),
            ((..).into(), (..=-2).into())
        );
    }
}

#[test]
fn a_common_sum_is_found_and_so_is_a_difference_of_reals() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=9), model.integer(0..=9));
    model.post((x.equals(0) & y.equals(5)) | (x.equals(5) & y.equals(0)) | (x.equals(1) & y.equals(4)));
    let mut pc = propagated::<Octagon>(&model, constructive()).unwrap();
    let mut octagon = pc.domain_mut().clone();
    octagon.narrow(x, Narrowing::Exactly(3)).unwrap();
    assert_eq!(octagon.fixed(y), Some(2));

    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.real(0.0..=100.0));
    model.post((x + 2).at_most(y) | ((x + 1).at_most(z) & (z + 2).at_most(y)));
    type Reals = Product<Product<Intervals, Octagon<f64>>, Store<SetInterval>>;
    let mut domain = propagated::<Reals>(&model, constructive()).unwrap().domain().clone();
    domain.embed_real(x, RealInterval::point(50.0).unwrap()).unwrap();
    assert_eq!(domain.project_real(y).low(), 52.0);
}

#[test]
fn reals_and_sets_are_joined_and_shaved() {
    type Mixed = Product<Product<Intervals, Octagon<f64>>, Store<SetInterval>>;
    let mut model = Model::new();
    let (x, s) = (model.real(0.0..=10.0), model.set(1..=4));
    model.post(
        (x.at_most(2) & s.has_member(1) & s.has_member(2))
            | (x.equals(3) & s.has_member(2) & !s.has_member(4)),
    );
    let pc = propagated::<Mixed>(&model, constructive()).unwrap();
    assert_eq!(pc.project_real(x).high(), 3.0);
    assert_eq!(pc.project_set(s), SetInterval::new(&[2].into(), &(1..=4).into()));

    let mut model = Model::new();
    let (x, y, s) = (model.real(0.0..=10.0), model.real(0.0..=10.0), model.set(1..=3));
    model.post((x * y).equals(12) & (x + y).equals(7) & (x - y).at_least(0));
    model.post(s.has_member(1).implies(s.has_member(2)) & s.has_member(1).implies(!s.has_member(2)));
    let pc = propagated::<Mixed>(&model, probing(Probing::Shaving)).unwrap();
    assert!(pc.project_real(x).contains(4.0) && pc.project_real(x).width() < 0.01, "{}", pc.project_real(x));
    assert_eq!(pc.project_set(s).upper(), [2, 3].into());
}

#[test]
fn a_strangers_lattice_keeps_what_the_sides_have_in_common() {
    let mut model = Model::new();
    let x = model.integer(0..=20);
    model.post(x.equals(3) | x.equals(7));
    let pc = propagated::<Store<Parity>>(&model, constructive()).unwrap();
    assert!(!pc.project(x).contains(4) && pc.project(x).contains(5));

    integers::choose(integers::two_ranges);
    let pc = propagated::<Store<integers::Closed<false>>>(&model, constructive()).unwrap();
    assert_eq!(pc.project(x).members(), [3, 7].into());

    reals::choose(reals::two_pieces);
    let mut model = Model::new();
    let x = model.real(0.0..=10.0);
    model.post(x.at_most(1) | x.at_least(9));
    let mut domain = propagated::<Store<reals::Closed>>(&model, constructive()).unwrap().domain().clone();
    assert!(domain.embed_real(x, RealInterval::new(2.0, 8.0).unwrap()).is_err());
}

/// The largest box in which each value, or each bound, survives plain propagation: the definition, by new completions.
fn closure<D: Domain + Default>(
    mut sides: Vec<IntegerSet>,
    atoms: &[Atom],
    bounds_only: bool,
) -> Option<Vec<IntegerSet>> {
    let survives = |sides: &[IntegerSet]| {
        let (mut model, variables) = declared(sides);
        atoms.iter().for_each(|atom| model.post(formula(*atom, &variables)));
        propagated::<D>(&model, Options::default()).is_some()
    };
    loop {
        let before = sides.clone();
        for at in 0..sides.len() {
            for value in before[at].values().map(Hull::point) {
                let hull = sides[at].hull();
                let mut fixed = sides.clone();
                fixed[at] = value.clone().into();
                if (!bounds_only || value.low() == hull.low() || value.high() == hull.high())
                    && !survives(&fixed)
                {
                    sides[at] = sides[at].difference(&fixed[at]);
                }
            }
        }
        if sides.iter().any(IntegerSet::is_empty) || sides == before {
            return sides.iter().all(|side| !side.is_empty()).then_some(sides);
        }
    }
}

#[test]
fn probing_reaches_the_closure_of_its_definition_and_keeps_every_solution() {
    fn check<D: Domain + Default>(sides: &[IntegerSet], atoms: &[Atom], choice: Probing) {
        let (mut model, variables) = declared(sides);
        atoms.iter().for_each(|atom| model.post(formula(*atom, &variables)));
        let found = propagated::<D>(&model, probing(choice));
        let left: Option<Vec<_>> = found.map(|pc| variables.iter().map(|x| pc.candidates(*x)).collect());
        for solution in solutions(&model, &variables) {
            assert!(left.as_ref().unwrap().iter().zip(solution).all(|(side, value)| side.contains(value)));
        }
        let is_shaved = choice == Probing::Shaving;
        let seen = |sides: Vec<IntegerSet>| -> Vec<IntegerSet> {
            sides.into_iter().map(|side| if is_shaved { side.hull().into() } else { side }).collect()
        };
        assert_eq!(left.map(seen), closure::<D>(sides.to_vec(), atoms, is_shaved).map(seen));
    }
    let hard = (4..8_u8, atoms(1)).prop_map(|(kind, (_, x, y, c))| (kind, x, y, c / 2));
    for_all(40, (sides(), prop::collection::vec(hard, 2..4)), |(sides, atoms)| {
        check::<Bitsets>(&sides, &atoms, Probing::Singleton);
        check::<Bitsets>(&sides, &atoms, Probing::Shaving);
        check::<Intervals>(&sides, &atoms, Probing::Shaving);
    });
}

#[test]
fn singleton_consistency_cuts_a_hole_that_shaving_leaves() {
    let mut model = Model::new();
    let (x, y, z) = (model.integer(0..=2), model.integer(0..=2), model.integer(0..=2));
    model.post((x + y).equals(2) & x.differs_from(z) & y.equals(z));
    let left = |choice| propagated::<Bitsets>(&model, probing(choice)).unwrap().project(x).into_owned();
    assert_eq!(
        (left(Probing::Shaving), left(Probing::Singleton)),
        (Bitset::from(0..=2), Bitset::from([0, 2]))
    );
}

#[test]
fn work_is_bounded_on_huge_and_unbounded_ranges() {
    // Propagation refutes long stretches, so few probes find the one solution.
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=1_i64 << 50), model.integer(0..=1_i64 << 50));
    model.post((x + y).equals(1_i64 << 50) & (x - y).equals(2));
    let pc = propagated::<Intervals>(&model, probing(Probing::Singleton)).unwrap();
    assert!(pc.fixed(x) == Some((1 << 49) + 1) && pc.statistics().probes < 1000, "{:?}", pc.statistics());

    // Only single values are refuted here, and there are too many.
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=1_i64 << 50), model.integer(0..=1_i64 << 50));
    model.post(x.equals(y) & x.differs_from(y));
    let pc = propagated::<Intervals>(&model, probing(Probing::Shaving)).unwrap();
    assert!(pc.lower(x) > 100 && pc.statistics().probes <= 4 * 1024, "{:?}", pc.statistics());

    // The first side would raise both lower bounds for ever.
    let mut model = Model::new();
    let (x, y) = (model.integer(0..), model.integer(0..));
    model.post(x.less_than(y) & (y.less_than(x) | x.at_least(7)));
    assert_eq!(propagated::<Intervals>(&model, constructive()).unwrap().lower(x), 7);
}

#[test]
fn an_interrupt_leaves_no_probe_behind_and_propagation_goes_on() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=10), model.integer(0..=10));
    model.post((x + y).equals(10) & (x - y).equals(2));
    let mut pc = Pc::with_options(Intervals::new(), &model, probing(Probing::Shaving)).unwrap();
    pc.set_interrupt(Interrupt::new().with_deadline(Instant::now()));
    assert_eq!((pc.propagate(), pc.depth()), (Err(Halt::Interrupted), 0));
    pc.set_interrupt(Interrupt::new());
    assert_eq!((pc.propagate(), pc.fixed(x)), (Ok(()), Some(6)));

    // Millions of probes, of which none takes long.
    let mut model = Model::new();
    let all = model.integers(3000, 0..=1000);
    let mut pc = Pc::with_options(Bitsets::new(), &model, probing(Probing::Singleton)).unwrap();
    pc.set_interrupt(Interrupt::new().with_deadline(Instant::now() + Duration::from_millis(20)));
    assert_eq!((pc.propagate(), pc.depth(), pc.count(all[0])), (Err(Halt::Interrupted), 0, 1001));
}

#[test]
fn a_disjunction_goes_with_the_state_in_which_it_was_posted() {
    let mut model = Model::new();
    let x = model.integer(0..=9);
    let mut pc = propagated::<Intervals>(&model, constructive()).unwrap();
    for (side, upper) in [(Some(3), 3), (None, 9), (Some(5), 5)] {
        pc.save();
        side.into_iter().for_each(|value| pc.post(x.equals(1) | x.equals(value)).unwrap());
        assert_eq!((pc.propagate(), pc.upper(x)), (Ok(()), upper));
        pc.restore();
    }
}

#[test]
fn only_what_is_kept_is_reported_and_once() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    model.post(x.at_least(5).implies((y.equals(2) & z.equals(0)) | (y.equals(4) & z.equals(9))));
    let mut options = constructive();
    options.probing = Probing::Singleton;
    let mut pc = propagated::<Intervals>(&model, options).unwrap();
    let mut changes = Vec::new();
    pc.take_changes(&mut changes);
    changes.clear();
    pc.narrow(x, Narrowing::AtLeast(5)).unwrap();
    pc.take_changes(&mut changes);
    assert_eq!(changes.iter().map(|change| change.variable).collect::<Vec<_>>(), [x, y]);
    assert_eq!(pc.project(y).hull(), (2..=4).into());
    let probes = pc.statistics().probes;
    pc.propagate().unwrap();
    pc.take_changes(&mut changes);
    assert_eq!((changes.len(), pc.statistics().probes), (2, probes));
}

#[test]
fn probes_take_no_tags_and_blame_no_constraint_that_has_gone() {
    let mut model = Model::new();
    let [a, b] = [(); 2].map(|()| [(); 4].map(|()| model.boolean()));
    let impossible = |all: [Variable; 4]| Formula::any(all) & Formula::all(all.map(|own| !own));
    model.post(impossible(a) | impossible(b));
    let mut plain = propagated::<Intervals>(&model, Options::default()).unwrap();
    let mut pc = Pc::with_options(Intervals::new(), &model, constructive()).unwrap();
    assert_eq!(pc.propagate(), Err(Halt::Failed));
    assert!(pc.failed_constraint().is_none_or(|tag| tag == model.constraints()[0].tag()));
    assert_eq!(pc.post_named("next", true), plain.post_named("next", true));
}
