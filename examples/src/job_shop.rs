//! Job-shop scheduling on octagon × bitset, beside intervals.
//!
//! Search only decides which of two tasks goes first. The octagon follows chains of such decisions, and so
//! settles orders that intervals must try.

use treillis::prelude::*;

/// For each job, its tasks in order, each as a machine and a duration.
pub const JOBS: [[(usize, i64); 4]; 5] = [
    [(0, 7), (1, 4), (2, 6), (3, 3)],
    [(1, 8), (0, 3), (3, 7), (2, 4)],
    [(2, 5), (3, 6), (0, 4), (1, 7)],
    [(0, 4), (2, 7), (1, 3), (3, 8)],
    [(3, 6), (1, 5), (0, 8), (2, 3)],
];

/// A shortest schedule.
#[derive(Debug)]
pub struct Schedule {
    /// When each task starts, job by job.
    pub starts: Vec<i64>,
    /// When the last one ends.
    pub makespan: i64,
    /// The nodes that it took to find the schedule and prove that none is shorter.
    pub nodes: u64,
}

/// Solves [`JOBS`] on any domain, with the same model and the same search.
pub fn schedule(domain: impl Domain) -> crate::Result<Schedule> {
    let tasks = JOBS.as_flattened();
    let horizon: i64 = tasks.iter().map(|(_, duration)| duration).sum();
    let mut model = Model::new();
    let (starts, makespan) = (model.integers(tasks.len(), 0..=horizon), model.integer(0..=horizon));
    let ends_by = |task: usize, time: Variable| (starts[task] + tasks[task].1).at_most(time);
    let mut orders = Vec::new();
    for task in 0..tasks.len() {
        let is_last = (task + 1) % JOBS[0].len() == 0;
        model.post(ends_by(task, if is_last { makespan } else { starts[task + 1] }));
        for other in (0..task).filter(|other| tasks[*other].0 == tasks[task].0) {
            let goes_first = model.boolean();
            model.post(goes_first.implies(ends_by(task, starts[other])));
            model.post((!goes_first).implies(ends_by(other, starts[task])));
            orders.push(goes_first);
        }
    }
    let variables = orders.into_iter().chain([makespan]).chain(starts.iter().copied());
    model.search(Phase::new(variables, VariableChoice::InputOrder, ValueChoice::Minimum));
    model.minimize(makespan);

    let mut solver = Solver::new(domain, &model)?;
    let best = solver.solve()?.ok_or("the tasks fit in the horizon one after another")?;
    let value = |variable| best.value(variable).ok_or("times are small integers");
    Ok(Schedule {
        starts: starts.into_iter().map(value).collect::<Result<_, _>>()?,
        makespan: value(makespan)?,
        nodes: solver.statistics().nodes,
    })
}

/// Prints a shortest schedule, and the nodes on each domain.
pub fn main() -> crate::Result {
    let octagon = schedule(Product::<Octagon, Store<Bitset>>::default())?;
    let intervals = schedule(Store::<Interval>::new())?;
    for (job, starts) in octagon.starts.chunks(JOBS[0].len()).enumerate() {
        println!("job {job} starts its tasks at {starts:?}");
    }
    println!("octagon x bitset: makespan {} in {} nodes", octagon.makespan, octagon.nodes);
    println!("intervals:        makespan {} in {} nodes", intervals.makespan, intervals.nodes);
    Ok(())
}
