//! The elements of the built-in domains against their laws, and the ways in which domains give and take them.

use treillis::domains::Congruence;
use treillis::lattice_core::laws;
use treillis::prelude::*;
use treillis_examples::analyser::Strided;

use super::concrete::variable;

fn obeys_the_laws<E: Element + Widen>() {
    laws::element::<E>().unwrap();
    laws::lattice(&laws::states::<E>()).unwrap();
    laws::element_widening::<E>().unwrap();
}

type Mixed = ProductElement<
    StoreElement<Interval>,
    ProductElement<StoreElement<RealInterval>, StoreElement<SetInterval>>,
>;

#[test]
fn stores_obey_the_laws() {
    obeys_the_laws::<StoreElement<Interval>>();
    obeys_the_laws::<StoreElement<Bitset>>();
    obeys_the_laws::<StoreElement<Congruence>>();
    obeys_the_laws::<StoreElement<RealInterval>>();
    obeys_the_laws::<StoreElement<SetInterval>>();
}

#[test]
fn octagons_obey_the_laws() {
    obeys_the_laws::<OctagonElement<i64>>();
    laws::element::<OctagonElement<f64>>().unwrap();
}

#[test]
fn products_lose_no_point() {
    laws::element::<Strided>().unwrap();
    laws::element::<Mixed>().unwrap();
}

#[test]
#[ignore = "slow"]
fn slow_products_obey_the_laws() {
    obeys_the_laws::<OctagonElement<f64>>();
    obeys_the_laws::<StoreElement<Reduced<Interval, Congruence>>>();
    obeys_the_laws::<Strided>();
    obeys_the_laws::<Mixed>();
    obeys_the_laws::<ProductElement<StoreElement<Bitset>, Strided>>();
}

#[test]
fn bitsets_and_sets_widen() {
    assert_eq!(Bitset::from([1, 5, 9]).widen(&Bitset::from([3])), Bitset::from([1, 2, 3, 4, 5, 9]));
    assert_eq!(Bitset::from([1, 5]).widen(&Bitset::from([7])).members().to_string(), "{1, 5..+inf}");
    laws::widen(&laws::elements::<Bitset>()).unwrap();
    laws::widen(&laws::elements::<SetInterval>()).unwrap();
    laws::widening_ends(|n| Bitset::from([0, 3 * n, 1 << 20])).unwrap();
    laws::widening_ends(|n| Bitset::from(n..)).unwrap();
    laws::widening_ends(|n| SetInterval::new(&(n..=5000).into(), &(-n..=5000).into())).unwrap();
    laws::widening_ends(|n| SetInterval::subsets_of(&(n..).into()).with_cardinality(&(..=5000 - n).into()))
        .unwrap();
}

#[test]
fn every_element_stops_at_thresholds() {
    fn check<E: Element + Widen>() {
        let x = variable(0);
        let range = |range: Hull| {
            let mut state = E::top();
            state.assume(x.within(range)).map(|_| state).unwrap()
        };
        let widening = Widening::new().with_delay(1).with_thresholds(Thresholds::new([-50, 50, 1 << 40]));
        let step = |step, next: Hull| widening.apply(step, &range((0..=9).into()), &range(next)).bounds(x);
        assert_eq!(step(0, Hull::point(10)), Hull::from(0..=10));
        assert_eq!(step(1, Hull::new(-1, 10)), Hull::from(-50..=50));
        assert_eq!(step(1, Hull::point(51)), Hull::from(0..=1_i64 << 40));
        assert_eq!(step(1, Hull::point(1_i64 << 41)), Hull::from(0..));
    }
    check::<StoreElement<Interval>>();
    check::<StoreElement<Bitset>>();
    check::<OctagonElement>();
    check::<Strided>();
}

#[test]
fn an_octagon_stays_exact_as_its_numbers_outgrow_doubles() {
    let [x, y, z] = [0, 1, 2].map(variable);
    let (mut shifted, mut chained) = (OctagonElement::<i64>::top(), OctagonElement::<i64>::top());
    shifted.assume(x.equals(y) & y.equals(1)).unwrap();
    chained.assume(x.within(0..=1)).unwrap();
    // Each step is small enough for doubles, and each doubling gives an odd number.
    let (step, mut expected) = ((1_i128 << 33) + 1, 1_i128);
    for _ in 0..40 {
        shifted.assign_term(x, x + step).unwrap();
        chained.assign_term(z, 2 * x + 1).unwrap();
        chained.assign_term(x, 2 * z + 1).unwrap();
        expected = 4 * expected + 3;
    }
    assert_eq!(shifted.project(SignedSum::difference(x, y)), Hull::point(40 * step));
    assert_eq!(chained.bounds(x).high(), Hull::point(expected).high());
    assert_eq!(shifted.join(&chained).bounds(x).low(), Hull::point(40 * step + 1).low());
}

#[test]
fn a_completion_gives_its_state_and_takes_one_back() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    model.post((x + 2).at_most(y) & (y.less_than(z) | z.less_than(x)));
    let mut pc = Pc::new(Product::<Octagon, Store<Bitset>>::default(), &model).unwrap();
    pc.propagate().unwrap();
    let root = pc.element();
    assert_eq!(root.variables(), [x, y, z], "the names of sums are left out");
    let [low, high] = [1, 6].map(|value| {
        pc.save();
        pc.narrow(x, Narrowing::Exactly(value)).and(pc.narrow(z, Narrowing::AtLeast(value))).unwrap();
        let state = pc.element();
        pc.restore();
        state
    });
    pc.save();
    pc.embed_element(&low.join(&high)).unwrap();
    assert_eq!(pc.project(x).members(), IntegerSet::from([1, 6]));
    assert_eq!(pc.element().first().project(SignedSum::difference(z, y)), Hull::from(1..=6));
    assert!(pc.embed_element(&low.meet(&high)).is_err() && pc.element().is_bottom());
    pc.restore();
    assert_eq!(pc.element(), root);
}
