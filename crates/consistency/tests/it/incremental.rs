//! Any series of adding, pushing, popping and assuming, against brute force and against a fresh solver.

use std::collections::BTreeSet;

use consistency::oracle::{Oracle, evaluate};
use domains::{Octagon, Product, SetInterval, Store};
use lattice_core::{
    Assigned, Declaration, Domain, Formula, Formulas, Goal, IntegerSet, Model, ModelError, Phase,
    RealInterval, SetTerms, Solution, Sort, Term, Terms, ValueChoice, Variable, VariableChoice, global,
};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use search::{Answer, Ending, Guidance, Learning, Limits, Optimisation, Solver};

use crate::zoo::integers::{self, Closed};
use crate::{Bitsets, Intervals, effort};

const LEARNINGS: [Learning; 4] = [Learning::On, Learning::Auto, Learning::Off, Learning::Checked];

/// What the solver should hold at one level of `push`.
#[derive(Clone, Default)]
struct Level {
    variables: Vec<(Variable, Declaration)>,
    constraints: Vec<Formula>,
    /// Every solution, by the solver's indices.
    points: Vec<Solution>,
}

/// How often the cases were of the kinds that matter.
#[derive(Debug, Default)]
struct Tally {
    solved: u32,
    cores: u32,
    proper_cores: u32,
    nogoods: u64,
}

struct Series<D> {
    random: TestRng,
    solver: Solver<D>,
    level: Level,
    outer: Vec<Level>,
    /// Formulas that were assumed before, so that their selectors are used again.
    earlier: Vec<Formula>,
    /// The steps so far, for the message of a failure.
    log: String,
}

fn value(term: &Term, point: &Solution) -> Option<i64> {
    match evaluate(term.expression(), point).unwrap()? {
        Assigned::Integer(value) => value.to_i64(),
        other => panic!("{other:?} is no integer"),
    }
}

fn holds(formula: &Formula, point: &Solution) -> bool {
    value(&formula.expression().clone().into(), point).is_some_and(|value| value != 0)
}

/// The value of an objective, such that less is better.
fn cost(goal: &Goal, point: &Solution) -> Option<i64> {
    value(goal.objective()?, point)
        .map(|value| if matches!(goal, Goal::Maximize(_)) { -value } else { value })
}

impl<D: Domain + Default> Series<D> {
    fn new(seed: u32) -> Self {
        let mut model = Model::new();
        let x = model.integers(5, 0..=2);
        let variables = model.declarations().map(|(variable, values)| (variable, values.clone())).collect();
        let mut series = Self {
            random: TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8)),
            solver: Solver::new(D::default(), &model).unwrap(),
            level: Level { variables, ..Level::default() },
            outer: Vec::new(),
            earlier: Vec::new(),
            log: format!("seed {seed}"),
        };
        // The terms of a global get variables of the completion's own, which those that are added must avoid.
        model.post(global::all_different([x[0] + 2, x[1] * 2, x[2] - 1]));
        (0..3 + seed % 4).for_each(|_| model.post(series.clause()));
        match seed % 3 {
            0 => model.search(Phase::new(x, VariableChoice::InputOrder, ValueChoice::Maximum)),
            1 => model.search(Phase::on_formulas([x[3].less_than(x[4])])),
            _ => {}
        }
        series.level.constraints = model.constraints().iter().map(|posted| posted.formula.clone()).collect();
        series.level.points = Oracle::new(&model).unwrap().solutions().unwrap();
        series.solver = Solver::new(D::default(), &model).unwrap();
        series.solver.set_learning(LEARNINGS[seed as usize / 3 % 4]);
        series
    }

    fn below(&mut self, limit: usize) -> usize {
        self.random.random_range(0..limit)
    }

    fn variable(&mut self, sort: Sort) -> Option<Variable> {
        let all: Vec<_> = self.level.variables.iter().map(|(x, _)| *x).filter(|x| x.sort() == sort).collect();
        (!all.is_empty()).then(|| all[self.below(all.len())])
    }

    fn integers<const N: usize>(&mut self) -> [Variable; N] {
        [(); N].map(|()| self.variable(Sort::Integer).unwrap())
    }

    fn comparison(&mut self) -> Formula {
        let ([x, y, z], constant) = (self.integers(), self.below(3) as i64);
        match (self.below(14), self.variable(Sort::Real), self.variable(Sort::Set)) {
            (0, ..) => x.equals(constant),
            (1, ..) => x.differs_from(constant),
            (2, ..) => !(1 - x).less_than(constant - 1),
            (3, ..) => x.into(),
            (4, ..) => x.less_than(y + constant),
            (5, ..) => (x + y).differs_from(z + constant),
            (6, ..) => (x / y).at_most(constant),
            (7, ..) => !(x % y).equals(z),
            (8, ..) => (x * y).at_least(z),
            (9 | 10, Some(real), _) => (real + x).at_most(constant as f64 + 1.25),
            (11, _, Some(set)) => set.has_member(x),
            (12, _, Some(set)) => set.cardinality().at_most(y),
            _ => (x + y + z).at_most(constant + 2),
        }
    }

    fn clause(&mut self) -> Formula {
        Formula::any([(); 3].map(|()| self.comparison()))
    }

    fn assumption(&mut self) -> Formula {
        self.earlier.retain(|formula| self.solver.pc().scope().check(formula.expression()).is_ok());
        let formula = match self.below(24) {
            0 => global::all_different(self.integers::<2>()),
            1..=5 => self.comparison() | self.comparison(),
            6..=12 if !self.earlier.is_empty() => {
                let place = self.below(self.earlier.len());
                return self.earlier[place].clone();
            }
            _ => self.comparison(),
        };
        self.earlier.push(formula.clone());
        formula
    }

    fn goal(&mut self) -> Goal {
        let [x, y, z, w] = self.integers();
        let objective = match self.below(6) {
            0 => x.into(),
            1 => 6 / x - y,
            2 => x * y - 2 * z + Term::from(self.comparison()),
            _ => 3 * x - 2 * y + 5 * z + w,
        };
        if self.below(2) == 0 { Goal::Minimize(objective) } else { Goal::Maximize(objective) }
    }

    fn note(&mut self, step: impl std::fmt::Debug) {
        self.log += &format!("\n{step:?}");
    }

    fn post(&mut self, formula: Formula) {
        self.note(("post", &formula));
        self.solver.post(&formula).unwrap();
        self.require(formula);
    }

    fn require(&mut self, formula: Formula) {
        self.level.points.retain(|point| holds(&formula, point));
        self.level.constraints.push(formula);
    }

    /// Follows the solver in adding a variable with these values.
    fn extend(&mut self, variable: Variable, declaration: Declaration, values: &[Assigned]) {
        self.note(("declare", variable, &declaration));
        let with = |point: &Solution, value: &Assigned| {
            let padded = point.clone().into_iter().chain(std::iter::repeat(value.clone()));
            padded.take(variable.index() + 1).collect()
        };
        let points =
            self.level.points.iter().flat_map(|point| values.iter().map(move |value| with(point, value)));
        self.level.points = points.collect();
        self.level.variables.push((variable, declaration));
    }

    fn declare(&mut self) {
        let integers =
            |values: &[i64]| values.iter().map(|value| Assigned::Integer((*value).into())).collect();
        let (declaration, values): (_, Vec<_>) = match self.below(4) {
            0 => {
                let halves = (0..=6).filter_map(|count| RealInterval::point(f64::from(count) / 2.0));
                (
                    Declaration::Real(RealInterval::new(0.0, 3.0).unwrap()),
                    halves.map(Assigned::Real).collect(),
                )
            }
            1 => {
                let subsets = [vec![], vec![0], vec![1], vec![0, 1]].map(IntegerSet::from_iter);
                (Declaration::Set((0..=1).into()), subsets.map(Assigned::Set).into())
            }
            2 => (Declaration::Integer([0, 3].into()), integers(&[0, 3])),
            _ => {
                let (formula, weight) = (self.comparison(), self.below(4) as u64);
                let violation = self.solver.post_soft("wish", &formula, weight).unwrap();
                self.extend(violation, Declaration::Integer((0..=1).into()), &integers(&[0, 1]));
                return self.require(violation.if_and_only_if(!formula));
            }
        };
        let (sort, outcome) = (declaration.sort(), self.solver.declare(declaration.clone()));
        if !D::holds(sort) {
            return assert_eq!(outcome, Err(ModelError::UnsupportedSort(sort)));
        }
        let (variable, [x, y]) = (outcome.unwrap(), self.integers());
        self.extend(variable, declaration, &values);
        // A real is a function of the integers, so that solutions can be counted.
        let formula = if sort == Sort::Real { (variable * 2.0).equals(x + y) } else { self.clause() };
        self.post(formula);
    }

    fn pop(&mut self) {
        let Some(outer) = self.outer.pop() else { return };
        self.note("pop");
        self.solver.pop();
        for (variable, _) in
            std::mem::replace(&mut self.level, outer).variables.split_off(self.level.variables.len())
        {
            assert_eq!(self.solver.post(variable.equals(variable)), Err(ModelError::ForeignVariable));
        }
    }

    /// The values of a solution, as text that tells it from any other.
    fn key(variables: impl Iterator<Item = Variable>, solution: &Solution) -> String {
        variables.map(|variable| format!("{} ", solution.get(variable).unwrap())).collect()
    }

    fn own_key(&self, solution: &Solution) -> String {
        Self::key(self.level.variables.iter().map(|(variable, _)| *variable), solution)
    }

    fn points_under<'a>(&self, formulas: impl Iterator<Item = &'a Formula> + Clone) -> Vec<Solution> {
        let points = self.level.points.iter();
        points.filter(|point| formulas.clone().all(|formula| holds(formula, point))).cloned().collect()
    }

    /// The solutions of a new solver that has the assumptions for constraints.
    fn fresh_keys(&self, assumptions: &[Formula]) -> Vec<String> {
        let (mut model, old) = (Model::new(), &self.level.variables);
        let new: Vec<_> = old.iter().map(|(_, declaration)| model.declare(declaration.clone())).collect();
        for formula in self.level.constraints.iter().chain(assumptions) {
            model.post(
                formula
                    .expression()
                    .substitute(|x| new[old.iter().position(|(y, _)| x == *y).unwrap()].into()),
            );
        }
        let mut solver = Solver::new(D::default(), &model).unwrap();
        let mut keys: Vec<_> =
            solver.solutions().map(|found| Self::key(new.iter().copied(), &found.unwrap())).collect();
        keys.sort();
        keys
    }

    fn check_core(&self, assumptions: &[Formula], goal: &Goal, tally: &mut Tally) {
        let core = self.solver.core().unwrap_or_else(|| panic!("no core: {}", self.log));
        let left = self.points_under(core.iter().map(|position| &assumptions[*position]));
        let is_refuted = left.iter().all(|point| goal.objective().is_some() && cost(goal, point).is_none());
        assert!(is_refuted && core.is_sorted_by(|a, b| a < b), "the core {core:?} is wrong: {}", self.log);
        tally.cores += 1;
        tally.proper_cores += u32::from(core.len() < assumptions.len());
    }

    fn enumerate(&mut self, assumptions: &[Formula], tally: &mut Tally) {
        self.solver.set_goal(Goal::Satisfy).unwrap();
        let found: Vec<_> =
            self.solver.solutions_assuming(assumptions).unwrap().map(Result::unwrap).collect();
        let [found, expected] = [found, self.points_under(assumptions.iter())].map(|points| {
            let mut keys: Vec<_> = points.iter().map(|point| self.own_key(point)).collect();
            keys.sort();
            keys
        });
        assert_eq!((&found, self.solver.ending()), (&expected, Some(Ending::Complete)), "{}", self.log);
        assert_eq!(found, self.fresh_keys(assumptions), "{}", self.log);
        if found.is_empty() {
            self.check_core(assumptions, &Goal::Satisfy, tally);
        }
    }

    fn solve(&mut self, assumptions: &[Formula], goal: Goal, tally: &mut Tally) {
        self.note(&goal);
        self.solver.set_goal(goal.clone()).unwrap();
        let points = self.points_under(assumptions.iter());
        let best = points.iter().filter_map(|point| cost(&goal, point)).min();
        let found = match (!assumptions.is_empty()).then(|| self.solver.solve_assuming(assumptions).unwrap())
        {
            Some(Answer::Solved(solution)) => Some(solution),
            Some(Answer::Refuted(_)) => return self.check_core(assumptions, &goal, tally),
            Some(Answer::Stopped(limit)) => panic!("stopped by {limit:?}: {}", self.log),
            None => self.solver.solve().unwrap(),
        };
        let Some(found) = found else {
            return assert!(
                points.is_empty() || goal.objective().is_some() && best.is_none(),
                "{}",
                self.log
            );
        };
        assert!(points.iter().any(|point| self.own_key(point) == self.own_key(&found)), "{}", self.log);
        assert_eq!(cost(&goal, &found), best, "{}", self.log);
        let soft = self.solver.soft_constraints();
        let violated = soft.violated(&found).iter().map(|soft| soft.weight() as i64).sum();
        assert_eq!(value(&soft.penalty(), &found), Some(violated), "{}", self.log);
        tally.solved += 1;
    }

    fn compare_objectives(&mut self) {
        let goals = [self.goal(), self.goal()];
        self.note(&goals);
        let costs = |point: &Solution| Some([cost(&goals[0], point)?, cost(&goals[1], point)?]);
        let all: BTreeSet<_> = self.level.points.iter().filter_map(costs).collect();
        let best = self.solver.solve_lexicographic(&goals).unwrap();
        assert_eq!(best.as_ref().and_then(costs), all.first().copied(), "{}", self.log);
        let is_efficient =
            |own: &&[i64; 2]| all.iter().all(|other| other == *own || other[0] > own[0] || other[1] > own[1]);
        let front: Vec<_> =
            self.solver.pareto_front(&goals).unwrap().map(|point| costs(&point.unwrap()).unwrap()).collect();
        assert_eq!(front, all.iter().filter(is_efficient).copied().collect::<Vec<_>>(), "{}", self.log);
        assert_eq!(self.solver.ending(), Some(Ending::Complete));
    }

    fn step(&mut self, tally: &mut Tally) {
        let kind = self.below(24);
        let assumptions: Vec<_> =
            (0..if kind < 12 { self.below(8) } else { 0 }).map(|_| self.assumption()).collect();
        let optimisation = [Optimisation::BranchAndBound, Optimisation::CoreGuided][self.below(2)];
        self.solver.set_optimisation(optimisation);
        self.note((kind, optimisation, &assumptions));
        match kind {
            0..=5 => self.solve(&assumptions, Goal::Satisfy, tally),
            6..=8 | 12 | 13 => {
                let goal = self.goal();
                self.solve(&assumptions, goal, tally);
            }
            9 | 10 => self.enumerate(&assumptions, tally),
            11 => {
                // A search that is cut short must leave nothing wrong behind.
                let nodes = self.below(12) as u64;
                self.solver.set_limits(Limits::new().with_nodes(nodes));
                self.solver.solutions_assuming(&assumptions).unwrap().take(2).for_each(drop);
                self.solver.set_limits(Limits::new());
            }
            14 | 15 => {
                let clause = self.clause();
                self.post(clause);
            }
            16 | 17 if self.level.points.len() < 120 => self.declare(),
            18 | 19 => {
                self.solver.push();
                self.outer.push(self.level.clone());
            }
            22 => self.compare_objectives(),
            23 => {
                let (learning, guidance) =
                    (LEARNINGS[self.below(4)], [Guidance::Model, Guidance::Free][self.below(2)]);
                self.note((learning, guidance));
                self.solver.set_learning(learning);
                self.solver.set_guidance(guidance);
            }
            _ => self.pop(),
        }
        tally.nogoods += self.solver.statistics().nogoods;
    }
}

#[track_caller]
fn assert_series_agree<D: Domain + Default>(count: u32) {
    let mut tally = Tally::default();
    for seed in 0..effort(count) {
        let mut series = Series::<D>::new(seed);
        (0..30).for_each(|_| series.step(&mut tally));
    }
    let Tally { solved, cores, proper_cores, nogoods } = tally;
    assert!(
        solved > count && cores >= count && 2 * proper_cores > cores && nogoods > count.into(),
        "{tally:?}"
    );
}

#[test]
fn series_on_stores() {
    assert_series_agree::<Intervals>(12);
    assert_series_agree::<Bitsets>(6);
}

#[test]
fn series_on_relational_domains() {
    assert_series_agree::<Octagon>(6);
}

#[test]
fn series_on_all_sorts() {
    assert_series_agree::<Product<Product<Intervals, Octagon<f64>>, Store<SetInterval>>>(6);
}

#[test]
fn series_on_the_lattices_of_a_stranger() {
    for closure in [integers::constants, integers::two_ranges] {
        integers::choose(closure);
        assert_series_agree::<Store<Closed<false>>>(3);
    }
}
