//! Random nested formulas, with the solutions that the oracle finds by brute force.

use consistency::oracle::{Oracle, evaluate};
use lattice_core::{
    Assigned, Formula, Formulas, Integer, IntegerSet, Model, Solution, Term, Terms, Variable,
};

/// The value of an integer term at a point, or `None` where it is undefined.
pub(crate) fn value(term: &Term, point: &[i64]) -> Option<Integer> {
    let solution = point.iter().map(|value| Assigned::Integer((*value).into())).collect();
    match evaluate(term.expression(), &solution).unwrap()? {
        Assigned::Integer(value) => Some(value),
        other => panic!("{other:?} is not an integer"),
    }
}

pub(crate) struct Problem {
    choices: Vec<u16>,
    used: usize,
    pub(crate) model: Model,
    pub(crate) variables: Vec<Variable>,
    /// Every solution, in lexicographic order.
    pub(crate) solutions: Vec<Vec<i64>>,
}

impl Problem {
    /// Three integers near zero or near `centre`, two Booleans, and up to three constraints.
    pub(crate) fn new(choices: Vec<u16>, centre: i64) -> Self {
        let mut problem =
            Self { choices, used: 0, model: Model::new(), variables: Vec::new(), solutions: Vec::new() };
        for position in 0..5 {
            let offset = centre * (problem.below(3) - 1);
            let values: IntegerSet = match position {
                0..3 => (0..6).map(|_| offset + (problem.below(8) - 3)).collect(),
                _ => (0..=1).into(),
            };
            problem.variables.push(problem.model.integer(values));
        }
        for _ in 0..=problem.below(3) {
            let formula = problem.formula(2, centre == 0);
            problem.model.post(formula);
        }
        let point =
            |solution: &Solution| problem.variables.iter().map(|x| solution.value(*x).unwrap()).collect();
        problem.solutions =
            Oracle::new(&problem.model).unwrap().solutions().unwrap().iter().map(point).collect();
        problem
    }

    pub(crate) fn below(&mut self, limit: i64) -> i64 {
        self.used += 1;
        i64::from(self.choices[self.used % self.choices.len()]) % limit
    }

    /// Products and powers are left out unless `small`, so that the meaning fits in 128 bits.
    pub(crate) fn term(&mut self, depth: u32, small: bool) -> Term {
        let kind = if depth == 0 { self.below(4) } else { self.below(16) };
        if kind == 0 {
            return (self.below(9) - 4).into();
        } else if kind < 6 {
            let position = self.below(5) as usize;
            return self.variables[position].into();
        } else if kind == 6 {
            return self.formula(depth - 1, small).into();
        }
        let (a, b) = (self.term(depth - 1, small), self.term(depth - 1, small));
        match kind {
            7 => a + b,
            8 if small => a * b,
            9 => a / b,
            10 => a % b,
            11 if small && depth == 1 => a.power(b),
            12 => a.minimum(b),
            13 => a.absolute().maximum(-b),
            14 => Term::element([a, b], self.term(depth - 1, small)),
            _ => 2 * a - b,
        }
    }

    fn formula(&mut self, depth: u32, small: bool) -> Formula {
        let kind = if depth == 0 { self.below(7) } else { self.below(13) };
        if kind < 2 {
            let position = 3 + self.below(2) as usize;
            return self.variables[position].into();
        } else if kind < 7 {
            let (a, b) = (self.term(depth, small), self.term(depth.saturating_sub(1), small));
            return match kind {
                2 => a.equals(b),
                3 => a.differs_from(b),
                4 => a.at_most(b),
                5 => a.less_than(b),
                _ => (a - b).within([-1, 0, 2]),
            };
        }
        let (a, b) = (self.formula(depth - 1, small), self.formula(depth - 1, small));
        match kind {
            7 => a & b,
            8 => a | b,
            9 => a ^ b,
            10 => a.implies(b),
            11 => a.if_and_only_if(b),
            _ => !(a & !b),
        }
    }
}
