//! The propagator: it reads the windows of the tasks, applies the rules, and narrows starts and durations.

use lattice_core::global::Empty;
use lattice_core::{Domain, Events, Outcome, Reason};

use super::scans;
use super::trees::Trees;
use super::window::{Rules, Window};
use crate::propagators::global::explanations::sequencing;
use crate::propagators::global::filter::Filter;
use crate::propagators::global::sorting::resort;
use crate::propagators::global::theta_tree::NEVER;
use crate::propagators::specialised::Operand;
use crate::{Context, Cost, Propagator, Status};

/// From this many tasks on, trees are quicker than scans.
pub(super) const MANY: usize = 64;

pub(crate) struct Disjunctive {
    /// The start and the duration, which is not negative.
    tasks: Box<[(Operand, Operand)]>,
    empty: Empty,
    rules: Rules,
    /// The tasks by release, in each direction of time.
    orders: [Box<[u32]>; 2],
    releases: Box<[i64]>,
    windows: Vec<Window>,
    trees: Trees,
    /// The earliest end and latest start of tasks, and which they are. See [`Self::cap_many_durations`].
    followers: Vec<(i64, i64, usize)>,
}

impl Disjunctive {
    pub(crate) fn new(tasks: &[(Operand, Operand)], empty: Empty, rules: Rules) -> Self {
        let order = || (0..tasks.len() as u32).collect();
        let releases = vec![0; tasks.len()].into();
        Self {
            tasks: tasks.into(),
            empty,
            rules,
            orders: [order(), order()],
            releases,
            windows: Vec::new(),
            trees: Trees::default(),
            followers: Vec::new(),
        }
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

    fn sweep<D: Domain>(&mut self, mirror: bool, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        self.survey(mirror, domain);
        if self.windows.len() < MANY {
            scans::apply(self.rules, &mut self.windows, context)?;
        } else {
            self.trees.apply(self.rules, &mut self.windows, context)?;
        }
        let mut narrowed = false;
        for window in self.windows.iter().filter(|window| window.found != (window.release, window.deadline)) {
            let (start, (release, deadline)) = (self.tasks[window.task as usize].0, window.found);
            let (release, deadline) = if mirror { (-deadline, -release) } else { (release, deadline) };
            narrowed |= start.raise(domain, release)? | start.cap(domain, deadline - window.duration)?;
        }
        context.record(domain)?;
        Ok(narrowed)
    }

    /// Ends each task before the others that cannot precede it.
    pub(super) fn cap_durations<D: Domain>(&self, domain: &mut D, context: &mut Context) -> Outcome {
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

    /// The same by sorting: as the latest start of a task falls, the tasks that must follow it only become more.
    #[inline(never)]
    pub(super) fn cap_many_durations<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome {
        let Self { tasks, empty, followers, releases, orders: [_, order], .. } = self;
        context.spend(tasks.len());
        if tasks.iter().all(|(_, duration)| duration.only(domain).is_some()) {
            return Ok(());
        }
        followers.clear();
        followers.extend(tasks.iter().enumerate().filter_map(|(task, (start, duration))| {
            let ((earliest, latest), duration) = (start.bounds(domain), duration.low(domain));
            (duration > 0 || *empty == Empty::Outside).then_some((earliest + duration, latest, task))
        }));
        followers.sort_unstable();
        releases.iter_mut().zip(&*tasks).for_each(|(release, (start, _))| *release = -start.high(domain));
        resort(order, |task| releases[task]);
        // The two followers that must start soonest, since one of them may be the task itself.
        let mut walls = [None; 2];
        for own in order.iter().map(|task| *task as usize) {
            let (start, duration) = tasks[own];
            while let Some((_, latest, task)) = followers.pop_if(|(end, ..)| *end > -releases[own]) {
                if walls[0].is_none_or(|(wall, _)| latest < wall) {
                    walls = [Some((latest, task)), walls[0]];
                } else if walls[1].is_none_or(|(wall, _)| latest < wall) {
                    walls[1] = Some((latest, task));
                }
            }
            let wall = walls.iter().flatten().find(|(_, task)| *task != own);
            if let Some((wall, _)) = wall.filter(|_| duration.only(domain).is_none()) {
                duration.cap(domain, (wall - start.low(domain)).max(0))?;
            }
        }
        Ok(())
    }
}

impl Filter for Disjunctive {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        sequencing::explain(&self.tasks, self.empty, reason)
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        Ok(self.sweep(false, domain, context)? | self.sweep(true, domain, context)?)
    }
}

impl<D: Domain> Propagator<D> for Disjunctive {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        Filter::explain(self, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        self.filter(domain, context)?;
        if self.tasks.len() < MANY {
            self.cap_durations(domain, context)?;
        } else {
            self.cap_many_durations(domain, context)?;
        }
        Ok(Status::Open)
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
