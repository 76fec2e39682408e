//! Random instances, too large or too spread out for the kit, solved in every way and against enumeration.

use consistency::oracle::Oracle;
use domains::{Octagon, Product};
use lattice_core::global::{self, Automaton, Empty};
use lattice_core::{
    Domain, Formula, IntegerSet, Model, ModelError, Narrowing, Solution, Term, Variable, View,
};
use pc::{Options, Pc};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::{Bitsets, Intervals, general};

struct Instance {
    random: TestRng,
    model: Model,
    variables: Vec<(Variable, Vec<i64>)>,
}

/// Variables are added only while the box has fewer points than this.
const POINTS: usize = 400;

impl Instance {
    fn new(seed: u32) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
        Self { random, model: Model::new(), variables: Vec::new() }
    }

    fn pick(&mut self, low: i64, high: i64) -> i64 {
        self.random.random_range(low..=high)
    }

    /// A constant, or a variable times a sign plus an offset, with up to `most` values, which are multiples of `stride`.
    fn term(&mut self, low: i64, high: i64, stride: i64, most: i64) -> Term {
        let mut values: Vec<i64> = (0..most).map(|_| stride * self.pick(low, high)).collect();
        values.sort_unstable();
        values.dedup();
        let points: usize = self.variables.iter().map(|(_, values)| values.len()).product();
        let (kind, count) = (self.pick(0, 15), self.variables.len());
        let argument = match kind {
            _ if kind == 0 || points > POINTS => (None, values[0]),
            1 if count > 0 => (Some((self.pick(0, count as i64 - 1) as usize, 1)), 0),
            _ => {
                let (sign, offset) = [(1, 3), (-1, 1)].get(kind as usize % 14).copied().unwrap_or((1, 0));
                let values: Vec<i64> = values.iter().map(|value| sign * (value - offset)).collect();
                self.variables
                    .push((self.model.integer(values.iter().copied().collect::<IntegerSet>()), values));
                (Some((count, sign)), offset)
            }
        };
        match argument {
            (None, value) => value.into(),
            (Some((at, 1)), 0) => self.variables[at].0.into(),
            (Some((at, sign)), offset) => self.variables[at].0 * sign + offset,
        }
    }

    fn terms(&mut self, count: i64, low: i64, high: i64, stride: i64, most: i64) -> Vec<Term> {
        (0..count).map(|_| self.term(low, high, stride, most)).collect()
    }

    fn solutions_by_enumeration(&self) -> Vec<Vec<i64>> {
        let solutions = Oracle::new(&self.model).unwrap().solutions().unwrap();
        let values =
            |solution: &Solution| self.variables.iter().map(|(x, _)| solution.value(*x).unwrap()).collect();
        solutions.iter().map(values).collect()
    }

    fn solutions_by_search<D: Domain>(&mut self, domain: D, options: Options) -> Vec<Vec<i64>> {
        let (mut pc, mut found) = (Pc::with_options(domain, &self.model, options).unwrap(), Vec::new());
        self.explore(&mut pc, &mut found);
        found.sort();
        found
    }

    fn explore<D: Domain>(&mut self, pc: &mut Pc<D>, found: &mut Vec<Vec<i64>>) {
        if pc.propagate().is_err() {
            return;
        }
        let variables = self.variables.iter().map(|(variable, _)| *variable);
        let open: Vec<_> = variables.clone().filter(|variable| pc.fixed(*variable).is_none()).collect();
        if open.is_empty() {
            return found.push(variables.map(|variable| pc.lower(variable)).collect());
        }
        let variable = open[self.pick(0, open.len() as i64 - 1) as usize];
        let value = self.pick(pc.lower(variable), pc.upper(variable) - 1);
        let branches = match pc.next_member(variable, value).filter(|_| value % 2 == 0) {
            Some(value) => [Narrowing::Without(value), Narrowing::Exactly(value)],
            None => [Narrowing::AtMost(value), Narrowing::AtLeast(value + 1)],
        };
        for branch in branches {
            pc.save();
            if pc.assume(variable, branch).is_ok() {
                self.explore(pc, found);
            }
            pc.restore();
        }
    }
}

#[track_caller]
fn agree(build: impl Fn(&mut Instance) -> Formula) {
    let rounds = std::env::var("GLOBAL_BOXES").map_or(24, |boxes| 6 * boxes.parse::<u32>().unwrap());
    let mut satisfiable = 0;
    for round in 0..rounds {
        let mut instance = Instance::new(round);
        let formula = build(&mut instance);
        instance.model.post(&formula);
        let expected = instance.solutions_by_enumeration();
        satisfiable += u32::from(!expected.is_empty());
        let mut paced = Options::default();
        paced.view = View::Hull;
        let found = [
            instance.solutions_by_search(Bitsets::new(), Options::default()),
            instance.solutions_by_search(Bitsets::new(), paced),
            match round % 6 {
                0 => instance.solutions_by_search(Bitsets::new(), general()),
                1 => instance.solutions_by_search(Product::<Bitsets, Octagon>::default(), Options::default()),
                _ => instance.solutions_by_search(Intervals::new(), Options::default()),
            },
        ];
        for (way, found) in found.iter().enumerate() {
            assert_eq!(*found, expected, "round {round}, way {way}: {formula:?} on {:?}", instance.variables);
        }
    }
    assert!(satisfiable > rounds / 8, "only {satisfiable} instances have a solution");
}

fn stride(instance: &mut Instance) -> i64 {
    [1, 1, 13, 30, 1000][instance.pick(0, 4) as usize]
}

#[test]
fn all_different() {
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 7), stride(instance));
        global::all_different(instance.terms(count, -3, count - 3, stride, 4))
    });
}

#[test]
fn all_different_except() {
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 7), stride(instance));
        let exempt: Vec<i64> = (0..instance.pick(0, 3)).map(|_| stride * instance.pick(-3, 2)).collect();
        global::all_different_except(instance.terms(count, -3, count - 3, stride, 4), exempt)
    });
}

#[test]
fn value_precedence() {
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 6), [1, 1, 30, 100_000][instance.pick(0, 3) as usize]);
        let (first, step) = (instance.pick(0, 4), instance.pick(1, 4));
        let chain: Vec<i64> = (0..instance.pick(0, 5)).map(|at| stride * ((first + step * at) % 5)).collect();
        global::value_precedence(instance.terms(count, 0, 4, stride, 4), chain)
    });
}

/// With a stride, the bins in use lie in several words.
#[test]
fn bin_packing() {
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 4), [1, 1, 40][instance.pick(0, 2) as usize]);
        let items: Vec<_> =
            (0..count).map(|_| (instance.term(0, 2, stride, 4), instance.pick(0, 2))).collect();
        let load = |bin| if bin % stride == 0 { instance.term(0, count / 2 + 1, 1, 9) } else { 0.into() };
        global::bin_packing(items, (0..=2 * stride).map(load))
    });
}

/// Too many terms for a watch on each pair, yet few solutions: each term has its own value or the next.
#[test]
fn all_different_on_a_long_chain() {
    let mut instance = Instance::new(0);
    for _ in 0..20 {
        instance.variables.push((instance.model.integer(0..=1), vec![0, 1]));
    }
    let terms = instance.variables.iter().zip(0..).map(|((variable, _), offset)| *variable + offset);
    let formula = global::all_different_by_value(terms);
    instance.model.post(formula);
    let steps: Vec<Vec<i64>> =
        (0..=20).map(|ones| (0..20).map(|at| i64::from(at + ones >= 20)).collect()).collect();
    assert_eq!(instance.solutions_by_search(Bitsets::new(), Options::default()), steps);
}

#[test]
fn table() {
    agree(|instance| {
        let (width, stride) = (instance.pick(1, 4), stride(instance));
        // The long tables have columns with too many values for supports.
        let (length, spread) = [(8, 4), (200, 4), (2600, 9000)][instance.pick(0, 8) as usize / 4];
        let mut entry = |row: i64| stride * instance.pick(-1, if row % 20 == 0 { 4 } else { spread });
        let rows: Vec<Vec<i64>> = (0..length).map(|row| (0..width).map(|_| entry(row)).collect()).collect();
        let terms = instance.terms(width, -1, 4, stride, 4);
        global::table(terms, &rows)
    });
}

#[test]
fn regular() {
    agree(|instance| {
        let (length, stride, states) =
            (instance.pick(0, 5), stride(instance), [3, 3, 70][instance.pick(0, 2) as usize]);
        let mut arrow =
            |from| (from as usize, stride * instance.pick(0, 3), instance.pick(0, states - 1) as usize);
        let arrows: Vec<_> = (0..4 * states).map(|at| arrow(at / 4)).collect();
        let accepting: Vec<usize> = (0..states as usize).step_by(2).collect();
        let automaton = Automaton::new(0, accepting.clone(), arrows.clone());
        let word = instance.terms(length, 0, 3, stride, 3);
        global::regular(word, automaton)
    });
}

#[test]
fn cumulative() {
    agree(|instance| {
        let (count, stride, choices) =
            (instance.pick(0, 5), [1, 9][instance.pick(0, 1) as usize], instance.pick(1, 2));
        let capacity = instance.term(2, 4, 1, choices);
        let mut task = |_| {
            (
                instance.term(-2, 5, stride, 4),
                instance.term(0, 4, stride, choices),
                instance.term(0, 3, 1, choices),
            )
        };
        global::cumulative((0..count).map(&mut task), capacity)
    });
}

#[test]
fn optional_tasks() {
    agree(|instance| {
        let (count, capacity) = (instance.pick(3, 5), instance.pick(1, 2));
        let task = |_| (instance.term(0, 7, 1, 2), instance.pick(1, 4), instance.term(0, capacity, 1, 3));
        global::cumulative((0..count).map(task), capacity)
    });
}

fn empty(instance: &mut Instance) -> Empty {
    [Empty::Anywhere, Empty::Outside][instance.pick(0, 1) as usize]
}

#[test]
fn disjunctive() {
    agree(|instance| {
        let (count, empty, choices) = (instance.pick(0, 5), empty(instance), instance.pick(1, 2));
        let tasks = (0..count).map(|_| (instance.term(-2, 2 * count, 1, 5), instance.term(0, 4, 1, choices)));
        global::disjunctive(tasks, empty)
    });
}

#[test]
fn non_overlapping() {
    agree(|instance| {
        let (count, empty, choices) = (instance.pick(0, 4), empty(instance), instance.pick(1, 2));
        let mut rectangle = |_| {
            let corner = [(); 2].map(|()| instance.term(0, 3, 1, 3));
            (corner, [(); 2].map(|()| instance.term(0, 3, 1, choices)))
        };
        global::non_overlapping((0..count).map(&mut rectangle), empty)
    });
}

#[test]
fn circuits_and_inverse() {
    let successors = |instance: &mut Instance| {
        let count = instance.pick(0, 6);
        instance.terms(count, 0, count - 1, 1, 5)
    };
    agree(|instance| global::circuit(successors(instance)));
    agree(|instance| global::subcircuit(successors(instance)));
    agree(|instance| {
        let count = instance.pick(0, 4);
        let [forward, backward] = [(); 2].map(|()| instance.terms(count, 0, count - 1, 1, 5));
        global::inverse(forward, backward)
    });
}

#[test]
fn counts() {
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 5), stride(instance));
        let terms = instance.terms(count, 0, 4, stride, 3);
        let values: Vec<i64> = (0..instance.pick(0, 4)).map(|_| stride * instance.pick(0, 4)).collect();
        let limits =
            values.iter().map(|value| (*value, instance.term(-1, 1, 1, 2), instance.term(1, 2, 1, 2)));
        global::cardinality_between(terms, limits)
    });
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 5), stride(instance));
        let (value, total) = (instance.term(0, 3, stride, 3), instance.term(0, 3, 1, 2));
        global::count(instance.terms(count, 0, 3, stride, 3), value, total)
    });
}

#[test]
fn orders() {
    agree(|instance| {
        let lengths = [instance.pick(0, 4), instance.pick(0, 4)];
        let [left, right] = lengths.map(|length| instance.terms(length, 0, 2, 1, 3));
        global::lexicographic_less(left, right)
    });
    agree(|instance| {
        let (count, stride) = (instance.pick(0, 5), stride(instance));
        let least = instance.term(-3, 2, stride, 4);
        global::minimum(instance.terms(count, -3, 3, stride, 3), least)
    });
}

/// One more term than values, in a span of one word, of two, and of many.
#[test]
fn pigeons_fail_without_search() {
    for (holes, view) in
        [20, 100, 300].into_iter().flat_map(|holes| [(holes, View::Hull), (holes, View::Lattice)])
    {
        for pigeons in [holes, holes + 1] {
            let mut model = Model::new();
            let (terms, outsider) =
                (model.integers(pigeons, 0..holes as i64), model.integer(0..=holes as i64));
            model.post_through(view, global::all_different(terms.iter().chain([&outsider])));
            let mut pc = Pc::new(Bitsets::new(), &model).unwrap();
            let left = pc.propagate().ok().map(|()| pc.fixed(outsider));
            assert_eq!(
                left,
                (pigeons == holes).then_some(Some(holes as i64)),
                "{pigeons} in {holes}, {view:?}"
            );
        }
    }
}

#[test]
fn edge_finding_sees_what_no_pair_does() {
    let mut model = Model::new();
    let (a, b, late) = (model.integer(1..=7), model.integer(1..=7), model.integer(0..=20));
    model.post(global::disjunctive([(a, 4), (b, 4), (late, 4)], Empty::Outside));
    let mut pc = Pc::new(Intervals::new(), &model).unwrap();
    pc.propagate().unwrap();
    assert_eq!(pc.lower(late), 9);
}

#[test]
fn work_moves_a_task_that_no_compulsory_part_would() {
    let mut model = Model::new();
    let (early, late) = (model.integers(4, 0..=2), model.integer(0..=9));
    model.post(global::cumulative(early.iter().chain([&late]).map(|start| (start, 2, 1)), 2));
    let mut pc = Pc::new(Intervals::new(), &model).unwrap();
    pc.propagate().unwrap();
    assert_eq!(pc.lower(late), 4);
}

#[test]
fn a_row_of_the_wrong_length_is_refused() {
    let mut model = Model::new();
    let terms = model.integers(2, 0..=9);
    model.post(global::table(terms, [&[1, 2, 3][..], &[4], &[5, 6]]));
    assert_eq!(model.check(), Err(ModelError::WrongSort));
}
