//! A store restores wide elements exactly, and keeps little to do so.

use domains::{Bitset, Interval, Store};
use lattice_core::{Domain, Hull, IntegerLattice, IntegerSet, Lattice, Model, Narrowing, Value, Variable};
use proptest::collection::vec;
use proptest::prelude::*;

fn store_of<V: Value>(count: usize, values: &IntegerSet) -> (Store<V>, Vec<Variable>) {
    let (mut store, variables) = (Store::<V>::new(), Model::new().integers(count, ..));
    for &variable in &variables {
        store.declare(variable);
        store.embed(variable, &V::Integer::top().restrict(values)).unwrap();
    }
    (store, variables)
}

/// Ranges and sets with holes, at the sizes where a bitset changes its form, and beyond 32 bits.
fn sets() -> impl Strategy<Value = IntegerSet> {
    let starts = prop::sample::select(vec![-40, i64::from(i32::MAX) - 500]);
    let spans = prop::sample::select(vec![66, 140, 1026, 16_386, 17_000, 1_000_000]);
    (starts, spans, prop::sample::select(vec![0, 1, 3, 65, 66])).prop_map(|(start, span, holes)| {
        let holes = (1..=holes).map(|hole| start + hole * span / (holes + 1)).collect::<IntegerSet>();
        holes.complement().intersection(&(start..=start + span).into())
    })
}

/// Holds a store to a stack of plain sets.
fn walk<V: Value>(values: &IntegerSet, steps: &[(u8, u32)]) -> Result<(), TestCaseError> {
    let (mut store, variables) = store_of::<V>(1, values);
    let x = variables[0];
    let (mut expected, mut saved, mut copies) = (store.project(x).members(), Vec::new(), Vec::new());
    for &(kind, number) in steps {
        let (low, high) = expected.hull().to_i64().unwrap();
        let (inside, near) = (low + i64::from(number) % (high - low + 1), i64::from(number % 70));
        let narrowing = match kind {
            0..4 => {
                store.save();
                saved.push(expected.clone());
                None
            }
            4..7 => {
                store.restore();
                expected = saved.pop().unwrap_or(expected);
                None
            }
            // A copy shares the bits, and must not see them change.
            7 => {
                copies.push((store.project(x).into_owned(), expected.clone()));
                None
            }
            8..11 => Some(Narrowing::Without(low)),
            11..14 => Some(Narrowing::Without(high)),
            14..17 => Some(Narrowing::Without(inside)),
            17 => Some(Narrowing::WithoutAll { base: low - 2, bits: u64::from(number & number >> 9) }),
            18 => Some(Narrowing::WithoutAll { base: inside, bits: u64::from(number & number >> 9) }),
            19 => Some(Narrowing::AtLeast(low + near)),
            _ => Some(Narrowing::AtMost(high - near)),
        };
        let rest = narrowing.map(|narrowing| expected.intersection(&narrowing.into()));
        if let Some((narrowing, rest)) = narrowing.zip(rest).filter(|(_, rest)| !rest.is_empty()) {
            store.narrow(x, narrowing).unwrap();
            expected = if V::Integer::PRECISION.holds_holes() { rest } else { rest.hull().into() };
        }
        prop_assert_eq!(&store.project(x).members(), &expected);
        prop_assert_eq!(store.count(x), expected.count());
        prop_assert_eq!(&*store.project(x), &V::Integer::top().restrict(&expected));
    }
    prop_assert!(copies.iter().all(|(copy, members)| copy.members() == *members));
    Ok(())
}

proptest! {
    #![proptest_config(crate::seeded(250))]

    #[test]
    fn removed_values_come_back(values in sets(), steps in vec((0..21_u8, any::<u32>()), 50)) {
        walk::<Bitset>(&values, &steps)?;
        walk::<Interval>(&values, &steps)?;
    }
}

#[test]
fn a_set_is_the_same_as_bits_and_as_ranges() {
    let holes = |count: i64| (1..=count).map(|hole| 3 * hole).collect::<IntegerSet>().complement();
    let with_holes = |count| Bitset::from(0..=50_000).restrict(&holes(count));
    let (bits, ranges) =
        (with_holes(400).meet(&Bitset::from(1190..)), with_holes(0).meet(&Bitset::from(1190..)));
    let ranges = ranges.restrict(&IntegerSet::from([1191, 1194, 1197, 1200]).complement());
    assert_eq!(bits, ranges);
    assert_eq!(ranges, bits);
    assert_ne!(bits, ranges.restrict(&IntegerSet::from(Hull::point(7000)).complement()));
    assert_eq!(bits.join(&ranges), bits.meet(&ranges));
}

/// The bytes that a store keeps for each value, when it loses one from each variable at each level.
fn bytes_for_each_removal<V: Value>(span: i64, narrowing: impl Fn(i64) -> Narrowing) -> usize {
    let (mut store, variables) = store_of::<V>(32, &(0..span).into());
    for level in 0..250 {
        store.save();
        variables.iter().for_each(|variable| store.narrow(*variable, narrowing(level)).unwrap());
    }
    assert!(variables.iter().all(|variable| store.count(*variable) == span as u64 - 250));
    store.memory() / (32 * 250)
}

#[test]
fn the_trail_holds_no_copy_of_a_wide_element_that_loses_one_value() {
    assert!(bytes_for_each_removal::<Interval>(2000, Narrowing::Without) < 10);
    assert!(bytes_for_each_removal::<Bitset>(2000, Narrowing::Without) < 10);
    for span in [2000, 20_000, 1 << 30] {
        assert!(bytes_for_each_removal::<Bitset>(span, |level| Narrowing::Without(7 * level + 1)) < 10);
    }
    let in_a_window = |level| Narrowing::WithoutAll { base: 7 * level, bits: 2 };
    assert!(bytes_for_each_removal::<Bitset>(2000, in_a_window) < 10);
}
