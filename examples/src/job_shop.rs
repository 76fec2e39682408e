//! Job-shop scheduling on octagon × bitset, beside intervals.
//!
//! Search branches on precedences, such as x + 3 ≤ y. The octagon follows chains of such decisions, and so settles
//! orders that intervals must try. Taking the precedence with the least slack first saves far more nodes on both,
//! and leaves the octagon little to settle: that choice takes the ends of a chain before its last link.

use std::time::Duration;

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
    /// The time that those nodes took.
    pub time: Duration,
}

/// Solves [`JOBS`] on any domain, with the same model and search. `choice` picks the next precedence.
pub fn schedule(domain: impl Domain, choice: VariableChoice) -> crate::Result<Schedule> {
    let tasks = JOBS.as_flattened();
    let horizon: i64 = tasks.iter().map(|(_, duration)| duration).sum();
    let mut model = Model::new();
    let (starts, makespan) = (model.integers(tasks.len(), 0..=horizon), model.integer(0..=horizon));
    let mut machines = vec![Vec::new(); JOBS[0].len()];
    for (task, &(machine, duration)) in tasks.iter().enumerate() {
        let is_last = (task + 1) % JOBS[0].len() == 0;
        model.post((starts[task] + duration).at_most(if is_last { makespan } else { starts[task + 1] }));
        machines[machine].push((starts[task], duration));
    }
    for tasks in &machines {
        model.post(global::disjunctive(tasks.clone(), global::Empty::Outside));
    }
    let mut precedences = Phase::on_precedences(machines);
    precedences.variable_choice = choice;
    model.search(precedences);
    // Once every machine has its order, each task can start as early as its bounds allow.
    let times = [makespan].into_iter().chain(starts.iter().copied());
    model.search(Phase::new(times, VariableChoice::InputOrder, ValueChoice::Minimum));
    model.minimize(makespan);

    let mut solver = Solver::new(domain, &model)?;
    let best = solver.solve()?.ok_or("the tasks fit in the horizon one after another")?;
    let value = |variable| best.value(variable).ok_or("times are small integers");
    Ok(Schedule {
        starts: starts.into_iter().map(value).collect::<Result<_, _>>()?,
        makespan: value(makespan)?,
        nodes: solver.statistics().nodes,
        time: solver.statistics().elapsed,
    })
}

/// Prints the nodes and the time of two searches on each domain, and a shortest schedule.
pub fn main() -> crate::Result {
    let mut starts = Vec::new();
    for (order, choice) in
        [("input order", VariableChoice::InputOrder), ("least slack", VariableChoice::LeastSlack)]
    {
        let octagon = schedule(Product::<Octagon, Store<Bitset>>::default(), choice)?;
        let intervals = schedule(Store::<Interval>::new(), choice)?;
        for (domain, found) in [("octagon x bitset:", octagon), ("intervals:", intervals)] {
            let Schedule { makespan, nodes, time, .. } = found;
            println!("{order}, {domain:17} makespan {makespan} in {nodes} nodes and {time:.1?}");
            starts = found.starts;
        }
    }
    for (job, starts) in starts.chunks(JOBS[0].len()).enumerate() {
        println!("job {job} starts its tasks at {starts:?}");
    }
    Ok(())
}
