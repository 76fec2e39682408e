//! A textbook simplex method in rational numbers, as an oracle: a dense tableau, two phases and Bland's rule.
//!
//! It uses nothing of the workspace, so the tests of other crates include this file too.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// `low ≤ Σ coefficient · variable ≤ high`. A variable has no bound but what such constraints give it.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) low: Option<BigRational>,
    pub(crate) high: Option<BigRational>,
    pub(crate) terms: Vec<(usize, BigRational)>,
}

/// The answer to a linear program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Minimum {
    Infeasible,
    Unbounded,
    Attained(BigRational),
}

/// Each row gives a variable as a constant, which comes last, plus multiples of the nonbasic variables.
struct Dictionary {
    rows: Vec<Vec<BigRational>>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// The variables below this number are free. All others are at least zero.
    free: usize,
}

impl Dictionary {
    fn pivot(&mut self, row: usize, column: usize) {
        let inverse = self.rows[row][column].recip();
        let mut solved: Vec<_> = self.rows[row].iter().map(|entry| -entry * &inverse).collect();
        solved[column] = inverse;
        for other in &mut self.rows {
            let factor = std::mem::take(&mut other[column]);
            for (entry, term) in other.iter_mut().zip(&solved) {
                if !factor.is_zero() && !term.is_zero() {
                    *entry += &factor * term;
                }
            }
        }
        self.rows[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// The rows whose variables must stay at least zero.
    fn restricted(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.basic.len()).filter(|&row| self.basic[row] >= self.free)
    }

    /// Minimises the row `objective` from a feasible dictionary. `None` if it is unbounded.
    fn minimize(&mut self, objective: usize) -> Option<BigRational> {
        let last = self.nonbasic.len();
        loop {
            let improving = (0..last).filter(|&column| self.rows[objective][column].is_negative());
            let Some(column) = improving.min_by_key(|&column| self.nonbasic[column]) else {
                return Some(self.rows[objective][last].clone());
            };
            let blocking = self.restricted().filter(|&row| self.rows[row][column].is_negative());
            let ratio = |&row: &usize| (-&self.rows[row][last] / &self.rows[row][column], self.basic[row]);
            self.pivot(blocking.min_by_key(ratio)?, column);
        }
    }
}

/// The minimum of an objective over `count` real variables.
pub(crate) fn minimum(
    count: usize,
    constraints: &[Constraint],
    objective: &[(usize, BigRational)],
) -> Minimum {
    // The column after the variables is an artificial one, which loosens every constraint.
    let (artificial, last) = (count, count + 1);
    let row = |terms: &[(usize, BigRational)], sign: i32, loosening: i32, constant: BigRational| {
        let mut row = vec![BigRational::zero(); count];
        terms
            .iter()
            .for_each(|(variable, value)| row[*variable] += value * BigRational::from_integer(sign.into()));
        row.extend([BigRational::from_integer(loosening.into()), constant]);
        row
    };
    let mut rows = Vec::new();
    for Constraint { low, high, terms } in constraints {
        rows.extend(low.iter().map(|low| row(terms, 1, 0, -low)));
        rows.extend(high.iter().map(|high| row(terms, -1, 0, high.clone())));
    }
    let (height, basic) = (rows.len(), (last..last + rows.len()).collect());
    rows.extend([row(objective, 1, 0, BigRational::zero()), row(&[], 1, 1, BigRational::zero())]);
    let mut dictionary = Dictionary { rows, basic, nonbasic: (0..last).collect(), free: count };
    // A free variable enters once and for all. If it cannot, no constraint stops it.
    let mut has_line = false;
    for column in 0..count {
        let row = dictionary.restricted().find(|&row| !dictionary.rows[row][column].is_zero());
        match row {
            Some(row) => dictionary.pivot(row, column),
            None => has_line |= !std::mem::take(&mut dictionary.rows[height][column]).is_zero(),
        }
    }
    let worst = dictionary.restricted().min_by_key(|&row| dictionary.rows[row][last].clone());
    if let Some(worst) = worst.filter(|&row| dictionary.rows[row][last].is_negative()) {
        for row in dictionary.restricted().collect::<Vec<_>>() {
            dictionary.rows[row][artificial] = BigRational::one();
        }
        dictionary.pivot(worst, artificial);
        if dictionary.minimize(height + 1).is_none_or(|least| least.is_positive()) {
            return Minimum::Infeasible;
        }
        // Bland's rule prefers the artificial variable to any slack, so it left as it reached zero.
        let column = dictionary.nonbasic.iter().position(|&variable| variable == artificial);
        let column = column.expect("the artificial variable is nonbasic");
        dictionary.rows.iter_mut().for_each(|row| row[column].set_zero());
    }
    dictionary.minimize(height).filter(|_| !has_line).map_or(Minimum::Unbounded, Minimum::Attained)
}
