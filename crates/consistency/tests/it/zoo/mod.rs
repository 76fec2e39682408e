//! Awkward but lawful lattices of each sort, and the built-in domains, under the whole conformance check.
//!
//! Each domain compiles all of `Pc` again. So the lattices of one sort share a type, and differ in a closure operator
//! that each test sets for its own thread.

pub(crate) mod integers;
pub(crate) mod reals;
pub(crate) mod sets;

use consistency::Conformance;
use domains::{Bitset, Interval, Octagon, Product, RealInterval, Reduced, SetInterval, Store};
use lattice_core::{Domain, Hull, IntegerLattice, Value, laws};
use num_bigint::BigInt;

use crate::lattices::Parity;
use crate::{Bitsets, Intervals, effort};

/// Twice round the themes of a domain of integers, and once round those of a domain of all sorts.
const PROBLEMS: u32 = 72;

#[track_caller]
fn assert_conforms<V: Value>(conformance: Conformance<V>, seed: &str) {
    let seed = seed.bytes().map(u64::from).sum();
    let coverage = conformance.with_problems(effort(PROBLEMS) as usize).with_seed(seed).check().unwrap();
    assert_eq!(coverage.out_of_range(), 0, "{coverage}");
}

fn lattice<V: Value>() -> Conformance<V> {
    Conformance::of_lattice(laws::elements::<V>())
}

fn domain<D: Domain + Default>() -> Conformance {
    Conformance::of_domain(D::default)
}

macro_rules! conformance {
    ($($(#[$attribute:meta])* $test:ident: $conformance:expr;)*) => {$(
        #[test]
        $(#[$attribute])*
        fn $test() {
            assert_conforms($conformance, stringify!($test).trim_start_matches("slow_"));
        }
    )*};
}

fn integers(closure: integers::Closure) -> Conformance<integers::Closed<false>> {
    integers::choose(closure);
    lattice()
}

fn reals(closure: reals::Closure) -> Conformance<reals::Closed> {
    reals::choose(closure);
    lattice()
}

fn sets(closure: sets::Closure) -> Conformance<sets::Family<false>> {
    sets::choose(closure);
    lattice()
}

conformance! {
    intervals: lattice::<Interval>().with_widening();
    #[ignore = "slow"] slow_big_intervals: lattice::<Interval<BigInt>>().with_widening();
    #[ignore = "slow"] slow_bitsets: lattice::<Bitset>();
    #[ignore = "slow"] slow_intervals_with_parity: lattice::<Reduced<Interval, Parity>>();
    real_intervals: lattice::<RealInterval>().with_widening();
    #[ignore = "slow"] slow_set_intervals: lattice::<SetInterval>();
    #[ignore = "slow"] slow_octagons: domain::<Octagon>();
    #[ignore = "slow"] slow_octagons_with_bitsets: domain::<Product<Octagon, Bitsets>>();
    #[ignore = "slow"] slow_all_sorts_with_real_octagons: domain::<Product<Product<Intervals, Octagon<f64>>, Store<SetInterval>>>();

    integer_constants: integers(integers::constants);
    integer_top_and_bottom: integers(integers::top_and_bottom);
    #[ignore = "slow"] slow_integer_two_ranges: integers(integers::two_ranges);
    #[ignore = "slow"] slow_integer_lower_bounds: integers(integers::lower_bounds);
    #[ignore = "slow"] slow_integer_exact_sets: integers(integers::exact);
    #[ignore = "slow"] slow_integer_exact_sets_with_hooks: lattice::<integers::Closed<true>>();
    #[ignore = "slow"] slow_integer_parity: lattice::<Parity>();

    real_signs: reals(reals::signs);
    #[ignore = "slow"] slow_real_constants: reals(reals::constants);
    #[ignore = "slow"] slow_real_whole_bounds: reals(reals::whole_bounds);
    #[ignore = "slow"] slow_real_two_pieces: reals(reals::two_pieces);

    set_length_lex: sets(sets::length_lex);
    #[ignore = "slow"] slow_set_constants: sets(sets::constants);
    #[ignore = "slow"] slow_set_cardinalities: sets(sets::cardinalities);
    #[ignore = "slow"] slow_set_top_and_bottom: sets(sets::top_and_bottom);
    #[ignore = "slow"] slow_set_families_with_hooks: lattice::<sets::Family<true>>();
}

#[test]
#[ignore = "slow"]
fn slow_signs_blocks_and_real_unions_conform() {
    assert_conforms(integers(integers::signs), "integer_signs");
    assert_conforms(integers(integers::blocks), "integer_blocks");
    assert_conforms(lattice::<reals::Union>(), "real_unions_with_operators");
}

#[cfg(feature = "slow-tests")]
#[test]
#[ignore = "slow"]
fn slow_congruences_known_bits_and_unions_conform() {
    use domains::{Congruence, KnownBits, Union, ValueUnion};

    assert_conforms(lattice::<Reduced<Interval, Congruence>>().with_widening(), "congruences");
    assert_conforms(lattice::<Reduced<Interval, KnownBits>>().with_widening(), "known bits");
    assert_conforms(lattice::<Union<Interval, 2>>().with_widening(), "unions of intervals");
    assert_conforms(lattice::<ValueUnion<RealInterval>>().with_widening(), "unions of reals");
    assert_conforms(lattice::<ValueUnion<SetInterval>>().with_widening(), "unions of sets");
}

#[test]
fn intervals_of_32_bits_leave_larger_numbers_open() {
    let coverage = lattice::<Interval<i32>>().with_problems(300).check().unwrap();
    assert!((1..30).contains(&coverage.out_of_range()), "{coverage}");
}

#[test]
fn a_fault_that_no_law_meets_shows_in_a_problem() {
    // The laws draw their elements near zero.
    fn forgetful(set: lattice_core::IntegerSet) -> lattice_core::IntegerSet {
        let is_far = set.is_subset(&(-130..=-124).into()) && set.count() > 1;
        if is_far { set.values().skip(1).collect() } else { set }
    }
    let defect = integers(forgetful).with_problems(1000).check().unwrap_err().to_string();
    assert!(defect.starts_with("the laws hold, but on problem") && defect.contains("-12"), "{defect}");
}

#[test]
fn search_ends_where_the_chosen_value_is_no_member() {
    use lattice_core::{Model, Phase, ValueChoice, VariableChoice};
    for choice in [ValueChoice::Middle, ValueChoice::Median, ValueChoice::ExcludeMedian] {
        let mut model = Model::new();
        let x = model.integer(1..=7);
        model.search(Phase::new([x], VariableChoice::InputOrder, choice));
        let mut solver = search::Solver::new(Store::<Parity>::new(), &model).unwrap();
        solver.pc_mut().embed(x, &Parity::enclose(&Hull::point(1))).unwrap();
        solver.set_limits(search::Limits::new().with_nodes(1000));
        let found = solver.solutions().count();
        assert_eq!((found, solver.ending()), (4, Some(search::Ending::Complete)), "{choice:?}");
    }
}

#[test]
fn an_objective_too_large_to_compute_is_out_of_range_in_either_direction() {
    use lattice_core::{Model, Term, Terms};
    for exponent in [1_i64 << 31, (1 << 31) + 1] {
        let mut model = Model::new();
        let x = model.integer([exponent]);
        model.minimize(Term::from(-3).power(x));
        integers::choose(integers::top_and_bottom);
        assert!(
            search::Solver::new(Store::<integers::Closed<false>>::new(), &model).unwrap().solve().is_err()
        );
    }
}

/// Checks x ≤ `most` on a fixed value, or narrows and claims to be entailed without reading back.
struct AtMost {
    variable: lattice_core::Variable,
    most: i64,
    is_hasty: bool,
}

impl<D: lattice_core::Domain> pc::Propagator<D> for AtMost {
    fn propagate(&mut self, domain: &mut D, context: &mut pc::Context) -> lattice_core::Outcome<pc::Status> {
        domain.narrow(self.variable, lattice_core::Narrowing::AtMost(self.most))?;
        match context.value(domain, self.variable) {
            _ if self.is_hasty => Ok(pc::Status::Entailed),
            Some(value) if value > self.most.into() => Err(lattice_core::Failure),
            _ => Ok(pc::Status::Open),
        }
    }
}

#[test]
fn the_kit_checks_fixed_values_that_a_lattice_cannot_hold() {
    integers::choose(integers::signs);
    let passes = |most, is_hasty| {
        let check = consistency::Meaning::new(|[x]| x <= 4).propagated_by::<Store<integers::Closed<false>>>(
            move |pc, [variable]| pc.add(AtMost { variable, most, is_hasty }, [variable]).unwrap(),
        );
        check.laws(&consistency::Universe::exhaustive([2..=7])).is_ok()
    };
    assert_eq!([passes(4, false), passes(5, false), passes(4, true)], [true, false, false]);
}
