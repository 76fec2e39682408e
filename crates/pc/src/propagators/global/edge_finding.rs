//! The cumulative constraint, by timetable edge finding: a stretch of time holds only so much energy.
//!
//! It follows Vilím, *Timetable Edge Finding Filtering Algorithm for Discrete Cumulative Resources* (2011). For
//! each release and each deadline, the energy that must lie between them is that of the compulsory parts, plus
//! what the tasks released there add even if they start as late as they can. Deadlines are narrowed by running
//! again with time reversed.
//!
//! That takes quadratic time. Among many tasks, a Θ-tree first rules out the stretches that have room to spare, so
//! that only the tight ones are looked at.

use std::ops::Range;

use lattice_core::{Domain, Failure, Outcome, Reason};

use super::explanations::energy;
use super::sorting::resort;
use super::theta_tree::{Summary, Theta, Tree};
use super::{Filter, Task};
use crate::Context;
use crate::propagators::specialised::{LIMIT, Operand};
use crate::words::Words;

/// From this many tasks on, sorting and a tree save more than they cost.
const MANY: usize = 64;

/// A task with its least duration and demand.
#[derive(Clone, Copy, Default)]
struct Window {
    earliest: i64,
    latest: i64,
    duration: i64,
    demand: i64,
    /// The work of all compulsory parts before its release, and before its deadline.
    before: (i64, i64),
}

pub(crate) struct TimetableEdgeFinding {
    tasks: Box<[Task]>,
    capacity: Operand,
    windows: Box<[Window]>,
    /// The start, length and demand of each compulsory part.
    parts: Vec<(i64, i64, i64)>,
    /// The tasks by release from the last, in each direction of time.
    orders: [Box<[u32]>; 2],
    /// In that order, those that can still move.
    open: Vec<(Window, u32)>,
    /// `None` for few tasks.
    sieve: Option<Box<Sieve>>,
}

/// The room in which the tight stretches are found.
#[derive(Default)]
struct Sieve {
    /// The times at which the compulsory parts change height, the height from then on, and their work until then.
    steps: Vec<(i64, i64, i64)>,
    /// Times, each with a place among the open tasks, in order.
    latest_starts: Vec<(i64, usize)>,
    deadlines: Vec<(i64, usize)>,
    /// For each of `deadlines`, the most energy of a task that is due then or later.
    largest: Vec<i64>,
    tree: Tree<Theta>,
    /// A task whose deadline ends tight stretches, and the places of the tasks released in the longest of them.
    tight: Vec<(usize, Range<usize>)>,
}

impl Sieve {
    fn sum_up(&mut self, parts: &[(i64, i64, i64)]) {
        self.steps.clear();
        let changes =
            parts.iter().flat_map(|&(start, length, demand)| [(start, demand), (start + length, -demand)]);
        self.steps.extend(changes.map(|(time, rise)| (time, rise, 0)));
        self.steps.sort_unstable_by_key(|(time, ..)| *time);
        for at in 1..self.steps.len() {
            let ((from, height, work), (to, rise, _)) = (self.steps[at - 1], self.steps[at]);
            self.steps[at] = (to, height + rise, work + height * (to - from));
        }
    }

    fn work_before(&self, time: i64) -> i64 {
        let earlier = &self.steps[..self.steps.partition_point(|(from, ..)| *from <= time)];
        earlier.last().map_or(0, |(from, height, work)| work + height * (time - from))
    }

    /// Lists the stretches that may have less room than some task could ask for.
    ///
    /// It counts time in energy: the capacity until then, less the compulsory parts. A task that must start before a
    /// deadline is charged all its energy outside its compulsory part, so the room is never overestimated.
    #[inline(never)]
    fn sift(&mut self, open: &[(Window, u32)], capacity: i64, context: &mut Context) {
        let Self { latest_starts, deadlines, largest, tree, tight, .. } = self;
        tight.clear();
        let Some(origin) = open.last().map(|(task, _)| task.earliest) else { return };
        for (order, share) in [(&mut *latest_starts, 0), (&mut *deadlines, 1)] {
            order.clear();
            order.extend(open.iter().map(|(task, _)| task.latest + share * task.duration).zip(0..));
            order.sort_unstable_by_key(|(time, _)| *time);
        }
        let energy = |at: usize| open[at].0.duration * open[at].0.demand;
        largest.clear();
        largest.extend(deadlines.iter().map(|(_, at)| energy(*at)));
        (1..open.len()).rev().for_each(|rank| largest[rank - 1] = largest[rank - 1].max(largest[rank]));
        let free_before = |time: i64, compulsory: i64| capacity * (time - origin) - compulsory;
        // The open tasks are listed from the last release, and the leaves from the first.
        let opposite = |at: usize| open.len() - 1 - at;
        let leaf = |at: usize, work| Theta::task(free_before(open[at].0.earliest, open[at].0.before.0), work);
        tree.reset(open.iter().map(|_| Theta::EMPTY));
        let (mut released, mut started, mut largest_released) = (open.len(), 0, 0);
        for (rank, &(end, last)) in deadlines.iter().enumerate() {
            if rank > 0 && deadlines[rank - 1].0 == end {
                continue;
            }
            while released > 0 && open[released - 1].0.earliest < end {
                released -= 1;
                tree.set(opposite(released), leaf(released, 0));
                largest_released = largest_released.max(energy(released));
            }
            while let Some(&(_, at)) = latest_starts.get(started).filter(|(start, _)| *start < end) {
                let task = open[at].0;
                tree.set(
                    opposite(at),
                    leaf(at, task.demand * task.duration.min(task.latest - task.earliest)),
                );
                started += 1;
            }
            let spare = largest[rank].min(largest_released);
            if let Some(first) = tree.first_beyond(free_before(end, open[last].0.before.1) - spare) {
                tight.push((last, released..opposite(first) + 1));
            }
        }
        context.spend(open.len() * tree.height());
    }
}

impl TimetableEdgeFinding {
    /// `None` if the work could overflow.
    pub(crate) fn new<D: Words + ?Sized>(tasks: &[Task], capacity: Operand, domain: &D) -> Option<Self> {
        let start = tasks.iter().map(|task| task.start.low(domain)).min()?;
        let end = tasks.iter().map(|task| task.start.high(domain) + task.duration.high(domain)).max()?;
        let height = tasks.iter().map(|task| task.demand.high(domain)).sum::<i64>() + capacity.high(domain);
        (end - start).checked_mul(height).filter(|work| *work <= LIMIT)?;
        let order = || (0..tasks.len() as u32).collect();
        Some(Self {
            tasks: tasks.into(),
            capacity,
            windows: vec![Window::default(); tasks.len()].into(),
            parts: Vec::new(),
            orders: [order(), order()],
            open: Vec::new(),
            sieve: (tasks.len() >= MANY).then(Box::default),
        })
    }

    /// Says whether it got to the end.
    fn survey<D: Domain>(&mut self, domain: &D, context: &mut Context) -> bool {
        self.parts.clear();
        for (task, window) in self.tasks.iter().zip(&mut self.windows) {
            let (earliest, latest) = task.start.bounds(domain);
            let (duration, demand) = (task.duration.low(domain), task.demand.low(domain));
            *window = Window { earliest, latest, duration, demand, before: (0, 0) };
            if latest < earliest + duration {
                self.parts.push((latest, earliest + duration - latest, demand));
            }
        }
        if let Some(sieve) = &mut self.sieve {
            sieve.sum_up(&self.parts);
            for window in self.windows.iter_mut().filter(|window| window.earliest < window.latest) {
                let deadline = window.latest + window.duration;
                window.before = (sieve.work_before(window.earliest), sieve.work_before(deadline));
            }
            return !context.should_stop(self.windows.len());
        }
        let work_before = |time: i64| -> i64 {
            self.parts.iter().map(|(start, length, demand)| demand * (time - start).max(0).min(*length)).sum()
        };
        self.windows.iter_mut().filter(|window| window.earliest < window.latest).all(|window| {
            window.before = (work_before(window.earliest), work_before(window.latest + window.duration));
            !context.should_stop(self.parts.len())
        })
    }

    fn sweep<D: Domain>(&mut self, mirror: bool, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        let window = |task: usize| match self.windows[task] {
            window @ Window { earliest, latest, duration, before, .. } if mirror => Window {
                earliest: -latest - duration,
                latest: -earliest - duration,
                before: (-before.1, -before.0),
                ..window
            },
            window => window,
        };
        let order = &mut self.orders[usize::from(mirror)];
        resort(order, |task| -window(task).earliest);
        self.open.clear();
        let tasks = order.iter().map(|task| (window(*task as usize), *task));
        self.open
            .extend(tasks.filter(|(task, _)| task.earliest < task.latest && task.duration * task.demand > 0));
        let (capacity, mut narrowed, mut previous) = (self.capacity.high(domain), false, i64::MIN);
        if let Some(sieve) = &mut self.sieve {
            sieve.sift(&self.open, capacity, context);
            return self.check_tight_stretches(capacity, mirror, domain, context);
        }
        for (last, _) in &self.open {
            let end = last.latest + last.duration;
            if std::mem::replace(&mut previous, end) == end || context.should_stop(self.open.len()) {
                continue;
            }
            narrowed |= self.check(last, &self.open, capacity, mirror, domain)?;
        }
        Ok(narrowed)
    }

    #[inline(never)]
    fn check_tight_stretches<D: Domain>(
        &self,
        capacity: i64,
        mirror: bool,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome<bool> {
        let mut narrowed = false;
        for (last, released) in self.sieve.iter().flat_map(|sieve| &sieve.tight) {
            if context.should_stop(released.len()) {
                break;
            }
            narrowed |=
                self.check(&self.open[*last].0, &self.open[released.clone()], capacity, mirror, domain)?;
        }
        Ok(narrowed)
    }

    /// Looks at the stretches from the release of each of `tasks` to the deadline of `last`.
    #[inline(always)]
    fn check<D: Domain>(
        &self,
        last: &Window,
        tasks: &[(Window, u32)],
        capacity: i64,
        mirror: bool,
        domain: &mut D,
    ) -> Outcome<bool> {
        let (end, mut narrowed) = (last.latest + last.duration, false);
        // The task that would add most by starting early, how much that is, and its least overlap.
        let (mut work, mut worst, mut excess, mut overlap) = (last.before.1, &tasks[0], 0, 0);
        for entry @ (task, _) in tasks.iter().skip_while(|(task, _)| task.earliest >= end) {
            let least = (end - task.latest).max(0).min(task.duration);
            let most = task.duration.min(end - task.earliest);
            work += task.demand * (least - (task.earliest + most - task.latest).max(0));
            if task.demand * (most - least) > excess {
                (worst, excess, overlap) = (entry, task.demand * (most - least), least);
            }
            let room = capacity * (end - task.earliest) - (work - task.before.0);
            if room < 0 {
                return Err(Failure);
            } else if room < excess {
                let (start, bound) =
                    (self.tasks[worst.1 as usize].start, end - overlap - room / worst.0.demand);
                narrowed |= match mirror {
                    true => start.cap(domain, -bound - worst.0.duration)?,
                    false => start.raise(domain, bound)?,
                };
            }
        }
        Ok(narrowed)
    }
}

impl Filter for TimetableEdgeFinding {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        energy::explain(self.tasks.iter().map(|task| (task.operands(), 0)), self.capacity, reason)
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        Ok(self.survey(domain, context)
            && self.sweep(false, domain, context)? | self.sweep(true, domain, context)?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::Options;
    use crate::propagators::global::fixtures::{Variables, is_brief, seeded};

    proptest! {
        #![proptest_config(seeded(400))]

        /// Tasks lie end to end on three lanes, and each may move a little.
        #[test]
        fn the_sieve_loses_no_stretch_that_prunes(
            shapes in vec((0..3_usize, 0..12_i64, 0..12_i64, 0..9_i64), MANY..2 * MANY),
            play in 1..13_i64,
            capacity in 5..8_i64,
        ) {
            let (mut variables, mut lanes) = (Variables::default(), [-90; 3]);
            let task = |&(lane, before, after, duration): &(usize, i64, i64, i64)| {
                let start = variables.add(lanes[lane] - before % play, before % play + after % play);
                lanes[lane] += duration;
                Task { start, duration: Operand::Constant(duration), demand: Operand::Constant(lane as i64 + 1) }
            };
            let tasks: Vec<Task> = shapes.iter().map(task).collect();
            let [plain, sifted] = [false, true].map(|sifts| {
                let mut variables = variables.clone();
                let mut filter = TimetableEdgeFinding::new(&tasks, Operand::Constant(capacity), &variables.store).unwrap();
                filter.sieve.take_if(|_| !sifts);
                let context = &mut Context::new(Options::default());
                [(); 3].map(|()| filter.filter(&mut variables.store, context).map(|_| variables.bounds()))
                    .into_iter()
                    .collect::<Outcome<Vec<_>>>()
            });
            prop_assert_eq!(plain, sifted);
        }
    }

    #[test]
    fn a_run_on_many_loose_tasks_takes_far_less_than_quadratic_work() {
        let (mut variables, [duration, demand, capacity]) =
            (Variables::default(), [5, 2, 9].map(Operand::Constant));
        let task = |at: i64| Task { start: variables.add(2 * at, at % 2 * 900), duration, demand };
        let tasks: Vec<Task> = (0..400).map(task).collect();
        let mut filter = TimetableEdgeFinding::new(&tasks, capacity, &variables.store).unwrap();
        assert!(is_brief(|context| assert!(filter.filter(&mut variables.store, context).is_ok())));
    }
}
