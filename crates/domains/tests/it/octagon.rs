//! Octagons against the enumeration of their points.

use domains::{Octagon, OctagonElement, SignedSum};
use lattice_core::{
    Domain, Events, Hold, Hull, Integer, IntegerLattice, Lattice, Narrowing, RealInterval, Sort, Variable,
    Widen, fixpoint,
};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::seeded;

const VARIABLES: usize = 4;
const REACH: i64 = 2;
pub(crate) type Point = [i64; VARIABLES];

pub(crate) fn variable(index: usize) -> Variable {
    Variable::new(index as u32, Sort::Integer)
}

/// `a·x + b·y` with `a` = ±1, and `b` = ±1 or 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sum(i64, usize, i64, usize);

impl Sum {
    fn at(self, point: &Point) -> i64 {
        self.0 * point[self.1] + self.2 * point[self.3]
    }

    fn signed(self) -> SignedSum {
        let sum = match self.0 * self.2 {
            0 => variable(self.1).into(),
            1 => SignedSum::sum(variable(self.1), variable(self.3)),
            _ => SignedSum::difference(variable(self.1), variable(self.3)),
        };
        if self.0 < 0 { -sum } else { sum }
    }

    fn terms(self) -> [(Integer, Variable); 2] {
        [(self.0.into(), variable(self.1)), (self.2.into(), variable(self.3))]
    }

    fn all() -> Vec<Self> {
        let pairs = (0..VARIABLES).flat_map(|x| (0..VARIABLES).map(move |y| (x, y)));
        pairs
            .flat_map(|(x, y)| [(1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0)].map(|(a, b)| Self(a, x, b, y)))
            .collect()
    }

    pub(crate) fn pairs() -> Vec<Self> {
        Self::all().into_iter().filter(|sum| sum.2 != 0 && sum.1 < sum.3).collect()
    }
}

fn cube() -> Vec<Point> {
    let side = 2 * REACH + 1;
    (0..side.pow(VARIABLES as u32))
        .map(|code| std::array::from_fn(|k| code / side.pow(k as u32) % side - REACH))
        .collect()
}

fn hull_of(values: impl Iterator<Item = i64> + Clone) -> Hull {
    values.clone().min().zip(values.max()).map_or(Hull::bottom(), |(low, high)| Hull::new(low, high))
}

fn constraints() -> impl Strategy<Value = Vec<(Sum, i64)>> {
    vec((prop::sample::select(Sum::all()), -1..4_i64), 0..8)
}

fn element(constraints: &[(Sum, i64)]) -> OctagonElement {
    let mut octagon = OctagonElement::top();
    constraints.iter().for_each(|(sum, bound)| octagon.constrain(sum.signed(), *bound));
    octagon
}

/// Half of the bounds come last, so that closure meets both finite and infinite ones.
fn boxed(constraints: &[(Sum, i64)]) -> (OctagonElement, Vec<Point>) {
    let sides = |sign| (0..VARIABLES).map(move |x| (Sum(sign, x, 0, x), REACH));
    let all: Vec<_> = sides(1).chain(constraints.iter().copied()).chain(sides(-1)).collect();
    let points = cube().into_iter().filter(|point| all.iter().all(|(sum, bound)| sum.at(point) <= *bound));
    (element(&all), points.collect())
}

fn assert_tight(octagon: &OctagonElement, points: &[Point]) {
    assert_eq!(octagon.is_bottom(), points.is_empty());
    for sum in Sum::all() {
        assert_eq!(
            octagon.project(sum.signed()),
            hull_of(points.iter().map(|point| sum.at(point))),
            "{sum:?}"
        );
    }
}

fn elements() -> impl Strategy<Value = OctagonElement> + Clone {
    constraints().prop_map(|constraints| element(&constraints)).boxed()
}

fn real_elements() -> impl Strategy<Value = OctagonElement<f64>> + Clone {
    constraints().prop_map(|constraints| real_element(&constraints)).boxed()
}

fn real_element(constraints: &[(Sum, i64)]) -> OctagonElement<f64> {
    let mut octagon = OctagonElement::top();
    constraints.iter().for_each(|(sum, bound)| octagon.constrain(sum.signed(), *bound as f64));
    octagon
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_bound_is_reached_by_an_integer_point(constraints in constraints()) {
        let (octagon, points) = boxed(&constraints);
        assert_tight(&octagon, &points);
        for (sum, bound) in Sum::all().into_iter().zip((-2..3).cycle()) {
            assert_eq!(octagon.entails(sum.signed(), bound), points.iter().all(|point| sum.at(point) <= bound));
        }
    }

    #[test]
    fn incremental_closure_equals_the_full_one(first in constraints(), second in constraints()) {
        let both = [first.clone(), second.clone()].concat();
        let (incremental, full) = (element(&both), element(&first).meet(&element(&second)));
        let (real_incremental, real_full) = (real_element(&both), real_element(&first).meet(&real_element(&second)));
        for sum in Sum::all() {
            assert_eq!(incremental.project(sum.signed()), full.project(sum.signed()));
            assert_eq!(real_incremental.project(sum.signed()), real_full.project(sum.signed()));
        }
    }

    /// The corners of an octagon with even bounds are integer points, so doubling makes integers an oracle.
    #[test]
    fn strong_closure_over_the_reals_is_exact(constraints in constraints()) {
        let scaled = element(&constraints.iter().map(|(sum, bound)| (*sum, 4 * bound)).collect::<Vec<_>>());
        let real = real_element(&constraints);
        for sum in Sum::all() {
            let expected = lattice_core::Value::real_hull(&scaled.project(sum.signed()));
            assert_eq!(real.project(sum.signed()) * RealInterval::from_i64(4), expected);
        }
    }

    #[test]
    fn meet_join_and_order_follow_the_points(first in constraints(), second in constraints()) {
        let ((a, ours), (b, theirs)) = (boxed(&first), boxed(&second));
        assert_tight(&a.join(&b), &[ours.clone(), theirs.clone()].concat());
        let shared: Vec<Point> = ours.iter().copied().filter(|point| theirs.contains(point)).collect();
        assert_tight(&a.meet(&b), &shared);
        assert_eq!(a.is_within(&b), shared.len() == ours.len());
        assert!(a.join(&b).is_within(&a.widen(&b)));
    }

    #[test]
    fn assigning_and_forgetting_follow_the_points(constraints in constraints(), source in prop::sample::select(Sum::all())) {
        let (before, points) = boxed(&constraints);
        let (mut assigned, mut forgotten) = (before.clone(), before);
        assigned.assign(variable(0), source.signed(), &Hull::from(1..=2));
        let moved: Vec<Point> = points.iter().flat_map(|p| [1, 2].map(|offset| [source.at(p) + offset, p[1], p[2], p[3]])).collect();
        if source.2 == 0 {
            assert_tight(&assigned, &moved);
        }
        for sum in Sum::all() {
            assert!(hull_of(moved.iter().map(|point| sum.at(point))).is_within(&assigned.project(sum.signed())));
        }
        forgotten.forget(variable(0));
        forgotten.embed(variable(0), &Hull::from(7..=8));
        assert_tight(&forgotten, &points.iter().flat_map(|p| [7, 8].map(|x| [x, p[1], p[2], p[3]])).collect::<Vec<_>>());
    }

    #[test]
    fn the_domain_is_tight_and_reports_and_restores(steps in steps(), order in Just(Sum::pairs()).prop_shuffle()) {
        walk(Octagon::<i64>::new(), &order, &steps);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Save,
    Restore,
    Narrow(usize, Narrowing),
}

pub(crate) fn steps() -> impl Strategy<Value = Vec<Step>> {
    let narrowing = prop_oneof![
        (-3..2_i64).prop_map(Narrowing::AtLeast),
        (-1..4_i64).prop_map(Narrowing::AtMost),
        (-1..2_i64).prop_map(Narrowing::Exactly),
    ];
    let narrow = (0..VARIABLES + Sum::pairs().len(), narrowing).prop_map(|(at, how)| Step::Narrow(at, how));
    vec(prop_oneof![1 => Just(Step::Save), 1 => Just(Step::Restore), 4 => narrow], 0..16)
}

/// Takes the steps on a domain that tracks every pair, and on the list of its points.
pub(crate) fn walk<D: Domain>(mut domain: D, pairs: &[Sum], steps: &[Step]) {
    let sums: Vec<Sum> = (0..VARIABLES).map(|x| Sum(1, x, 0, x)).chain(pairs.iter().copied()).collect();
    for (index, sum) in sums.iter().enumerate() {
        if index < VARIABLES {
            domain.declare(variable(index));
            domain.embed(variable(index), &D::Integer::enclose(&Hull::from(-REACH..=REACH))).unwrap();
        } else {
            assert_eq!(domain.track(variable(index), &sum.terms()), Ok(Hold::Wholly));
        }
    }
    domain.take_changes(&mut Vec::new());
    let hulls = |points: &[Point]| -> Vec<Hull> {
        sums.iter().map(|sum| hull_of(points.iter().map(|p| sum.at(p)))).collect()
    };
    let (mut points, mut saved) = (cube(), Vec::new());
    for step in [&Step::Save].into_iter().chain(steps) {
        let mut restores = matches!(step, Step::Restore);
        match *step {
            Step::Save => {
                domain.save();
                saved.push(points.clone());
            }
            Step::Restore => {}
            Step::Narrow(at, narrowing) => {
                let (before, kept) = (hulls(&points), lattice_core::IntegerSet::from(narrowing));
                points.retain(|point| kept.contains(sums[at].at(point)));
                restores = domain.narrow(variable(at), narrowing).is_err();
                assert_eq!(restores, points.is_empty());
                let mut changes = Vec::new();
                domain.take_changes(&mut changes);
                for (index, after) in hulls(&points).iter().enumerate().filter(|_| !restores) {
                    let reported: Vec<Events> =
                        changes.iter().filter(|c| c.variable == variable(index)).map(|c| c.events).collect();
                    let expected = (before[index] != *after).then(|| before[index].events(after));
                    assert_eq!(reported, Vec::from_iter(expected));
                }
            }
        }
        if restores {
            domain.restore();
            points = saved.pop().unwrap_or(points);
        }
        if points.is_empty() {
            return;
        }
        for (index, hull) in hulls(&points).iter().enumerate() {
            assert_eq!(domain.project(variable(index)).hull(), *hull);
            assert_eq!(hull.to_i64(), Some((domain.lower(variable(index)), domain.upper(variable(index)))));
        }
    }
}

fn declared(count: usize, range: Hull, mut octagon: Octagon) -> Octagon {
    for index in 0..count {
        octagon.declare(variable(index));
        octagon.embed(variable(index), &range.clone().into()).unwrap();
    }
    octagon
}

#[test]
fn bounds_at_the_ends_of_64_bits_stay_exact() {
    let mut octagon = declared(2, Hull::from(i64::MAX - 2..=i64::MAX), Octagon::new());
    let most = &Integer::from(i64::MAX) * &2.into();
    assert_eq!(octagon.absorb(&Sum(1, 0, 1, 1).terms(), &Hull::from(&most - &1.into()..)), Ok(Hold::Wholly));
    assert_eq!(octagon.absorb(&Sum(1, 0, -1, 1).terms(), &Hull::from(..=-1)), Ok(Hold::Wholly));
    assert_eq!(
        (octagon.fixed(variable(0)), octagon.fixed(variable(1))),
        (Some(i64::MAX - 1), Some(i64::MAX))
    );
    assert_eq!(octagon.track(variable(2), &Sum(1, 0, 1, 1).terms()), Ok(Hold::Partly));

    let mut octagon = declared(2, Hull::from(i64::MIN..=i64::MAX), Octagon::new());
    octagon.absorb(&Sum(1, 0, -1, 1).terms(), &Hull::point(u64::MAX)).unwrap();
    assert_eq!((octagon.fixed(variable(0)), octagon.fixed(variable(1))), (Some(i64::MAX), Some(i64::MIN)));
}

#[test]
fn components_stay_within_their_limits() {
    let mut octagon = declared(
        12,
        Hull::from(0..=99),
        Octagon::new().with_component_limit(4).restricted_to((0..10).map(variable)),
    );
    let holds: Vec<Hold> =
        (0..11).map(|x| octagon.absorb(&Sum(1, x, -1, x + 1).terms(), &Hull::from(..=-1)).unwrap()).collect();
    assert_eq!((0..11).filter(|x| holds[*x] == Hold::Nothing).collect::<Vec<_>>(), [3, 7, 9, 10]);
    assert_eq!(octagon.component_sizes().collect::<Vec<_>>(), [4, 4, 2]);
    octagon.save();
    assert_eq!(octagon.absorb(&Sum(1, 0, 1, 1).terms(), &Hull::from(..=9)), Ok(Hold::Nothing));
}

#[test]
fn real_bounds_round_outward() {
    let mut octagon = OctagonElement::<f64>::top();
    octagon.constrain(Sum(1, 0, -1, 1).signed(), 1.0);
    octagon.constrain(variable(1), 1e-30);
    assert_eq!(octagon.project(variable(0)).high(), 1.0_f64.next_up());
    octagon.constrain(variable(2), f64::NAN);
    assert_eq!(octagon.project(variable(2)), RealInterval::ENTIRE);
}

/// Closing each iterate would bring the dropped bounds back for ever.
#[test]
fn widening_ends_where_closure_would_undo_it() {
    let within = |x: i64, y: i64| {
        let mut octagon = OctagonElement::<i64>::top();
        octagon.embed(variable(0), &Hull::from(0..=x));
        octagon.embed(variable(1), &Hull::from(0..=y));
        octagon.embed(Sum(1, 0, -1, 1).signed(), &Hull::from(-1..=1));
        octagon
    };
    let widened = (1..9).fold(within(1, 1), |widened, k| widened.widen(&within(k + k % 2, k + 1 - k % 2)));
    assert_eq!(widened.project(variable(0)), Hull::from(0..));
    assert_eq!(widened.project(Sum(1, 0, -1, 1).signed()), Hull::from(-1..=1));
}

#[test]
fn narrowing_wins_back_the_bound_of_a_loop() {
    let (i, j) = (variable(0), variable(1));
    let mut start = OctagonElement::<i64>::top();
    start.embed(i, &Hull::point(0));
    start.embed(j, &Hull::point(10));
    let invariant = fixpoint(&start, |state| {
        let mut state = state.clone();
        state.constrain(i, 99);
        state.assign(i, i, &Hull::point(1));
        state.assign(j, j, &Hull::point(-1));
        state
    });
    assert_eq!(invariant.project(SignedSum::sum(i, j)), Hull::point(10));
    assert_eq!(invariant.project(j), Hull::from(-90..=10));
}

#[test]
fn octagons_obey_the_laws() {
    lattice_core::laws::lattice(&elements()).unwrap();
    lattice_core::laws::lattice(&real_elements()).unwrap();
}
