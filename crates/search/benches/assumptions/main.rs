//! A thousand questions about one job shop: by one solver under assumptions, and by a fresh solver for each.

#![allow(missing_docs, reason = "criterion's macros write a public function")]

mod shop;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};

use shop::Shop;

fn questions(criterion: &mut Criterion) {
    // What is kept saves search, so it gains little where a question takes hardly any.
    for (name, shop) in [("tight", Shop::new(12, 8, 1, 1000, 1)), ("loose", Shop::new(10, 10, 5, 1000, 1))] {
        let (expected, _) = shop.by_assumptions();
        let mut group =
            criterion.benchmark_group(format!("{} questions, {name} deadline", shop.questions.len()));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        group.bench_function("assumptions", |bencher| bencher.iter(|| shop.by_assumptions()));
        group.bench_function("fresh solvers", |bencher| {
            bencher.iter(|| assert_eq!(shop.by_fresh_solvers().0, expected));
        });
        group.finish();
    }
}

criterion_group!(benches, questions);
criterion_main!(benches);
