//! A planted conflict of 10 among 1,000 and among 10,000 constraints.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use treillis::conflicts::{Diagnosis, Explainer};
use treillis::prelude::*;

const PLANTED: usize = 10;

/// The constraint at a position of the conflict, on two neighbours of a ring of variables.
type Link = fn(usize, Variable, Variable) -> Formula;

/// Each with the greatest value of the ring's variables. Propagation refutes the first two, presolve the third, and only
/// search the last.
const KINDS: [(&str, i64, Link); 4] = [
    ("order", 99, |_, x, y| x.less_than(y)),
    ("sums", 99, |_, x, y| (2 * x + 3).at_most(Term::sum([y, y]))),
    ("aliases", 99, |position, x, y| if position == 0 { x.differs_from(y) } else { x.equals(y) }),
    ("parity", 1, |position, x, y| if position == 0 { x.equals(y) } else { x.differs_from(y) }),
];

/// The other constraints are random sums and disequalities over all the variables, and are too loose to conflict.
fn planted(count: usize, greatest: i64, link: Link) -> Model {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(21));
    let (ring, others) = (model.integers(PLANTED, 0..=greatest), model.integers(count / 4, 0..=99));
    let all = [&ring[..], &others].concat();
    for index in 0..count {
        let (position, first) = (index / (count / PLANTED), random.usize(..others.len() - 1));
        let (x, y, z) =
            (others[first], others[random.usize(first + 1..others.len())], all[random.usize(..all.len())]);
        model.post(match index % (count / PLANTED) {
            37 => link(position, ring[position], ring[(position + 1) % PLANTED]),
            _ if index % 2 == 0 => x.differs_from(y),
            _ => (x + y).at_least(z + random.i64(-20..20)),
        });
    }
    model
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (kind, greatest, link) in KINDS {
        let mut group = criterion.benchmark_group(kind);
        for (count, learning) in
            [1_000, 10_000].into_iter().flat_map(|count| [(count, Learning::Auto), (count, Learning::Off)])
        {
            let (model, mut configuration) = (planted(count, greatest, link), Configuration::default());
            configuration.learning = learning;
            group.bench_function(BenchmarkId::new(format!("{learning:?}"), count), |bencher| {
                bencher.iter(|| match Explainer::new(black_box(&model), &configuration).diagnose() {
                    Ok(Diagnosis::Conflict(found)) => {
                        assert!(found.is_minimal() && found.groups().len() == PLANTED)
                    }
                    other => panic!("{other:?}"),
                });
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
