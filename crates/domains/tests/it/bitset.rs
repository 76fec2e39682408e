//! A bitset in each of its forms, and where one gives way to another, against a plain list of ranges.

use domains::Bitset;
use lattice_core::IntegerBinary::{Add, Multiply, Subtract};
use lattice_core::IntegerUnary::Negate;
use lattice_core::{Events, Failure, Hull, IntegerLattice, IntegerSet, Lattice, Narrowing, Split};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// Sorted ranges, with a gap between any two.
#[derive(Clone, Debug, PartialEq)]
struct Ranges(Vec<(i128, i128)>);

impl Ranges {
    fn new(ranges: impl IntoIterator<Item = (i128, i128)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        let mut merged: Vec<(i128, i128)> = Vec::new();
        for (low, high) in ranges {
            match merged.last_mut() {
                Some(last) if low <= last.1 + 1 => last.1 = last.1.max(high),
                _ => merged.push((low, high)),
            }
        }
        Self(merged)
    }

    fn points(values: impl IntoIterator<Item = i128>) -> Self {
        Self::new(values.into_iter().map(|value| (value, value)))
    }

    fn complement(&self) -> Self {
        let starts = [-FAR].into_iter().chain(self.0.iter().map(|range| range.1 + 1));
        Self::new(starts.zip(self.0.iter().map(|range| range.0 - 1).chain([FAR])))
    }

    fn union(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&other.0).copied())
    }

    fn intersection(&self, other: &Self) -> Self {
        self.complement().union(&other.complement()).complement()
    }

    fn negated(&self) -> Self {
        Self::new(self.0.iter().map(|(low, high)| (-high, -low)))
    }

    fn sum(&self, other: &Self) -> Self {
        Self::new(self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a.0 + b.0, a.1 + b.1))))
    }

    fn next(&self, value: i128) -> Option<i128> {
        self.0.get(self.0.partition_point(|range| range.1 < value)).map(|range| range.0.max(value))
    }

    fn previous(&self, value: i128) -> Option<i128> {
        self.0.iter().rfind(|range| range.0 <= value).map(|range| range.1.min(value))
    }

    fn ends(&self) -> Option<(i128, i128)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    fn count(&self) -> i128 {
        self.0.iter().map(|(low, high)| high - low + 1).sum()
    }

    fn set(&self) -> IntegerSet {
        self.0.iter().map(|&(low, high)| Hull::new(low, high)).collect()
    }

    fn bitset(&self) -> Bitset {
        self.set().into()
    }
}

/// Beyond every member of these tests.
const FAR: i128 = 1 << 100;

fn word(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// Ranges, ranges with holes and scattered values, whose spans lie on both sides of each limit.
fn shapes() -> impl Strategy<Value = Ranges> {
    let spans = [0, 1, 5, 30, 62, 63, 64, 65, 66, 127, 128, 129, 200, 1030, 16_383, 16_384, 17_000, 1 << 40];
    let places = prop_oneof![3 => vec(any::<u32>(), 0..4), 1 => vec(any::<u32>(), 75)];
    (select(spans.to_vec()), places, any::<bool>()).prop_map(|(span, places, is_dense)| {
        let inner = Ranges::points(places.into_iter().map(|place| (i128::from(place) * span) >> 32));
        let inner = if is_dense { inner.complement().intersection(&Ranges(vec![(0, span)])) } else { inner };
        inner.union(&Ranges::points([0, span]))
    })
}

/// Two shapes next to zero or to a limit of the machine's arithmetic. Most overlap or nearly touch.
fn pairs() -> impl Strategy<Value = [Ranges; 2]> {
    let origins = select(vec![0, 0, 0, 7, -40, 1000, -20_000, 1 << 61, -(1 << 61), 1 << 63, -(1_i128 << 63)]);
    let placed = || (shapes(), any::<bool>(), select(vec![-70, -2, -1, 0, 0, 0, 1, 2, 30]));
    let placed = || (placed(), prop::option::weighted(0.1, origins.clone()));
    (origins.clone(), [placed(), placed()]).prop_map(|(shared, shapes)| {
        shapes.map(|((shape, is_below, step), own)| {
            let origin = own.unwrap_or(shared);
            if is_below { shape.negated() } else { shape }.sum(&Ranges::points([origin + step]))
        })
    })
}

/// Asks the bitset everything, next to its ends and next to `near`.
#[track_caller]
fn assert_holds(bitset: &Bitset, expected: &Ranges, near: i128) {
    assert_eq!(bitset.members(), expected.set());
    assert_eq!(bitset.is_bottom(), expected.0.is_empty(), "{expected:?}");
    assert_eq!(*bitset, expected.bitset());
    assert_eq!(bitset.count(), expected.count().try_into().unwrap_or(u64::MAX), "{expected:?}");
    let Some((low, high)) = expected.ends() else { return };
    assert_eq!((bitset.lower(), bitset.upper()), (word(low), word(high)));
    let fitting = |member: Option<i128>| member.and_then(|member| i64::try_from(member).ok());
    for value in [low - 1, low, low + 1, near, high - 1, high, high + 1].map(word) {
        let (next, previous) = (expected.next(value.into()), expected.previous(value.into()));
        assert_eq!(bitset.contains(value), next == Some(value.into()), "{value} in {expected:?}");
        assert_eq!(bitset.next_member(value), fitting(next), "{value} in {expected:?}");
        assert_eq!(bitset.previous_member(value), fitting(previous), "{value} in {expected:?}");
    }
    let is_member = |value: i64| expected.next(value.into()) == Some(value.into());
    for base in [word(near), i64::MAX - 5] {
        let bits = (0..64).filter(|bit| base.checked_add(*bit).is_some_and(is_member)).map(|bit| 1 << bit);
        assert_eq!(bitset.window(base), bits.sum::<u64>(), "{base} in {expected:?}");
    }
    if let (Ok(base), Ok(_), true) = (i64::try_from(low), i64::try_from(low + 63), high - low < 64) {
        assert!(low < high || !bitset.can_put_back(base), "{expected:?}");
        let mut emptied = bitset.clone();
        assert_eq!(emptied.apply(Narrowing::WithoutAll { base, bits: u64::MAX }), Err(Failure));
        assert_eq!(emptied, *bitset);
    }
}

/// A narrowing, and the values that it allows.
fn narrowing(kind: u8, value: i64, bits: u64) -> (Narrowing, Ranges) {
    let at = i128::from(value);
    match kind {
        0 => (Narrowing::AtLeast(value), Ranges(vec![(at, FAR)])),
        1 => (Narrowing::AtMost(value), Ranges(vec![(-FAR, at)])),
        2 => (Narrowing::Exactly(value), Ranges::points([at])),
        3 if value.checked_add(63).is_some() => {
            let removed = Ranges::points((0..64).filter(|bit| bits >> bit & 1 == 1).map(|bit| at + bit));
            (Narrowing::WithoutAll { base: value, bits }, removed.complement())
        }
        _ => (Narrowing::Without(value), Ranges::points([at]).complement()),
    }
}

proptest! {
    #![proptest_config(crate::seeded(600))]

    #[test]
    fn meets_and_joins_are_exact([a, b] in pairs()) {
        let (x, y, common) = (a.bitset(), b.bitset(), a.intersection(&b));
        let near = b.0[b.0.len() / 2].0 - 1;
        assert_holds(&x.meet(&y), &common, near);
        assert_holds(&x.join(&y), &a.union(&b), near);
        prop_assert_eq!(x.restrict(&b.set()).members(), common.set());
        prop_assert_eq!(x.overlaps(&y), !common.0.is_empty());
        prop_assert_eq!(x == y, a == b);
        let rest = a.intersection(&Ranges::points([near]).complement());
        prop_assert_eq!(x.without(&near.into()).members(), rest.set());
        prop_assert_eq!(x == rest.bitset(), a == rest);
    }

    #[test]
    fn a_range_cuts_out_a_gap_or_its_edge([a, _] in pairs(), margins in [0..2_i128, 0..2]) {
        let gaps = a.0.windows(2).map(|pair| (pair[0].1 + 1 - margins[0], pair[1].0 - 1 + margins[1]));
        let (low, high) = gaps.max_by_key(|(low, high)| high - low).unwrap_or(a.0[0]);
        let (range, expected) = (Bitset::enclose(&Hull::new(low, high)), Ranges(vec![(low, high)]));
        assert_holds(&range, &expected, low);
        assert_holds(&a.bitset().meet(&range), &a.intersection(&expected), low);
    }

    #[test]
    fn a_split_is_a_partition([a, _] in pairs()) {
        let halves = a.bitset().split();
        prop_assert_eq!(halves.is_some(), a.count() > 1);
        if let Some((first, second)) = halves {
            prop_assert!(!first.is_bottom() && !second.is_bottom() && !first.overlaps(&second));
            prop_assert_eq!(first.join(&second).members(), a.set());
        }
    }

    #[test]
    fn narrowings_are_exact_and_say_what_changed(
        [mut expected, _] in pairs(),
        steps in vec((0..6_u8, 0..3, select(vec![-1, 0, 0, 0, 1, 2, 63, 64]), any::<u64>()), 6),
    ) {
        let mut bitset = expected.bitset();
        for (kind, anchor, step, bits) in steps {
            let (low, high) = expected.ends().unwrap();
            let value = match anchor {
                0 => low + step,
                1 => high - step,
                _ => expected.0[bits as usize % expected.0.len()].1 + step,
            };
            let (narrowing, allowed) = narrowing(kind, word(value), bits);
            let rest = expected.intersection(&allowed);
            let events = rest.ends().ok_or(Failure).map(|(from, to)| match rest == expected {
                true => Events::NONE,
                false => Events::change(from != low, to != high, from == to),
            });
            prop_assert_eq!(bitset.apply(narrowing), events, "{:?} on {:?}", narrowing, expected);
            if events.is_ok() {
                expected = rest;
            }
            assert_holds(&bitset, &expected, value - 3);
        }
    }

    #[test]
    fn a_value_that_is_put_back_brings_no_other_with_it(
        [mut expected, _] in pairs(),
        cuts in [0..4_i128, 0..4],
        steps in vec((any::<bool>(), 1..5_i128), 3),
    ) {
        // Moving a bound leaves stale bits beyond it.
        let (mut bitset, (low, high)) = (expected.bitset(), expected.ends().unwrap());
        for (kind, value) in [(0, low + cuts[0]), (1, high - cuts[1])] {
            let (narrowing, allowed) = narrowing(kind, word(value), 0);
            if bitset.apply(narrowing).is_ok() {
                expected = expected.intersection(&allowed);
            }
        }
        for (is_below, distance) in steps {
            let (low, high) = expected.ends().unwrap();
            let value = word(if is_below { low - distance } else { high + distance });
            bitset.put_back(value);
            expected = expected.union(&Ranges::points([value.into()]));
            assert_holds(&bitset, &expected, value.into());
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn sums_are_exact_within_the_budget_and_sound_beyond([a, b] in pairs(), step in -70..70_i128) {
        let b = b.sum(&Ranges::points([step - b.0[0].0]));
        let (x, y) = (a.bitset(), b.bitset());
        assert_holds(&Bitset::forward_unary(Negate, &x), &a.negated(), -a.0[0].1);
        for (operator, expected) in [(Add, a.sum(&b)), (Subtract, a.sum(&b.negated()))] {
            let (found, expected) = (Bitset::forward_binary(operator, &x, &y).members(), expected.set());
            prop_assert!(expected.is_subset(&found) && expected.hull() == found.hull(), "{operator:?}");
            prop_assert!(a.count() * b.count() > Bitset::BUDGET.into() || expected == found, "{operator:?}");
        }
    }
}

#[test]
fn a_sum_is_exact_on_as_many_pairs_as_the_budget() {
    let spaced = |count: i128, step: i128| Ranges::points((0..count).map(|index| index * step));
    assert_eq!(Bitset::BUDGET, 256 * 256);
    let (a, b) = (spaced(256, 2), spaced(256, 60));
    assert_holds(&Bitset::forward_binary(Add, &a.bitset(), &b.bitset()), &a.sum(&b), 0);
}

#[test]
fn a_sum_with_no_value_has_none() {
    let (none, range) = (Bitset::bottom(), Bitset::from(1..=5));
    assert!(Bitset::forward_binary(Add, &none, &range).is_bottom());
    assert!(Bitset::forward_binary(Subtract, &range, &none).is_bottom());
}

#[test]
fn no_exact_product_is_promised_beyond_the_budget() {
    assert!(!Bitset::multiplies_exactly(&[&Bitset::from(1..=100_000); 2]));
}

#[test]
fn a_bitset_shows_its_members() {
    assert_eq!(format!("{:?}", Bitset::from([1, 2, 70])), format!("{:?}", IntegerSet::from([1, 2, 70])));
}

#[test]
fn products_reach_beyond_the_plain_range() {
    for factor in [1 << 20, 1 << 30, 1 << 31, -(1 << 31), 1 << 62] {
        let (a, b) = ([(1 << 31) - 1, 1 << 31], [factor - 1, factor, factor + 2, factor / 2]);
        let expected = Ranges::points(a.into_iter().flat_map(|a| b.map(|b| a * b)));
        let [x, y] = [&a[..], &b[..]].map(|values| Ranges::points(values.iter().copied()).bitset());
        assert_holds(&Bitset::forward_binary(Multiply, &x, &y), &expected, 0);
    }
}

#[test]
fn every_narrowing_next_to_an_end_of_a_long_range_is_exact() {
    let range = Ranges(vec![(0, 200)]);
    for (kind, value) in (0..5).flat_map(|kind| [-1, 0, 1, 199, 200, 201].map(|value| (kind, value))) {
        let (mut bitset, (narrowing, allowed)) = (range.bitset(), narrowing(kind, value, 5));
        let rest = range.intersection(&allowed);
        assert_eq!(bitset.apply(narrowing).is_err(), rest.0.is_empty(), "{narrowing:?}");
        assert_holds(&bitset, if rest.0.is_empty() { &range } else { &rest }, value.into());
    }
}
