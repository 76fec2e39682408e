//! A model whose sets are encoded as Booleans has the solutions and the optimum that the oracle finds.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use consistency::oracle::{Oracle, evaluate};
use fastrand::Rng;
use treillis::lattice_core::{Assigned, OnRestart};
use treillis::parallel::{self, Checkpoint, Parallelism};
use treillis::prelude::*;
use treillis::search::{Guidance, Learning};
use treillis::{Event, NamedBrancher, Node, Preparation};

/// Draws terms and formulas with every operator on sets, some of them undefined.
struct Generator {
    rng: Rng,
    sets: Vec<Variable>,
    integers: Vec<Variable>,
}

impl Generator {
    fn values(&mut self) -> IntegerSet {
        (-1..=2).filter(|_| self.rng.u8(..3) > 0).collect()
    }

    fn set(&mut self, depth: u32) -> Term {
        match self.rng.u8(..if depth == 0 { 4 } else { 10 }) {
            0 => self.values().into(),
            1..=3 => self.sets[self.rng.usize(..self.sets.len())].into(),
            4 => self.set(depth - 1).union(self.set(depth - 1)),
            5 => self.set(depth - 1).intersection(self.set(depth - 1)),
            6 => self.set(depth - 1).difference(self.set(depth - 1)),
            7 => self.set(depth - 1).symmetric_difference(self.set(depth - 1)),
            _ => {
                let entries: Vec<Term> = (0..self.rng.u8(1..=3)).map(|_| self.set(depth - 1)).collect();
                Term::element(entries, self.integer(depth - 1))
            }
        }
    }

    fn integer(&mut self, depth: u32) -> Term {
        let variable = self.integers[self.rng.usize(..2)];
        match self.rng.u8(..if depth == 0 { 6 } else { 9 }) {
            0 => self.rng.i64(-1..=2).into(),
            1..=3 => variable.into(),
            4 => variable - self.integers[0] + 1,
            5 => self.integers[0] / self.integers[1],
            _ => self.set(depth - 1).cardinality(),
        }
    }

    fn formula(&mut self, depth: u32) -> Formula {
        let inner = self.rng.u32(..=2);
        match self.rng.u8(..if depth == 0 { 8 } else { 13 }) {
            0 => self.set(inner).equals(self.set(1)),
            1 => self.set(inner).differs_from(self.set(0)),
            2 => self.set(0).at_most(self.set(inner)),
            3 => self.set(inner).less_than(self.set(0)),
            4 => self.set(inner).subset_of(self.set(0)),
            5 | 6 => self.set(inner).has_member(self.integer(1)),
            7 => self.set(inner).cardinality().at_most(self.integer(1)),
            8 => !self.formula(depth - 1),
            9 => self.formula(depth - 1) & self.formula(depth - 1),
            10 => self.formula(depth - 1) | self.formula(depth - 1),
            11 => self.formula(depth - 1).implies(self.formula(depth - 1)),
            _ => self.integers[1].if_and_only_if(self.formula(depth - 1)),
        }
    }
}

fn random_model(seed: u64) -> (Model, Generator) {
    let mut model = Model::new();
    let mut generator = Generator { rng: Rng::with_seed(seed), sets: Vec::new(), integers: Vec::new() };
    for values in [-1..=2, 0..=1] {
        let universe = generator.values();
        generator.sets.push(model.set(universe));
        generator.integers.push(model.integer(values));
    }
    for _ in 0..generator.rng.u8(1..=2) {
        model.post(generator.formula(2));
    }
    (model, generator)
}

fn free() -> Configuration {
    let mut configuration = Configuration::default();
    configuration.guidance = Guidance::Free;
    configuration
}

/// The solutions in their order, and whether the search ran on integers alone.
fn run(model: &Model, configuration: &Configuration, parallelism: &Parallelism<'_>) -> (Vec<Solution>, bool) {
    let (mut solutions, mut is_encoded) = (Vec::new(), false);
    let summary = parallel::solve(model.clone(), configuration, &Limits::new(), parallelism, |event| {
        match event {
            Event::Started(selection) => is_encoded = !selection.domain.contains("SetInterval"),
            Event::Solution(solution, _) => solutions.push(solution),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    assert_eq!(summary.unwrap().ending, Some(Ending::Complete));
    (solutions, is_encoded)
}

fn is_encoded(model: &Model, configuration: &Configuration) -> bool {
    let mut is_encoded = false;
    let observer = |event: Event<'_>| {
        is_encoded = matches!(event, Event::Started(selection) if selection.domain == "Store<Bitset>");
        ControlFlow::Break(())
    };
    treillis::solve(model.clone(), configuration, &Limits::new(), observer).unwrap();
    is_encoded
}

fn sorted(solutions: &[Solution], show: impl Fn(&Solution) -> String) -> Vec<String> {
    let mut texts: Vec<String> = solutions.iter().map(show).collect();
    texts.sort();
    texts
}

#[test]
fn each_solution_comes_once() {
    for seed in 0..300 {
        let (mut model, mut generator) = random_model(seed);
        let (set, other) = (generator.sets[0], generator.sets[1]);
        let has_outputs = seed % 3 == 0;
        if has_outputs {
            model.set_outputs([set]);
        } else if seed % 3 == 1 {
            let mut phase =
                Phase::new([other, generator.integers[0]], VariableChoice::FirstFail, ValueChoice::Maximum);
            phase.formulas.push(generator.formula(0));
            model.search(phase);
            model.strategy_mut().set_warm_start.push((set, generator.values()));
        }
        let threads = NonZeroUsize::new(if seed % 10 == 0 { 2 } else { 1 }).unwrap();
        let (found, is_encoded) = run(&model, &free(), &Parallelism::new().with_threads(threads));
        assert!(is_encoded, "{model}");
        let oracle = Oracle::new(&model).unwrap();
        assert!(found.iter().all(|solution| oracle.accepts(solution).unwrap()), "{model}");
        let show = |solution: &Solution| {
            if has_outputs { solution.set(set).unwrap().to_string() } else { format!("{solution:?}") }
        };
        let mut expected = sorted(&oracle.solutions().unwrap(), show);
        expected.dedup();
        assert_eq!(sorted(&found, show), expected, "seed {seed}:\n{model}");
    }
}

#[test]
fn the_optimum_is_kept() {
    for seed in 1000..1150 {
        let (mut model, mut generator) = random_model(seed);
        let objective = generator.set(2).cardinality() - generator.integer(1);
        let value = |solution: &Solution| match evaluate(objective.expression(), solution).unwrap()? {
            Assigned::Integer(value) => Some(value),
            other => panic!("{other:?} is no integer"),
        };
        let best = Oracle::new(&model).unwrap().solutions().unwrap().iter().filter_map(value).max();
        model.maximize(&objective);
        let (found, is_encoded) = run(&model, &Configuration::default(), &Parallelism::new());
        assert!(is_encoded, "{model}");
        assert_eq!(found.last().map(value), best.map(Some), "seed {seed}:\n{model}");
    }
}

/// A set, and an integer that is among its members.
fn small_model() -> (Model, Variable, Variable) {
    let mut model = Model::new();
    let (set, member) = (model.set(1..=3), model.integer(1..=3));
    model.post(set.has_member(member) & set.cardinality().at_most(2));
    (model, set, member)
}

#[test]
fn the_search_of_the_model_finds_the_same_first_solution() {
    let (mut model, _, member) = small_model();
    model.search(Phase::new([member], VariableChoice::InputOrder, ValueChoice::Maximum));
    let mut written = Configuration::default();
    written.preparation = Preparation::AsWritten;
    let (found, is_encoded) = run(&model, &Configuration::default(), &Parallelism::new());
    assert!(is_encoded);
    assert_eq!(found[0], run(&model, &written, &Parallelism::new()).0[0]);
}

#[test]
fn a_warm_start_on_a_set_is_followed() {
    let (mut model, set, member) = small_model();
    model.strategy_mut().set_warm_start.push((set, [1, 3].into()));
    model.strategy_mut().warm_start.push((member, 3.into()));
    let (found, is_encoded) = run(&model, &free(), &Parallelism::new());
    assert!(is_encoded);
    assert_eq!((found[0].set(set), found[0].value(member)), (Some(&[1, 3].into()), Some(3)));
}

#[test]
fn sets_stay_under_settings_that_need_them() {
    let (model, ..) = small_model();
    assert!(is_encoded(&model, &free()));
    let changes: [fn(&mut Configuration); 4] = [
        |set| set.learning = Learning::Off,
        |set| set.preparation = Preparation::AsWritten,
        |set| set.domain = DomainChoice::Bitset,
        |set| set.brancher = Some(NamedBrancher::new("idle", "Decides nothing", |_| |_: Node<'_>| None)),
    ];
    for change in changes {
        let mut configuration = free();
        change(&mut configuration);
        assert!(!is_encoded(&model, &configuration), "{configuration:?}");
    }
    let folder = tempfile::tempdir().unwrap();
    let saving = Parallelism::new().with_checkpoint(Checkpoint::new(folder.path().join("state")));
    let (found, is_encoded) = run(&model, &free(), &saving);
    assert_eq!((found.len(), is_encoded), (9, false));
}

#[test]
fn sets_stay_in_models_that_need_them() {
    let (model, set, member) = small_model();
    for phase in [
        Phase::new([set], VariableChoice::InputOrder, ValueChoice::Minimum),
        Phase::new([member], VariableChoice::FirstFail, ValueChoice::Minimum),
        Phase::on_formulas([set.has_member(2)]),
    ] {
        let mut model = model.clone();
        model.search(phase);
        assert!(is_encoded(&model, &free()) && !is_encoded(&model, &Configuration::default()), "{model}");
    }
    let (mut large, mut restarting) = (model.clone(), model);
    large.set(1..=2000);
    let status = restarting.integer(1..=5);
    restarting.strategy_mut().on_restart.push(OnRestart::Status(status));
    assert!(!is_encoded(&large, &free()) && !is_encoded(&restarting, &free()));
}
