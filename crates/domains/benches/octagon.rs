//! The worst case of incremental closure, from 10 to 1,000 variables.
//!
//! Half of the variables lie below x, the others above y, and the new constraint x ≤ y relates every pair across
//! the halves. Throughput counts n² for each constraint, so it is level where time grows as n².

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use domains::Octagon;
use lattice_core::{Domain, Hull, Narrowing, Sort, Variable};

/// The octagon, and the name of x − y.
fn two_halves(size: u32) -> (Octagon, Variable) {
    let variable = |index| Variable::new(index, Sort::Integer);
    let difference = |left, right| [(1.into(), variable(left)), ((-1).into(), variable(right))];
    let mut octagon = Octagon::new().with_component_limit(size as usize);
    (0..size).for_each(|index| octagon.declare(variable(index)));
    octagon.track(variable(size), &difference(0, 1)).expect("nothing is constrained yet");
    for index in 2..size {
        let sum = if index % 2 == 0 { difference(index, 0) } else { difference(1, index) };
        octagon.absorb(&sum, &Hull::from(..=0)).expect("there is no cycle");
    }
    assert!(octagon.component_sizes().eq([size as usize]));
    (octagon, variable(size))
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("incremental closure and its undoing");
    for size in [10, 30, 100, 300, 1000] {
        let (mut octagon, name) = two_halves(size);
        group.throughput(Throughput::Elements(u64::from(size * size)));
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
            bencher.iter(|| {
                octagon.save();
                let outcome = octagon.narrow(name, Narrowing::AtMost(black_box(0)));
                octagon.restore();
                outcome
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
