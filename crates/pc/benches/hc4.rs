//! Each way of running HC4, to the same fixpoint: the tape of a `Pc`, `Hc4` and `HullConsistency`.
//!
//! To count instructions instead of time, run the benchmark's executable with `--test` and the name of one case
//! under `valgrind --tool=callgrind --toggle-collect='hc4::measured'`.

use std::hint::black_box;

use criterion::{BatchSize, Criterion};
use domains::Store;
use lattice_core::{Domain, Model, RealInterval, Terms};
use pc::real::{Contractor, Effort, Hc4, HullConsistency, System, Tolerance};
use pc::{Options, Pc};

/// A ring of 100 equations, which HC4 alone narrows to their root. No constraint repeats a variable or shares a
/// subexpression, so rewriting gains no strength.
fn ring() -> Model {
    let mut model = Model::new();
    let x: Vec<_> = (0..100).map(|_| model.real(0.0..=1.0)).collect();
    for i in 0..x.len() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|offset| x[(i + offset) % x.len()]);
        model.post((b * c + d.square() + 1.0).equals(a * 4.0));
    }
    model
}

#[inline(never)]
fn measured(propagate: &mut dyn FnMut() -> RealInterval) {
    assert!(black_box(propagate)().width() < 1e-14, "the fixpoint is the root");
}

fn main() {
    let model = ring();
    let system = System::new(&model).expect("the model is real");
    // The share that `HullConsistency` has built in.
    let tolerance = Tolerance::new(0.04);
    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("tape", |bencher| {
        let mut options = Options::default();
        options.real_progress = tolerance;
        let load = || Pc::with_options(Store::<RealInterval>::new(), &model, options.clone());
        bencher.iter_batched_ref(
            || load().expect("the model is well formed"),
            |pc| {
                measured(&mut || {
                    pc.propagate().expect("the box holds a root");
                    pc.project_real(system.variables()[0])
                });
            },
            BatchSize::SmallInput,
        );
    });
    let contractors: [(&str, Box<dyn Contractor>); 2] = [
        ("tight", Box::new(Hc4::new(&system).with_tolerance(tolerance))),
        ("packed", Box::new(HullConsistency::new(&system))),
    ];
    for (name, mut contractor) in contractors {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| {
                measured(&mut || {
                    let mut sides = system.domain().to_vec();
                    contractor.contract(&mut sides, &mut Effort::new()).expect("the box holds a root");
                    sides[0]
                });
            });
        });
    }
    criterion.final_summary();
}
