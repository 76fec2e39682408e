//! Random nested formulas, each built together with a plain function that says what it means.

use std::rc::Rc;

use lattice_core::{Formula, Formulas, Model, Term, Terms, Variable};

/// `None` where the term is undefined.
pub(crate) type Value = Rc<dyn Fn(&[i64]) -> Option<i128>>;
type Arithmetic = fn(i128, i128) -> Option<i128>;
type Truth = Rc<dyn Fn(&[i64]) -> bool>;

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
        let mut problem = Self {
            choices,
            used: 0,
            model: Model::new(),
            variables: Vec::new(),
            solutions: vec![Vec::new()],
        };
        for position in 0..5 {
            let offset = centre * (problem.below(3) - 1);
            let mut values: Vec<i64> = match position {
                0..3 => (0..6).map(|_| offset + (problem.below(8) - 3)).collect(),
                _ => vec![0, 1],
            };
            values.sort_unstable();
            values.dedup();
            problem
                .variables
                .push(problem.model.integer(values.iter().copied().collect::<lattice_core::IntegerSet>()));
            let extend = |point: &Vec<i64>| {
                values.iter().map(|value| [&point[..], &[*value]].concat()).collect::<Vec<_>>()
            };
            problem.solutions = problem.solutions.iter().flat_map(extend).collect();
        }
        for _ in 0..=problem.below(3) {
            let (formula, holds) = problem.formula(2, centre == 0);
            problem.model.post(formula);
            problem.solutions.retain(|point| holds(point));
        }
        problem
    }

    pub(crate) fn below(&mut self, limit: i64) -> i64 {
        self.used += 1;
        i64::from(self.choices[self.used % self.choices.len()]) % limit
    }

    /// Products and powers are left out unless `small`, so that the meaning fits in 128 bits.
    pub(crate) fn term(&mut self, depth: u32, small: bool) -> (Term, Value) {
        let kind = if depth == 0 { self.below(4) } else { self.below(16) };
        if kind == 0 {
            let constant = self.below(9) - 4;
            return (constant.into(), Rc::new(move |_| Some(constant.into())));
        } else if kind < 6 {
            let position = self.below(5) as usize;
            return (self.variables[position].into(), Rc::new(move |point| Some(point[position].into())));
        } else if kind == 6 {
            let (formula, holds) = self.formula(depth - 1, small);
            return (formula.into(), Rc::new(move |point| Some(holds(point).into())));
        }
        let ((a, left), (b, right)) = (self.term(depth - 1, small), self.term(depth - 1, small));
        let (term, meaning): (Term, Arithmetic) = match kind {
            7 => (a + b, |a, b| Some(a + b)),
            8 if small => (a * b, |a, b| Some(a * b)),
            9 => (a / b, i128::checked_div),
            10 => (a % b, i128::checked_rem),
            11 if small && depth == 1 => (a.power(b), |a, b| match u32::try_from(b) {
                Ok(b) => Some(a.pow(b)),
                Err(_) => 1_i128.checked_div(a.pow(-b as u32)),
            }),
            12 => (a.minimum(b), |a, b| Some(a.min(b))),
            13 => (a.absolute().maximum(-b), |a, b| Some(a.abs().max(-b))),
            14 => {
                let (index, position) = self.term(depth - 1, small);
                let select =
                    move |point: &[i64]| [&left, &right].get(usize::try_from(position(point)?).ok()?)?(point);
                return (Term::element([a, b], index), Rc::new(select));
            }
            _ => (2 * a - b, |a, b| Some(2 * a - b)),
        };
        (term, Rc::new(move |point| meaning(left(point)?, right(point)?)))
    }

    fn formula(&mut self, depth: u32, small: bool) -> (Formula, Truth) {
        let kind = if depth == 0 { self.below(7) } else { self.below(13) };
        if kind < 2 {
            let position = 3 + self.below(2) as usize;
            return (self.variables[position].into(), Rc::new(move |point| point[position] == 1));
        } else if kind < 7 {
            let ((a, left), (b, right)) =
                (self.term(depth, small), self.term(depth.saturating_sub(1), small));
            let (formula, meaning): (Formula, fn(i128, i128) -> bool) = match kind {
                2 => (a.equals(b), |a, b| a == b),
                3 => (a.differs_from(b), |a, b| a != b),
                4 => (a.at_most(b), |a, b| a <= b),
                5 => (a.less_than(b), |a, b| a < b),
                _ => ((a - b).within([-1, 0, 2]), |a, b| [-1, 0, 2].contains(&(a - b))),
            };
            return (
                formula,
                Rc::new(move |point| left(point).zip(right(point)).is_some_and(|(a, b)| meaning(a, b))),
            );
        }
        let ((a, left), (b, right)) = (self.formula(depth - 1, small), self.formula(depth - 1, small));
        let (formula, meaning): (Formula, fn(bool, bool) -> bool) = match kind {
            7 => (a & b, |a, b| a && b),
            8 => (a | b, |a, b| a || b),
            9 => (a ^ b, |a, b| a != b),
            10 => (a.implies(b), |a, b| !a || b),
            11 => (a.if_and_only_if(b), |a, b| a == b),
            _ => (!(a & !b), |a, b| !a || b),
        };
        (formula, Rc::new(move |point| meaning(left(point), right(point))))
    }
}
