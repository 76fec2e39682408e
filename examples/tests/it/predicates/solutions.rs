//! Random calls under random connectives have the solutions that the oracle gives them.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use treillis::prelude::*;
use treillis::search::Learning;

use super::ascending::*;
use crate::own_lattices::{Blind, Wrapper};

struct Generator {
    random: TestRng,
    variables: Vec<Variable>,
    guard: Variable,
    predicate: Predicate,
}

impl Generator {
    fn below(&mut self, limit: u32) -> i64 {
        (self.random.next_u32() % limit).into()
    }

    fn variable(&mut self) -> Variable {
        let at = self.below(3);
        self.variables[at as usize]
    }

    fn term(&mut self) -> Term {
        match self.below(12) {
            0 => self.below(3).into(),
            1 => self.variable() + self.variable(),
            2 => self.variable() / self.variable(),
            3 => self.call().into(),
            4 => self.guard.into(),
            _ => self.variable().into(),
        }
    }

    fn call(&mut self) -> Formula {
        let terms: Vec<Term> = (0..[0, 2, 2, 3, 3][self.below(5) as usize]).map(|_| self.term()).collect();
        let gap = self.below(3) - 1;
        self.predicate.apply((gap, terms))
    }

    fn formula(&mut self) -> Formula {
        match self.below(9) {
            0 => !self.call(),
            1 => self.guard.implies(self.call()),
            2 => self.guard.if_and_only_if(self.call()),
            3 => self.call() | self.call(),
            4 => self.call() ^ self.variable().at_least(1),
            5 => global::all_different([Term::from(self.call()), self.variable().into()]),
            _ => self.call(),
        }
    }
}

fn models(predicate: &Predicate, seed: u8) -> impl Iterator<Item = (Model, Formula)> {
    let mut empty = Model::new();
    let variables = vec![empty.integer(-1..=2), empty.integer([0, 1, 3]), empty.integer(0..=2)];
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let mut generator = Generator { random, variables, guard: empty.boolean(), predicate: predicate.clone() };
    let count = std::env::var("CONSISTENCY_EFFORT").map_or(1, |factor| factor.parse().unwrap()) * 14;
    (0..count).map(move |_| {
        let mut model = empty.clone();
        if generator.below(4) == 0 {
            model.post(generator.variable().equals(generator.variable()));
        }
        (model, generator.formula())
    })
}

fn agrees(predicate: &Predicate, seed: u8) {
    let mut sizes = Vec::new();
    for (turn, (base, formula)) in models(predicate, seed).enumerate() {
        let mut model = base.clone();
        model.post(&formula);
        let expected = by_oracle(&model);
        for domain in READY_MADE {
            assert_eq!(solved_by(domain, &model).unwrap(), expected, "{domain:?}: {model}");
        }
        let mut learning = Configuration::default();
        (learning.domain, learning.learning) = (READY_MADE[turn % 5], Learning::Checked);
        assert_eq!(solved_with(&learning, &model).unwrap(), expected, "with learning: {model}");
        let strangers = [solved_on::<Store<Blind>>, solved_on::<Store<KnownBits>>, solved_on::<Wrapper>];
        assert_eq!(strangers[turn % 3](&model), expected, "stranger {}: {model}", turn % 3);

        // Below the root, no variable can be added for a term.
        let mut solver = Solver::new(Store::<Bitset>::new(), &base).unwrap();
        solver.pc_mut().save();
        solver.pc_mut().post(&formula).unwrap();
        assert_eq!(sorted(solver.solutions().map(Result::unwrap)), expected, "posted late: {model}");
        sizes.push(expected.len());
    }
    sizes.dedup();
    assert!(sizes.len() > 5, "the models are too alike: {sizes:?}");
}

#[test]
fn with_the_meaning_alone() {
    agrees(&by_meaning(), 1);
}

#[test]
fn with_entailment_and_no_budget() {
    agrees(&with_entailment(by_meaning().with_budget(0)), 2);
}

#[test]
fn with_a_decomposition() {
    agrees(&decomposed(by_meaning()), 3);
}

#[test]
fn with_a_propagator_that_does_nothing() {
    agrees(&by_meaning().with_budget(0).with_propagator(|_| Idle), 4);
}

#[test]
fn with_everything() {
    let predicate = with_entailment(decomposed(by_meaning())).with_propagator(Ascending::new);
    agrees(&predicate.with_propagator_for::<Store<Blind>, _>(Ascending::new), 5);
}
