//! The examples on congruences and known bits.

use treillis::consistency::{Level, Meaning, Universe};
use treillis::prelude::*;
use treillis_examples::congruence::{Strided, multiplication, refutes_parity};
use treillis_examples::known_bits::addresses;

#[test]
fn congruences_refute_what_intervals_cannot() {
    assert_eq!(refutes_parity::<Store<Interval>>(), Ok(false));
    assert_eq!(refutes_parity::<Store<Congruence>>(), Ok(true));
    assert_eq!(refutes_parity::<Store<Strided>>(), Ok(true));
    assert_eq!(refutes_parity::<Product<Store<Interval>, Store<Congruence>>>(), Ok(true));
}

#[test]
fn the_kit_reports_the_level_of_multiplication() {
    let (alone, strided) =
        (multiplication::<Store<Congruence>>().unwrap(), multiplication::<Store<Strided>>().unwrap());
    // A congruence is finite only when it is one value, so no box that could be enumerated has a choice in it.
    assert!(!alone.is_best() && alone.evidence().unknown().is_some(), "{alone}");
    assert_eq!(strided.level(), Some(Level::BoundsD));
    assert!(strided.is_best());
}

fn passes_the_kit<D: Domain + Default>() {
    let boxes = Universe::random([-3..=3, -3..=3, -6..=6], 6).with_holes().with_repeats();
    Meaning::new(|[a, b, c]| a * b == c).posted_as::<D>(|[a, b, c]| (a * b).equals(c)).assert_laws(&boxes);
    Meaning::new(|[a, b, c]| 2 * a + b <= c)
        .posted_as::<D>(|[a, b, c]| (a * 2 + b).at_most(c))
        .assert_laws(&boxes);
}

#[test]
fn the_propagators_pass_the_kit_on_each_lattice() {
    passes_the_kit::<Store<Congruence>>();
    passes_the_kit::<Store<Strided>>();
    passes_the_kit::<Product<Store<Interval>, Store<Congruence>>>();
    passes_the_kit::<Store<KnownBits>>();
}

#[test]
fn search_works_on_known_bits() {
    let (bits, found) = addresses().unwrap();
    assert!(bits.is_within(&KnownBits::new(0b11, 0b01)));
    assert_eq!(found, [1, 5, 9, 17, 21]);
}

#[test]
fn search_works_on_congruences() {
    let mut model = Model::new();
    let (x, y) = (model.integer(-20..=20), model.integer(-20..=20));
    model.post((x * 6 + y * 4).equals(10) & x.differs_from(y));
    let expected =
        (-20..=20).flat_map(|x| (-20..=20).filter(move |y| 6 * x + 4 * y == 10 && x != *y)).count();
    assert_eq!(
        Solver::new(Store::<Congruence>::new(), &model).unwrap().solutions().flatten().count(),
        expected
    );
}
