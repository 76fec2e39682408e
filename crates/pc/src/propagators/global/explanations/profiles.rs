//! Why the compulsory parts of other tasks leave a task no room.
//!
//! These are the pointwise explanations of Schutt, Feydy, Stuckey and Wallace, *Explaining the Cumulative Propagator*
//! (2011): a task is blamed only for covering one instant, and not for its whole compulsory part.

use lattice_core::{Atom, Reason};

use super::support::{Window, owners_first};
use crate::propagators::specialised::Operand;

struct Profile {
    tasks: Vec<Window>,
    capacity: i64,
    /// The times at which the height changes, each with the height from then on.
    steps: Vec<(i64, i64)>,
}

/// Each task is its start, duration and demand.
pub(crate) fn explain(
    tasks: impl Iterator<Item = [Operand; 3]> + Clone,
    capacity: Operand,
    reason: &mut dyn Reason,
) -> bool {
    let profile = Profile::new(
        tasks.clone().map(|task| Window::new(task, 0, reason)).collect(),
        capacity.range(reason).1,
    );
    capacity.blame(Atom::at_most, profile.capacity, reason);
    let owners = owners_first(tasks, reason);
    let has_no_room = |owners: &[usize], reason: &mut dyn Reason| {
        owners.iter().any(|own| profile.has_no_room(*own, reason))
    };
    if reason.assumption().is_some() && has_no_room(&owners, reason) {
        return true;
    }
    if let Some(step) = profile.steps.windows(2).find(|step| step[0].1 > profile.capacity) {
        profile.blame_instant(step[0].0.midpoint(step[1].0 - 1), usize::MAX, profile.capacity, reason);
        return true;
    }
    has_no_room(&(0..profile.tasks.len()).collect::<Vec<_>>(), reason)
}

fn covers(task: &Window, time: i64) -> bool {
    task.latest <= time && time < task.earliest + task.duration
}

impl Profile {
    fn new(tasks: Vec<Window>, capacity: i64) -> Self {
        let parts = tasks.iter().filter(|task| covers(task, task.latest) && task.demand > 0);
        let changes =
            |task: &Window| [(task.latest, task.demand), (task.earliest + task.duration, -task.demand)];
        let mut steps: Vec<(i64, i64)> = parts.flat_map(changes).collect();
        steps.sort_unstable();
        (1..steps.len()).for_each(|at| steps[at].1 += steps[at - 1].1);
        steps.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = next.1).is_some());
        Self { tasks, capacity, steps }
    }

    /// The first instant from `from` and before `to` at which the others leave `task` too little.
    fn first_wall(&self, task: &Window, from: i64, to: i64) -> Option<i64> {
        let first = self.steps.partition_point(|(time, _)| *time <= from).saturating_sub(1);
        let steps = self.steps[first..].iter().map(|(time, height)| (from.max(*time), height));
        let is_wall = |(time, height): &(i64, &i64)| {
            **height + if covers(task, *time) { 0 } else { task.demand } > self.capacity
        };
        steps.take_while(|(time, _)| *time < to).find(is_wall).map(|(time, _)| time)
    }

    /// Blames an instant within each place where the task at `own` could lie, if every place has one.
    fn has_no_room(&self, own: usize, reason: &mut dyn Reason) -> bool {
        /// A short task beside a long wall would take an instant for each step of its own length.
        const MOST_INSTANTS: usize = 64;
        let task = &self.tasks[own];
        if task.duration <= 0 || task.demand <= 0 {
            return false;
        } else if task.demand > self.capacity {
            task.blame(None, None, reason);
            return true;
        }
        let (mut start, mut walls) = (task.latest, Vec::new());
        while start >= task.earliest {
            let Some(wall) = self.first_wall(task, start, start + task.duration) else { return false };
            let step = self.steps[self.steps.partition_point(|(time, _)| *time <= wall) - 1].0;
            // Past that many, the tasks are blamed for a whole step of the profile.
            let from = if walls.len() < MOST_INSTANTS {
                wall
            } else {
                step.max(task.earliest + task.duration - 1).min(wall)
            };
            walls.push((from, wall));
            start = from - task.duration;
        }
        task.blame(Some(start + 1), Some(walls[0].1), reason);
        walls.into_iter().for_each(|wall| self.blame_stretch(wall, own, self.capacity - task.demand, reason));
        true
    }

    fn blame_instant(&self, time: i64, own: usize, room: i64, reason: &mut dyn Reason) {
        self.blame_stretch((time, time), own, room, reason);
    }

    /// Blames as few tasks other than `own` as take more than `room` throughout a stretch within one step.
    fn blame_stretch(&self, (from, to): (i64, i64), own: usize, mut room: i64, reason: &mut dyn Reason) {
        let others = self
            .tasks
            .iter()
            .enumerate()
            .filter(|(at, task)| *at != own && covers(task, to) && task.demand > 0);
        let mut others: Vec<&Window> = others.map(|(_, task)| task).collect();
        others.sort_by_key(|task| -task.demand);
        for task in others {
            if room < 0 {
                break;
            }
            task.blame(Some(to + 1 - task.duration), Some(from), reason);
            room -= task.demand;
        }
    }
}
