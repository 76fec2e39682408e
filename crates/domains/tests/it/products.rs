//! Products of domains and of lattices.

use domains::{Bitset, Interval, Octagon, Product, RealInterval, Reduced, SetInterval, Store};
use lattice_core::{Domain, Hold, Hull, IntegerLattice, IntegerSet, Model, Narrowing, Precision, laws};
use proptest::prelude::*;

use crate::lattices::{bitsets, hulls};
use crate::octagon::{Sum, steps, variable, walk};
use crate::seeded;

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_reduced_product_is_as_tight_as_its_octagon(steps in steps()) {
        walk(Product::<Octagon, Store<Bitset>>::default(), &Sum::pairs(), &steps);
        type Nested = Product<Product<Store<RealInterval>, Store<Interval<i32>>>, Product<Store<Bitset>, Octagon>>;
        walk(Nested::default(), &Sum::pairs(), &steps);
    }
}

#[test]
fn reduced_lattices_obey_the_laws() {
    let elements = (hulls(), bitsets()).prop_map(|(hull, set)| Reduced::<Hull, Bitset>::new(hull, set));
    laws::lattice(&elements).unwrap();
    laws::integer_lattice(&elements).unwrap();
}

#[test]
fn holes_and_differences_feed_each_other_to_a_fixpoint() {
    let (x, y) = (variable(0), variable(1));
    let mut product = Product::<Octagon, Store<Bitset>>::default();
    for (variable, step) in [(x, 7), (y, 11)] {
        product.declare(variable);
        let multiples: IntegerSet = (1..=100).filter(|value| value % step == 0).collect();
        product.embed(variable, &product.project(variable).restrict(&multiples)).unwrap();
    }
    assert_eq!(product.absorb(&[(1.into(), x), ((-1).into(), y)], &Hull::point(0)), Ok(Hold::Wholly));
    assert_eq!((product.first().fixed(x), product.second().fixed(y)), (Some(77), Some(77)));
}

#[test]
fn each_sort_goes_to_the_side_that_holds_it() {
    type Mixed = Product<Store<RealInterval>, Product<Store<Interval>, Store<SetInterval>>>;
    assert_eq!(<Mixed as Domain>::Integer::PRECISION, Precision::Convex);
    let mut model = Model::new();
    let (x, r, s) = (model.integer(..), model.real(0.0..=1.0), model.set(..));
    let mut mixed = Mixed::default();
    [x, r, s].into_iter().for_each(|variable| mixed.declare(variable));
    let (range, sets) = (RealInterval::new(0.5, 3.5).unwrap(), SetInterval::subsets_of(&(1..=3).into()));
    mixed.embed_real(x, range).unwrap();
    mixed.embed_real(r, range).unwrap();
    mixed.embed_set(s, &sets).unwrap();
    let mut changes = Vec::new();
    mixed.take_changes(&mut changes);
    assert_eq!(changes.iter().map(|change| change.variable).collect::<Vec<_>>(), [r, x, s]);

    mixed.save();
    mixed.embed_set(s, &sets.including(&2.into())).unwrap();
    assert!(mixed.narrow(x, Narrowing::AtLeast(4)).is_err());
    mixed.restore();
    assert_eq!(
        (mixed.project(x).hull(), mixed.project_real(r), mixed.project_set(s)),
        (Hull::from(1..=3), range, sets)
    );
}
