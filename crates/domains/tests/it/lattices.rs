//! Every integer lattice obeys the laws, and the checks catch one that does not.

use domains::{Bitset, Interval};
use lattice_core::{Bound, Hull, Integer, IntegerLattice, IntegerSet, Lattice, Precision, Split, laws};
use num_bigint::BigInt;
use proptest::prelude::*;

/// Mostly small, and sometimes next to a limit of a representation.
fn bounds() -> impl Strategy<Value = Bound> {
    let edges = prop::sample::select(vec![64, 200, 1 << 14, 1 << 31, 1 << 61, 1_i128 << 63, 1 << 70]);
    prop_oneof![
        8 => (-12..12).prop_map(Bound::from),
        4 => (edges, any::<bool>(), -2..3_i128).prop_map(|(edge, up, step)| (if up { edge } else { -edge } + step).into()),
        1 => prop::sample::select(vec![Bound::NegativeInfinity, Bound::PositiveInfinity]),
    ]
}

pub(crate) fn hulls() -> impl Strategy<Value = Hull> {
    prop_oneof![
        (bounds(), bounds()).prop_map(|(a, b)| Hull::new(a.clone().min(b.clone()), a.max(b))),
        (bounds(), -1..4_i64).prop_map(|(low, width)| Hull::new(low.clone(), low.shifted(width))),
    ]
}

pub(crate) fn bitsets() -> impl Strategy<Value = Bitset> {
    prop::collection::vec(hulls(), 0..4).prop_map(|ranges| ranges.into_iter().collect::<IntegerSet>().into())
}

fn obeys<V: IntegerLattice + Split>(elements: &impl Strategy<Value = V>) {
    laws::lattice(elements).unwrap();
    laws::integer_lattice(elements).unwrap();
    laws::split(elements).unwrap();
}

#[test]
fn intervals_obey_the_laws() {
    obeys(&hulls());
    obeys(&hulls().prop_map(Interval::<i32>::from));
    obeys(&hulls().prop_map(Interval::<i64>::from));
    obeys(&hulls().prop_map(Interval::<BigInt>::from));
}

#[test]
pub(crate) fn bitsets_obey_the_laws() {
    obeys(&bitsets());
    laws::pseudo_complement(&bitsets()).unwrap();
}

#[test]
fn bounds_that_a_number_cannot_hold_round_outward() {
    let huge = Integer::from(1_i128 << 70);
    assert_eq!(Interval::<i64>::from(Hull::point(huge.clone())).hull(), Hull::from(i64::MAX..));
    assert_eq!(Interval::<i64>::from(Hull::point(-&huge)).hull(), Hull::from(..=i64::MIN));
    assert_eq!(Interval::<i64>::from(i64::MIN..=i64::MAX).hull(), Hull::from(i64::MIN..=i64::MAX));
    assert_eq!(Interval::<BigInt>::from(Hull::point(huge.clone())).value(), Some(huge));
}

/// Ranges that claim to hold holes.
#[derive(Clone, Debug, PartialEq)]
struct Boastful(Hull);

impl Lattice for Boastful {
    fn top() -> Self {
        Self(Hull::top())
    }
    fn bottom() -> Self {
        Self(Hull::bottom())
    }
    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }
    fn join(&self, other: &Self) -> Self {
        Self(self.0.join(&other.0))
    }
}

impl IntegerLattice for Boastful {
    const PRECISION: Precision = Precision::Exact;
    fn hull(&self) -> Hull {
        self.0.clone()
    }
    fn enclose(hull: &Hull) -> Self {
        Self(hull.clone())
    }
}

#[test]
fn a_false_promise_of_precision_is_caught() {
    let elements = hulls().prop_map(Boastful);
    laws::lattice(&elements).unwrap();
    assert!(laws::integer_lattice(&elements).unwrap_err().to_string().contains("exact join"));
}
