//! What genericity costs: `Pc<Store<Interval>>` beside a plain loop written for intervals alone.
//!
//! A third run, on 32-bit intervals, shows what a narrower integer type would gain. All enumerate the same problems of
//! sums and disequalities, with the same tree, which the benchmark asserts.

use std::collections::VecDeque;

use criterion::{Criterion, criterion_group, criterion_main};
use domains::{Interval, Store};
use lattice_core::{Domain, Model, Narrowing, Term, Terms, Variable};
use pc::Pc;

enum Constraint {
    /// The weighted variables add up to the total.
    Sum(Vec<(i64, usize)>, i64),
    Differ(usize, usize),
}

struct Problem {
    ranges: Vec<(i64, i64)>,
    constraints: Vec<Constraint>,
}

fn all_differ(variables: std::ops::Range<usize>) -> impl Iterator<Item = Constraint> {
    variables.clone().flat_map(move |x| (x + 1..variables.end).map(move |y| Constraint::Differ(x, y)))
}

/// Rulers of a given length whose marks are all different distances apart.
fn golomb(marks: usize, length: i64) -> Problem {
    let mut ranges = vec![(0, length); marks];
    ranges[0] = (0, 0);
    let mut constraints = Vec::new();
    for (first, second) in (0..marks).flat_map(|first| (first + 1..marks).map(move |second| (first, second)))
    {
        constraints.push(Constraint::Sum(vec![(1, second), (-1, first), (-1, ranges.len())], 0));
        ranges.push((1, length));
    }
    constraints.extend(all_differ(marks..ranges.len()));
    Problem { ranges, constraints }
}

/// Magic squares of order four with a given first cell.
fn magic_squares() -> Problem {
    let mut ranges = vec![(1, 16); 16];
    (ranges[0], ranges[1]) = ((1, 1), (2, 4));
    let line =
        |start: usize, step: usize| Constraint::Sum((0..4).map(|at| (1, start + step * at)).collect(), 34);
    let lines = (0..4).flat_map(|at| [line(4 * at, 1), line(at, 4)]).chain([line(0, 5), line(3, 3)]);
    Problem { ranges, constraints: lines.chain(all_differ(0..16)).collect() }
}

/// What the search below needs of an engine.
trait Engine {
    fn range(&self, variable: usize) -> (i64, i64);
    /// Saves the state, narrows to a range and propagates.
    fn enter(&mut self, variable: usize, low: i64, high: i64) -> bool;
    fn leave(&mut self);
}

/// The numbers of nodes and of solutions below the present node.
fn explore(engine: &mut impl Engine, mut open: std::ops::Range<usize>, counts: &mut (u64, u64)) {
    let Some(variable) = open.find(|variable| engine.range(*variable).0 < engine.range(*variable).1) else {
        counts.1 += 1;
        return;
    };
    let (low, high) = engine.range(variable);
    for (low, high) in [(low, low), (low + 1, high)] {
        counts.0 += 1;
        if engine.enter(variable, low, high) {
            explore(engine, variable..open.end, counts);
        }
        engine.leave();
    }
}

struct Generic<D>(Pc<D>, Vec<Variable>);

impl<D: Domain + Default> Generic<D> {
    fn new(problem: &Problem) -> Self {
        let mut model = Model::new();
        let variables: Vec<Variable> =
            problem.ranges.iter().map(|(low, high)| model.integer(*low..=*high)).collect();
        for constraint in &problem.constraints {
            model.post(match constraint {
                Constraint::Sum(terms, total) => {
                    Term::linear(terms.iter().map(|(by, x)| (*by, variables[*x]))).equals(*total)
                }
                Constraint::Differ(x, y) => variables[*x].differs_from(variables[*y]),
            });
        }
        let mut pc = Pc::new(D::default(), &model).expect("the model is well formed");
        pc.propagate().expect("the root does not fail");
        Self(pc, variables)
    }
}

impl<D: Domain> Engine for Generic<D> {
    fn range(&self, variable: usize) -> (i64, i64) {
        (self.0.lower(self.1[variable]), self.0.upper(self.1[variable]))
    }

    fn enter(&mut self, variable: usize, low: i64, high: i64) -> bool {
        self.0.save();
        let narrowing = if low == high { Narrowing::Exactly(low) } else { Narrowing::AtLeast(low) };
        self.0.assume(self.1[variable], narrowing).is_ok() && self.0.propagate().is_ok()
    }

    fn leave(&mut self) {
        self.0.restore();
    }
}

/// Arrays of bounds, a trail and a queue. Disequalities act at once, as they do in `Pc`.
struct Plain {
    ranges: Vec<(i64, i64)>,
    sums: Vec<(Vec<(i64, usize)>, i64)>,
    sums_of: Vec<Vec<usize>>,
    differs_from: Vec<Vec<usize>>,
    trail: Vec<(usize, (i64, i64))>,
    levels: Vec<usize>,
    changed: VecDeque<usize>,
    is_changed: Vec<bool>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Plain {
    fn new(problem: &Problem) -> Self {
        let count = problem.ranges.len();
        let (mut sums, mut sums_of, mut differs_from) =
            (Vec::new(), vec![Vec::new(); count], vec![Vec::new(); count]);
        for constraint in &problem.constraints {
            match constraint {
                Constraint::Sum(terms, total) => {
                    terms.iter().for_each(|(_, x)| sums_of[*x].push(sums.len()));
                    sums.push((terms.clone(), *total));
                }
                Constraint::Differ(x, y) => {
                    [(x, y), (y, x)].iter().for_each(|(x, y)| differs_from[**x].push(**y))
                }
            }
        }
        let mut plain = Self {
            ranges: problem.ranges.clone(),
            is_queued: vec![false; sums.len()],
            sums,
            sums_of,
            differs_from,
            trail: Vec::new(),
            levels: Vec::new(),
            changed: (0..count).collect(),
            is_changed: vec![true; count],
            queue: VecDeque::new(),
        };
        plain.propagate().expect("the root does not fail");
        plain
    }

    fn narrow(&mut self, variable: usize, low: i64, high: i64) -> Option<()> {
        let old = self.ranges[variable];
        let new = (old.0.max(low), old.1.min(high));
        if new != old {
            (new.0 <= new.1).then_some(())?;
            self.trail.push((variable, old));
            self.ranges[variable] = new;
            if !std::mem::replace(&mut self.is_changed[variable], true) {
                self.changed.push_back(variable);
            }
        }
        Some(())
    }

    fn remove(&mut self, variable: usize, value: i64) -> Option<()> {
        match self.ranges[variable] {
            (low, high) if low == value => self.narrow(variable, low + 1, high),
            (low, high) if high == value => self.narrow(variable, low, high - 1),
            _ => Some(()),
        }
    }

    fn sum(&mut self, sum: usize) -> Option<()> {
        let range = |plain: &Self, (by, x): (i64, usize)| {
            let (low, high) = plain.ranges[x];
            ((by * low).min(by * high), (by * low).max(by * high))
        };
        let (mut above, mut below) = (self.sums[sum].1, -self.sums[sum].1);
        for term in &self.sums[sum].0 {
            let (low, high) = range(self, *term);
            (above, below) = (above - low, below + high);
        }
        (above >= 0 && below >= 0).then_some(())?;
        for position in 0..self.sums[sum].0.len() {
            let (by, x) = self.sums[sum].0[position];
            let (low, high) = self.ranges[x];
            if by.abs() * (high - low) > above.min(below) {
                let (up, down) = if by > 0 { (above, below) } else { (below, above) };
                let steps = |slack: i64| if by.abs() == 1 { slack } else { slack / by.abs() };
                self.narrow(x, high - steps(down), low + steps(up))?;
            }
        }
        Some(())
    }

    fn propagate(&mut self) -> Option<()> {
        loop {
            while let Some(variable) = self.changed.pop_front() {
                self.is_changed[variable] = false;
                for &sum in &self.sums_of[variable] {
                    if !std::mem::replace(&mut self.is_queued[sum], true) {
                        self.queue.push_back(sum);
                    }
                }
                for position in 0..self.differs_from[variable].len() {
                    let other = self.differs_from[variable][position];
                    match (self.ranges[variable], self.ranges[other]) {
                        ((low, high), _) if low == high => self.remove(other, low)?,
                        (_, (low, high)) if low == high => self.remove(variable, low)?,
                        _ => {}
                    }
                }
            }
            let Some(sum) = self.queue.pop_front() else { return Some(()) };
            self.is_queued[sum] = false;
            self.sum(sum)?;
        }
    }
}

impl Engine for Plain {
    fn range(&self, variable: usize) -> (i64, i64) {
        self.ranges[variable]
    }

    fn enter(&mut self, variable: usize, low: i64, high: i64) -> bool {
        self.levels.push(self.trail.len());
        self.narrow(variable, low, high).and_then(|()| self.propagate()).is_some()
    }

    fn leave(&mut self) {
        self.changed.drain(..).for_each(|variable| self.is_changed[variable] = false);
        self.queue.drain(..).for_each(|sum| self.is_queued[sum] = false);
        let length = self.levels.pop().unwrap_or(0);
        self.trail.drain(length..).rev().for_each(|(variable, range)| self.ranges[variable] = range);
    }
}

fn counts(engine: &mut impl Engine, problem: &Problem) -> (u64, u64) {
    let mut counts = (0, 0);
    explore(engine, 0..problem.ranges.len(), &mut counts);
    counts
}

fn genericity(criterion: &mut Criterion) {
    for (name, problem) in [("golomb", golomb(7, 25)), ("magic", magic_squares())] {
        let (mut generic, mut plain) = (Generic::<Store<Interval>>::new(&problem), Plain::new(&problem));
        let mut narrow = Generic::<Store<Interval<i32>>>::new(&problem);
        assert_eq!(counts(&mut narrow, &problem), counts(&mut plain, &problem));
        assert_eq!(counts(&mut generic, &problem), counts(&mut plain, &problem));
        let mut group = criterion.benchmark_group(name);
        group.bench_function("generic", |bencher| bencher.iter(|| counts(&mut generic, &problem)));
        group.bench_function("plain", |bencher| bencher.iter(|| counts(&mut plain, &problem)));
        group.bench_function("generic-32", |bencher| bencher.iter(|| counts(&mut narrow, &problem)));
    }
}

criterion_group!(benches, genericity);
criterion_main!(benches);
