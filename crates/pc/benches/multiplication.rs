//! The linear scan for supports, the arithmetic steps alone and the exact propagator, side by side.
//!
//! One iteration saves a solver, narrows it to a box, propagates to the fixpoint and restores it.

#![allow(missing_docs, reason = "criterion's macros define public items")]

use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use domains::{Interval, Store};
use lattice_core::Narrowing::{AtLeast, AtMost};
use lattice_core::{Domain, Failure, Hull, IntegerBinary, Model, Outcome, Span, Terms, Variable};
use pc::{Context, Multiplication, Options, Pc, Propagator, Status};

type Intervals = Store<Interval>;
type Ends = [(i64, i64); 3];

/// The baseline, for positive boxes: the two arithmetic steps, and then each bound moves inward one value at a
/// time. A product is tried against every value of the narrower factor.
struct LinearScan {
    variables: [Variable; 3],
    /// The first run is on the box that holds all others, which is not what is measured.
    started: bool,
}

fn arithmetic_steps(ends: Ends) -> Option<Ends> {
    const TIMES: IntegerBinary = IntegerBinary::Multiply;
    if let [Some(a), Some(b), Some(c)] = ends.map(|(low, high)| Span::small(low, high)) {
        let c = c.intersection(&TIMES.forward(&a, &b));
        let (a, b) = TIMES.backward(&c, &a, &b);
        return Some([a, b, c].map(|span| (*span.low(), *span.high())));
    }
    let [a, b, c] = ends.map(|(low, high)| Hull::new(low, high));
    let c = c.intersection(&TIMES.forward(&a, &b));
    let (a, b) = TIMES.backward(&c, &a, &b);
    Some([a.to_i64()?, b.to_i64()?, c.to_i64()?])
}

fn scan((low, high): (i64, i64), supported: impl Fn(&i64) -> bool) -> Option<(i64, i64)> {
    let first = (low..=high).find(&supported)?;
    Some((first, (first + 1..=high).rfind(&supported).unwrap_or(first)))
}

fn linear_scan(ends: Ends) -> Option<Ends> {
    let [a, b, c] = arithmetic_steps(ends).filter(|ends| ends.iter().all(|(low, high)| low <= high))?;
    let reaches = |x: &i64, other: (i64, i64)| other.1.min(c.1 / x) >= other.0.max((c.0 - 1) / x + 1);
    let a = scan(a, |x| reaches(x, b))?;
    let b = scan(b, |y| reaches(y, a))?;
    let (narrow, wide) = if a.1 - a.0 <= b.1 - b.0 { (a, b) } else { (b, a) };
    let divides = |z: i64, x: i64| z % x == 0 && (wide.0..=wide.1).contains(&(z / x));
    Some([a, b, scan(c, |z| (narrow.0..=narrow.1).any(|x| divides(*z, x)))?])
}

fn narrow(domain: &mut Intervals, variables: [Variable; 3], ends: Ends) -> Outcome {
    variables.into_iter().zip(ends).try_for_each(|(variable, (low, high))| {
        domain.narrow(variable, AtLeast(low))?;
        domain.narrow(variable, AtMost(high))
    })
}

impl Propagator<Intervals> for LinearScan {
    fn propagate(&mut self, domain: &mut Intervals, _: &mut Context) -> Outcome<Status> {
        if !std::mem::replace(&mut self.started, true) {
            return Ok(Status::Fixpoint);
        }
        let ends = linear_scan(self.variables.map(|x| (domain.lower(x), domain.upper(x)))).ok_or(Failure)?;
        narrow(domain, self.variables, ends).map(|()| Status::Fixpoint)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Scan,
    Arithmetic,
    Exact,
}

struct Solver(Pc<Intervals>, [Variable; 3]);

impl Solver {
    /// A solver on a box that holds all the `boxes`.
    fn new(method: Method, boxes: &[Ends]) -> Self {
        let mut model = Model::new();
        let variables @ [a, b, c] = [0, 1, 2].map(|side| {
            let largest = boxes.iter().map(|ends| ends[side].1.max(-ends[side].0)).max().unwrap_or(1);
            // An exact bound on the product would do part of the work before the clock starts.
            let largest = if side == 2 && method == Method::Exact { i64::MAX - 1 } else { largest };
            model.integer(-largest..=largest)
        });
        let mut options = Options::default();
        if method == Method::Arithmetic {
            options.multiplication = Multiplication::Arithmetic;
        }
        let mut pc = Pc::with_options(Intervals::new(), &model, options).expect("the model is well formed");
        if method == Method::Scan {
            pc.add(LinearScan { variables, started: false }, variables)
                .expect("the variables are the solver's");
        } else {
            pc.post((a * b).equals(c)).expect("the variables are the solver's");
        }
        pc.propagate().expect("0 · 0 = 0");
        Self(pc, variables)
    }

    fn run(&mut self, ends: Ends) -> Option<Ends> {
        let Self(pc, variables) = self;
        pc.save();
        let solved = narrow(pc.domain_mut(), *variables, ends).is_ok() && pc.propagate().is_ok();
        let left = solved.then(|| variables.map(|x| (pc.lower(x), pc.upper(x))));
        pc.restore();
        left
    }
}

/// Boxes of `bits`-bit products. No factor has more than 2¹⁶ values, so that the scan ends. With `cut`, the
/// product is a random part of its range, and otherwise its bounds are supported from the start.
fn random_boxes(bits: u32, cut: bool) -> Vec<Ends> {
    let mut state = u64::from(bits);
    let mut below = |limit: i64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((u128::from(state) * limit as u128) >> 64) as i64
    };
    let top = 1_i64 << (bits / 2);
    let one = |_| {
        let [a, b] = [(); 2].map(|()| {
            let high = top - below(top / 2);
            (high - below(high.min(1 << 16)), high)
        });
        let (low, high) = (a.0 * b.0, a.1 * b.1);
        // The middle half, since products thin out toward the corners.
        let mut inner = [(); 2].map(|()| low + (high - low) / 4 + below((high - low) / 2 + 1));
        inner.sort_unstable();
        [a, b, if cut { inner.into() } else { (1, top * top) }]
    };
    (0..64).map(one).collect()
}

/// The largest prime of `bits` bits, with factors from half its root to twice its root.
fn prime_box(bits: u32) -> Ends {
    let prime = (1..1_i64 << bits).rfind(|n| machine_prime::is_prime(*n as u64)).expect("2 is a prime");
    let factors = ((prime.isqrt() / 2).max(2), prime.isqrt() * 2);
    [factors, factors, (prime, prime)]
}

/// The slowest box of each kind that a search found.
const HARD: [(&str, Ends); 4] = [
    (
        "long gaps at both ends of the product",
        [
            (-56_924_999, 56_924_999),
            (-167_272_727_292, 167_272_727_292),
            (9_200_000_000_154_980_791, 9_200_000_000_593_086_089),
        ],
    ),
    (
        "a thin band of products",
        [
            (-1_213_316_183, 1_213_316_183),
            (-57_882_021_272, 57_882_021_272),
            (9_159_661_552_489_299_685, 9_159_661_552_489_300_309),
        ],
    ),
    ("a semiprime", [(2, 1 << 62), (2, 1 << 62), (4_611_685_975_477_714_963, 4_611_685_975_477_714_963)]),
    (
        "a highly composite number",
        [
            (900_000_001, 1 << 62),
            (900_000_001, 1 << 62),
            (9_200_527_969_062_830_400, 9_200_527_969_062_830_400),
        ],
    ),
];

fn multiplication(criterion: &mut Criterion) {
    const METHODS: [(&str, Method); 3] =
        [("scan", Method::Scan), ("arithmetic", Method::Arithmetic), ("exact", Method::Exact)];
    for family in ["supported", "cut", "prime"] {
        let mut group = criterion.benchmark_group(family);
        group.sampling_mode(SamplingMode::Flat);
        for bits in [4, 8, 16, 30, 48, 62] {
            let boxes =
                if family == "prime" { vec![prime_box(bits)] } else { random_boxes(bits, family == "cut") };
            for (name, method) in METHODS {
                // Repeated to their fixpoint, the arithmetic steps cross a prime's box a row at a time.
                if family == "prime" && method == Method::Arithmetic && bits > 30 {
                    continue;
                }
                // Here the scan would try thousands of divisors on each of millions of products.
                if family == "cut" && method == Method::Scan && bits > 48 {
                    continue;
                }
                let mut solver = Solver::new(method, &boxes);
                let mut compared = method != Method::Scan || family == "prime";
                group.bench_function(BenchmarkId::new(name, bits), |bencher| {
                    if !std::mem::replace(&mut compared, true) {
                        let mut exact = Solver::new(Method::Exact, &boxes);
                        boxes
                            .iter()
                            .for_each(|ends| assert_eq!(solver.run(*ends), exact.run(*ends), "{ends:?}"));
                    }
                    let mut next = boxes.iter().cycle();
                    bencher.iter(|| next.next().and_then(|ends| solver.run(*ends)));
                });
            }
        }
    }
    let mut group = criterion.benchmark_group("hard");
    for (name, ends) in HARD {
        // A new solver each time, which remembers no support of this box.
        let new = || Solver::new(Method::Exact, &[ends]);
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(new, |solver| solver.run(ends), BatchSize::PerIteration);
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(300));
    targets = multiplication
}
criterion_main!(benches);
