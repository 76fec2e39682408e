//! Small random models over every operator, connective and global constraint.

use std::collections::BTreeSet;

use lattice_core::global::{Automaton, Empty, Global};
use lattice_core::{
    Expression, Formula, Formulas, IntegerSet, Model, Operator, Parameter, Predicate, RealBinary, RealUnary,
    SetTerms, Term, Terms, Variable,
};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    Integers,
    Sets,
    Reals,
    /// Conjunctions over the reals alone.
    System,
}

const CONNECTIVES: usize = 6;
const COMPARISONS: usize = 4;
const INTEGER_TERMS: usize = 15;
const GLOBALS: usize = 21;
const SET_TERMS: usize = 5;
const REAL_TERMS: usize = FUNCTIONS.len() + OPERATORS.len();

const FUNCTIONS: [RealUnary; 24] = {
    use RealUnary::*;
    [
        Negate,
        Absolute,
        Sign,
        Square,
        SquareRoot,
        IntegerPower(0),
        IntegerPower(3),
        IntegerPower(-2),
        Exp,
        Ln,
        Sin,
        Cos,
        Tan,
        Asin,
        Acos,
        Atan,
        Sinh,
        Cosh,
        Tanh,
        Asinh,
        Acosh,
        Atanh,
        Floor,
        Ceiling,
    ]
};
const OPERATORS: [RealBinary; 7] = {
    use RealBinary::*;
    [Add, Subtract, Multiply, Divide, Power, Minimum, Maximum]
};

impl Family {
    /// How many kinds of node its models can have.
    pub(crate) fn kinds(self) -> usize {
        match self {
            Self::Integers => CONNECTIVES + COMPARISONS + INTEGER_TERMS + GLOBALS,
            Self::Sets => CONNECTIVES + COMPARISONS + SET_TERMS,
            Self::Reals => CONNECTIVES + COMPARISONS + REAL_TERMS + 2,
            Self::System => COMPARISONS - 1 + REAL_TERMS + 1,
        }
    }
}

pub(crate) struct Generator<'a> {
    family: Family,
    random: TestRng,
    /// Two of the family's own sort, and then a Boolean.
    variables: Vec<Variable>,
    /// The last integer or real term, to be shared.
    last: Option<Term>,
    used: &'a mut BTreeSet<(&'static str, usize)>,
}

impl Generator<'_> {
    /// Adds to `used` each kind of node that the model has.
    pub(crate) fn model(family: Family, seed: u64, used: &mut BTreeSet<(&'static str, usize)>) -> Model {
        let mut model = Model::new();
        let mut variables = match family {
            Family::Integers => vec![model.integer(-1..=2), model.integer([-2, 0, 1])],
            Family::Sets => vec![model.set(0..=1), model.set([1, 3])],
            _ => vec![model.real(-1.0..=2.0), model.real(-1.0..=1.5)],
        };
        variables.extend((family != Family::System).then(|| model.boolean()));
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
        let mut generator = Generator { family, random, variables, last: None, used };
        for _ in 0..=generator.below(4) / 3 {
            model.post(generator.formula(2));
        }
        match generator.below(12) {
            0 => model.minimize(generator.number(1)),
            1 => model.maximize(generator.number(2)),
            _ => {}
        }
        model
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.next_u32() as usize % count
    }

    fn small(&mut self) -> i64 {
        self.below(5) as i64 - 2
    }

    fn kind(&mut self, of: &'static str, count: usize) -> usize {
        let kind = self.below(count);
        self.used.insert((of, kind));
        kind
    }

    fn own(&mut self) -> Term {
        let position = self.below(2);
        self.variables[position].into()
    }

    fn constants(&mut self) -> IntegerSet {
        (0..self.below(4)).map(|_| self.small() + 1).collect()
    }

    fn formula(&mut self, depth: usize) -> Formula {
        if self.family == Family::System {
            let (left, right) = (self.number(2), self.number(1));
            return [Terms::equals, Terms::at_most, Terms::less_than][self.kind("comparison", 3)](
                left, right,
            );
        }
        if depth == 0 || self.below(3) == 0 {
            return self.atom(depth + 1);
        }
        let [first, second] = [(); 2].map(|()| self.formula(depth - 1));
        let many: Vec<Formula> =
            [first.clone(), second.clone(), self.variables[2].into()][..self.below(4)].into();
        match self.kind("connective", CONNECTIVES) {
            0 => !first,
            1 => Formula::all(many),
            2 => Formula::any(many),
            3 => Formula::odd(many),
            4 => first.implies(second),
            _ => first.if_and_only_if(second),
        }
    }

    fn atom(&mut self, depth: usize) -> Formula {
        let depth = depth.min(2);
        let (left, right) = match (self.family, self.below(10)) {
            (_, 0) => return self.variables[2].into(),
            (Family::Integers, 1) => return self.number(depth).expression().clone().into(),
            (Family::Integers, 2) => return self.number(depth).within(self.constants()),
            (Family::Integers, 3..=5) => return self.global(),
            (Family::Sets, 1 | 2) => return self.set(depth).has_member(self.number(1)),
            (Family::Sets, 3..=7) => (self.set(depth), self.set(1)),
            _ => (self.number(depth), self.number(depth - 1)),
        };
        [Terms::equals, Terms::differs_from, Terms::at_most, Terms::less_than]
            [self.kind("comparison", COMPARISONS)](left, right)
    }

    fn global(&mut self) -> Formula {
        let (size, first) = (self.below(4), self.small().signum());
        let empty = [Empty::Anywhere, Empty::Outside][self.below(2)];
        let (global, count) = match self.kind("global", GLOBALS) {
            0 => (Global::AllDifferent, size),
            1 => (Global::AllDifferentByValue, size),
            2 => (Global::Table { width: 2, rows: (0..4 * size).map(|_| self.small()).collect() }, 2),
            3 => {
                let transitions: Vec<_> =
                    (0..8).map(|_| (self.below(2), self.small(), self.below(2))).collect();
                (Global::Regular(Automaton::new(0, [1], transitions).into()), size)
            }
            4 => (Global::Cumulative, size.min(2) * 3 + 1),
            5 => (Global::Disjunctive(empty), size * 2),
            6 => (Global::NonOverlapping(empty), 8),
            7 => (Global::Circuit { first }, size),
            8 => (Global::Subcircuit { first }, size),
            9 => (Global::Inverse { first: [first, 0] }, size.min(2) * 2),
            10 => (Global::Occurrences([first].into()), size + 2),
            11 => (Global::Count, size + 3),
            12 | 13 => (Global::Lexicographic { length: size.min(2), strict: first > 0 }, 2 + self.below(3)),
            14 => (Global::Minimum, size + 1),
            15 => (Global::Maximum, size + 1),
            16 => (Global::AllDifferentExcept([first].into()), size),
            17 => (Global::ValuePrecedence([first, 1, 2].into()), size),
            18 => {
                (Global::BinPacking { first, weights: (0..size.min(2)).map(|_| self.small()).collect() }, 3)
            }
            _ => {
                let distinct = Predicate::new("distinct", [Parameter::INTEGER; 2], |values| {
                    values.integer(0) != values.integer(1)
                });
                let distinct =
                    distinct.with_decomposition(|terms| !terms.integer(0).equals(terms.integer(1)));
                return distinct.apply((self.number(1), self.number(0)));
            }
        };
        let mut argument = || {
            let depth = self.below(5) / 4;
            self.number(depth).expression().clone()
        };
        Expression::apply(Operator::Global(global), (0..count).map(|_| argument()).collect::<Vec<_>>()).into()
    }

    fn set(&mut self, depth: usize) -> Term {
        if depth == 0 || self.below(3) == 0 {
            return if self.below(4) == 0 { self.constants().into() } else { self.own() };
        }
        let [x, y] = [(); 2].map(|()| self.set(depth - 1));
        match self.kind("set", SET_TERMS) {
            0 => x.union(y),
            1 => x.intersection(y),
            2 => x.difference(y),
            3 => x.symmetric_difference(y),
            _ => Term::element([x, y], self.number(0)),
        }
    }

    fn number(&mut self, depth: usize) -> Term {
        let term = match (self.family, self.below(8), self.last.clone()) {
            (_, 0, Some(last)) => last,
            (Family::Sets, 1..=5, _) => self.set(depth).cardinality(),
            (Family::Sets, ..) => self.variables[2] + self.small(),
            (Family::Integers, 1, _) if depth == 0 => self.variables[2].into(),
            (Family::Integers, 2 | 3, _) if depth == 0 => self.small().into(),
            (Family::Reals | Family::System, 1..=3, _) if depth == 0 => (self.small() as f64 / 2.0).into(),
            _ if depth == 0 => self.own(),
            (Family::Integers, ..) => self.integer(depth),
            _ => self.real(depth),
        };
        self.last = Some(term.clone());
        term
    }

    fn integer(&mut self, depth: usize) -> Term {
        let (x, y) = (self.number(depth - 1), self.number(0));
        let (x, y) = if self.below(2) == 0 { (x, y) } else { (y, x) };
        let apply = |operator, terms: &[Term]| {
            Expression::apply(operator, terms.iter().map(|term| term.expression().clone())).into()
        };
        match self.kind("integer", INTEGER_TERMS) {
            0 => -x,
            1 => x.absolute(),
            2 => x.square(),
            3 => x + y,
            4 => x - y,
            5 => x * y,
            6 => x / y,
            7 => x % y,
            8 => x.power(y.minimum(3)),
            9 => x.power(self.small() + 1),
            10 => x.maximum(y),
            11 => Term::linear([(self.small(), x), (self.small(), y)]),
            12 => apply(Operator::Element { first: self.small() }, &[x, self.number(1), y][..=self.below(3)]),
            13 => apply(Operator::Lookup { first: self.small(), table: [2, 0, -1].into() }, &[x]),
            _ => self.formula(0).into(),
        }
    }

    fn real(&mut self, depth: usize) -> Term {
        let (x, y) = (self.number(depth - 1), self.number(0));
        let (x, y) = if self.below(2) == 0 { (x, y) } else { (y, x) };
        let is_system = self.family == Family::System;
        // Most functions have exact values at few points, so the operators come as often as all of them.
        if self.below(2) == 0 {
            return x.apply(FUNCTIONS[self.kind("function", FUNCTIONS.len())]);
        }
        match self.kind("operator", OPERATORS.len() + if is_system { 1 } else { 2 }) {
            kind if kind < OPERATORS.len() => x.apply_with(OPERATORS[kind], y),
            _ if is_system => x.apply_with(RealBinary::Atan2, y),
            kind if kind == OPERATORS.len() => {
                Term::element([x, y], self.variables[2] + self.below(2) as i64)
            }
            _ => x + 1 / self.variables[2],
        }
    }
}
