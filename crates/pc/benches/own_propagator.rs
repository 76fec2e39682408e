//! What it costs that a propagator is a user's: two built-in ones beside the same rules, written here on the public
//! interface.
//!
//! Each problem is searched in four ways, with the same tree and under a time limit. `built-in` is ours, `predicate`
//! is the user's in a model, `added` is the user's given to `Pc::add`, and `unlisted` is the user's in a model, on a
//! domain that it was not compiled for. To count instructions, run the executable with `--test` and one name, under
//! `valgrind --tool=callgrind --toggle-collect='own_propagator::measured'`.

use std::time::{Duration, Instant};

use criterion::Criterion;
use domains::{Interval, Store};
use lattice_core::{
    Arguments, Domain, Events, Failure, Formula, Model, Narrowing, Outcome, Parameter, Predicate, Term,
    Terms, Variable, global,
};
use pc::{
    Context, Cost, ExactStore, Interrupt, Pc, Propagator, Reversible, Status, attach_propagator,
    attach_propagator_for,
};

type Intervals = Store<Interval>;

/// `Σ weight · variable ≤ bound`
struct Inequality {
    summands: Vec<(i64, Variable)>,
    bound: i64,
}

fn range<D: Domain>(domain: &D, (weight, variable): (i64, Variable)) -> (i64, i64) {
    let (first, second) = (weight * domain.lower(variable), weight * domain.upper(variable));
    (first.min(second), first.max(second))
}

impl<D: Domain> Propagator<D> for Inequality {
    #[inline]
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        let (least, most, widest) = self.summands.iter().fold((0, 0, 0), |(least, most, widest), summand| {
            let (low, high) = range(domain, *summand);
            (least + low, most + high, widest.max(high - low))
        });
        let slack = self.bound - least;
        if slack < 0 {
            return Err(Failure);
        } else if most <= self.bound {
            return Ok(Status::Entailed);
        } else if widest <= slack {
            return Ok(Status::Fixpoint);
        }
        for &(weight, variable) in &self.summands {
            let (low, high) = range(domain, (weight, variable));
            if high - low > slack && weight > 0 {
                domain.narrow(variable, Narrowing::AtMost(domain.lower(variable) + slack / weight))?;
            } else if high - low > slack {
                domain.narrow(variable, Narrowing::AtLeast(domain.upper(variable) + slack / weight))?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn events(&self, position: usize) -> Events {
        if self.summands[position].0 > 0 { Events::LOWER } else { Events::UPPER }
    }
}

/// One word comes before another of its length.
struct Before {
    pairs: Vec<(Variable, Variable)>,
    /// The pairs before this one are fixed and equal.
    front: Reversible,
}

impl<D: Domain> Propagator<D> for Before {
    fn start(&mut self, _: &D, context: &mut Context) {
        self.front = context.reversible(0);
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let start = context.get(self.front) as usize;
        for (front, &(left, right)) in self.pairs.iter().enumerate().skip(start) {
            if domain.fixed(left).is_some_and(|value| domain.fixed(right) == Some(value)) {
                continue;
            }
            if front != start {
                context.set(self.front, front as i64);
            }
            let mut gaps = self.pairs[front + 1..].iter().map(|(a, b)| domain.upper(*b) - domain.lower(*a));
            let gap = i64::from(gaps.find(|gap| *gap != 0).is_none_or(|gap| gap < 0));
            domain.narrow(left, Narrowing::AtMost(domain.upper(right) - gap))?;
            domain.narrow(right, Narrowing::AtLeast(domain.lower(left) + gap))?;
            return Ok(if domain.upper(left) < domain.lower(right) {
                Status::Entailed
            } else {
                Status::Open
            });
        }
        Err(Failure)
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}

/// Variables and constraints of one kind, each given by its constants and its variables.
struct Problem<P> {
    name: &'static str,
    model: Model,
    constraints: Vec<(Vec<i64>, Vec<Variable>)>,
    built_in: fn(&[i64], &[Variable]) -> Formula,
    meaning: fn(&[i64], &[i128]) -> bool,
    propagator: fn(&[i64], &[Variable]) -> P,
}

/// Three weighted sums of nine variables, each kept from above and from below. The last constant is the bound.
fn sums() -> Problem<Inequality> {
    let mut model = Model::new();
    let variables = model.integers(9, 0..=3);
    let row = |(row, sign): (i64, i64)| {
        let weights: Vec<i64> =
            (1..=9).map(|column| sign * (2 + (column * column * row + column) % 17)).collect();
        let bound = weights.iter().sum::<i64>() * 3 / 2 + 1;
        ([weights, vec![bound]].concat(), variables.clone())
    };
    Problem {
        name: "sums",
        constraints: (1..=3).flat_map(|row| [(row, 1), (row, -1)]).map(row).collect(),
        model,
        built_in: |constants, xs| {
            Term::linear(constants.iter().copied().zip(xs)).at_most(constants[xs.len()])
        },
        meaning: |constants, values| {
            let summands = constants.iter().zip(values).map(|(weight, value)| i128::from(*weight) * value);
            summands.sum::<i128>() <= constants[values.len()].into()
        },
        propagator: |constants, xs| Inequality {
            summands: constants.iter().copied().zip(xs.iter().copied()).collect(),
            bound: constants[xs.len()],
        },
    }
}

/// The matrices of bits whose rows and columns are both in order. Its runs are as short as any in the queue.
fn words() -> Problem<Before> {
    let mut model = Model::new();
    let rows: Vec<Vec<Variable>> = (0..5).map(|_| model.integers(4, 0..=1)).collect();
    let columns: Vec<Vec<Variable>> = (0..4).map(|at| rows.iter().map(|row| row[at]).collect()).collect();
    Problem {
        name: "words",
        constraints: rows
            .windows(2)
            .chain(columns.windows(2))
            .map(|pair| (Vec::new(), pair.concat()))
            .collect(),
        model,
        built_in: |_, xs| global::lexicographic_less(&xs[..xs.len() / 2], &xs[xs.len() / 2..]),
        meaning: |_, values| values[..values.len() / 2] < values[values.len() / 2..],
        propagator: |_, xs| Before {
            pairs: xs.iter().copied().zip(xs[xs.len() / 2..].iter().copied()).collect(),
            front: Reversible::default(),
        },
    }
}

impl<P: Propagator<Intervals> + Propagator<ExactStore>> Problem<P> {
    fn load(&self, way: &str) -> Pc<Intervals> {
        let (meaning, propagator) = (self.meaning, self.propagator);
        let make =
            move |arguments: &Arguments<Variable>| propagator(arguments.constants(0), arguments.integers(1));
        let parameters = [Parameter::INTEGER.constant().array(), Parameter::INTEGER.array()];
        let predicate = Predicate::new(self.name, parameters, move |values| {
            meaning(values.constants(0), values.integers(1))
        });
        let unlisted = attach_propagator(predicate, make);
        let listed = attach_propagator_for::<Intervals, P>(unlisted.clone(), make);

        let mut model = self.model.clone();
        for (constants, variables) in &self.constraints {
            match way {
                "built-in" => model.post((self.built_in)(constants, variables)),
                "predicate" => model.post(listed.apply((constants, variables))),
                "unlisted" => model.post(unlisted.apply((constants, variables))),
                _ => {}
            }
        }
        let mut pc = Pc::new(Intervals::new(), &model).expect("the model is well formed");
        for (constants, variables) in self.constraints.iter().filter(|_| way == "added") {
            pc.add(propagator(constants, variables), variables.clone())
                .expect("they are the model's variables");
        }
        pc.set_interrupt(Interrupt::new().with_deadline(Instant::now() + Duration::from_secs(3600)));
        pc.propagate().expect("there are solutions");
        pc
    }

    fn run(&self, criterion: &mut Criterion) {
        let variables: Vec<Variable> = self.model.scope().variables().collect();
        let expected = explore(&mut self.load("built-in"), &variables);
        for way in ["built-in", "predicate", "added", "unlisted"] {
            criterion.bench_function(&format!("{}/{way}", self.name), |bencher| {
                let mut pc = self.load(way);
                assert_eq!(explore(&mut pc, &variables), expected, "the trees differ");
                bencher.iter(|| measured(&mut pc, &variables));
            });
        }
    }
}

/// The numbers of nodes and of solutions below the present node.
fn explore(pc: &mut Pc<Intervals>, variables: &[Variable]) -> (u64, u64) {
    let Some(at) = variables.iter().position(|variable| pc.domain().fixed(*variable).is_none()) else {
        return (1, 1);
    };
    let (low, mut counts) = (pc.lower(variables[at]), (1, 0));
    for narrowing in [Narrowing::Exactly(low), Narrowing::AtLeast(low + 1)] {
        pc.save();
        let is_alive = pc.assume(variables[at], narrowing).and_then(|()| pc.propagate()).is_ok();
        let (nodes, solutions) = if is_alive { explore(pc, &variables[at..]) } else { (1, 0) };
        counts = (counts.0 + nodes, counts.1 + solutions);
        pc.restore();
    }
    counts
}

#[inline(never)]
fn measured(pc: &mut Pc<Intervals>, variables: &[Variable]) -> (u64, u64) {
    std::hint::black_box(explore(pc, variables))
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    sums().run(&mut criterion);
    words().run(&mut criterion);
    criterion.final_summary();
}
