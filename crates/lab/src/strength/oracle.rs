//! The best that propagation could do on a box: the values that are in a solution, found by enumeration.

use std::collections::BTreeSet;

use treillis::Remaining;
use treillis::lattice_core::{Expression, Model, Operator};

use super::meaning::{Meaning, TooCostly, Value, wide};
use crate::side::{Left, Side};

/// Enumeration recurses once for each variable, and has no chance on more.
const MOST_VARIABLES: usize = 500;

pub(super) struct Oracle {
    meanings: Vec<Meaning>,
    /// The constraints without variables.
    ground: Vec<usize>,
    levels: Vec<Level>,
}

struct Level {
    variable: usize,
    /// The constraints whose last variable this is.
    checks: Vec<usize>,
    /// One of them that can be solved for it.
    equation: Option<usize>,
}

impl Oracle {
    /// `None` unless the model is on integers and of moderate size.
    pub(super) fn new(model: &Model, domains: &[Remaining]) -> Option<Self> {
        if domains.len() > MOST_VARIABLES || !domains.iter().all(|side| matches!(side, Remaining::Integer(_)))
        {
            return None;
        }
        let formulas: Vec<&Expression> =
            model.constraints().iter().map(|posted| posted.formula.expression()).collect();
        let meanings: Vec<Meaning> =
            formulas.iter().map(|formula| Meaning::of(formula)).collect::<Option<_>>()?;
        let mut open: Vec<Vec<usize>> =
            formulas.iter().map(|formula| formula.variables().iter().map(|x| x.index()).collect()).collect();
        let ground = (0..open.len()).filter(|constraint| open[*constraint].is_empty()).collect();
        let definitions: Vec<Option<usize>> = formulas.iter().map(|formula| defined(formula)).collect();
        let is_defined: BTreeSet<usize> = definitions.iter().flatten().copied().collect();
        let mut waiting: Vec<usize> = (0..domains.len()).collect();
        waiting.sort_by_key(|variable| (is_defined.contains(variable), domains[*variable].size() as u64));
        let mut levels = Vec::new();
        while let Some(&smallest) = waiting.first() {
            // A variable that the earlier ones determine adds no branch, and lets its constraints refute early.
            let determined = open.iter().enumerate().find_map(|(constraint, left)| match left[..] {
                [last]
                    if definitions[constraint] == Some(last) || meanings[constraint].is_affine_in(last) =>
                {
                    Some(last)
                }
                _ => None,
            });
            let variable = determined.unwrap_or(smallest);
            let checks: Vec<usize> =
                (0..open.len()).filter(|constraint| open[*constraint] == [variable]).collect();
            let equation =
                checks.iter().copied().find(|constraint| meanings[*constraint].is_affine_in(variable));
            open.iter_mut().chain([&mut waiting]).for_each(|left| left.retain(|other| *other != variable));
            levels.push(Level { variable, checks, equation });
        }
        Some(Self { meanings, ground, levels })
    }

    /// The supported values of each variable in a finite box, within `budget` elementary evaluations.
    pub(super) fn best(&self, sides: &[Remaining], budget: u64) -> Result<Left, TooCostly> {
        let ranges = |side: &Remaining| {
            let Remaining::Integer(values) = side else { return None };
            values
                .ranges()
                .iter()
                .map(|range| wide(range.low().finite()?).zip(wide(range.high().finite()?)))
                .collect()
        };
        let mut search = Enumeration {
            oracle: self,
            ranges: sides.iter().map(ranges).collect::<Option<_>>().ok_or(TooCostly)?,
            unsupported: sides.iter().map(|side| side.size() as u64).collect(),
            supported: vec![BTreeSet::new(); sides.len()],
            point: vec![0; sides.len()],
            values: Vec::new(),
            budget,
            solutions: 0,
        };
        if search.satisfies(&self.ground)? {
            search.descend(0)?;
        }
        let sides =
            search.supported.into_iter().map(|values| Remaining::Integer(values.into_iter().collect()));
        Ok((search.solutions > 0).then(|| sides.collect()))
    }
}

/// The variable that a formula equates with a term or a truth value.
fn defined(formula: &Expression) -> Option<usize> {
    match formula.parts()? {
        (
            Operator::Equal | Operator::Equivalent,
            [Expression::Variable(x), Expression::Node(_)] | [Expression::Node(_), Expression::Variable(x)],
        ) => Some(x.index()),
        _ => None,
    }
}

struct Enumeration<'a> {
    oracle: &'a Oracle,
    ranges: Vec<Vec<(i128, i128)>>,
    supported: Vec<BTreeSet<i128>>,
    /// How many values of each variable have no support yet.
    unsupported: Vec<u64>,
    point: Vec<i128>,
    values: Vec<Value>,
    budget: u64,
    solutions: u64,
}

impl Enumeration<'_> {
    fn spend(&mut self, work: u64) -> Result<(), TooCostly> {
        self.budget = self.budget.checked_sub(work).ok_or(TooCostly)?;
        Ok(())
    }

    fn satisfies(&mut self, constraints: &[usize]) -> Result<bool, TooCostly> {
        for meaning in constraints.iter().map(|constraint| &self.oracle.meanings[*constraint]) {
            self.spend(meaning.cost())?;
            if !meaning.holds(&self.point, &mut self.values)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a solution that extends the first `depth` levels could support a new value.
    fn is_promising(&self, depth: usize) -> bool {
        let (fixed, free) = self.oracle.levels.split_at(depth);
        free.iter().any(|level| self.unsupported[level.variable] > 0)
            || fixed.iter().any(|level| !self.supported[level.variable].contains(&self.point[level.variable]))
    }

    /// A range that holds every value at which the level's equation is true.
    fn candidates(&mut self, level: &Level) -> Result<(i128, i128), TooCostly> {
        const ALL: (i128, i128) = (i128::MIN, i128::MAX);
        let Some(meaning) = level.equation.map(|constraint| &self.oracle.meanings[constraint]) else {
            return Ok(ALL);
        };
        self.spend(2 * meaning.cost())?;
        let mut residue = |value| {
            self.point[level.variable] = value;
            meaning.residue(&self.point, &mut self.values)
        };
        let Some((at_zero, at_one)) = residue(0)?.zip(residue(1)?) else { return Ok((1, 0)) };
        Ok(match at_zero.checked_div(at_zero.checked_sub(at_one).ok_or(TooCostly)?) {
            Some(root) => (root, root),
            None if at_zero == at_one && at_zero != 0 => (1, 0),
            None => ALL,
        })
    }

    fn descend(&mut self, depth: usize) -> Result<(), TooCostly> {
        let Some(level) = self.oracle.levels.get(depth) else {
            self.solutions += 1;
            for (variable, value) in self.point.iter().enumerate() {
                self.unsupported[variable] -= u64::from(self.supported[variable].insert(*value));
            }
            return self.spend(8 * self.point.len() as u64);
        };
        let (least, most) = self.candidates(level)?;
        for range in 0..self.ranges[level.variable].len() {
            let (low, high) = self.ranges[level.variable][range];
            self.spend(1)?;
            for value in low.max(least)..=high.min(most) {
                self.spend(1)?;
                self.point[level.variable] = value;
                if self.is_promising(depth + 1) && self.satisfies(&level.checks)? {
                    self.descend(depth + 1)?;
                    if !self.is_promising(depth) {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }
}
