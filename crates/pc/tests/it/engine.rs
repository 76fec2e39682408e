//! Posting, restoring and interrupting, and the edges of the general form.

use std::time::Instant;

use domains::{Bitset, Interval, Store};
use lattice_core::{
    Domain, Formula, Formulas, Hull, IntegerLattice, Model, ModelError, Narrowing, Sort, Term, Terms,
};
use pc::{Cancellation, Disequality, Halt, Interrupt, Options, Pc};

fn intervals(model: &Model) -> Pc<Store<Interval>> {
    Pc::new(Store::new(), model).unwrap()
}

#[test]
fn a_repeated_variable_is_one_value() {
    for values in [Hull::from(0..=1_000_000_000_000_i64), Hull::from(..)] {
        let mut model = Model::new();
        let x = model.integer(values);
        for contradiction in [x.less_than(x), x.differs_from(x), (x + 1).at_most(x), (x * x).less_than(0)] {
            let mut pc = intervals(&model);
            pc.post(contradiction).unwrap();
            assert_eq!(pc.propagate(), Err(Halt::Failed));
        }
    }
}

#[test]
fn a_negated_atom_keeps_the_undefined_points() {
    let mut model = Model::new();
    let y = model.integer(-2..=2);
    model.post(!(6 / y).at_most(100));
    let mut pc = Pc::new(Store::<Bitset>::new(), &model).unwrap();
    pc.propagate().unwrap();
    assert!(pc.contains(y, 0));
    assert!(pc.narrow(y, Narrowing::Without(0)).is_err());
}

#[test]
fn a_term_can_be_included_in_any_element() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=3), model.integer([0, 10]));
    let mut pc = Pc::new(Store::<Bitset>::new(), &model).unwrap();
    pc.include(x + y, Bitset::from([1, 13, 20])).unwrap();
    pc.propagate().unwrap();
    assert_eq!(*pc.project(x), Bitset::from([1, 3]));
}

#[test]
fn only_the_dedicated_disequality_cuts_a_hole_between_variables() {
    let mut model = Model::new();
    let (x, y) = (model.integer(1..=5), model.integer(3..=3));
    model.post(x.differs_from(y));
    for (disequality, count) in [(Disequality::Dedicated, 4), (Disequality::Decomposed, 5)] {
        let mut options = Options::default();
        options.disequality = disequality;
        let mut pc = Pc::with_options(Store::<Bitset>::new(), &model, options).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.count(x), count);
    }
}

#[test]
fn restoring_takes_back_constraints_and_keeps_unfinished_work() {
    let mut model = Model::new();
    let flags = model.integers(6, 0..=1);
    let (x, y) = (model.integer(0..=9), model.integer(0..=9));
    model.post((2 * x + 3 * y).at_most(12));
    let mut pc = Pc::new(Store::<Bitset>::new(), &model).unwrap();
    for _ in 0..2 {
        pc.save();
        pc.post(Formula::any(&flags) & Term::sum(&flags).at_most(0) & flags[0].if_and_only_if(x.equals(3)))
            .unwrap();
        assert_eq!(pc.propagate(), Err(Halt::Failed));
        pc.restore();
    }
    pc.propagate().unwrap();
    assert_eq!((pc.upper(x), pc.upper(y)), (6, 4));
    flags.iter().for_each(|flag| pc.narrow(*flag, Narrowing::Exactly(0)).unwrap());
    assert!(pc.contains(x, 3));
}

#[test]
fn a_creeping_fixpoint_can_be_interrupted_and_resumed() {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=100_000), model.integer(0..=100_000));
    model.post(x.less_than(y) & y.less_than(x));
    let mut pc = intervals(&model);
    let cancellation = Cancellation::new();
    cancellation.cancel();
    for interrupt in
        [Interrupt::new().with_deadline(Instant::now()), Interrupt::new().with_cancellation(cancellation)]
    {
        pc.set_interrupt(interrupt);
        assert_eq!(pc.propagate(), Err(Halt::Interrupted));
    }
    pc.set_interrupt(Interrupt::new());
    assert_eq!(pc.propagate(), Err(Halt::Failed));
}

#[test]
fn a_pc_is_a_domain_for_another() {
    let mut inner = Model::new();
    let (x, y, z) = (inner.integer(0..=9), inner.integer(0..=9), inner.integer(0..=9));
    let mut outer = inner.clone();
    inner.post(x.less_than(y));
    outer.post(y.less_than(z));
    let mut pc = Pc::new(intervals(&inner), &outer).unwrap();
    pc.narrow(x, Narrowing::AtLeast(7)).unwrap();
    assert_eq!((pc.fixed(x), pc.fixed(y), pc.fixed(z)), (Some(7), Some(8), Some(9)));
}

#[test]
fn misuse_is_a_typed_error() {
    let refusal = |model: &Model| Pc::new(Store::<Interval>::new(), model).err();
    let (mut model, mut other) = (Model::new(), Model::new());
    let (x, stranger) = (model.integer(0..=9), other.integer(0..=9));
    assert_eq!(intervals(&model).post(stranger.equals(1)), Err(ModelError::ForeignVariable));
    assert_eq!(intervals(&model).post(x.equals(stranger)), Err(ModelError::ForeignVariable));
    assert_eq!(intervals(&model).post(x.equals(f64::NAN)), Err(ModelError::NotANumber));
    assert_eq!(intervals(&model).post((x % 2.5).equals(1)), Err(ModelError::WrongSort));
    model.real(0.0..=1.0);
    assert_eq!(refusal(&model), Some(ModelError::UnsupportedSort(Sort::Real)));
    other.real(f64::NAN..=1.0);
    assert_eq!(refusal(&other), Some(ModelError::NotANumber));
}

#[test]
fn deep_and_shared_expressions_need_no_stack_and_no_exponential_time() {
    let mut model = Model::new();
    let x = model.integer(-3..=3);
    let deep = (0..50_000).fold(Term::from(x), |term, _| term.absolute());
    let doubled = (0..100).fold(Term::from(x), |term, _| &term + &term);
    let both =
        (0..100).fold(
            x.at_least(2),
            |formula, depth| if depth % 2 == 0 { &formula & &formula } else { &formula | &formula },
        );
    model.post(deep.equals(2) & doubled.at_least(0) & both);
    let mut pc = intervals(&model);
    pc.propagate().unwrap();
    assert_eq!(pc.project(x).value(), Some(2.into()));
}

#[test]
fn restoring_takes_back_a_long_clause_and_keeps_an_earlier_one_on_the_same_literals() {
    let mut model = Model::new();
    let flags = [(); 6].map(|()| model.boolean());
    let any = |places: [usize; 4]| Formula::any(places.map(|place| Formula::from(flags[place])));
    model.post(any([0, 1, 2, 3]));
    let mut pc = intervals(&model);
    for (cleared, forced) in [([0, 1, 4], [0, 0]), ([0, 1, 2], [1, 0])] {
        pc.save();
        pc.post(any([0, 1, 4, 5])).unwrap();
        pc.restore();
        pc.save();
        cleared.iter().for_each(|place| pc.assume(flags[*place], Narrowing::Exactly(0)).unwrap());
        pc.propagate().unwrap();
        assert_eq!([pc.lower(flags[3]), pc.lower(flags[5])], forced);
        pc.restore();
    }
}

#[test]
fn a_formula_counts_as_its_truth_and_nested_connectives_deduce() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(0..=9));
    // The product is 1 only if both formulas hold, and the last sum leaves its formula open.
    let both = Formula::all([x.at_least(4), x.at_most(6)]);
    model.post((Term::from(both) * Term::from(!Formula::any([y.at_most(2), y.at_least(8)]))).equals(1));
    model.post((Term::from(z.at_least(5)) + z).at_least(1));
    let mut pc = intervals(&model);
    pc.propagate().unwrap();
    assert_eq!([x, y, z].map(|variable| pc.project(variable).hull()), [4..=6, 3..=7, 0..=9].map(Hull::from));
}

#[test]
fn an_element_is_defined_only_while_its_index_stays_in_the_array() {
    for (indices, least) in [(0..=2, 1), (0..=3, 0), (-1..=2, 0)] {
        let mut model = Model::new();
        let (index, holds, entries) = (model.integer(indices), model.boolean(), model.integers(3, 5..=7));
        model.post(Formula::from(holds).if_and_only_if(Term::element(entries, index).at_least(5)));
        let mut pc = intervals(&model);
        pc.propagate().unwrap();
        assert_eq!((pc.lower(holds), pc.upper(holds)), (least, 1));
    }
}

#[test]
fn an_exclusive_or_of_comparisons_decides_only_its_last_one() {
    let mut model = Model::new();
    let terms = model.integers(3, 0..=9);
    model.post(Formula::odd(terms.iter().map(|term| term.at_least(5))));
    let mut pc = intervals(&model);
    for (term, last) in terms.iter().zip([0..=9, 5..=9]) {
        pc.assume(*term, Narrowing::Exactly(7)).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.project(terms[2]).hull(), last.into());
    }
}
