//! The operations of program analysis on octagons of 10, 50 and 200 variables, and the fixpoint iterator on graphs of
//! 10,000 and 100,000 nodes.

mod workload;

use criterion::{BenchmarkId, Criterion, Throughput};
use workload::{VARIANTS, analyse, graphs, operations, prepare};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("octagon");
    for size in [10, 50, 200] {
        for (name, operation) in operations(size) {
            let (run, mut variants) = (prepare(size, &operation), (0..VARIANTS).cycle());
            group.bench_function(BenchmarkId::new(name, size), |bencher| {
                bencher.iter(|| variants.next().map(&run))
            });
        }
    }
    group.finish();
    let mut group = criterion.benchmark_group("iterator");
    group.sample_size(10);
    for size in [10_000, 100_000] {
        group.throughput(Throughput::Elements(size as u64));
        for (name, graph) in graphs(size) {
            group.bench_function(BenchmarkId::new(name, size), |bencher| bencher.iter(|| analyse(&graph)));
        }
    }
    group.finish();
    criterion.final_summary();
}
