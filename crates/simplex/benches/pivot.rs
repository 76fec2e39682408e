//! The row operations of a pivot, with the widest instructions and with the portable ones.

use std::hint::black_box;

use criterion::Criterion;

// The row operations are private, so their source is compiled in.
#[path = "../src/dense/elimination.rs"]
mod elimination;

/// The update of a tableau of 30 rows and 120 columns.
fn pivots(criterion: &mut Criterion) {
    let (mut tableau, mut pivot_row) = (vec![1.0; 30 * 120], vec![1e-9; 120]);
    pivot_row[0] = 1.0;
    let mut group = criterion.benchmark_group("pivot");
    group.bench_function("widest", |bencher| {
        bencher.iter(|| elimination::update_rows(black_box(&mut tableau), black_box(&pivot_row), 0))
    });
    group.bench_function("portable", |bencher| {
        bencher.iter(|| elimination::portable(black_box(&mut tableau), black_box(&pivot_row), 0))
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    pivots(&mut criterion);
    criterion.final_summary();
}
