//! Why a stretch of time cannot hold the work that must be done in it.
//!
//! It follows Schutt, Feydy and Stuckey, *Explaining Time-Table-Edge-Finding Propagation for the Cumulative Resource
//! Constraint* (2013). With tasks of one unit on a resource of one, the stretch is a Hall interval.

use lattice_core::{Atom, Reason};

use super::support::Window;
use crate::propagators::specialised::Operand;

/// Each task is its start, duration and demand, with an offset to its start.
pub(crate) fn explain(
    tasks: impl Iterator<Item = ([Operand; 3], i64)>,
    capacity: Operand,
    reason: &mut dyn Reason,
) -> bool {
    let windows = tasks.map(|(task, offset)| Window::new(task, offset, reason));
    let mut tasks: Vec<Window> = windows.filter(|task| task.duration > 0 && task.demand > 0).collect();
    let most = capacity.range(reason).1;
    for _ in 0..2 {
        tasks.sort_by_key(|task| -task.earliest);
        if let Some((from, to)) = shortest_overload(&tasks, most) {
            capacity.blame(Atom::at_most, most, reason);
            blame(&tasks, from, to, most, reason);
            return true;
        }
        tasks.iter_mut().for_each(Window::mirror);
    }
    false
}

fn product(first: i64, second: i64) -> i128 {
    i128::from(first) * i128::from(second)
}

/// How long the compulsory part of a task lies before `time`.
fn part_before(task: &Window, time: i64) -> i64 {
    (time.min(task.earliest + task.duration) - task.latest).max(0)
}

/// The tasks are in order of release, from the last. One that is released in a stretch counts as far as it must lie
/// there, and any other by its compulsory part.
fn shortest_overload(tasks: &[Window], capacity: i64) -> Option<(i64, i64)> {
    let parts: Vec<&Window> =
        tasks.iter().filter(|task| task.latest < task.earliest + task.duration).collect();
    let before =
        |time: i64| parts.iter().map(|task| product(task.demand, part_before(task, time))).sum::<i128>();
    let at_releases: Vec<i128> = tasks.iter().map(|task| before(task.earliest)).collect();
    let mut deadlines: Vec<i64> = tasks.iter().map(|task| task.latest + task.duration).collect();
    deadlines.sort_unstable();
    deadlines.dedup();
    let mut best: Option<(i64, i64)> = None;
    for to in deadlines {
        let mut work = before(to);
        for (task, earlier) in tasks.iter().zip(&at_releases).skip_while(|(task, _)| task.earliest >= to) {
            if best.is_some_and(|(from, end)| end - from <= to - task.earliest) {
                break;
            }
            work += product(task.demand, (to - task.latest).clamp(0, task.duration) - part_before(task, to));
            if work - earlier > product(capacity, to - task.earliest) {
                best = Some((task.earliest, to));
            }
        }
    }
    best
}

/// Blames each task for as little of its overlap with the stretch as leaves that overloaded.
fn blame(tasks: &[Window], from: i64, to: i64, capacity: i64, reason: &mut dyn Reason) {
    let overlap = |task: &Window| {
        (task.earliest + task.duration - from).min(to - task.latest).min(task.duration).min(to - from)
    };
    let mut inside: Vec<(&Window, i64)> =
        tasks.iter().map(|task| (task, overlap(task))).filter(|(_, length)| *length > 0).collect();
    let work = |(task, length): &(&Window, i64)| product(task.demand, *length);
    let mut slack = inside.iter().map(work).sum::<i128>() - product(capacity, to - from) - 1;
    inside.sort_by_key(work);
    for (task, length) in inside {
        let spared = (slack / i128::from(task.demand)).min(length.into()) as i64;
        slack -= product(task.demand, spared);
        if spared < length {
            task.blame(Some(from + length - spared - task.duration), Some(to - length + spared), reason);
        }
    }
}
