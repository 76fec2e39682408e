//! Guards on variables that are unbounded or very wide, which is the normal case in a program.

use treillis::lattice_core::Sort;
use treillis::prelude::*;
use treillis_examples::analyser::Strided;

use super::concrete::{Holds, Point, variable};

/// Each global constraint and its negation keeps a point that satisfies it.
fn keeps_a_witness<E: Holds>() {
    let [x, y, z] = [0, 1, 2].map(variable);
    let tasks = || [(x, Term::from(y)), (z, 2.into())];
    let globals: [(Formula, Point, Point); 11] = [
        (global::all_different([x, y, z]), [7, 0, 900], [7, 7, 0]),
        (global::table([x, y], [[1, 5], [2, 7]]), [2, 7, 900], [2, 5, 0]),
        (global::cumulative(tasks().map(|(start, length)| (start, length, 2)), 3), [0, 90, 90], [0, 90, 5]),
        (global::disjunctive(tasks(), global::Empty::Anywhere), [0, 90, 90], [0, 90, 5]),
        (global::circuit([x, y, z]), [1, 2, 0], [0, 2, 1]),
        (global::inverse([x, y], [z, y]), [0, 1, 0], [5, 5, 5]),
        (global::cardinality([x, y], [(4, z)]), [4, 900, 1], [4, 4, 1]),
        (global::count([x, y], z, 2), [900, 900, 900], [900, 0, 900]),
        (global::lexicographic_less([x, y], [y, z]), [5, 5, 900], [900, 5, 5]),
        (global::maximum([x, y], z), [5, 900, 900], [5, 900, 5]),
        (x.power(y).equals(z) & (x * y).less_than(z), [3, 4, 81], [3, 4, 80]),
    ];
    for range in [Hull::top(), Hull::from(0..), Hull::from(0..=1_i64 << 40)] {
        let mut start = E::top();
        start.assume(Formula::all([x, y, z].map(|own| own.within(range.clone())))).unwrap();
        for (at, (formula, solution, violation)) in globals.iter().enumerate() {
            for (guard, witness) in [(formula.clone(), solution), (!formula, violation)] {
                let mut state = start.clone();
                state.assume(guard).unwrap();
                assert!(
                    state.holds(witness),
                    "constraint {at} on {range} gives {state}, which lacks {witness:?}"
                );
            }
        }
    }
}

#[test]
fn every_kind_of_global_is_a_guard_on_unbounded_integers() {
    keeps_a_witness::<StoreElement<Interval>>();
    keeps_a_witness::<StoreElement<Bitset>>();
    keeps_a_witness::<Strided>();
}

#[test]
fn a_loop_over_sets_and_reals_has_an_invariant() {
    type Sets = StoreElement<SetInterval>;
    type State = ProductElement<StoreElement<Interval>, ProductElement<StoreElement<RealInterval>, Sets>>;
    let [seen, other] = [0, 1].map(|index| Variable::new(index, Sort::Set));
    let (level, item) = (Variable::new(2, Sort::Real), Variable::new(3, Sort::Integer));
    let mut start = State::top();
    start.assign_term(seen, IntegerSet::from([0])).unwrap();
    start.assign_term(level, 0.0).unwrap();
    let widening = Widening::new().with_thresholds(Thresholds::default().with_reals([2.5]));
    let iterator = FixpointIterator::new().with_widening(widening).with_descending_passes(0);
    let invariants = iterator.run(&vec![vec![0]], [(0, start)], |_, before| {
        let mut state = before.clone();
        state
            .assume(
                other.has_member(item) & other.subset_of(IntegerSet::from(1..=9)) & seen.differs_from(other),
            )
            .unwrap();
        state.assume(seen.less_than(other) | other.less_than(seen)).unwrap();
        state.assign_term(seen, seen.union(other)).unwrap();
        state.assign_term(level, level * 0.5 + 1.0).unwrap();
        state
    });
    let (reals, sets) = (invariants.at(0).second().first(), invariants.at(0).second().second());
    assert_eq!(reals.get(level), RealInterval::new(0.0, 2.5).unwrap());
    assert_eq!((sets.get(seen).lower(), sets.get(seen).upper()), ([0].into(), (0..).into()));
}
