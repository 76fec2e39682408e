//! Random terms and formulas, of every sort and with every operator, connective and global constraint.

use lattice_core::global::{self, Automaton, Empty};
use lattice_core::{
    Expression, Formula, Formulas, IntegerSet, Operator, RealUnary, SetTerms, Term, Terms, Variable,
};

use crate::random::Random;

/// The values that real variables take. They are zero or powers of two, so that arithmetic on doubles is exact, and
/// a solver can be held to the exact answer.
pub(super) const GRID: [f64; 7] = [-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0];
/// The number of kinds that [`Generator::global`] knows.
pub(super) const GLOBALS: usize = 17;
/// The number of kinds that [`Generator::integer_atom`] knows.
pub(super) const INTEGER_ATOMS: usize = 18;

pub(super) struct Generator {
    pub(super) random: Random,
    pub(super) integers: Vec<Variable>,
    pub(super) booleans: Vec<Variable>,
    pub(super) reals: Vec<Variable>,
    pub(super) sets: Vec<Variable>,
    /// How many integer variables have been taken. They are taken mostly in turn, since the specialised propagators
    /// need distinct ones.
    pub(super) turn: usize,
}

impl Generator {
    fn constant(&mut self) -> i64 {
        self.random.between(-3, 4)
    }

    fn some<T>(&mut self, least: i64, most: i64, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.between(least, most)).map(|_| make(self)).collect()
    }

    fn variable(&mut self) -> Term {
        self.turn += if self.random.one_in(8) { 2 } else { 1 };
        match self.integers.get(self.turn % self.integers.len().max(1)) {
            Some(variable) => variable.into(),
            None => self.constant().into(),
        }
    }

    /// Mostly a variable, or else what the propagators of globals treat apart: a constant or a shifted variable.
    fn argument(&mut self) -> Term {
        match self.random.below(10) {
            0 => self.random.between(0, 3).into(),
            1 => self.variable() + self.random.pick(&[-1, 1]),
            _ => self.variable(),
        }
    }

    /// A duration, a demand or a count.
    fn amount(&mut self) -> Term {
        if self.random.one_in(4) { self.variable() } else { self.random.between(0, 2).into() }
    }

    pub(super) fn integer(&mut self, depth: u32) -> Term {
        if depth == 0 {
            return if self.random.one_in(5) { self.constant().into() } else { self.variable() };
        }
        match self.random.below(INTEGER_ATOMS) {
            _ if !self.sets.is_empty() && self.random.one_in(3) => self.set(depth - 1).cardinality(),
            kind @ ..14 => self.operator(kind, depth - 1),
            14 => self.formula(depth - 1).into(),
            _ => self.integer(0),
        }
    }

    fn operator(&mut self, kind: usize, depth: u32) -> Term {
        let (a, b) = (self.integer(depth), self.integer(0));
        match kind {
            0 => a + b,
            1 => a - b,
            2 => a * b,
            3 => a / b,
            4 => a % b,
            5 => a.power(b),
            6 => a.minimum(b),
            7 => a.maximum(b),
            8 => a.absolute(),
            9 => a.square(),
            10 => -a,
            11 => Term::linear([a, b].map(|term| (self.constant(), term))),
            12 => Term::element([b, self.integer(0), self.integer(0)], a),
            _ => {
                let table = self.some(2, 5, Self::constant).into();
                Expression::apply(Operator::Lookup { first: -1, table }, [a.expression().clone()]).into()
            }
        }
    }

    pub(super) fn real(&mut self, depth: u32) -> Term {
        use RealUnary::{Absolute, Ceiling, Floor, Negate, Sign};
        if depth == 0 {
            return match self.random.below(6) {
                0 => self.random.pick(&GRID).into(),
                1 => self.variable().to_real(),
                _ => self.random.pick(&self.reals).into(),
            };
        }
        let (a, b) = (self.real(depth - 1), self.real(0));
        match self.random.below(12) {
            0 | 1 => a + b,
            2 => a - b,
            3 => a * b,
            4 => a / self.random.pick(&self.reals),
            5 => a.minimum(b),
            6 => a.maximum(b),
            7 => a.apply(self.random.pick(&[Negate, Absolute, Sign, Floor, Ceiling])),
            8 => a.power(self.random.between(2, 3)),
            9 => Term::element([a, b], self.variable()),
            _ => a,
        }
    }

    fn set(&mut self, depth: u32) -> Term {
        if depth == 0 {
            return if self.random.one_in(5) {
                self.members().into()
            } else {
                self.random.pick(&self.sets).into()
            };
        }
        let (a, b) = (self.set(depth - 1), self.set(0));
        match self.random.below(6) {
            0 => a.union(b),
            1 => a.intersection(b),
            2 => a.difference(b),
            3 => a.symmetric_difference(b),
            4 => Term::element([a, b], self.variable()),
            _ => a,
        }
    }

    fn members(&mut self) -> IntegerSet {
        (-1..=3).filter(|_| self.random.one_in(2)).collect()
    }

    fn compare(&mut self, left: Term, right: Term) -> Formula {
        match self.random.below(5) {
            0 | 1 => left.equals(right),
            2 => left.differs_from(right),
            3 => left.at_most(right),
            _ => left.less_than(right),
        }
    }

    pub(super) fn integer_atom(&mut self, kind: usize, depth: u32) -> Formula {
        let (left, right) = match kind {
            ..14 => (self.operator(kind, depth), self.integer(0)),
            14 => return self.integer(depth).within(self.members()),
            15 => (self.variable(), self.variable() + self.constant()),
            16 => (
                Term::linear(self.some(2, 4, |own| (own.constant(), own.variable()))),
                self.constant().into(),
            ),
            _ => (Term::linear(self.some(3, 4, |own| (own.constant(), own.literal()))), self.integer(0)),
        };
        self.compare(left, right)
    }

    pub(super) fn real_atom(&mut self, depth: u32) -> Formula {
        let (left, right) = (self.real(depth + 1), self.real(0));
        self.compare(left, right)
    }

    pub(super) fn set_atom(&mut self, depth: u32) -> Formula {
        let (left, right) = (self.set(depth + 1), self.set(0));
        match self.random.below(6) {
            0 => left.has_member(self.integer(0)),
            1 => left.subset_of(right),
            2 => {
                let size = self.integer(0);
                self.compare(left.cardinality(), size)
            }
            _ => self.compare(left, right),
        }
    }

    fn literal(&mut self) -> Formula {
        let Some(boolean) = self.booleans.get(self.random.below(self.booleans.len() + 1)).copied() else {
            let (left, right) = (self.variable(), self.constant().into());
            return self.compare(left, right);
        };
        if self.random.one_in(3) { !boolean } else { boolean.into() }
    }

    pub(super) fn formula(&mut self, depth: u32) -> Formula {
        match self.random.below(8) {
            ..3 if depth > 0 => {
                let first = self.formula(depth - 1);
                self.connect(first, depth - 1)
            }
            _ if !self.reals.is_empty() && (self.integers.is_empty() || self.random.one_in(2)) => {
                self.real_atom(0)
            }
            _ if !self.sets.is_empty() && (self.integers.is_empty() || self.random.one_in(2)) => {
                self.set_atom(0)
            }
            3 => self.literal(),
            _ => {
                let kind = self.random.below(INTEGER_ATOMS);
                self.integer_atom(kind, depth.min(1))
            }
        }
    }

    /// Puts `first` under a connective.
    pub(super) fn connect(&mut self, first: Formula, depth: u32) -> Formula {
        let second = if self.random.one_in(2) { self.literal() } else { self.formula(depth) };
        match self.random.below(8) {
            0 => !first,
            1 => first & second,
            2 => first | second,
            3 => Formula::any([first, second, self.literal(), self.literal()]),
            4 => Formula::odd([first, second, self.literal()]),
            5 => second.implies(first),
            _ => second.if_and_only_if(first),
        }
    }

    pub(super) fn global(&mut self, kind: usize) -> Formula {
        let terms = self.some(2, 4, Self::argument);
        let (last, empty) = (self.argument(), self.random.pick(&[Empty::Anywhere, Empty::Outside]));
        let (front, back) = terms.split_at(terms.len() / 2);
        let symbol = |own: &mut Self| own.random.between(0, 3);
        match kind {
            0 => global::all_different(terms),
            1 => global::all_different_by_value(terms),
            2 => {
                let width = terms.len() as i64;
                global::table(terms, self.some(3, 12, |own| own.some(width, width, symbol)))
            }
            3 => {
                let arrows = self.some(6, 10, |own| (own.random.below(3), symbol(own), own.random.below(3)));
                global::regular(terms, Automaton::new(0, [0, 2], arrows))
            }
            4 => {
                let tasks: Vec<_> = terms.iter().map(|start| (start, self.amount(), self.amount())).collect();
                global::cumulative(tasks, self.amount() + 1)
            }
            5 => global::disjunctive(terms.iter().map(|start| (start, self.amount())), empty),
            6 => {
                let rectangle =
                    |own: &mut Self| ([own.argument(), own.argument()], [own.amount(), own.amount()]);
                global::non_overlapping(self.some(2, 3, rectangle), empty)
            }
            7 => global::circuit(self.some(3, 4, Self::variable)),
            8 => global::subcircuit(self.some(3, 4, Self::variable)),
            9 => global::inverse(self.some(2, 2, Self::variable), self.some(2, 2, Self::argument)),
            10 => global::cardinality(terms, self.some(1, 2, |own| (symbol(own), own.amount()))),
            11 => global::cardinality_between(
                terms,
                self.some(1, 3, |own| (symbol(own), own.amount() - 1, own.amount())),
            ),
            12 => global::count(terms, self.amount(), last),
            13 => global::lexicographic_less(front, back),
            14 => global::lexicographic_at_most(front, back),
            15 => global::minimum(terms, last),
            _ => global::maximum(terms, last),
        }
    }
}
