//! A job shop with a deadline, and a planner's questions about it.

use domains::{Interval, Store};
use lattice_core::{Formula, Formulas, Model, Terms, Variable};
use search::{Answer, Learning, Solver};

/// A task: its start, its duration and its machine.
type Task = (Variable, i64, usize);

pub(crate) struct Shop {
    model: Model,
    pub(crate) questions: Vec<Vec<Formula>>,
}

fn solver(model: &Model) -> Solver<Store<Interval>> {
    let mut solver = Solver::new(Store::new(), model).expect("the model is well formed");
    solver.set_learning(Learning::On);
    solver
}

impl Shop {
    /// Each job visits each machine once, in a random order and for 1 to 99 units of time. The deadline is `slack` per
    /// cent above the least makespan.
    ///
    /// Each question asks for a due date of one job, a release date of another, and the order of two pairs of tasks that
    /// share a machine. All four are drawn anew each time.
    pub(crate) fn new(jobs: usize, machines: usize, slack: i64, questions: usize, seed: u64) -> Self {
        let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(seed));
        let horizon = 99 * (jobs * machines) as i64;
        let makespan = model.integer(0..=horizon);
        let mut route: Vec<usize> = (0..machines).collect();
        let mut job = |_| {
            random.shuffle(&mut route);
            route.iter().map(|machine| (model.integer(0..=horizon), random.i64(1..=99), *machine)).collect()
        };
        let jobs: Vec<Vec<Task>> = (0..jobs).map(&mut job).collect();
        let precedes = |first: &Task, second: &Task| (first.0 + first.1).at_most(second.0);
        let tasks: Vec<&Task> = jobs.iter().flatten().collect();
        let mut pairs = Vec::new();
        for (at, first) in tasks.iter().enumerate() {
            for second in tasks[..at].iter().filter(|second| second.2 == first.2) {
                let is_before = model.boolean();
                model.post(is_before.implies(precedes(first, second)));
                model.post((!is_before).implies(precedes(second, first)));
                pairs.extend([(*first, *second), (*second, *first)]);
            }
        }
        for job in &jobs {
            job.windows(2).for_each(|pair| model.post(precedes(&pair[0], &pair[1])));
            model.post(precedes(&job[machines - 1], &(makespan, 0, 0)));
        }
        let mut shortest = model.clone();
        shortest.minimize(makespan);
        let least = solver(&shortest).solve().ok().flatten().and_then(|best| best.value(makespan));
        let deadline = least.expect("every shop has a schedule") * (100 + slack) / 100;
        model.post(makespan.equals(deadline));

        let mut question = |_| {
            let (due, released) =
                (jobs[random.usize(..jobs.len())][machines - 1], jobs[random.usize(..jobs.len())][0]);
            let dates = [
                (due.0 + due.1).at_most(random.i64(deadline * 3 / 4..=deadline)),
                released.0.at_least(random.i64(0..=deadline / 4)),
            ];
            let orders = [(); 2].map(|()| pairs[random.usize(..pairs.len())]).map(|(a, b)| precedes(a, b));
            dates.into_iter().chain(orders).collect()
        };
        let questions = (0..questions).map(&mut question).collect();
        Self { model, questions }
    }

    /// Whether each question has a schedule, and the failures that this took, by one solver under assumptions.
    #[inline(never)]
    pub(crate) fn by_assumptions(&self) -> (Vec<bool>, u64) {
        let (mut solver, mut failures) = (solver(&self.model), 0);
        let answer = |question: &Vec<Formula>| {
            let answer = solver.solve_assuming(question).expect("the numbers are small");
            failures += solver.statistics().failures;
            matches!(answer, Answer::Solved(_))
        };
        (self.questions.iter().map(answer).collect(), failures)
    }

    /// The same by a new solver for each, which learns too and has the question for constraints.
    #[inline(never)]
    pub(crate) fn by_fresh_solvers(&self) -> (Vec<bool>, u64) {
        let mut failures = 0;
        let answer = |question: &Vec<Formula>| {
            let mut solver = solver(&self.model);
            question.iter().for_each(|formula| solver.post(formula).expect("it is about the model"));
            let found = solver.solve().expect("the numbers are small");
            failures += solver.statistics().failures;
            found.is_some()
        };
        (self.questions.iter().map(answer).collect(), failures)
    }
}
