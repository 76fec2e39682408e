//! Random problems that are small enough for brute force.

use std::fmt;

use lattice_core::{
    Formula, Goal, IntegerSet, Model, Phase, Restarts, Solution, Sort, Term, Terms, ValueChoice,
    VariableChoice, View,
};
use pc::{Disequality, Disjunction, Form, Multiplication, Options, Probing};

use super::formulas::{GLOBALS, GRID, Generator, INTEGER_ATOMS};
use crate::oracle::{Oracle, Undecided, evaluate};
use crate::random::Random;

/// What the first constraint of a problem is. Problems take the themes in turn, so that each is met early.
#[derive(Clone, Copy)]
enum Theme {
    Global(usize),
    Integer(usize),
    Real,
    Set,
}

#[derive(Clone)]
pub(super) struct Problem {
    pub(super) model: Model,
    /// Options other than the default ones, under which it is solved a second time.
    pub(super) options: Options,
}

impl Problem {
    /// The problem with this `number`, on variables of the given `sorts`.
    pub(super) fn new(seed: u64, number: usize, sorts: &[Sort]) -> Self {
        let mut random = Random::new(Random::new(seed).next() ^ number as u64);
        let mut themes = Vec::new();
        for kind in 0..GLOBALS.max(INTEGER_ATOMS) {
            let all = [
                (Sort::Integer, Theme::Global(kind % GLOBALS)),
                (Sort::Integer, Theme::Integer(kind % INTEGER_ATOMS)),
                (Sort::Real, Theme::Real),
                (Sort::Set, Theme::Set),
            ];
            themes.extend(all.into_iter().filter(|(sort, _)| sorts.contains(sort)).map(|(_, theme)| theme));
        }
        let theme = themes[number % themes.len()];
        let options = options(&mut random);
        let mut problem = Self { model: Model::new(), options };
        let mut generator = problem.declare(random, theme, sorts);
        problem.post(&mut generator, |generator| {
            let depth = generator.random.one_in(4).into();
            let first = match theme {
                Theme::Global(kind) => generator.global(kind),
                Theme::Integer(kind) => generator.integer_atom(kind, depth),
                Theme::Real => generator.real_atom(depth),
                Theme::Set => generator.set_atom(depth),
            };
            if generator.random.one_in(3) { generator.connect(first, 0) } else { first }
        });
        for _ in 0..generator.random.below(3) {
            problem.post(&mut generator, |generator| generator.formula(2));
        }
        problem.advise(&mut generator);
        problem
    }

    fn declare(&mut self, mut random: Random, theme: Theme, sorts: &[Sort]) -> Generator {
        let model = &mut self.model;
        let has_all = sorts.len() == 3 && random.one_in(4);
        let [integers, booleans, reals, sets] = match theme {
            Theme::Global(_) => [4, 1, 0, 0],
            Theme::Integer(_) => [3, 2, 0, 0],
            Theme::Real | Theme::Set if has_all => [1, 1, 1, 1],
            Theme::Real => [1, 1, 2, 0],
            Theme::Set => [1, 1, 0, 2],
        };
        let [integers, booleans] =
            [integers, booleans].map(|count| if sorts.contains(&Sort::Integer) { count } else { 0 });
        let (low, high) = match theme {
            Theme::Integer(_) if random.one_in(6) => {
                let far = random.pick(&[60, -130, (1 << 31) - 3, 1 << 40]);
                (far, far + 6)
            }
            Theme::Integer(_) => (-3, 4),
            _ => (0, 3),
        };
        let integer = |_| {
            let first = random.between(low, high - 2);
            let values: IntegerSet = match random.below(3) {
                0 => (first..=high.min(first + 3)).into(),
                _ => (0..4).map(|_| random.between(low, high)).collect(),
            };
            model.integer(values)
        };
        let integers = (0..integers).map(integer).collect();
        let booleans = (0..booleans).map(|_| model.boolean()).collect();
        let real = |_| {
            let variable =
                model.real(random.pick(&[-3.0, -1.0, 0.0, 0.25])..=random.pick(&[0.5, 1.5, 2.0, 9.0]));
            // This keeps the problem finite. Some of the values lie outside the declared range, and must not appear.
            let values = GRID.into_iter().filter(|value| *value == 0.5 || random.one_in(2));
            model.post(Formula::any(values.map(|value| variable.equals(value))));
            variable
        };
        let reals = (0..reals).map(real).collect();
        let universes: [&[i64]; 6] = [&[0, 1, 2], &[0, 1, 2], &[0, 2], &[1, 2], &[0, 3], &[-1, 1, 200]];
        let sets =
            (0..sets).map(|_| model.set(random.pick(&universes).iter().copied().collect::<IntegerSet>()));
        Generator { sets: sets.collect(), random, integers, booleans, reals, turn: 0 }
    }

    /// Posts a formula that `draw` gives. Mostly it draws again until a solution is left, since few faults show on a
    /// problem that has none.
    fn post(&mut self, generator: &mut Generator, draw: impl Fn(&mut Generator) -> Formula) {
        for attempts_left in (0..4).rev() {
            let mut extended = self.clone();
            extended.model.post(draw(generator));
            let is_last = attempts_left == 0 || generator.random.one_in(8);
            if extended.solutions().is_ok_and(|solutions| is_last || !solutions.is_empty()) {
                return *self = extended;
            }
        }
    }

    /// Draws a goal, and advice on search.
    fn advise(&mut self, generator: &mut Generator) {
        use ValueChoice::*;
        use VariableChoice::{FailureWeighted, FirstFail, InputOrder, Largest, MaximumRegret};
        if generator.random.one_in(3) {
            let is_real = !generator.reals.is_empty() && generator.random.one_in(2);
            let objective: Term = if is_real { generator.real(1) } else { generator.integer(1) };
            let has_value = |solution: &Solution| evaluate(objective.expression(), solution).is_ok();
            if self.solutions().is_ok_and(|solutions| solutions.iter().all(has_value)) {
                self.model.set_goal(generator.random.pick(&[Goal::Minimize, Goal::Maximize])(objective));
            }
        }
        let random = &mut generator.random;
        if random.one_in(2) {
            let variables = random.pick(&[InputOrder, FirstFail, Largest, MaximumRegret, FailureWeighted]);
            let values = random.pick(&[
                Maximum,
                Middle,
                Median,
                Random,
                Split,
                ReverseSplit,
                FirstRange,
                ExcludeMedian,
            ]);
            let searched = generator.integers.iter().chain(&generator.sets).copied();
            self.model.search(Phase::new(searched, variables, values));
        }
        if random.one_in(6) {
            self.model.strategy_mut().restarts = Some(Restarts::Luby(2));
        }
    }

    pub(super) fn solutions(&self) -> Result<Vec<Solution>, Undecided> {
        Oracle::new(&self.model)?.solutions_on_grid(Some(&GRID))
    }

    /// The problems with one constraint fewer, but for those that keep the reals on their grid, or with no goal.
    pub(super) fn smaller(&self) -> Vec<Self> {
        let reals = self.model.scope().variables().filter(|variable| variable.sort() == Sort::Real).count();
        let without = |dropped: usize| {
            let mut smaller = self.clone();
            let kept =
                smaller.model.take_constraints().into_iter().enumerate().filter(|(at, _)| *at != dropped);
            kept.for_each(|(_, constraint)| smaller.model.put_constraint(constraint));
            smaller
        };
        let mut all: Vec<Self> = (reals..self.model.constraints().len()).map(without).collect();
        if self.model.goal().objective().is_some() {
            let mut plain = self.clone();
            plain.model.set_goal(Goal::Satisfy);
            all.push(plain);
        }
        all
    }
}

fn options(random: &mut Random) -> Options {
    let mut options = Options::default();
    match random.below(6) {
        0 => options.view = View::Hull,
        1 => {
            (options.disequality, options.multiplication) =
                (Disequality::Decomposed, Multiplication::Arithmetic)
        }
        _ => options.form = Form::General,
    }
    match random.below(12) {
        0 | 1 => options.disjunction = Disjunction::Constructive,
        2 => options.probing = Probing::Singleton,
        _ => {}
    }
    options
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model.to_string().lines().try_for_each(|line| writeln!(formatter, "  {line}"))?;
        write!(formatter, "  restarts: {:?}", self.model.strategy().restarts)
    }
}
