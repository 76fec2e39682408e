//! The cumulative constraint, by timetabling.
//!
//! Wherever a task starts, it covers its *compulsory part*, from its latest start to its earliest end (Lahrichi,
//! 1982). These parts add up to a profile, and no other task may lie where the profile leaves it too little of
//! the resource.

use lattice_core::{Domain, Events, Outcome, Reason};

use super::Filter;
use super::argument::are_independent;
use super::explanations::profiles;
use crate::propagators::specialised::Operand;
use crate::words::Words;
use crate::{Context, Cost, Propagator, Status};

/// Neither the duration nor the demand is negative.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub(crate) start: Operand,
    pub(crate) duration: Operand,
    pub(crate) demand: Operand,
}

impl Task {
    pub(crate) fn operands(self) -> [Operand; 3] {
        [self.start, self.duration, self.demand]
    }
}

/// The bounds of a task's start, with its least duration and demand.
#[derive(Clone, Copy, Default)]
struct Window {
    earliest: i64,
    latest: i64,
    duration: i64,
    demand: i64,
}

/// A stretch of time, without its end, in which the compulsory parts add up to one height.
#[derive(Clone, Copy)]
struct Segment {
    from: i64,
    to: i64,
    height: i64,
}

/// In a profile with more segments than this, those near a task are found by bisection.
const LONG_PROFILE: usize = 32;

pub(crate) struct Timetable {
    tasks: Box<[Task]>,
    capacity: Operand,
    windows: Box<[Window]>,
    /// The times at which the height changes, and by how much.
    changes: Vec<(i64, i64)>,
    buckets: Vec<i64>,
    profile: Vec<Segment>,
    /// Whether some duration or demand is a variable.
    is_elastic: bool,
    independent: bool,
}

impl Timetable {
    pub(crate) fn new(domain: &dyn Words, tasks: &[Task], capacity: Operand) -> Self {
        Self {
            tasks: tasks.into(),
            capacity,
            windows: vec![Window::default(); tasks.len()].into(),
            changes: Vec::new(),
            buckets: Vec::new(),
            profile: Vec::new(),
            is_elastic: tasks
                .iter()
                .any(|task| task.duration.variable().or(task.demand.variable()).is_some()),
            independent: are_independent(
                domain,
                tasks.iter().flat_map(|task| task.operands()).chain([capacity]),
            ),
        }
    }

    /// Builds the steps that are higher than `floor`, and returns the greatest height.
    fn build_profile(&mut self, (start, end): (i64, i64), floor: i64) -> i64 {
        let profile = &mut self.profile;
        profile.clear();
        let (mut from, mut height, mut peak) = (start, 0, 0);
        let mut change = |to: i64, rise: i64| {
            if to > from {
                peak = peak.max(height);
                if height > floor {
                    profile.push(Segment { from, to, height });
                }
            }
            (from, height) = (to, height + rise);
        };
        if self.changes.is_empty() {
            return 0;
        } else if end - start < 4 * self.changes.len() as i64 {
            self.buckets.clear();
            self.buckets.resize((end - start) as usize + 1, 0);
            self.changes.iter().for_each(|(time, rise)| self.buckets[(time - start) as usize] += rise);
            (start..)
                .zip(&self.buckets)
                .filter(|(_, rise)| **rise != 0)
                .for_each(|(time, rise)| change(time, *rise));
        } else {
            self.changes.sort_unstable_by_key(|(time, _)| *time);
            self.changes.iter().for_each(|(time, rise)| change(*time, *rise));
        }
        peak
    }

    /// Some segments, among them all that overlap the time from `start` to `end`.
    #[inline(always)]
    fn near(&self, start: i64, end: i64) -> &[Segment] {
        #[inline(never)]
        fn bisect(profile: &[Segment], start: i64, end: i64) -> &[Segment] {
            let rest = &profile[profile.partition_point(|segment| segment.to <= start)..];
            &rest[..rest.partition_point(|segment| segment.from < end)]
        }
        if self.profile.len() > LONG_PROFILE { bisect(&self.profile, start, end) } else { &self.profile }
    }

    /// The bounds of the start that leave the task room. Its own compulsory part is in the profile already, so
    /// only what lies outside that is looked at.
    #[inline(always)]
    fn fit(profile: &[Segment], window: Window, room: i64) -> (i64, i64) {
        let Window { earliest, latest, duration, .. } = window;
        let (mut start, mut end) = (earliest, latest + duration);
        for segment in profile {
            if segment.from >= latest.min(start + duration) {
                break;
            } else if segment.height > room && segment.to > start {
                start = segment.to.min(latest);
            }
        }
        for segment in profile.iter().rev() {
            if segment.to <= (earliest + duration).max(end - duration) {
                break;
            } else if segment.height > room && segment.from < end {
                end = segment.from.max(earliest + duration);
            }
        }
        (start, end - duration)
    }

    /// The greatest demand up to `most` with which the task has room somewhere, outside its own compulsory part. That
    /// rules out an optional task that fits nowhere.
    #[inline(never)]
    fn greatest_demand(profile: &[Segment], window: Window, capacity: i64, mut most: i64) -> i64 {
        let Window { earliest, latest, duration, .. } = window;
        let end = earliest + duration;
        loop {
            let (mut start, mut lowest) = (earliest, i64::MAX);
            for segment in profile.iter().filter(|segment| segment.height + most > capacity) {
                if segment.from >= start + duration || start > latest {
                    break;
                }
                // A segment may reach across the compulsory part, and only what lies on either side is a wall.
                let sides = [(segment.from, segment.to.min(latest)), (segment.from.max(end), segment.to)];
                let whole = [(segment.from, segment.to)];
                for &(from, to) in if latest < end { &sides[..] } else { &whole } {
                    if from < to && from < start + duration && to > start {
                        (start, lowest) = (to, lowest.min(segment.height));
                    }
                }
            }
            if start <= latest {
                return most;
            }
            most = capacity - lowest;
        }
    }

    /// Caps the duration and the demand of a task.
    fn shrink<D: Domain>(
        profile: &[Segment],
        task: Task,
        window: Window,
        capacity: i64,
        domain: &mut D,
    ) -> Outcome<bool> {
        let Window { earliest, latest, duration, demand } = window;
        let end = earliest + duration;
        let mut narrowed = demand > capacity && task.duration.cap(domain, 0)?;
        if task.duration.high(domain) > duration {
            let beyond = latest.max(end);
            if let Some(wall) =
                profile.iter().find(|segment| segment.to > beyond && segment.height + demand > capacity)
            {
                narrowed |= task.duration.cap(domain, wall.from.max(beyond) - earliest)?;
            }
        }
        if duration > 0 && task.demand.high(domain) > demand {
            let covered = profile.iter().filter(|segment| segment.from.max(latest) < segment.to.min(end));
            let others = covered.map(|segment| segment.height - demand).max().unwrap_or(0);
            narrowed |= task.demand.cap(domain, capacity - others)?;
        }
        Ok(narrowed)
    }

    /// Says whether anything was narrowed, and whether that may let another run narrow more.
    fn run<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<(bool, bool)> {
        self.changes.clear();
        let (mut span, mut tallest) = ((i64::MAX, i64::MIN), 0);
        for (task, window) in self.tasks.iter().zip(&mut self.windows) {
            let (earliest, latest) = task.start.bounds(domain);
            let (duration, demand) = (task.duration.low(domain), task.demand.low(domain));
            *window = Window { earliest, latest, duration, demand };
            if latest < earliest + duration && demand > 0 {
                self.changes.extend([(latest, demand), (earliest + duration, -demand)]);
                span = (span.0.min(latest), span.1.max(earliest + duration));
            }
            tallest = tallest.max(if earliest < latest && duration > 0 { demand } else { 0 });
        }
        let capacity = self.capacity.high(domain);
        let peak = self.build_profile(span, if self.is_elastic { 0 } else { (capacity - tallest).max(0) });
        let mut narrowed = self.capacity.raise(domain, peak.max(tallest))?;
        let mut again = false;
        context.spend(4 * self.tasks.len());
        for (task, window) in self.tasks.iter().zip(&self.windows) {
            if window.earliest < window.latest && window.duration > 0 && peak + window.demand > capacity {
                let profile = self.near(window.earliest, window.latest + window.duration);
                if context.should_stop(profile.len()) {
                    return Ok((narrowed, true));
                }
                let (earliest, latest) = Self::fit(profile, *window, capacity - window.demand);
                if (earliest, latest) != (window.earliest, window.latest) {
                    task.start.raise(domain, earliest)?;
                    task.start.cap(domain, latest)?;
                    narrowed = true;
                    again |= latest < earliest + window.duration
                        || task.start.bounds(domain) != (earliest, latest);
                }
            }
            if self.is_elastic {
                let most = task.demand.high(domain);
                if most > window.demand && window.duration > 0 && peak + most > capacity {
                    let profile = self.near(window.earliest, window.latest + window.duration);
                    narrowed |=
                        task.demand.cap(domain, Self::greatest_demand(profile, *window, capacity, most))?;
                }
                let profile = match self.profile.len() > LONG_PROFILE {
                    true => self.near(window.latest, window.latest + task.duration.high(domain)),
                    false => &self.profile,
                };
                if context.should_stop(profile.len()) {
                    return Ok((narrowed, true));
                }
                narrowed |= Self::shrink(profile, *task, *window, capacity, domain)?;
            }
        }
        Ok((narrowed, again || (narrowed && (self.is_elastic || !self.independent))))
    }
}

impl<D: Domain> Propagator<D> for Timetable {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        Filter::explain(self, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let (_, again) = self.run(domain, context)?;
        Ok(if again { Status::Open } else { Status::Fixpoint })
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}

/// A timetable along one axis strengthens non-overlapping rectangles.
impl Filter for Timetable {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        profiles::explain(self.tasks.iter().map(|task| task.operands()), self.capacity, reason)
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        self.run(domain, context).map(|(narrowed, _)| narrowed)
    }
}

#[cfg(test)]
mod tests {
    use domains::{Interval, Store};
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::propagators::global::fixtures::{Variables, is_brief, seeded};

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn the_segments_near_a_task_prune_as_all_do(
            steps in vec((0..3_i64, 1..4_i64, 1..6_i64), LONG_PROFILE + 1..2 * LONG_PROFILE),
            (earliest, freedom, duration, demand) in (-5..120_i64, 0..15_i64, 0..9_i64, 0..4_i64),
        ) {
            let mut timetable = Timetable::new(&Store::<Interval>::new(), &[], Operand::Constant(6));
            for (gap, length, height) in steps {
                let from = timetable.profile.last().map_or(0, |segment| segment.to) + gap;
                timetable.profile.push(Segment { from, to: from + length, height });
            }
            let (all, latest) = (&timetable.profile[..], earliest + freedom);
            let window = Window { earliest, latest, duration, demand };
            let near = timetable.near(earliest, latest + duration);
            if duration > 0 {
                prop_assert_eq!(Timetable::fit(near, window, 6 - demand), Timetable::fit(all, window, 6 - demand));
            }
            let [whole, part] = [all, timetable.near(latest, latest + duration + 9)].map(|profile| {
                let mut variables = Variables::default();
                let [start, duration, demand] =
                    [(earliest, freedom), (duration, 9), (demand, 4)].map(|(low, width)| variables.add(low, width));
                Timetable::shrink(profile, Task { start, duration, demand }, window, 6, &mut variables.store)
                    .map(|_| variables.bounds())
            });
            prop_assert_eq!(whole, part);
        }
    }

    #[test]
    fn a_task_looks_only_at_the_segments_near_it() {
        let (mut variables, [duration, demand, capacity]) =
            (Variables::default(), [3, 2, 3].map(Operand::Constant));
        let tasks: Vec<Task> =
            (0..500).map(|at| Task { start: variables.add(9 * at, 1), duration, demand }).collect();
        let mut timetable = Timetable::new(&Store::<Interval>::new(), &tasks, capacity);
        assert!(is_brief(|context| assert!(timetable.run(&mut variables.store, context).is_ok())));
    }
}
