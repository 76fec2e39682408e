//! The disjunctive constraint, or unary resource: tasks run one at a time.
//!
//! The rules are detectable precedences, overload checking, edge finding and not-last, as in Vilím, *O(n log n)
//! Filtering Algorithms for Unary Resource Constraint* (2004). Each is written for the earliest starts, and runs
//! again with time reversed. A task counts with its least duration. The rules take quadratic time in tight loops,
//! which beats Vilím's trees on machines with a usual number of tasks.

use lattice_core::global::Empty;
use lattice_core::{Domain, Events, Failure, Outcome};

use super::Filter;
use super::sorting::resort;
use crate::propagators::specialised::Operand;
use crate::{Context, Cost, Propagator, Status};

/// Which reasoning a [`Disjunctive`] does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    /// A task starts after all those that it cannot precede. This alone decides the constraint.
    Precedences,
    /// Overload, edge finding and not-last.
    Sets,
}

#[derive(Clone, Copy)]
struct Window {
    task: u32,
    release: i64,
    deadline: i64,
    duration: i64,
    /// The release and the deadline that the rules have found.
    found: (i64, i64),
}

/// Before any time, and far enough from overflow to add all durations to.
const NEVER: i64 = i64::MIN / 2;

pub(crate) struct Disjunctive {
    /// The start and the duration, which is not negative.
    tasks: Box<[(Operand, Operand)]>,
    empty: Empty,
    rules: Rules,
    /// The tasks by release, in each direction of time.
    orders: [Box<[u32]>; 2],
    releases: Box<[i64]>,
    windows: Vec<Window>,
}

impl Disjunctive {
    pub(crate) fn new(tasks: &[(Operand, Operand)], empty: Empty, rules: Rules) -> Self {
        let order = || (0..tasks.len() as u32).collect();
        let releases = vec![0; tasks.len()].into();
        Self { tasks: tasks.into(), empty, rules, orders: [order(), order()], releases, windows: Vec::new() }
    }

    /// Lists the windows by release, from the first that can overlap another.
    fn survey<D: Domain>(&mut self, mirror: bool, domain: &D) {
        let range = |(start, duration): (Operand, Operand)| {
            let ((earliest, latest), duration) = (start.bounds(domain), duration.low(domain));
            if mirror {
                (-latest - duration, -earliest, duration)
            } else {
                (earliest, latest + duration, duration)
            }
        };
        self.releases.iter_mut().zip(&self.tasks).for_each(|(release, task)| *release = range(*task).0);
        let order = &mut self.orders[usize::from(mirror)];
        resort(order, |task| self.releases[task]);
        self.windows.clear();
        let mut horizon = NEVER;
        for &task in order.iter() {
            let (release, deadline, duration) = range(self.tasks[task as usize]);
            if duration == 0 && self.empty == Empty::Anywhere {
                continue;
            }
            if horizon <= release && self.windows.len() == 1 {
                self.windows.clear();
            }
            horizon = horizon.max(deadline);
            self.windows.push(Window { task, release, deadline, duration, found: (release, deadline) });
        }
    }

    /// When the other tasks that must start before `time` can all be over, and the latest that one can start.
    #[inline(always)]
    fn completion(&self, own: usize, time: i64) -> (i64, i64) {
        let (mut end, mut last_start) = (NEVER, NEVER);
        for (at, other) in self.windows.iter().enumerate() {
            if other.release >= time {
                break;
            }
            let start = other.deadline - other.duration;
            if start < time && at != own {
                (end, last_start) = (end.max(other.release) + other.duration, last_start.max(start));
            }
        }
        (end, last_start)
    }

    /// Of the tasks due by `deadline`: fails if they do not fit, and puts after them each task that would not.
    #[inline(always)]
    fn find_edges(&mut self, deadline: i64) -> Outcome {
        let (mut work, mut end) = (0, NEVER);
        for window in self.windows.iter().rev().filter(|window| window.deadline <= deadline) {
            work += window.duration;
            end = end.max(window.release + work);
        }
        if end > deadline {
            return Err(Failure);
        }
        let mut end_from_earlier = NEVER;
        for window in self.windows.iter_mut().take_while(|window| window.release < end) {
            let end_from_here = end_from_earlier.max(window.release + work);
            if window.deadline <= deadline {
                (end_from_earlier, work) = (end_from_here, work - window.duration);
            } else if end_from_here + window.duration > deadline {
                window.found.0 = window.found.0.max(end);
            }
        }
        Ok(())
    }

    fn sweep<D: Domain>(&mut self, mirror: bool, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        self.survey(mirror, domain);
        for at in 0..self.windows.len() {
            if context.should_stop(self.windows.len()) {
                break;
            }
            let Window { release, deadline, duration, .. } = self.windows[at];
            if self.rules == Rules::Precedences {
                self.windows[at].found.0 = release.max(self.completion(at, release + duration).0);
                continue;
            }
            self.find_edges(deadline)?;
            let (end, last_start) = self.completion(at, deadline);
            if end > deadline - duration {
                self.windows[at].found.1 = last_start;
            }
        }
        let mut narrowed = false;
        for window in self.windows.iter().filter(|window| window.found != (window.release, window.deadline)) {
            let (start, (release, deadline)) = (self.tasks[window.task as usize].0, window.found);
            let (release, deadline) = if mirror { (-deadline, -release) } else { (release, deadline) };
            narrowed |= start.raise(domain, release)? | start.cap(domain, deadline - window.duration)?;
        }
        Ok(narrowed)
    }

    /// Ends each task before the others that cannot precede it.
    fn cap_durations<D: Domain>(&self, domain: &mut D, context: &mut Context) -> Outcome {
        for (own, (start, duration)) in self.tasks.iter().enumerate() {
            if duration.only(domain).is_some() || context.should_stop(self.tasks.len()) {
                continue;
            }
            let (earliest, latest) = start.bounds(domain);
            let follows = |(at, (start, duration)): &(usize, &(Operand, Operand))| {
                let counts = duration.low(domain) > 0 || self.empty == Empty::Outside;
                *at != own && counts && start.low(domain) + duration.low(domain) > latest
            };
            let followers = self.tasks.iter().enumerate().filter(follows);
            if let Some(wall) = followers.map(|(_, (start, _))| start.high(domain)).min() {
                duration.cap(domain, (wall - earliest).max(0))?;
            }
        }
        Ok(())
    }
}

impl Filter for Disjunctive {
    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        Ok(self.sweep(false, domain, context)? | self.sweep(true, domain, context)?)
    }
}

impl<D: Domain> Propagator<D> for Disjunctive {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        self.filter(domain, context)?;
        self.cap_durations(domain, context)?;
        Ok(Status::Open)
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
