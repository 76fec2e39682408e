//! The interval operators, in a vector register beside the scalar fallback and the tight ones, and each
//! contractor.

use std::hint::black_box;
use std::num::NonZeroUsize;

use contractors::*;
use criterion::{Criterion, Throughput};
use lattice_core::{Model, RealBinary, RealInterval, RealUnary, Term, Terms};

// The packed operators are private, so their source is compiled in.
#[allow(dead_code)]
#[path = "../src/arithmetic/lanes/mod.rs"]
mod lanes;
#[allow(dead_code)]
#[path = "../src/arithmetic/packed.rs"]
mod packed;
#[allow(dead_code)]
#[path = "../src/arithmetic/sinusoid.rs"]
mod sinusoid;

use lanes::{Lanes, ScalarLanes, VectorLanes};
use packed::Packed;

/// Enough that the processor cannot learn their signs.
const OPERANDS: usize = 4096;

fn operands() -> Vec<RealInterval> {
    let mut state = 1_u64;
    let mut unit = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let mut interval = || {
        let low = 8.0 * unit() - 5.0;
        RealInterval::new(low, low + 2.0 * unit())
    };
    (0..OPERANDS + 2).filter_map(|_| interval()).collect()
}

fn measure<T: Copy + From<RealInterval>>(
    criterion: &mut Criterion,
    name: &str,
    kind: &str,
    operator: impl Fn(T, T, T) -> T,
) {
    let operands: Vec<T> = operands().into_iter().map(T::from).collect();
    let mut results = operands.clone();
    criterion.benchmark_group(name).throughput(Throughput::Elements(OPERANDS as u64)).bench_function(
        kind,
        |bencher| {
            bencher.iter(|| {
                for (result, three) in results.iter_mut().zip(black_box(&operands).windows(3)) {
                    *result = operator(three[0], three[1], three[2]);
                }
                black_box(&mut results);
            });
        },
    );
}

fn packed_operators<L: Lanes>(criterion: &mut Criterion, kind: &str) {
    measure(criterion, "add", kind, |x: Packed<L>, y, _| x + y);
    measure(criterion, "multiply", kind, |x: Packed<L>, y, _| x * y);
    measure(criterion, "square", kind, |x: Packed<L>, _, _| x.square());
    measure(criterion, "reverse multiply", kind, |x: Packed<L>, y, z| {
        let x = x.factor(z, y);
        if x.is_empty() { x } else { y.factor(z, x) }
    });
}

fn operators(criterion: &mut Criterion) {
    packed_operators::<VectorLanes>(criterion, "vector");
    packed_operators::<ScalarLanes>(criterion, "scalar");
    measure(criterion, "add", "tight", |x: RealInterval, y, _| x + y);
    measure(criterion, "multiply", "tight", |x: RealInterval, y, _| x * y);
    measure(criterion, "square", "tight", |x, _, _| RealUnary::Square.forward(x));
    measure(criterion, "reverse multiply", "tight", |x, y, z| RealBinary::Multiply.backward(z, x, y).1);
    measure(criterion, "sine", "cheap", |x, _, _| sinusoid::Sinusoid::Sine.forward(x));
    measure(criterion, "sine", "tight", |x, _, _| RealUnary::Sin.forward(x));
}

/// The Broyden banded system with ten variables, on a box where every method makes progress.
fn broyden() -> System {
    let mut model = Model::new();
    let x: Vec<_> = (0..10).map(|_| model.real(-0.7..=-0.3)).collect();
    for i in 0..x.len() {
        let band = (i.saturating_sub(5)..x.len().min(i + 2)).filter(|&j| j != i);
        let neighbours = Term::sum(band.map(|j| x[j] * (x[j] + 1.0)));
        model.post((x[i] * (x[i].square() * 5.0 + 2.0) + 1.0).equals(neighbours));
    }
    System::new(&model).expect("the model is real")
}

fn contractors(criterion: &mut Criterion) {
    let (system, tolerance, precision) = (&broyden(), Tolerance::new(0.02), Resolution::Adaptive(0.01));
    let functional = |contractor: BoxConsistency| {
        Box::new(contractor.with_tolerance(tolerance).with_resolution(precision))
    };
    let probe = Decomposition::new(system).truncated(NonZeroUsize::MIN.saturating_add(1));
    let contractors: [(&str, Box<dyn Contractor>); 12] = [
        ("decomposition", Box::new(Decomposition::new(system).with_tolerance(tolerance))),
        ("hc4", Box::new(Hc4::new(system).with_tolerance(tolerance))),
        ("box-newton", functional(BoxConsistency::newton(system, Extension::Natural))),
        ("box-mean-value", functional(BoxConsistency::newton(system, Extension::MeanValue))),
        ("box-bisection", functional(BoxConsistency::bisection(system))),
        ("by-form", functional(BoxConsistency::by_form(system, Extension::Natural))),
        (
            "box-relational",
            Box::new(RelationalConsistency::new(probe).with_tolerance(tolerance).with_resolution(precision)),
        ),
        ("propagation", Box::new(HullConsistency::new(system))),
        ("shaving", Box::new(Shaving::new(system, 10))),
        ("newton", Box::new(Newton::new(system))),
        ("linear", Box::new(LinearRelaxation::new(system))),
        ("adaptive", Box::new(Adaptive::new(system))),
    ];
    let mut group = criterion.benchmark_group("contractor");
    for (name, mut contractor) in contractors {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut sides = system.domain().to_vec();
                contractor.contract(&mut sides, &mut Effort::new()).expect("the box holds a root");
                sides
            });
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    operators(&mut criterion);
    contractors(&mut criterion);
    criterion.final_summary();
}
