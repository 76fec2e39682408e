//! The cumulative constraint, by timetable edge finding: a stretch of time holds only so much energy.
//!
//! It follows Vilím, *Timetable Edge Finding Filtering Algorithm for Discrete Cumulative Resources* (2011). For
//! each release and each deadline, the energy that must lie between them is that of the compulsory parts, plus
//! what the tasks released there add even if they start as late as they can. Deadlines are narrowed by running
//! again with time reversed.

use lattice_core::{Domain, Failure, Outcome};

use super::sorting::resort;
use super::{Filter, Task};
use crate::Context;
use crate::propagators::specialised::{LIMIT, Operand};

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
}

impl TimetableEdgeFinding {
    /// `None` if the work could overflow.
    pub(crate) fn new<D: Domain>(tasks: &[Task], capacity: Operand, domain: &D) -> Option<Self> {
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
        for (last, _) in &self.open {
            let end = last.latest + last.duration;
            if std::mem::replace(&mut previous, end) == end || context.should_stop(self.open.len()) {
                continue;
            }
            // The task that would add most by starting early, how much that is, and its least overlap.
            let (mut work, mut worst, mut excess, mut overlap) = (last.before.1, &self.open[0], 0, 0);
            for entry @ (task, _) in self.open.iter().skip_while(|(task, _)| task.earliest >= end) {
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
        }
        Ok(narrowed)
    }
}

impl Filter for TimetableEdgeFinding {
    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        Ok(self.survey(domain, context)
            && self.sweep(false, domain, context)? | self.sweep(true, domain, context)?)
    }
}
