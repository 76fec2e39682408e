//! Set intervals against the enumeration of their sets.

use std::collections::BTreeSet;

use domains::SetInterval;
use lattice_core::{Hull, IntegerSet, Lattice, SetBinary, Split};
use proptest::prelude::*;

use crate::seeded;

/// On both sides of each end of the members that are held as bits.
const UNIVERSE: [i64; 4] = [-1, 0, 127, 128];
type Set = BTreeSet<i64>;

fn set(mask: u8) -> Set {
    (0..UNIVERSE.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| UNIVERSE[bit]).collect()
}

fn plain(set: &Set) -> IntegerSet {
    set.iter().copied().collect()
}

/// An interval, its sets, and whether its sizes are free.
fn described() -> impl Strategy<Value = (SetInterval, Vec<Set>, bool)> + Clone {
    let sizes = prop_oneof![Just((0, 4)), (0..4_usize, 0..3_usize).prop_map(|(low, more)| (low, low + more))];
    (any::<[u8; 4]>(), sizes).prop_map(|([a, b, c, d], (fewest, most))| {
        let (lower, upper) = (set(a & b & (c | d)), set(c | d));
        let interval =
            SetInterval::new(&plain(&lower), &plain(&upper)).with_cardinality(&Hull::new(fewest, most));
        let fits =
            |set: &Set| lower.is_subset(set) && set.is_subset(&upper) && (fewest..=most).contains(&set.len());
        (interval, (0..16).map(set).filter(fits).collect(), (fewest, most) == (0, 4))
    })
}

fn intervals() -> impl Strategy<Value = SetInterval> + Clone {
    described().prop_map(|(interval, ..)| interval)
}

fn best<'a>(sets: impl Iterator<Item = &'a Set>) -> SetInterval {
    sets.fold(SetInterval::bottom(), |best, set| best.join(&SetInterval::point(&plain(set))))
}

fn assert_encloses(found: &SetInterval, best: &SetInterval, is_tight: bool) {
    assert!(best.is_within(found), "{found:?} lost some of {best:?}");
    if is_tight && !best.is_bottom() {
        assert_eq!((found.lower(), found.upper()), (best.lower(), best.upper()));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn an_interval_is_the_least_one_around_its_sets((interval, sets, _) in described(), removed in 0..16_u8) {
        assert_eq!(interval, best(sets.iter()));
        for set in (0..16).map(set) {
            assert_eq!(interval.contains(&plain(&set)), sets.contains(&set));
        }
        let rest = interval.without(&SetInterval::point(&plain(&set(removed))));
        assert_eq!(rest, best(sets.iter().filter(|kept| **kept != set(removed))));
        match interval.split() {
            Some((a, b)) => assert!(sets.iter().all(|set| a.contains(&plain(set)) != b.contains(&plain(set)))),
            None => assert!(sets.len() <= 1),
        }
    }

    #[test]
    fn operators_keep_every_solution((x, xs, free_x) in described(), (y, ys, free_y) in described(), (z, zs, free_z) in described()) {
        type Meaning = fn(&Set, &Set) -> Set;
        let meanings: [(SetBinary, Meaning); 4] = [
            (SetBinary::Union, |a, b| a | b),
            (SetBinary::Intersection, |a, b| a & b),
            (SetBinary::Difference, |a, b| a - b),
            (SetBinary::SymmetricDifference, |a, b| a ^ b),
        ];
        for (operator, meaning) in meanings {
            let triples: Vec<_> = xs.iter().flat_map(|a| ys.iter().map(move |b| (a, b, meaning(a, b)))).collect();
            assert_encloses(&operator.forward(&x, &y), &best(triples.iter().map(|triple| &triple.2)), free_x && free_y);
            let solutions = triples.iter().filter(|triple| zs.contains(&triple.2));
            let (left, right) = operator.backward(&z, &x, &y);
            assert!(left.is_within(&x) && right.is_within(&y));
            assert_encloses(&left, &best(solutions.clone().map(|triple| triple.0)), free_x && free_y && free_z);
            assert_encloses(&right, &best(solutions.map(|triple| triple.1)), free_x && free_y && free_z);
        }
    }

    #[test]
    fn sets_are_ordered_as_sorted_lists((x, xs, free_x) in described(), (y, ys, free_y) in described(), strictly: bool) {
        let pairs = xs.iter().flat_map(|a| ys.iter().map(move |b| (a, b)));
        let is_ordered = |(a, b): &(&Set, &Set)| if strictly { a.iter().lt(b.iter()) } else { a.iter().le(b.iter()) };
        let (left, right) = x.ordered_before(&y, strictly);
        assert_encloses(&left, &best(pairs.clone().filter(is_ordered).map(|pair| pair.0)), free_x && free_y);
        assert_encloses(&right, &best(pairs.clone().filter(is_ordered).map(|pair| pair.1)), free_x && free_y);
        for pair in pairs.take(12) {
            let (a, b) = (SetInterval::point(&plain(pair.0)), SetInterval::point(&plain(pair.1)));
            assert_eq!(a.may_come_before(&b, strictly), is_ordered(&pair));
        }
    }
}

#[test]
fn a_huge_universe_costs_by_its_ranges() {
    let huge = SetInterval::subsets_of(&(i64::MIN..=i64::MAX).into());
    assert!(huge.including(&i64::MAX.into()).with_cardinality(&Hull::from(..=1)).is_point());
    let all = SetInterval::point(&huge.upper());
    assert_eq!(SetBinary::Difference.forward(&all, &all).value(), Some(IntegerSet::default()));
    assert!(all.is_within(&huge) && huge.split().is_some() && SetInterval::top().split().is_some());
    assert!(SetInterval::point(&(0..).into()).is_bottom());
}

#[test]
fn set_intervals_obey_the_laws() {
    lattice_core::laws::lattice(&intervals()).unwrap();
    lattice_core::laws::split(&intervals()).unwrap();
}
