//! Polyhedra and the linear domain against an exact simplex method that shares no code with them.

use domains::{Congruence, Linear, Polyhedron, ProductElement, StoreElement};
use lattice_core::{
    Aim, Budget, Column, Domain, Element, ElementDomain, Exactness, Hull, Integer, IntegerLattice, Lattice,
    Rational, RealInterval, Relaxation, Sort, Thresholds, Variable, Widen, laws,
};
use num_rational::BigRational;
use proptest::prelude::*;

use crate::simplex_oracle::{Constraint, Minimum, minimum};

const COUNT: usize = 3;

type Weights = [i64; COUNT];

/// `low ≤ weights · x ≤ high`.
#[derive(Clone, Copy, Debug)]
struct Row {
    weights: Weights,
    low: Option<i64>,
    high: Option<i64>,
}

impl Row {
    fn holds(&self, point: Weights) -> bool {
        let value: i64 = self.weights.iter().zip(point).map(|(weight, own)| weight * own).sum();
        self.low.is_none_or(|low| low <= value) && self.high.is_none_or(|high| value <= high)
    }
}

fn variable(index: usize, sort: Sort) -> Variable {
    Variable::new(index as u32, sort)
}

fn axis(index: usize, sign: i64) -> Weights {
    std::array::from_fn(|at| if at == index { sign } else { 0 })
}

fn sum(weights: Weights, sort: Sort) -> Vec<(Rational, Variable)> {
    (0..COUNT).map(|at| (weights[at].into(), variable(at, sort))).collect()
}

fn whole_sum(weights: Weights) -> Vec<(Integer, Variable)> {
    (0..COUNT)
        .filter(|&at| weights[at] != 0)
        .map(|at| (weights[at].into(), variable(at, Sort::Integer)))
        .collect()
}

fn polyhedron(rows: &[Row], sort: Sort) -> Polyhedron {
    let mut polyhedron = Polyhedron::top();
    for row in rows {
        polyhedron.constrain(&sum(row.weights, sort), row.low.map(Into::into), row.high.map(Into::into));
    }
    polyhedron
}

fn point(values: Weights) -> Vec<Row> {
    (0..COUNT).map(|at| Row { weights: axis(at, 1), low: Some(values[at]), high: Some(values[at]) }).collect()
}

fn big(number: &Rational) -> BigRational {
    BigRational::new(number.numerator().to_big(), number.denominator().to_big())
}

/// The oracle's minimum over the reals.
fn truth(rows: &[Row], objective: Weights) -> Minimum {
    let number = |value: i64| BigRational::from_integer(value.into());
    let terms = |weights: Weights| weights.into_iter().map(number).enumerate().collect::<Vec<_>>();
    let constraint = |row: &Row| Constraint {
        low: row.low.map(number),
        high: row.high.map(number),
        terms: terms(row.weights),
    };
    minimum(COUNT, &rows.iter().map(constraint).collect::<Vec<_>>(), &terms(objective))
}

/// The minimum that a polyhedron on reals claims.
fn claim(polyhedron: &Polyhedron, objective: Weights) -> Minimum {
    match polyhedron.bounds_of_sum(&sum(objective, Sort::Real)).0 {
        _ if polyhedron.is_bottom() => Minimum::Infeasible,
        least => least.map_or(Minimum::Unbounded, |least| Minimum::Attained(big(&least))),
    }
}

/// Ordered as lower bounds are.
fn rank(minimum: Minimum) -> (u8, Option<BigRational>) {
    match minimum {
        Minimum::Unbounded => (0, None),
        Minimum::Attained(least) => (1, Some(least)),
        Minimum::Infeasible => (2, None),
    }
}

fn small() -> BoxedStrategy<i64> {
    (-3..=3_i64).boxed()
}

/// Large numbers that differ in their last digits, beside small ones.
fn ill_conditioned() -> BoxedStrategy<i64> {
    let base = prop::sample::select(&[0, 0, 0, 1_000_000, -1_000_000, 1 << 40, -(1 << 60)][..]);
    (base, -2..=2_i64).prop_map(|(base, offset)| base + offset).boxed()
}

fn weights() -> impl Strategy<Value = Weights> {
    prop::array::uniform3(small())
}

fn rows(number: BoxedStrategy<i64>) -> impl Strategy<Value = Vec<Row>> {
    let row = (prop::array::uniform3(number.clone()), number, 0..8_i64).prop_map(|(weights, side, kind)| {
        Row { weights, low: (kind < 6).then_some(side - kind), high: (kind != 5).then_some(side + kind / 2) }
    });
    prop::collection::vec(row, 1..6)
}

/// Tightens the domain toward one bound of one real variable, and gives that as a lower bound on ±x.
fn tightened(linear: &mut Linear, index: usize, sign: i64) -> Minimum {
    let own = variable(index, Sort::Real);
    let aim = if sign > 0 { Aim::Lower(own) } else { Aim::Upper(own) };
    // While it aims at a bound, the domain leaves that bound out, and so misses a failure that rests on it.
    if [aim, Aim::Failure].into_iter().any(|aim| linear.tighten(aim, &mut Budget::new(1 << 24)).is_err()) {
        return Minimum::Infeasible;
    }
    let range = linear.project_real(own);
    BigRational::from_float(if sign > 0 { range.low() } else { -range.high() })
        .map_or(Minimum::Unbounded, Minimum::Attained)
}

/// Holds the domain's bounds to the oracle's: at the root, below a narrowing, and after that is taken back. They
/// never cut a point off, and lie within `slack` of the optimum if that is given.
fn check_domain(rows: &[Row], narrowing: (usize, i64), aims: [(usize, bool); 3], slack: Option<f64>) {
    let (mut linear, mut relaxation) = (Linear::new(), Relaxation::new());
    (0..COUNT).for_each(|at| linear.declare(variable(at, Sort::Real)));
    for row in rows {
        let terms =
            sum(row.weights, Sort::Real).into_iter().map(|(weight, own)| (weight, Column::Variable(own)));
        relaxation.require(terms, row.low.map(Into::into), row.high.map(Into::into));
    }
    if linear.absorb_relaxation(&relaxation).is_err() {
        return assert_eq!(truth(rows, [0; COUNT]), Minimum::Infeasible);
    }
    for (step, (index, is_lower)) in aims.into_iter().enumerate() {
        let (mut rows, sign, mut outcome) = (rows.to_vec(), if is_lower { 1 } else { -1 }, Ok(()));
        if step == 1 {
            linear.save();
            rows.push(Row { weights: axis(narrowing.0, 1), low: Some(narrowing.1), high: None });
            let range = RealInterval::new(narrowing.1 as f64, f64::INFINITY).unwrap();
            outcome = linear.embed_real(variable(narrowing.0, Sort::Real), range);
        }
        let found = outcome.map_or(Minimum::Infeasible, |()| tightened(&mut linear, index, sign));
        let truth = truth(&rows, axis(index, sign));
        assert!(rank(found.clone()) <= rank(truth.clone()), "{found:?} cuts off {truth:?}");
        match (slack.and_then(BigRational::from_float), &found, &truth) {
            (Some(slack), Minimum::Attained(found), Minimum::Attained(least)) => {
                assert!(least - found < slack)
            }
            (slack, ..) => assert!(slack.is_none() || found == truth, "{found:?} is weaker than {truth:?}"),
        }
        if step == 1 {
            linear.restore();
        } else if found == Minimum::Infeasible {
            return;
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn the_domain_finds_the_bounds_of_the_oracle(
        rows in rows(small()),
        narrowing in (0..COUNT, small()),
        aims in prop::array::uniform3((0..COUNT, any::<bool>())),
    ) {
        check_domain(&rows, narrowing, aims, Some(1e-5));
    }

    /// On integers a bound lies between the oracle's and the best, which is found among all the points of a box.
    #[test]
    fn the_domain_rounds_the_bounds_of_the_oracle(rows in rows(small()), index in 0..COUNT) {
        let limits = (0..COUNT).map(|at| Row { weights: axis(at, 1), low: Some(-4), high: Some(4) });
        let (rows, mut linear): (Vec<Row>, _) = (rows.into_iter().chain(limits).collect(), Linear::new());
        (0..COUNT).for_each(|at| linear.declare(variable(at, Sort::Integer)));
        let outcome = rows.iter().try_for_each(|row| {
            let range = Hull::new(row.low.unwrap_or(-99), row.high.unwrap_or(99));
            linear.absorb(&whole_sum(row.weights), &range).map(drop)
        });
        let own = variable(index, Sort::Integer);
        let outcome = outcome.and_then(|()| linear.tighten(Aim::Lower(own), &mut Budget::new(1 << 24)));
        let attained = |least: i64| Minimum::Attained(big(&least.into()));
        let found = rank(outcome.map_or(Minimum::Infeasible, |_| attained(linear.lower(own))));
        let points = (0..729).map(|code| [code % 9 - 4, code / 9 % 9 - 4, code / 81 - 4]);
        let best = points.filter(|point| rows.iter().all(|row| row.holds(*point))).map(|point| point[index]).min();
        prop_assert!(rank(truth(&rows, axis(index, 1))) <= found);
        prop_assert!(found <= rank(best.map_or(Minimum::Infeasible, attained)));
    }

    #[test]
    fn bounds_meets_and_the_order_are_exact_on_reals(ours in rows(small()), theirs in rows(small()), objective in weights()) {
        let theirs = &theirs[..theirs.len().min(2)];
        let (a, b) = (polyhedron(&ours, Sort::Real), polyhedron(theirs, Sort::Real));
        prop_assert_eq!(claim(&a, objective), truth(&ours, objective));
        prop_assert_eq!(claim(&a.meet(&b), objective), truth(&[&ours, theirs].concat(), objective));
        let is_above = |weights: Weights, bound: Option<i64>| {
            bound.is_none_or(|bound| rank(truth(&ours, weights)) >= rank(Minimum::Attained(big(&bound.into()))))
        };
        let holds = |row: &Row| is_above(row.weights, row.low) && is_above(row.weights.map(|own| -own), row.high.map(|high| -high));
        prop_assert_eq!(a.is_within(&b), theirs.iter().all(holds));
    }

    #[test]
    fn forgetting_a_real_is_exact(rows in rows(small()), gone in 0..COUNT, mut objective in weights()) {
        let mut shadow = polyhedron(&rows, Sort::Real);
        shadow.forget_variable(variable(gone, Sort::Real));
        prop_assert!(shadow.is_bottom() || claim(&shadow, axis(gone, 1)) == Minimum::Unbounded);
        objective[gone] = 0;
        prop_assert_eq!(claim(&shadow, objective), truth(&rows, objective));
    }

    /// On integers, against all the points of a small box.
    #[test]
    fn an_assignment_is_as_exact_as_it_says(rows in rows(small()), weights in weights()) {
        let limits = (0..COUNT).map(|at| Row { weights: axis(at, 1), low: Some(-1), high: Some(1) });
        let rows: Vec<Row> = rows.into_iter().take(2).chain(limits).collect();
        let mut state = polyhedron(&rows, Sort::Integer);
        let exactness = state.assign_linear(variable(0, Sort::Integer), &whole_sum(weights), &Integer::ONE);
        let points = (0..27).map(|code| [code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1]);
        let image = |own: Weights| [1 + (0..COUNT).map(|at| weights[at] * own[at]).sum::<i64>(), own[1], own[2]];
        let images: Vec<Weights> = points.filter(|own| rows.iter().all(|row| row.holds(*own))).map(image).collect();
        for probe in (0..45).map(|code| [code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1]).chain(images.clone()) {
            let is_held = polyhedron(&point(probe), Sort::Integer).is_within(&state);
            prop_assert!(is_held == images.contains(&probe) || is_held && exactness != Some(Exactness::Exact));
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(10))]

    #[test]
    fn ill_conditioned_numbers_cost_no_point(
        rows in rows(ill_conditioned()),
        narrowing in (0..COUNT, small()),
        aims in prop::array::uniform3((0..COUNT, any::<bool>())),
        objective in weights(),
    ) {
        check_domain(&rows, narrowing, aims, None);
        prop_assert!(rank(claim(&polyhedron(&rows, Sort::Real), objective)) <= rank(truth(&rows, objective)));
    }

    #[test]
    fn a_join_loses_no_point_and_is_tight_on_octagonal_directions(
        ours in rows(small()),
        theirs in rows(small()),
        objective in weights(),
    ) {
        let (a, b) = (polyhedron(&ours, Sort::Real), polyhedron(&theirs, Sort::Real));
        let least = |objective| rank(truth(&ours, objective)).min(rank(truth(&theirs, objective)));
        let (joined, diagonal) = (a.join(&b), [objective[0].signum(), objective[1].signum(), 0]);
        prop_assert!(rank(claim(&joined, objective)) <= least(objective));
        prop_assert_eq!(rank(claim(&joined, diagonal)), least(diagonal));
        prop_assert!(rank(claim(&a.widen(&b), objective)) <= least(objective));
    }

    #[test]
    fn a_join_has_every_equation_of_its_points(points in prop::array::uniform3(weights())) {
        let joined = points.iter().fold(Polyhedron::bottom(), |all, own| all.join(&polyhedron(&point(*own), Sort::Real)));
        let [u, v] = [1, 2].map(|other| [0, 1, 2].map(|at| points[other][at] - points[0][at]));
        let normal = [0, 1, 2].map(|at| u[(at + 1) % 3] * v[(at + 2) % 3] - u[(at + 2) % 3] * v[(at + 1) % 3]);
        let level = Some(Rational::from((0..COUNT).map(|at| normal[at] * points[0][at]).sum::<i64>()));
        prop_assert_eq!(joined.bounds_of_sum(&sum(normal, Sort::Real)), (level.clone(), level));
    }
}

#[test]
fn polyhedra_obey_the_laws() {
    laws::element::<Polyhedron>().unwrap();
}

#[test]
#[ignore = "slow"]
fn slow_polyhedra_widen_lawfully() {
    laws::element_widening::<Polyhedron>().unwrap();
}

#[test]
fn widening_keeps_stable_relations_and_stops_at_thresholds() {
    let [x, y] = [0, 1].map(|at| variable(at, Sort::Integer));
    let thresholds = Thresholds::new([50]);
    let (mut state, mut history) = (Polyhedron::bottom(), Vec::new());
    for step in 0..30 {
        state = state.widen_with(&polyhedron(&point([step, 3 * step, 0]), Sort::Integer), &thresholds);
        history.push(state.bounds(y));
    }
    history.dedup();
    // The first sum to stop at 50 is x + y, and the last is x.
    assert_eq!(history[..3], [Hull::point(0), (0..=3).into(), (0..=37).into()]);
    assert_eq!(state.to_string(), "0 <= x0 <= 50, x2 = 0, 3*x0 - x1 = 0");
    let unbounded = state.widen(&polyhedron(&point([51, 153, 0]), Sort::Integer));
    assert_eq!(unbounded.bounds(x), Hull::from(0..));
    assert_eq!(unbounded.narrow(&state), state);
}

/// 17 lower bounds and 17 upper ones make more pairs than elimination may combine.
#[test]
#[ignore = "slow"]
fn slow_forgetting_beyond_the_budget_keeps_the_simplest_consequences() {
    let (middle, one) = (variable(100, Sort::Real), || Rational::ONE);
    let mut state = Polyhedron::top();
    for at in 0..34 {
        let (low, high) = if at < 17 { (Some(0.into()), None) } else { (None, Some(0.into())) };
        state.constrain(&[(one(), middle), ((-1).into(), variable(at, Sort::Real))], low, high);
    }
    let mut shadow = state.clone();
    shadow.forget_variable(middle);
    assert!(state.is_within(&shadow) && !shadow.variables().contains(&middle));
    let gap = [(one(), variable(17, Sort::Real)), ((-1).into(), variable(0, Sort::Real))];
    assert_eq!(shadow.bounds_of_sum(&gap), (Some(0.into()), None));
}

#[test]
fn the_sides_of_a_product_learn_from_each_other() {
    let [x, y] = [0, 1].map(|at| variable(at, Sort::Integer));
    let even = Congruence::enclose(&Hull::point(0)).join(&Congruence::enclose(&Hull::point(2)));
    let rows = [
        Row { weights: [3, -1, 0], low: Some(0), high: Some(0) },
        Row { weights: [1, 0, 0], low: Some(1), high: Some(5) },
    ];
    let both = ProductElement::new(polyhedron(&rows, Sort::Integer), StoreElement::from_iter([(x, even)]));
    assert_eq!(both.bounds(y), Hull::from(6..=12));
    let mut domain = ProductElement::<Polyhedron, StoreElement<Congruence>>::blank_domain();
    domain.embed_element(&both).unwrap();
    assert!(domain.element().is_within(&both));
}
