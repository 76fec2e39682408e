//! Learning against brute force, on problems that are large enough to have conflicts worth analysing.

use consistency::oracle::Oracle;
use consistency::{Fault, Law, Meaning, Universe};
use domains::{Bitset, Octagon, Product, Store};
use lattice_core::global::{self, Automaton, Empty};
use lattice_core::{
    Atom, Domain, Failure, Formula, Formulas, Goal, Model, Narrowing, Outcome, Phase, Reason, Solution, Term,
    Terms, ValueChoice, Variable, VariableChoice, View,
};
use pc::{Context, Options, Pc, Propagator, Status};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use search::{Ending, Guidance, Learning, Limits, Solver};

use crate::zoo::integers::{self, Closed};
use crate::{Bitsets, Intervals, effort};

pub(crate) const KINDS: i64 = 22;

pub(crate) struct Instance {
    random: TestRng,
    pub(crate) model: Model,
    pub(crate) variables: Vec<Variable>,
    pub(crate) solutions: Vec<Vec<i64>>,
}

impl Instance {
    /// Six variables of four values, and constraints until few solutions are left. The first is of the seed's kind.
    pub(crate) fn new(seed: u32) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
        let mut model = Model::new();
        let variables = (0..6)
            .map(|at| {
                model.integer(
                    if at == 5 { vec![0, 1, 3, 5] } else { vec![0, 1, 2, 3] }
                        .into_iter()
                        .collect::<lattice_core::IntegerSet>(),
                )
            })
            .collect();
        let mut instance = Self { random, model, variables, solutions: Vec::new() };
        for kind in [i64::from(seed) % KINDS, instance.pick(0, KINDS - 1), instance.pick(0, KINDS - 1)] {
            let formula = instance.formula(kind);
            instance.model.post(formula);
        }
        let solutions = Oracle::new(&instance.model).unwrap().solutions().unwrap();
        instance.solutions = solutions.iter().map(|solution| instance.point(solution)).collect();
        instance
    }

    fn point(&self, solution: &Solution) -> Vec<i64> {
        self.variables.iter().map(|variable| solution.value(*variable).unwrap()).collect()
    }

    /// A solution that makes all of `atoms` true, if they are about the model's variables.
    fn witness(&self, atoms: &[Atom]) -> Option<&Vec<i64>> {
        let holds = |atom: &Atom, point: &[i64]| {
            point.get(atom.variable().index()).is_some_and(|value| atom.admits(*value))
        };
        self.solutions.iter().find(|point| atoms.iter().all(|atom| holds(atom, point)))
    }

    pub(crate) fn pick(&mut self, low: i64, high: i64) -> i64 {
        self.random.random_range(low..=high)
    }

    pub(crate) fn formula(&mut self, kind: i64) -> Formula {
        let mut order = self.variables.clone();
        (1..6).for_each(|at| order.swap(at, self.random.random_range(0..=at)));
        let [a, b, c, d, e, f] = order[..].try_into().unwrap();
        let [p, q, r] = [(); 3].map(|()| self.pick(1, 3));
        let mut rows = |width| {
            (0..3 * width * width)
                .map(|_| (0..width).map(|_| self.pick(0, 3)).collect())
                .collect::<Vec<Vec<i64>>>()
        };
        let (one, two) = (|| Term::from(1), || Term::from(2));
        match kind {
            0 => (a * p + b * q - c * r + d).equals(p + q),
            1 => (a * p + b * q + c * r + d - e).at_most(2 * p + q),
            2 => (a + p).at_most(b) | (b + q).at_most(a) | c.equals(r),
            3 => a.differs_from(b) & b.differs_from(c + 1) & (a + c).differs_from(d) & d.less_than(e),
            4 => (a * b).equals(c) | d.equals(0),
            5 => (a * b).equals(c) & d.maximum(e).equals(f),
            6 => a.equals(Term::element([b, c, d, e], f)),
            7 => a.equals(Term::element([p, q, 0, r], b)) & (c + d).equals(e),
            8 => global::all_different([a, b, c, d]),
            9 => global::table([a, b, c], rows(3)),
            10 => global::table([a, b], rows(2)) & global::table([b, c], rows(2)),
            11 => global::regular(
                [a, b, c, d, e],
                Automaton::new(
                    0,
                    [0, 1],
                    rows(3).iter().map(|row| (row[0] as usize, row[1], row[2] as usize)),
                ),
            ),
            12 => global::cumulative([(a, two(), p), (b, q.into(), 1), (c, d.into(), 1), (e, two(), 2)], 3),
            13 => global::disjunctive(
                [(a, one()), (b, d.into()), (c, two()), (e, one())],
                if p == 1 { Empty::Outside } else { Empty::Anywhere },
            ),
            14 => global::circuit([a, b, c, d]),
            15 => global::subcircuit([a, b, c, d]),
            16 => global::inverse([a, b, c], [d, e, f]),
            17 => global::lexicographic_less([a, b, c], [d, e, f]),
            18 => global::count([a, b, c, d], if p == 1 { Term::from(e) } else { q.into() }, f),
            19 => global::cardinality([a, b, c, d, e], [(0, one()), (p, Term::from(f)), (p % 3 + 1, two())]),
            20 => global::maximum([a, b, c], d) & global::minimum([a, e, f], b),
            _ => global::non_overlapping(
                [([a, b], [two(), two()]), ([c, d], [p.into(), two()]), ([e, a], [f.into(), one()])],
                Empty::Anywhere,
            ),
        }
    }

    /// Takes random branches, and holds every explanation and nogood on them to the solutions. Counts both kinds.
    pub(crate) fn check_explanations<D: Domain>(
        &mut self,
        domain: D,
        options: Options,
        counts: &mut [usize; 2],
    ) {
        let (mut pc, name) =
            (Pc::with_options(domain, &self.model, options).unwrap(), std::any::type_name::<D>());
        let _ = pc.propagate();
        pc.start_recording();
        for _ in 0..12 {
            while pc.depth() < 8 && pc.propagate().is_ok() {
                let (variable, value) = (self.variables[self.random.random_range(0..6)], self.pick(0, 3));
                let kinds = [Narrowing::AtLeast, Narrowing::AtMost, Narrowing::Exactly, Narrowing::Without];
                pc.save();
                let _ = pc.assume(variable, kinds[self.pick(0, 3) as usize](value));
            }
            for explanation in pc.explanations() {
                let atoms: Vec<Atom> = explanation
                    .premises()
                    .iter()
                    .copied()
                    .chain(explanation.conclusion().map(|atom| !atom))
                    .collect();
                assert_eq!(self.witness(&atoms), None, "{explanation:?} on {name} in {}", self.model);
                counts[usize::from(explanation.is_default())] += 1;
            }
            let nogood = pc.analyse();
            let witness = self.witness(nogood.atoms()).filter(|_| !nogood.atoms().is_empty());
            assert_eq!(witness, None, "{nogood:?} on {name} in {}", self.model);
            (0..pc.depth()).for_each(|_| pc.restore());
            let _ = pc.learn(&nogood);
        }
    }

    /// Enumerates and optimises, in the model's order and freely.
    fn check_searches<D: Domain>(&mut self, domain: impl Fn() -> D) {
        let mut model = self.model.clone();
        model.search(Phase::new(
            self.variables.clone(),
            VariableChoice::InputOrder,
            [ValueChoice::Minimum, ValueChoice::Split][self.pick(0, 1) as usize],
        ));
        let mut solver = Solver::new(domain(), &model).unwrap();
        solver.set_learning(Learning::On);
        solver.set_limits(Limits::new().with_nodes(50_000));
        for guidance in [Guidance::Model, Guidance::Free] {
            solver.set_guidance(guidance);
            solver.set_goal(Goal::Satisfy).unwrap();
            let mut found: Vec<Vec<i64>> =
                solver.solutions().map(|solution| self.point(&solution.unwrap())).collect();
            if guidance == Guidance::Free {
                found.sort();
            }
            assert_eq!(found, self.solutions, "{guidance:?} on {model}");
            let [x, y] = [4, 5].map(|at| self.variables[at]);
            for (objective, weight) in [(Term::from(y), 0), (x * 2 + y, 2)] {
                solver.set_goal(Goal::Maximize(objective)).unwrap();
                let best = solver.solve().unwrap().map(|solution| self.point(&solution));
                let value = |point: &Vec<i64>| weight * point[4] + point[5];
                assert_eq!(solver.ending(), Some(Ending::Complete), "{guidance:?} on {model}");
                assert_eq!(
                    best.as_ref().map(value),
                    self.solutions.iter().map(value).max(),
                    "{guidance:?} on {model}"
                );
            }
        }
    }
}

fn by_hull() -> Options {
    let mut options = Options::default();
    options.view = View::Hull;
    options
}

#[test]
fn explanations_hold_and_few_are_defaults() {
    let mut counts = [0; 2];
    for seed in 0..effort(2 * KINDS as u32) {
        let mut instance = Instance::new(seed);
        instance.check_explanations(Intervals::new(), Options::default(), &mut counts);
        instance.check_explanations(Bitsets::new(), by_hull(), &mut counts);
        instance.check_explanations(Bitsets::new(), Options::default(), &mut [0; 2]);
        instance.check_explanations(Product::<Octagon, Bitsets>::default(), by_hull(), &mut [0; 2]);
        instance.check_searches(Bitsets::new);
        instance.check_searches(Intervals::new);
    }
    let [own, defaults] = counts;
    assert!(own > 3000 && 4 * defaults < own, "{own} explanations of their own, and {defaults} defaults");
}

#[test]
fn weak_lattices_and_octagons_learn_soundly() {
    let closures = [
        integers::signs,
        integers::top_and_bottom,
        integers::two_ranges,
        integers::blocks,
        integers::lower_bounds,
    ];
    for seed in 0..effort(10) {
        let mut instance = Instance::new(1000 + 7 * seed);
        integers::choose(closures[seed as usize % closures.len()]);
        instance.check_explanations(Store::<Closed<false>>::new(), Options::default(), &mut [0; 2]);
        instance.check_searches(Product::<Octagon, Bitsets>::default);
    }
}

/// The two variables differ. It knows nothing of learning.
struct Unequal(Variable, Variable);

impl<D: Domain> Propagator<D> for Unequal {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        match (context.value(domain, self.0), context.value(domain, self.1)) {
            (Some(x), Some(y)) if x == y => Err(Failure),
            _ => Ok(Status::Open),
        }
    }
}

/// Twelve choices that do not matter, and then three variables of two values.
fn haystack() -> (Model, [Variable; 3]) {
    let mut model = Model::new();
    let variables: Vec<Variable> = (0..15).map(|_| model.integer(1..=2)).collect();
    model.search(Phase::new(variables.clone(), VariableChoice::InputOrder, ValueChoice::Minimum));
    (model, [12, 13, 14].map(|at| variables[at]))
}

#[test]
fn a_strangers_lattice_and_propagator_learn_with_no_explanation_written() {
    integers::choose(integers::signs);
    let (model, [x, y, z]) = haystack();
    let [plain, learning] = [Learning::Off, Learning::On].map(|learning| {
        let mut solver = Solver::new(Store::<Closed<false>>::new(), &model).unwrap();
        for (first, second) in [(x, y), (y, z), (z, x)] {
            solver.pc_mut().add(Unequal(first, second), [first, second]).unwrap();
        }
        solver.set_learning(learning);
        assert_eq!((solver.solve(), solver.ending()), (Ok(None), Some(Ending::Complete)));
        solver.statistics().nodes
    });
    assert!(100 * learning < plain, "{learning} nodes against {plain}");
}

#[test]
fn a_propagator_that_reads_more_than_it_watches_loses_no_solution() {
    let mut model = Model::new();
    let variables: Vec<Variable> = (0..6).map(|_| model.integer(1..=2)).collect();
    model.search(Phase::new(variables.clone(), VariableChoice::InputOrder, ValueChoice::Minimum));
    let mut solver = Solver::new(Intervals::new(), &model).unwrap();
    // Search fixes the first variable before the last, so this is all that it needs to watch.
    solver.pc_mut().add(Unequal(variables[0], variables[5]), [variables[5]]).unwrap();
    solver.set_learning(Learning::On);
    assert_eq!(solver.solutions().count(), 32);
}

/// x < y, with an explanation that forgets y if it is `careless`.
struct Before {
    variables: [Variable; 2],
    careless: bool,
}

impl<D: Domain> Propagator<D> for Before {
    fn propagate(&mut self, domain: &mut D, _: &mut Context) -> Outcome<Status> {
        let [x, y] = self.variables;
        domain.narrow(x, Narrowing::AtMost(domain.upper(y) - 1))?;
        domain.narrow(y, Narrowing::AtLeast(domain.lower(x) + 1))?;
        Ok(Status::Open)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let [x, y] = self.variables;
        let low = reason.lower(x);
        reason.add(Atom::at_least(x, low));
        if self.careless { reason.upper(y) <= low } else { reason.add_if_true(Atom::at_most(y, low)) }
    }
}

#[test]
fn the_kit_finds_a_wrong_explanation() {
    let [careful, careless] = [false, true].map(|careless| {
        let add = move |pc: &mut Pc<Intervals>, variables: [Variable; 2]| {
            pc.add(Before { variables, careless }, variables).unwrap()
        };
        Meaning::new(|[x, y]| x < y).propagated_by(add).laws(&Universe::exhaustive([0..=3, 0..=3]))
    });
    assert!(careful.is_ok());
    assert_eq!(careless.unwrap_err().fault(), Fault::Law(Law::Explanation));
}

#[test]
#[should_panic(expected = "a wrong explanation")]
fn checked_learning_finds_a_wrong_explanation() {
    let mut model = Model::new();
    let [switch, x, y, z] = [(); 4].map(|()| model.integer(0..=5));
    model.post(switch.equals(0).implies(y.at_most(2)));
    model.post(switch.equals(0).implies(z.at_most(3)));
    model.post((x + z).at_least(5));
    model.search(Phase::new([switch, x, y, z], VariableChoice::InputOrder, ValueChoice::Minimum));
    let mut solver = Solver::new(Intervals::new(), &model).unwrap();
    solver.pc_mut().add(Before { variables: [x, y], careless: true }, [x, y]).unwrap();
    solver.set_learning(Learning::Checked);
    let _ = solver.solve();
}

#[test]
fn an_octagon_explains_by_a_path_of_differences() {
    let mut model = Model::new();
    let [x, y, z, w] = [(); 4].map(|()| model.integer(0..=100));
    let [idle, first, second, third] = [(); 4].map(|()| model.boolean());
    for (guard, before, after) in [(idle, w, x), (first, x, y), (second, y, z), (third, z, x)] {
        model.post(guard.equals(1).implies(before.less_than(after)));
    }
    let mut pc = Pc::with_options(Product::<Octagon, Store<Bitset>>::default(), &model, by_hull()).unwrap();
    pc.propagate().unwrap();
    pc.start_recording();
    for guard in [idle, first, second] {
        pc.save();
        pc.assume(guard, Narrowing::Exactly(1)).and_then(|()| pc.propagate()).unwrap();
    }
    let explanations = pc.explanations();
    let denial = explanations
        .iter()
        .find(|explanation| explanation.conclusion() == Some(Atom::at_most(third, 0)))
        .unwrap();
    let mut blamed = denial.premises().to_vec();
    blamed.sort();
    assert_eq!(blamed, [Atom::at_least(first, 1), Atom::at_least(second, 1)]);
}
