//! The linear domain by itself.

use domains::{Congruence, Interval, Linear, Octagon, Product, Store};
use lattice_core::{
    Aim, Atom, Budget, Column, Domain, Hull, Integer, Model, Narrowing, Outcome, Rational, RealInterval,
    Relaxation, Variable, laws,
};

fn tighten(domain: &mut impl Domain, aim: Aim) -> Outcome<bool> {
    domain.tighten(aim, &mut Budget::new(1 << 24))
}

fn integers<D: Domain, const N: usize>(domain: &mut D, range: Hull) -> [Variable; N] {
    let mut model = Model::new();
    let variables = [(); N].map(|()| model.integer(..));
    for variable in variables {
        domain.declare(variable);
        domain.embed(variable, &lattice_core::IntegerLattice::enclose(&range)).unwrap();
    }
    variables
}

fn sum<const N: usize>(weights: [i64; N], variables: [Variable; N]) -> Vec<(Integer, Variable)> {
    weights.map(Integer::from).into_iter().zip(variables).collect()
}

#[test]
fn it_obeys_the_laws_alone_and_in_products() {
    laws::domain(Linear::new).unwrap();
    laws::domain(Product::<Product<Octagon, Linear>, Store<Congruence>>::default).unwrap();
}

#[test]
fn a_cycle_of_sums_fails_on_ranges_of_any_size() {
    let huge = Integer::from(10).pow(40);
    for range in
        [Hull::new(0, 1000), Hull::new(0, 1_i64 << 62), Hull::new(-&huge, huge), (0..).into(), (..).into()]
    {
        for limit in [-1, 0] {
            let mut domain = Product::<Store<Interval<num_bigint::BigInt>>, Linear>::default();
            let variables = integers(&mut domain, range.clone());
            for weights in [[7, -3, -4], [-5, 8, -3], [-1, -10, 11]] {
                domain.absorb(&sum(weights, variables), &(..=limit).into()).unwrap();
            }
            assert_eq!(tighten(&mut domain, Aim::Failure).is_err(), limit < 0, "{range:?}");
        }
    }
}

#[test]
fn reduced_costs_narrow_and_a_restore_drops_the_rows() {
    let mut linear = Linear::new();
    let [x, y, z, cost] = integers(&mut linear, (0..=100).into());
    linear.absorb(&sum([2, 3, 7, -1], [x, y, z, cost]), &Hull::point(0)).unwrap();
    linear.save();
    linear.absorb(&sum([1, 1, 1], [x, y, z]), &(10..).into()).unwrap();
    linear.narrow(cost, Narrowing::AtMost(26)).unwrap();
    tighten(&mut linear, Aim::Lower(cost)).unwrap();
    // cost = 2(x + y + z) + y + 5z
    assert_eq!([linear.lower(cost), linear.upper(y), linear.upper(z)], [20, 6, 1]);
    linear.restore();
    tighten(&mut linear, Aim::Lower(cost)).unwrap();
    assert_eq!(linear.lower(cost), 0);
}

#[test]
fn decimal_coefficients_bound_reals_that_have_no_bounds() {
    let mut model = Model::new();
    let [x, y] = [(); 2].map(|()| model.real(f64::NEG_INFINITY..=f64::INFINITY));
    let (mut linear, mut relaxation) = (Linear::new(), Relaxation::new());
    let decimal = |text| Rational::from_decimal(text).unwrap();
    for (own, other) in [(x, y), (y, x)] {
        linear.declare(own);
        let terms = [(decimal("0.3"), Column::Variable(own)), (decimal("-0.1"), Column::Variable(other))];
        relaxation.require(terms, None, Some(decimal("0.7")));
    }
    linear.absorb_relaxation(&relaxation).unwrap();
    tighten(&mut linear, Aim::Upper(x)).unwrap();
    assert!((3.5..3.5 + 1e-12).contains(&linear.project_real(x).high()), "{}", linear.project_real(x));
    linear.embed_real(y, RealInterval::new(3.5, 9.0).unwrap()).unwrap();
    assert!(tighten(&mut linear, Aim::Failure).is_ok());
}

#[test]
fn cliques_close_the_gap_of_pairwise_conflicts() {
    let mut linear = Linear::new();
    let [a, b, c, d, e, total] = integers(&mut linear, (0..=9).into());
    let truths = [a, b, c, d, e].map(|x| (Rational::ONE, Column::Truth(Atom::equal(x, 4))));
    let mut relaxation = Relaxation::new();
    for (i, j) in (0..5).flat_map(|i| (0..i).map(move |j| (i, j))) {
        relaxation.require([truths[i].clone(), truths[j].clone()], None, Some(1.into()));
    }
    relaxation.require(
        truths.into_iter().chain([((-1).into(), Column::Variable(total))]),
        Some(0.into()),
        None,
    );
    linear.absorb_relaxation(&relaxation).unwrap();
    tighten(&mut linear, Aim::Upper(total)).unwrap();
    // Without cuts each truth could be a half.
    assert_eq!(linear.upper(total), 1);
}

#[test]
fn a_name_follows_its_sum() {
    let mut linear = Linear::new();
    let [x, y, z] = integers(&mut linear, (0..=9).into());
    let name = Variable::new(3, lattice_core::Sort::Integer);
    linear.track(name, &sum([1, 2, 3], [x, y, z])).unwrap();
    linear.narrow(z, Narrowing::AtLeast(2)).unwrap();
    assert_eq!((linear.lower(name), linear.upper(name)), (6, 54));
    linear.narrow(name, Narrowing::AtMost(11)).unwrap();
    assert_eq!([x, y, z].map(|own| linear.upper(own)), [5, 2, 3]);
    linear.absorb(&sum([1, 1], [x, y]), &(3..).into()).unwrap();
    tighten(&mut linear, Aim::Lower(name)).unwrap();
    assert_eq!(linear.lower(name), 9);
}
