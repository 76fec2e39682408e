//! Contractors and shaving on a domain.

use domains::{Interval, Store};
use lattice_core::{Domain, Model, RealInterval, Terms};
use pc::real::{Contracting, Hc4, Resolution, System, Tolerance, shave};
use pc::{Options, Pc};

/// The upper bound of x in [0, 1024], when a contractor alone knows that x ≤ `bound`.
fn contracted_bound(bound: f64, real_progress: Option<Tolerance>) -> f64 {
    let mut model = Model::new();
    let x = model.real(0.0..=1024.0);
    let mut options = Options::default();
    options.real_progress = real_progress.unwrap_or(options.real_progress);
    let mut pc = Pc::with_options(Store::<RealInterval>::new(), &model, options).unwrap();
    model.post(x.at_most(bound));
    let system = System::relaxation(&model).unwrap();
    pc.add(Contracting::new(&system, Hc4::new(&system)), system.variables().to_vec()).unwrap();
    pc.propagate().unwrap();
    pc.project_real(x).high()
}

#[test]
fn a_contractor_narrows_only_by_the_progress_that_the_options_ask() {
    assert_eq!(contracted_bound(1000.0, None), 1000.0);
    assert_eq!(contracted_bound(1000.0, Some(Tolerance::new(0.1))), 1024.0);
    assert_eq!(contracted_bound(1023.5, None), 1024.0);
    assert_eq!(contracted_bound(1023.5, Some(Tolerance::EXACT)), 1023.5);
}

#[test]
fn shaving_solves_what_propagation_leaves_and_refutes_what_it_misses() {
    let mut model = Model::new();
    let (x, y) = (model.real(0.0..=10.0), model.real(0.0..=10.0));
    model.post((x + y).equals(10.0) & (x - y).equals(2.0));
    let mut pc = Pc::new(Store::<RealInterval>::new(), &model).unwrap();
    pc.propagate().unwrap();
    assert!(pc.project_real(x).width() > 7.0);
    shave(&mut pc, &[x, y], Resolution::Absolute(1e-6)).unwrap();
    assert!(pc.project_real(x).contains(6.0) && pc.project_real(x).width() < 1e-5);

    let mut model = Model::new();
    let (a, b) = (model.integer(0..=10), model.integer(0..=10));
    model.post((a + b).equals(10) & (a - b).equals(1));
    let mut pc = Pc::new(Store::<Interval>::new(), &model).unwrap();
    pc.propagate().unwrap();
    assert!(shave(&mut pc, &[a, b], Resolution::Absolute(100.0)).is_err());
}
