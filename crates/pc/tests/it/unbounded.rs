//! Guards and probes end, and keep their strength, on variables without bounds.

use std::time::{Duration, Instant};

use domains::{Congruence, OctagonElement, Store};
use lattice_core::{Hull, Integer, IntegerBinary, Lattice, Model, Terms, global};
use pc::{Interrupt, Options, Pc, Probing, Transfer};

#[test]
fn a_global_guard_sees_the_relations_of_an_octagon() {
    let mut model = Model::new();
    let [x, y, z] = [(); 3].map(|()| model.integer(..));
    for range in [Hull::top(), Hull::from(0..=300)] {
        let mut start = OctagonElement::<i64>::top();
        start.assume(x.within(range.clone()) & z.within(range) & x.at_most(y)).unwrap();

        let mut ordered = start.clone();
        ordered.assume(global::all_different([x, y, z])).unwrap();
        assert_eq!(ordered.bounds_of(y - x), Ok(Hull::from(1..)));

        start.assume(y.at_most(x)).unwrap();
        start.assume(global::all_different([x, y, z])).unwrap();
        assert!(start.is_bottom(), "{start}");
    }
}

#[test]
fn a_probe_gives_up_on_bounds_that_creep_inside_a_lifted_global() {
    let mut model = Model::new();
    let (x, is_on) = (model.integer(0..), model.boolean());
    model.post(global::lexicographic_less([x.maximum(0) * is_on], [x]));
    let mut options = Options::default();
    options.probing = Probing::Shaving;
    let mut pc = Pc::with_options(Store::<Congruence>::new(), &model, options).unwrap();
    pc.set_interrupt(Interrupt::new().with_deadline(Instant::now() + Duration::from_secs(120)));
    assert_eq!(pc.propagate(), Ok(()));
    assert!(pc.candidates(x).contains(1) && pc.candidates(is_on).contains(0));
}

#[test]
fn a_quotient_does_not_square_a_bound_for_ever() {
    // These are the rounds of x < x ÷ x. Products are exact up to 2¹⁶ bits.
    let mut x = Hull::from(2..);
    for _ in 0..20 {
        let quotient = IntegerBinary::Add.forward(&x, &Hull::point(1));
        x = IntegerBinary::Divide.backward(&quotient, &x, &x).0;
        assert!(x.low().finite().map(Integer::bits) <= Some((1 << 16) + 1));
    }
    assert_eq!(x.low().finite().map(Integer::bits), Some((1 << 16) + 1));
}
