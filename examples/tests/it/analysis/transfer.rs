//! The transfer functions against running random programs, and against what they say of their exactness.

use std::ops::Range;

use treillis::domains::Congruence;
use treillis::lattice_core::{ModelError, Sort};
use treillis::prelude::*;
use treillis_examples::analyser::Strided;

use super::concrete::{Holds, Point, Random, Truth, Value, variable};

#[derive(Clone)]
enum Statement {
    Assume(Formula, Truth),
    Assign(usize, Term, Value),
}

impl Statement {
    fn random(random: &mut Random) -> Self {
        let (depth, target) = (1 + random.below(2), random.below(3));
        if random.below(2) == 0 {
            let (formula, truth) = random.formula(depth);
            return Self::Assume(formula, truth);
        }
        let (term, value) = random.term(depth);
        Self::Assign(target, term, value)
    }

    fn run(&self, mut point: Point) -> Option<Point> {
        match self {
            Self::Assume(_, truth) => truth(&point).then_some(())?,
            Self::Assign(target, _, value) => point[*target] = value(&point)?,
        }
        Some(point)
    }

    fn apply<E: Element>(&self, before: &E, is_backward: bool) -> (E, Exactness) {
        let mut state = before.clone();
        let exactness = match self {
            Self::Assume(formula, _) => state.assume(formula),
            Self::Assign(target, term, _) if is_backward => state.assign_backward(variable(*target), term),
            Self::Assign(target, term, _) => state.assign_term(variable(*target), term),
        };
        (state, exactness.unwrap())
    }

    fn text(&self) -> String {
        match self {
            Self::Assume(formula, _) => format!("{formula:?}"),
            Self::Assign(target, term, _) => format!("{:?} := {term:?}", variable(*target)),
        }
    }
}

fn abstraction<E: Element>(points: &[Point]) -> E {
    points.iter().fold(E::bottom(), |all, point| {
        let mut own = E::top();
        (0..3).for_each(|at| _ = own.assign_term(variable(at), point[at]).unwrap());
        all.join(&own)
    })
}

/// Random graphs, irreducible ones among them. Every state of a run must lie in the invariant of its node, and in that
/// of a backward analysis from where the run ends.
fn holds_every_run<E: Holds>(seeds: Range<u64>) {
    let mut visits = 0;
    for seed in seeds.clone() {
        let random = &mut Random::new(seed);
        random.is_huge = seed % 3 == 2;
        let size = 3 + random.below(3);
        let graph: Vec<Vec<usize>> = (0..size).map(|at| vec![(at + 1) % size, random.below(size)]).collect();
        let statements: Vec<Statement> = (0..size * size).map(|_| Statement::random(random)).collect();
        let on = |from: usize, to: usize| &statements[from * size + to];
        let starts: Vec<Point> = (0..3).map(|_| [(); 3].map(|()| random.constant())).collect();
        let mut start: E = abstraction(&starts);
        (0..seed as usize % 4).for_each(|at| start.forget_variable(variable(at)));
        let thresholds = Thresholds::new((0..random.below(3)).map(|_| random.constant() as i64));
        let widening = Widening::new().with_delay(random.below(2)).with_thresholds(thresholds);
        let iterator =
            FixpointIterator::new().with_widening(widening).with_descending_passes(random.below(3));
        let forward =
            iterator.run(&graph, [(0, start)], |(from, to), state| on(from, to).apply(state, false).0);
        let mut run = Vec::new();
        for start in starts.iter().cycle().take(6) {
            run = vec![(0, *start)];
            for _ in 0..24 {
                let (node, point) = run[run.len() - 1];
                let next = graph[node][random.below(2)];
                let is_modest = |point: &Point| {
                    point.iter().all(|own| own.abs() < 1 << if random.is_huge { 100 } else { 12 })
                };
                run.extend(on(node, next).run(point).filter(is_modest).map(|point| (next, point)));
            }
            for (node, point) in &run {
                assert!(forward.at(*node).holds(point), "seed {seed}: {} lacks {point:?}", forward.at(*node));
            }
            visits += run.len();
        }
        let reversed: Vec<Vec<usize>> =
            (0..size).map(|to| (0..size).filter(|from| graph[*from].contains(&to)).collect()).collect();
        let (last, end) = run[run.len() - 1];
        let goal = [(last, abstraction::<E>(&[end]))];
        let backward = iterator.run(&reversed, goal, |(to, from), state| on(from, to).apply(state, true).0);
        for (node, point) in &run {
            assert!(
                backward.at(*node).holds(point),
                "seed {seed}: backward, {} lacks {point:?}",
                backward.at(*node)
            );
        }
    }
    assert!(visits > 20 * seeds.count(), "the runs are too short: {visits}");
}

/// One statement on a small element, against its points. Gives how often each exactness was claimed of a result that
/// is not ⊥.
fn is_as_exact_as_it_says<E: Holds>(seeds: Range<u64>) -> [usize; 3] {
    let cube: Vec<Point> = (0..125).map(|code| [code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2]).collect();
    let mut claims = [0; 3];
    for seed in seeds {
        let random = &mut Random::new(seed);
        let before: E = abstraction(&[(); 3].map(|()| cube[random.below(125)]));
        let statement = Statement::random(random);
        let inside: Vec<Point> = cube.iter().copied().filter(|point| before.holds(point)).collect();
        let is_bounded = (0..3).all(|at| before.bounds(variable(at)).is_finite());
        let mut image: Vec<Point> = inside.iter().filter_map(|point| statement.run(*point)).collect();
        image.sort_unstable();
        image.dedup();
        let (after, exactness) = statement.apply(&before, false);
        let case = format!("seed {seed}: {} on {before} gives {after}, {exactness:?}", statement.text());
        assert!(image.iter().all(|point| after.holds(point)), "{case}");
        // In a product one set of points has several elements, so an exact one need not be the least of them.
        let is_least = exactness == Exactness::Best || exactness.min(E::JOIN) >= Exactness::Best;
        if is_least && is_bounded {
            assert!(after.is_within(&abstraction(&image)), "{case}");
        }
        if exactness == Exactness::Exact && (is_bounded || matches!(statement, Statement::Assume(..))) {
            assert!(cube.iter().all(|point| after.holds(point) == image.contains(point)), "{case}");
        }
        claims[exactness as usize] += usize::from(!after.is_bottom());
        match &statement {
            Statement::Assume(formula, truth) => {
                assert!(
                    !before.satisfies(formula).unwrap() || inside.iter().all(|point| truth(point)),
                    "{case}"
                );
            }
            Statement::Assign(_, term, value) => {
                let bounds = before.bounds_of(term).unwrap();
                let mut values = inside.iter().filter_map(|point| value(point));
                assert!(values.all(|value| Hull::point(value).is_within(&bounds)), "{case}");
                let (origin, exactness) = statement.apply(&before, true);
                for point in &cube {
                    match statement.run(*point).is_some_and(|next| before.holds(&next)) {
                        true => assert!(origin.holds(point), "backward, {case}"),
                        false => {
                            assert!(exactness == Exactness::Sound || !origin.holds(point), "backward, {case}")
                        }
                    }
                }
            }
        }
    }
    claims
}

macro_rules! on_each_domain {
    ($($name:ident: $element:ty, $least:expr;)*) => {
        $(
            #[test]
            fn $name() {
                holds_every_run::<$element>(0..6);
                let claims = is_as_exact_as_it_says::<$element>(0..60);
                assert!(claims.iter().zip($least).all(|(claims, least)| *claims >= least), "{claims:?}");
            }
        )*

        #[test]
        #[ignore = "slow"]
        fn slow_transfer_functions_are_sound_on_many_programs() {
            $(
                holds_every_run::<$element>(6..150);
                is_as_exact_as_it_says::<$element>(60..1500);
            )*
        }
    };
}

on_each_domain! {
    transfer_functions_are_sound_on_intervals: StoreElement<Interval>, [5, 2, 3];
    transfer_functions_are_sound_on_bitsets: StoreElement<Bitset>, [5, 0, 3];
    transfer_functions_are_sound_on_congruences: StoreElement<Congruence>, [5, 0, 1];
    transfer_functions_are_sound_on_octagons: OctagonElement, [5, 1, 10];
    transfer_functions_are_sound_on_a_product: Strided, [5, 0, 1];
}

#[test]
#[ignore = "slow"]
fn slow_transfer_functions_are_sound_on_polyhedra() {
    holds_every_run::<Polyhedron>(0..3);
    let claims = is_as_exact_as_it_says::<Polyhedron>(0..20);
    assert!(claims[Exactness::Exact as usize] >= 3, "{claims:?}");
}

#[test]
fn a_polyhedron_relates_reals_and_integers_exactly() {
    let mut model = Model::new();
    let n = model.named("n").integer(..);
    let [x, y] = ["x", "y"].map(|name| model.named(name).real(f64::NEG_INFINITY..=f64::INFINITY));
    let mut state = Polyhedron::top();
    state.assume(n.within(0..=9) & (3 * x).equals(n)).unwrap();
    state.assign_term(y, 0.5 * x + 1).unwrap();
    state.assign_term(x, x - y).unwrap();
    assert_eq!(state.describe_in(&model), "0 <= n <= 9, n - 6*x = 6, n - 6*y = -6");
}

#[test]
fn an_octagon_does_its_own_cases_exactly_and_keeps_relations_through_the_others() {
    let [x, y, z] = [0, 1, 2].map(variable);
    let mut state = OctagonElement::<i64>::top();
    assert_eq!(state.assign_term(y, 3 - x), Ok(Exactness::Exact));
    assert_eq!(state.assume((2 * z).less_than(2 * x + 1) & !z.less_than(-5)), Ok(Exactness::Exact));
    assert_eq!(state.assign_backward(x, x + 1), Ok(Exactness::Exact));
    assert_eq!(
        state.to_string(),
        "x2 in -6..+inf, x5 in -inf..8, x40 in -5..+inf, x2 + x5 in 2, x2 - x40 in -1..+inf, x5 + x40 in -inf..3"
    );

    let after = |term: Term, claim: Formula| {
        let mut state = OctagonElement::<i64>::top();
        state.assume(y.within(0..=9)).unwrap();
        state.assign_term(z, term).unwrap();
        state.satisfies(claim).unwrap()
    };
    assert!(after(x + y, (z - x).within(0..=9)) && !after(x + y, (z - x).within(0..=8)));
    assert!(after(x + y * y, (z - x).within(0..=81)));
    assert!(after(x.maximum(y), z.at_least(x) & z.at_least(y)));
    assert!(after(x.absolute(), z.at_least(x) & z.at_least(-x)));

    let mut state = OctagonElement::<i64>::top();
    assert_eq!(state.assume((x + 2).equals(y) | (x + 5).equals(y)), Ok(Exactness::Best));
    assert_eq!(state.bounds_of(y - x), Ok(Hull::from(2..=5)));
}

#[test]
fn a_global_constraint_is_a_guard() {
    let [x, y, z] = [0, 1, 2].map(variable);
    let mut state = StoreElement::<Bitset>::top();
    state.assume(x.within([1, 3]) & y.within([1, 3]) & z.within(1..=3)).unwrap();
    state.assume(global::all_different([x, y, z])).unwrap();
    assert_eq!(state.get(z), Bitset::from([2]));

    let mut state = OctagonElement::<i64>::top();
    state.assume(global::table([x, y], [[1, 5], [2, 7]]) & z.at_least(y)).unwrap();
    assert_eq!(state.bounds(z), Hull::from(5..));
}

#[test]
fn an_undefined_term_blocks_an_assignment_and_proves_nothing() {
    let [x, y, _] = [0, 1, 2].map(variable);
    let mut state = StoreElement::<Interval>::top();
    state.assume(x.within(0..=5)).unwrap();
    assert_eq!(state.satisfies((10 / x).at_most(10)), Ok(false));
    assert_eq!(state.satisfies((Term::from(0) * (10 / x)).equals(0)), Ok(false));
    state.assign_term(y, 10 / x).unwrap();
    assert_eq!((state.bounds(x), state.bounds(y)), (Hull::from(1..=5), Hull::from(2..=10)));
    assert_eq!(state.satisfies((10 / x).at_most(10)), Ok(true));
}

#[test]
fn propagation_that_creeps_is_cut_short() {
    let [x, y, _] = [0, 1, 2].map(variable);
    for range in [Hull::from(0..), Hull::from(0..=1_i64 << 50)] {
        let mut state = StoreElement::<Interval>::top();
        assert_eq!(state.assume(x.within(range) & x.less_than(y) & y.less_than(x)), Ok(Exactness::Sound));
        assert!(state.bounds(x).is_within(&Hull::from(100..)), "{state}");
    }
    // A long chain is no creep, in whichever order it comes.
    let chain: Vec<Variable> = (0..40).map(|index| Variable::new(index, Sort::Integer)).collect();
    let links = Formula::all(chain.windows(2).rev().map(|pair| pair[0].less_than(pair[1])));
    assert_eq!(
        StoreElement::<Interval>::top()
            .satisfies((links & chain[0].at_least(0)).implies(chain[39].at_least(39))),
        Ok(true)
    );
    // The octagon and the congruences raise each other's bounds by one, for ever.
    let mut state = Strided::top();
    state.assign_term(x, 2 * x).unwrap();
    state.assign_term(y, 2 * y + 1).unwrap();
    state.assume(x.at_least(0) & x.at_most(y) & y.at_most(x)).unwrap();
    assert!(state.bounds(x).is_within(&Hull::from(2..)));
}

#[test]
fn reals_and_sets_have_transfer_functions() {
    let mut model = Model::new();
    let (count, [x, y], set) = (model.integer(..), [(); 2].map(|()| model.real(0.0..=0.0)), model.set(..));
    let mut state = ProductElement::<
        StoreElement<Interval>,
        ProductElement<StoreElement<RealInterval>, StoreElement<SetInterval>>,
    >::top();
    state.assume(count.within(1..=3) & set.has_member(7) & set.cardinality().at_most(count)).unwrap();
    state.assign_term(x, count).unwrap();
    state.assign_term(x, x * x).unwrap();
    assert_eq!(state.second().first().get(x), RealInterval::new(1.0, 9.0).unwrap());
    assert_eq!(state.satisfies(set.has_member(7) & x.less_than(9.5)), Ok(true));
    assert_eq!(state.satisfies(x.less_than(9.0)), Ok(false));
    assert_eq!(state.bounds_of(set.cardinality()), Ok(Hull::from(1..=3)));

    let mut state = OctagonElement::<f64>::top();
    state.assign_term(y, x + 0.5).unwrap();
    state.assign_term(x, x - 1.0).unwrap();
    assert_eq!(state.project(SignedSum::difference(y, x)), RealInterval::point(1.5).unwrap());
}

#[test]
fn a_mistake_is_refused_and_changes_nothing() {
    let mut model = Model::new();
    let (x, real, foreign) = (model.integer(..), model.real(0.0..=1.0), Model::new().integer(..));
    let mut state = OctagonElement::<i64>::top();
    state.assume(x.at_least(0)).unwrap();
    let (before, unsupported) = (state.clone(), Err(ModelError::UnsupportedSort(Sort::Real)));
    assert_eq!(state.assume(x.at_most(5) & real.at_most(x)), unsupported);
    assert_eq!(state.assign_term(real, x), unsupported);
    assert_eq!(state.assign_term(x, real.at_most(1.0)), unsupported);
    assert_eq!(state.assign_backward(x, real.at_most(1.0)), unsupported);
    assert_eq!(state.assign_term(x, real), Err(ModelError::WrongSort));
    assert_eq!(state.assume(real), Err(ModelError::WrongSort));
    assert_eq!(state.assume(x.at_most(foreign)), Err(ModelError::ForeignVariable));
    assert_eq!(state.assign_term(x, foreign + 1), Err(ModelError::ForeignVariable));
    assert_eq!(state.assume(x.at_most(f64::NAN)), Err(ModelError::NotANumber));
    assert_eq!(state, before);
}

#[test]
fn the_manual_says_what_each_operation_claims() {
    fn claims<E: Element>() -> Vec<Exactness> {
        let [x, y, z] = [0, 1, 2].map(variable);
        let start: E = abstraction(&[[0, 0, 0], [9, 2, 4], [3, 9, 9]]);
        let guards = [x.at_most(5), (x - y).at_most(1), x.at_most(1) | x.at_least(8)];
        let terms = [4.into(), 2 - x, y + 2, y + z];
        let guards = guards.map(|guard| start.clone().assume(guard).unwrap());
        let assignments = terms.map(|term: Term| start.clone().assign_term(x, term).unwrap());
        [&[E::MEET, E::JOIN, E::FORGET][..], &guards, &assignments].concat()
    }
    let columns = [
        claims::<StoreElement<Interval>>(),
        claims::<StoreElement<Bitset>>(),
        claims::<OctagonElement>(),
        claims::<Strided>(),
        claims::<Polyhedron>(),
    ];
    let page = include_str!("../../../../docs/analysis.md");
    let rows: Vec<&str> = page
        .lines()
        .skip_while(|line| !line.starts_with("| Meet |"))
        .take_while(|line| !line.is_empty())
        .collect();
    assert_eq!(rows.len(), columns[0].len());
    for (at, row) in rows.into_iter().enumerate() {
        let cells: String = columns.iter().map(|column| format!(" {:?} |", column[at])).collect();
        assert!(row.ends_with(&cells), "{row} against{cells}");
    }
}
