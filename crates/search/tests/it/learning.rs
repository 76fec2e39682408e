//! Learning together with the other abilities of search, against brute force.

use std::collections::BTreeSet;

use consistency::oracle::Oracle;
use domains::{Bitset, Interval, Product, Store};
use lattice_core::{
    Domain, Formula, Formulas, Goal, Model, Narrowing, OnRestart, Phase, RealInterval, Restarts, SetInterval,
    SetTerms, Solution, Term, Terms, ValueChoice, Variable, VariableChoice,
};
use pc::{Disjunction, Options, Pc, Probing};
use search::{Decision, Ending, Guidance, Learning, Limits, Solver};

pub(crate) type Mixed = Product<Store<Bitset>, Product<Store<RealInterval>, Store<SetInterval>>>;
pub(crate) type Point = Vec<i64>;

/// Random disjunctions of comparisons over six variables of three values. They propagate late, so search has conflicts.
pub(crate) struct Clauses {
    pub(crate) random: fastrand::Rng,
    pub(crate) model: Model,
    pub(crate) variables: Vec<Variable>,
    /// In lexicographic order.
    pub(crate) solutions: Vec<Point>,
}

impl Clauses {
    /// The cases of a test. `SEARCH_EFFORT` multiplies their number.
    pub(crate) fn cases(count: u64) -> impl Iterator<Item = Self> {
        let effort =
            std::env::var("SEARCH_EFFORT").map_or(1, |factor| factor.parse().expect("a whole number"));
        (0..count * effort).map(Self::new)
    }

    fn new(seed: u64) -> Self {
        let mut model = Model::new();
        let variables = model.integers(6, 0..=2);
        let mut clauses =
            Self { random: fastrand::Rng::with_seed(seed), model, variables, solutions: Vec::new() };
        for _ in 0..14 + seed % 4 * 4 {
            let clause = clauses.clause();
            clauses.model.post(clause);
        }
        clauses.solutions = clauses.brute_force(&clauses.model);
        clauses.model.set_outputs(clauses.variables.clone());
        clauses
    }

    fn comparison(&mut self) -> Formula {
        let mut order = self.variables.clone();
        self.random.shuffle(&mut order);
        let (x, y, z, constant) = (order[0], order[1], order[2], self.random.i64(0..=2));
        match self.random.u8(0..5) {
            0 => x.equals(constant),
            1 => x.less_than(y),
            2 => x.equals(y),
            3 => (x + y).differs_from(z + constant),
            _ => (x + y + z).at_most(constant + 2),
        }
    }

    fn clause(&mut self) -> Formula {
        Formula::any([(); 3].map(|()| self.comparison()))
    }

    fn brute_force(&self, model: &Model) -> Vec<Point> {
        Oracle::new(model).unwrap().solutions().unwrap().iter().map(|solution| self.point(solution)).collect()
    }

    pub(crate) fn point(&self, solution: &Solution) -> Point {
        self.variables.iter().map(|variable| solution.value(*variable).unwrap()).collect()
    }

    pub(crate) fn in_order(&mut self) {
        self.model.search(Phase::new(
            self.variables.clone(),
            VariableChoice::InputOrder,
            ValueChoice::Minimum,
        ));
    }

    /// The term whose value is [`profit`].
    pub(crate) fn objective(&self) -> Term {
        Term::linear((1_i64..).zip(self.variables.iter().copied()))
    }

    /// Enumerates and maximises under both kinds of guidance, and gives the number of nogoods that this took.
    #[track_caller]
    fn check<D: Domain>(&self, solver: &mut Solver<D>, expected: &[Point]) -> u64 {
        let (mut nogoods, model) = (0, &self.model);
        solver.set_learning(Learning::On);
        solver.set_limits(Limits::new().with_nodes(100_000));
        for guidance in [Guidance::Model, Guidance::Free] {
            solver.set_guidance(guidance);
            solver.set_goal(Goal::Satisfy).unwrap();
            let mut found: Vec<_> = solver.solutions().map(|found| self.point(&found.unwrap())).collect();
            found.sort();
            assert_eq!(
                (&*found, solver.ending()),
                (expected, Some(Ending::Complete)),
                "{guidance:?} on {model}"
            );
            nogoods += solver.statistics().nogoods;

            solver.set_goal(Goal::Maximize(self.objective())).unwrap();
            let best = solver.solve().unwrap().map(|found| self.point(&found));
            assert!(best.as_ref().is_none_or(|best| expected.contains(best)), "{guidance:?} on {model}");
            assert_eq!(
                (best.as_ref().map(profit), solver.ending()),
                (expected.iter().map(profit).max(), Some(Ending::Complete)),
                "{guidance:?} on {model}"
            );
            nogoods += solver.statistics().nogoods;
        }
        nogoods
    }

    fn solutions_with(&self, holds: impl Fn(&Point) -> bool) -> Vec<Point> {
        self.solutions.iter().filter(|point| holds(point)).cloned().collect()
    }
}

pub(crate) fn profit(point: &Point) -> i64 {
    (1..).zip(point).map(|(weight, value)| weight * value).sum()
}

/// Runs `check` on each case, and makes sure that they did learn.
#[track_caller]
fn on_cases(count: u64, check: impl FnMut(Clauses) -> u64) {
    let nogoods: u64 = Clauses::cases(count).map(check).sum();
    assert!(nogoods > 5 * count, "only {nogoods} nogoods");
}

#[test]
fn nothing_that_was_learned_outlives_a_pop() {
    on_cases(4, |mut case| {
        case.in_order();
        let (mut solver, mut model) =
            (Solver::new(Store::<Bitset>::new(), &case.model).unwrap(), case.model.clone());
        let (mut nogoods, mut outer) = (case.check(&mut solver, &case.solutions), Vec::new());
        let mut expected = case.solutions.clone();
        for _ in 0..2 {
            let formula = case.comparison() | case.comparison();
            solver.push();
            solver.post(formula.clone()).unwrap();
            model.post(formula);
            outer.push(std::mem::replace(&mut expected, case.brute_force(&model)));
            nogoods += case.check(&mut solver, &expected);
        }
        while let Some(expected) = outer.pop() {
            // A search that is dropped halfway must leave nothing behind either.
            solver.solutions().next();
            solver.pop();
            nogoods += case.check(&mut solver, &expected);
        }
        nogoods
    });
}

#[test]
fn a_model_with_a_set_keeps_its_solutions() {
    on_cases(6, |mut case| {
        let (set, x) = (case.model.set(0..=3), case.variables.clone());
        case.model.post(set.has_member(x[0]) & set.has_member(x[1] + 1) & !set.has_member(x[2]));
        case.model.post(set.cardinality().equals(x[3] + 1));
        if case.random.bool() {
            case.model.search(Phase::new([set], VariableChoice::InputOrder, ValueChoice::Minimum));
            case.model.set_outputs(x.iter().copied().chain([set]));
        }
        case.in_order();
        let fits = |x: &Point, members: i64| {
            let has = |member: i64| members >> member & 1 == 1;
            has(x[0]) && has(x[1] + 1) && !has(x[2]) && i64::from(members.count_ones()) == x[3] + 1
        };
        // A point comes once for each set that goes with it, if search names the set.
        let most = if case.model.strategy().phases.len() > 1 { 16 } else { 1 };
        let copies =
            |x: &Point| vec![x.clone(); (0..16).filter(|members| fits(x, *members)).count().min(most)];
        let expected: Vec<_> = case.solutions.iter().flat_map(copies).collect();
        case.check(&mut Solver::new(Mixed::default(), &case.model).unwrap(), &expected)
    });
}

#[test]
fn a_model_with_reals_keeps_its_solutions() {
    on_cases(4, |mut case| {
        let (half, root, x) =
            (case.model.real(0.0..=9.0), case.model.real(-3.0..=3.0), case.variables.clone());
        case.model.post((half * 2.0).equals(x[0] + x[1]) & ((half + x[2]).at_most(2.25) | x[3].equals(0)));
        // Only a decision on the real tells its two roots apart.
        case.model.post(root.square().equals(x[4] + 1) & (root + x[5]).at_least(1.5));
        case.in_order();
        let expected = case.solutions_with(|x| {
            (x[0] + x[1] + 2 * x[2] <= 4 || x[3] == 0) && ((x[4] + 1) as f64).sqrt() + x[5] as f64 >= 1.5
        });
        case.check(&mut Solver::new(Mixed::default(), &case.model).unwrap(), &expected)
    });
}

#[test]
fn unbounded_variables_keep_the_solutions() {
    on_cases(4, |mut case| {
        let (free, other, x) = (case.model.integer(..), case.model.integer(..), case.variables.clone());
        case.model.post(free.equals(x[0] * 1000 - 7) | free.equals(x[1] - 50));
        case.model.post(other.greater_than(free + x[2]) & (other.at_most(-48) | x[3].at_least(1)));
        case.in_order();
        let expected = case.solutions_with(|x| x[1] + x[2] <= 1 || x[3] >= 1);
        case.check(&mut Solver::new(Store::<Interval>::new(), &case.model).unwrap(), &expected)
    });
}

#[test]
fn a_range_that_was_skipped_is_not_taken_for_refuted() {
    let mut skipped = 0;
    for mut case in Clauses::cases(8) {
        // Where the first variable is 0, the only solutions lie beyond 64 bits.
        let (huge, first) = (case.model.integer(0..), case.variables[0]);
        case.model.post(first.equals(0).implies((huge - i64::MAX).greater_than(i64::MAX)));
        case.in_order();
        let mut solver = Solver::new(Store::<Interval>::new(), &case.model).unwrap();
        solver.set_learning(Learning::On);
        let results: Vec<_> = solver.solutions().collect();
        let found: Vec<_> = results.iter().flatten().map(|solution| case.point(solution)).collect();
        assert_eq!(found, case.solutions_with(|x| x[0] != 0), "{}", case.model);
        if found != case.solutions {
            skipped += 1;
            assert!(results.last().is_some_and(Result::is_err), "{}", case.model);
        }
    }
    assert!(skipped > 0);
}

#[test]
fn a_users_brancher_may_take_any_decision() {
    on_cases(6, |case| {
        let mut solver = Solver::new(Store::<Bitset>::new(), &case.model).unwrap();
        let (mut random, variables) = (case.random.clone(), case.variables.clone());
        solver.set_brancher(move |_: &Pc<_>| {
            let (variable, value) = (variables[random.usize(..6)], random.i64(0..=2));
            let kinds = [Narrowing::AtLeast, Narrowing::AtMost, Narrowing::Exactly, Narrowing::Without];
            Some(match kinds.get(random.usize(..6)) {
                Some(kind) => Decision::Narrow(variable, kind(value)),
                None => Decision::Within(
                    variable,
                    lattice_core::IntegerSet::from_iter([value, (value + 1) % 3]).into(),
                ),
            })
        });
        case.check(&mut solver, &case.solutions)
    });
}

#[test]
fn search_may_branch_on_formulas() {
    on_cases(6, |mut case| {
        let formulas = [(); 5].map(|()| case.comparison());
        case.model.search(Phase::on_formulas(formulas));
        case.check(&mut Solver::new(Store::<Interval>::new(), &case.model).unwrap(), &case.solutions)
    });
}

#[test]
fn probes_lose_no_solution() {
    let mut nogoods = 0;
    for (number, mut case) in Clauses::cases(3).enumerate() {
        case.in_order();
        let mut options = Options::default();
        match number % 3 {
            0 => options.probing = Probing::Shaving,
            1 => options.disjunction = Disjunction::Constructive,
            _ => options.probing = Probing::Singleton,
        }
        let mut solver = Solver::with_options(Store::<Bitset>::new(), &case.model, options).unwrap();
        nogoods += case.check(&mut solver, &case.solutions);
    }
    assert!(nogoods > 0);
}

#[test]
fn what_a_neighbourhood_taught_does_not_bind_the_next() {
    on_cases(6, |mut case| {
        // Each run keeps one variable at a value that is drawn, and the draw 3 leaves it free.
        let (kept, value) = (case.model.integer(0..=5), case.model.integer(0..=3));
        for (position, variable) in (0_i64..).zip(case.variables.clone()) {
            case.model.post((kept.equals(position) & value.at_most(2)).implies(variable.equals(value)));
        }
        let draws = [OnRestart::UniformInteger(kept, 0..=5), OnRestart::UniformInteger(value, 0..=3)];
        case.model.strategy_mut().on_restart.extend(draws);
        case.model.strategy_mut().restarts = Some(Restarts::Constant(1000));
        case.in_order();
        case.model.maximize(case.objective());
        let mut solver = Solver::new(Store::<Bitset>::new(), &case.model).unwrap();
        solver.set_learning(Learning::On);
        solver.set_limits(Limits::new().with_nodes(600));
        let found: Vec<_> = solver.solutions().map(|found| case.point(&found.unwrap())).collect();
        assert!(found.iter().all(|point| case.solutions.contains(point)), "{}", case.model);
        assert_eq!(found.last().map(profit), case.solutions.iter().map(profit).max(), "{}", case.model);
        solver.statistics().nogoods
    });
}

/// Puts a dead end first, in which plain search fails often enough for `auto` to change turns several times.
pub(crate) fn add_dead_end(model: &mut Model) {
    let (exit, pigeons) = (model.integer(0..=1), model.integers(9, 1..=8));
    for (position, pigeon) in pigeons.iter().enumerate() {
        model.post(exit.equals(0) | pigeon.equals(1));
        pigeons[..position].iter().for_each(|other| model.post(exit.equals(1) | pigeon.differs_from(other)));
    }
    let variables = [exit].into_iter().chain(pigeons);
    model.search(Phase::new(variables, VariableChoice::InputOrder, ValueChoice::Minimum));
}

#[test]
fn auto_gives_the_same_answers_in_the_same_order_and_repeats() {
    let mut distinct = BTreeSet::new();
    for mut case in Clauses::cases(1) {
        add_dead_end(&mut case.model);
        case.in_order();
        let search = |goal: Goal| {
            let mut solver = Solver::new(Store::<Bitset>::new(), &case.model).unwrap();
            solver.set_learning(Learning::Auto);
            solver.set_goal(goal).unwrap();
            let found: Vec<_> = solver.solutions().map(|found| case.point(&found.unwrap())).collect();
            let counts = solver.statistics();
            assert!(0 < counts.nogoods && counts.nogoods + 100 < counts.failures, "{counts:?}");
            (found, [counts.nodes, counts.failures, counts.nogoods])
        };
        assert_eq!(search(Goal::Satisfy).0, case.solutions);

        let mut records: Vec<Point> = Vec::new();
        for point in &case.solutions {
            if records.last().map(profit) < Some(profit(point)) {
                records.push(point.clone());
            }
        }
        let [first, second] = [(); 2].map(|()| search(Goal::Maximize(case.objective())));
        assert_eq!((&first.0, &first), (&records, &second));
        distinct.extend(records);
    }
    assert!(distinct.len() > 1);
}
