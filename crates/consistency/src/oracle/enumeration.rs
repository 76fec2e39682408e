//! Brute force by chronological backtracking: a constraint is evaluated as soon as its variables have values.

use std::collections::BTreeSet;

use lattice_core::{Expression, IntegerSet, Operator};

use super::program::{Program, Registers, is_affine_equation};
use super::value::{Undecided, Value, to_i128};

/// The values to try for one variable, each under a number. An integer is its own number.
pub(super) struct Candidates {
    numbers: Vec<(i128, i128)>,
    /// The value of each number from zero, for a sort other than the integers.
    listed: Option<Vec<Value>>,
}

impl Candidates {
    pub(super) fn integers(values: &IntegerSet) -> Result<Self, Undecided> {
        let end = |end: &lattice_core::Bound| to_i128(end.finite().ok_or(Undecided::TooCostly)?);
        let ranges = values.ranges().iter().map(|range| Ok((end(range.low())?, end(range.high())?)));
        Ok(Self { numbers: ranges.collect::<Result<_, _>>()?, listed: None })
    }

    pub(super) fn listed(values: Vec<Value>) -> Self {
        Self { numbers: vec![(0, values.len() as i128 - 1)], listed: Some(values) }
    }

    fn count(&self) -> u64 {
        let length = |(low, high): &(i128, i128)| high.saturating_sub(*low).saturating_add(1).try_into();
        self.numbers.iter().map(|range| length(range).unwrap_or(u64::MAX)).fold(0, u64::saturating_add)
    }

    fn value(&self, number: i128) -> Value {
        self.listed.as_ref().map_or(Value::Integer(number), |values| values[number as usize].clone())
    }
}

/// The constraints of a model, and the order in which its variables get their values.
pub(super) struct Plan {
    pub(super) constraints: Vec<Program>,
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

impl Plan {
    /// Variables with the least `sizes` come first, and those that an equation defines come last.
    pub(super) fn new(formulas: &[&Expression], sizes: &[u64]) -> Result<Self, Undecided> {
        let constraints = formulas.iter().map(|formula| Program::new(formula)).collect::<Result<_, _>>()?;
        let mut open: Vec<Vec<usize>> =
            formulas.iter().map(|formula| formula.variables().iter().map(|x| x.index()).collect()).collect();
        let ground = (0..open.len()).filter(|constraint| open[*constraint].is_empty()).collect();
        let definitions: Vec<Option<usize>> = formulas.iter().map(|formula| defined(formula)).collect();
        let is_defined: BTreeSet<usize> = definitions.iter().flatten().copied().collect();
        let mut waiting: Vec<usize> = (0..sizes.len()).collect();
        waiting.sort_by_key(|variable| (is_defined.contains(variable), sizes[*variable]));
        // For each constraint with one variable left, whether it can be solved for that variable.
        let mut is_solvable: Vec<Option<bool>> = vec![None; open.len()];
        let mut levels = Vec::new();
        while let Some(&smallest) = waiting.first() {
            for (constraint, left) in open.iter().enumerate().filter(|(_, left)| left.len() == 1) {
                is_solvable[constraint]
                    .get_or_insert_with(|| is_affine_equation(formulas[constraint], left[0]));
            }
            let solves = |constraint: &usize| is_solvable[*constraint] == Some(true);
            // A variable that the earlier ones determine adds no branch, and lets its constraints refute early.
            let determined = open.iter().enumerate().find_map(|(constraint, left)| match left[..] {
                [last] if definitions[constraint] == Some(last) || solves(&constraint) => Some(last),
                _ => None,
            });
            let variable = determined.unwrap_or(smallest);
            let checks: Vec<usize> =
                (0..open.len()).filter(|constraint| open[*constraint] == [variable]).collect();
            let equation = checks.iter().copied().find(solves);
            open.iter_mut().chain([&mut waiting]).for_each(|left| left.retain(|other| *other != variable));
            levels.push(Level { variable, checks, equation });
        }
        Ok(Self { constraints, ground, levels })
    }

    /// Every solution, in the order of the candidates.
    pub(super) fn solutions(
        &self,
        candidates: &[Candidates],
        budget: u64,
    ) -> Result<Vec<Vec<Value>>, Undecided> {
        let mut found =
            Enumeration::run(self, candidates, budget, Some(Vec::new()))?.kept.unwrap_or_default();
        found.sort_unstable();
        let values =
            |numbers: Vec<i128>| candidates.iter().zip(numbers).map(|(all, at)| all.value(at)).collect();
        Ok(found.into_iter().map(values).collect())
    }

    /// For each variable, the numbers of the candidates that are in a solution, or `None` if there is no solution.
    pub(super) fn supports(
        &self,
        candidates: &[Candidates],
        budget: u64,
    ) -> Result<Option<Vec<BTreeSet<i128>>>, Undecided> {
        let search = Enumeration::run(self, candidates, budget, None)?;
        Ok(search.is_satisfiable.then_some(search.supported))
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
    plan: &'a Plan,
    candidates: &'a [Candidates],
    /// The solutions so far, if all are wanted. Otherwise only those that support a new value are sought.
    kept: Option<Vec<Vec<i128>>>,
    is_satisfiable: bool,
    supported: Vec<BTreeSet<i128>>,
    /// How many values of each variable have no support yet.
    unsupported: Vec<u64>,
    numbers: Vec<i128>,
    point: Vec<Value>,
    registers: Registers,
    budget: u64,
}

impl<'a> Enumeration<'a> {
    /// The search recurses once for each variable, and has no chance on more than these.
    const MOST_VARIABLES: usize = 500;

    fn run(
        plan: &'a Plan,
        candidates: &'a [Candidates],
        budget: u64,
        kept: Option<Vec<Vec<i128>>>,
    ) -> Result<Self, Undecided> {
        let count = candidates.len();
        if count > Self::MOST_VARIABLES {
            return Err(Undecided::TooCostly);
        }
        let mut search = Self {
            plan,
            candidates,
            kept,
            is_satisfiable: false,
            supported: vec![BTreeSet::new(); count],
            unsupported: candidates.iter().map(Candidates::count).collect(),
            numbers: vec![0; count],
            point: vec![Value::Integer(0); count],
            registers: Vec::new(),
            budget,
        };
        if search.satisfies(&plan.ground)? {
            search.descend(0)?;
        }
        Ok(search)
    }

    fn spend(&mut self, work: u64) -> Result<(), Undecided> {
        self.budget = self.budget.checked_sub(work).ok_or(Undecided::TooCostly)?;
        Ok(())
    }

    fn satisfies(&mut self, constraints: &[usize]) -> Result<bool, Undecided> {
        for program in constraints.iter().map(|constraint| &self.plan.constraints[*constraint]) {
            self.spend(program.cost())?;
            if !program.holds(&self.point, &mut self.registers)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a solution that extends the first `depth` levels could be of use.
    fn is_promising(&self, depth: usize) -> bool {
        let (fixed, free) = self.plan.levels.split_at(depth);
        self.kept.is_some()
            || free.iter().any(|level| self.unsupported[level.variable] > 0)
            || fixed
                .iter()
                .any(|level| !self.supported[level.variable].contains(&self.numbers[level.variable]))
    }

    /// A range that holds every value at which the level's equation is true.
    fn roots(&mut self, level: &Level) -> Result<(i128, i128), Undecided> {
        const ALL: (i128, i128) = (i128::MIN, i128::MAX);
        const NONE: (i128, i128) = (1, 0);
        let Some(program) = level.equation.map(|constraint| &self.plan.constraints[constraint]) else {
            return Ok(ALL);
        };
        self.spend(2 * program.cost())?;
        let mut residual = |value| {
            self.point[level.variable] = Value::Integer(value);
            program.residual(&self.point, &mut self.registers)
        };
        let Some((at_zero, at_one)) = residual(0)?.zip(residual(1)?) else { return Ok(NONE) };
        Ok(match at_zero.checked_div(at_zero.checked_sub(at_one).ok_or(Undecided::TooLarge)?) {
            Some(root) => (root, root),
            None if at_zero == at_one && at_zero != 0 => NONE,
            None => ALL,
        })
    }

    fn descend(&mut self, depth: usize) -> Result<(), Undecided> {
        let Some(level) = self.plan.levels.get(depth) else {
            self.is_satisfiable = true;
            if let Some(kept) = &mut self.kept {
                kept.push(self.numbers.clone());
            }
            for (variable, number) in self.numbers.iter().enumerate() {
                self.unsupported[variable] -= u64::from(self.supported[variable].insert(*number));
            }
            return self.spend(8 * self.numbers.len() as u64);
        };
        let ((least, most), candidates) = (self.roots(level)?, &self.candidates[level.variable]);
        for &(low, high) in &candidates.numbers {
            self.spend(1)?;
            for number in low.max(least)..=high.min(most) {
                self.spend(1)?;
                self.numbers[level.variable] = number;
                self.point[level.variable] = candidates.value(number);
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
