//! Why tasks that run one at a time have no order.
//!
//! The rules are those of Vilím, *Computing Explanations for the Unary Resource Constraint* (2005). Each shows that a
//! set of tasks must come before one task, and cannot end before that must start.

use lattice_core::Reason;
use lattice_core::global::Empty;

use super::support::{Window, owners_first};
use crate::propagators::specialised::Operand;

/// Among more tasks than this, edge finding explains only narrowings, and no failure.
const FEW: usize = 32;

/// Each task is its start and duration.
pub(crate) fn explain(tasks: &[(Operand, Operand)], empty: Empty, reason: &mut dyn Reason) -> bool {
    let owners = owners_first(tasks.iter().map(|(start, duration)| [*start, *duration]), reason);
    let window = |(start, duration): &(Operand, Operand)| {
        Window::new([*start, *duration, Operand::Constant(1)], 0, reason)
    };
    let mut tasks: Vec<(usize, Window)> = tasks.iter().map(window).enumerate().collect();
    tasks.retain(|(_, task)| task.duration > 0 || empty == Empty::Outside);
    let mut mirrored = tasks.clone();
    mirrored.iter_mut().for_each(|(_, task)| task.mirror());
    let mut sides = [tasks, mirrored];
    sides.iter_mut().for_each(|tasks| tasks.sort_by_key(|(_, task)| -task.earliest));
    type Rule = fn(&[(usize, Window)], usize, &mut dyn Reason) -> bool;
    let mut on_owners = |rule: Rule, reason: &mut dyn Reason| {
        let place = |tasks: &[(usize, Window)], own: usize| tasks.iter().position(|(at, _)| *at == own);
        owners.iter().any(|own| {
            sides.iter_mut().any(|tasks| place(tasks, *own).is_some_and(|own| rule(tasks, own, reason)))
        })
    };
    on_owners(cannot_be_preceded, reason)
        || (owners.len() <= FEW && on_owners(cannot_be_last, reason))
        || is_overloaded(&sides[0], reason)
}

/// The fewest of `tasks`, which are in order of release from the last, that cannot all end by `time`. It also gives
/// the release for which each must be blamed.
fn overrun<'a>(tasks: impl Iterator<Item = &'a Window> + Clone, time: i64) -> Option<(Vec<&'a Window>, i64)> {
    let mut work = 0;
    let count = tasks.clone().position(|task| {
        work += task.duration;
        task.earliest + work > time
    })?;
    Some((tasks.take(count + 1).collect(), time + 1 - work))
}

fn others(tasks: &[(usize, Window)], own: usize) -> impl Iterator<Item = &Window> + Clone {
    tasks.iter().enumerate().filter(move |(at, _)| *at != own).map(|(_, (_, task))| task)
}

/// Detectable precedences and not-last: those that must start before the task can end come before it.
fn cannot_be_preceded(tasks: &[(usize, Window)], own: usize, reason: &mut dyn Reason) -> bool {
    let task = &tasks[own].1;
    let end = task.earliest + task.duration;
    let before = others(tasks, own).filter(|other| other.latest < end);
    let alone = before.clone().find_map(|other| overrun([other].into_iter(), task.latest));
    let Some((set, release)) = alone.or_else(|| overrun(before, task.latest)) else { return false };
    let cut = set.iter().map(|other| other.latest + 1).max().unwrap_or(end).midpoint(end);
    set.iter().for_each(|other| other.blame(Some(release), Some(cut - 1), reason));
    task.blame(Some(cut - task.duration), Some(task.latest), reason);
    true
}

/// Edge finding: the task does not fit before the deadline of a set, so all the set comes before it.
fn cannot_be_last(tasks: &[(usize, Window)], own: usize, reason: &mut dyn Reason) -> bool {
    let task = &tasks[own].1;
    let mut deadlines: Vec<i64> = others(tasks, own).map(|other| other.latest + other.duration).collect();
    deadlines.sort_unstable();
    for deadline in deadlines {
        let is_due = |other: &&Window| other.latest + other.duration <= deadline;
        let Some((before, release)) = overrun(others(tasks, own).filter(is_due), task.latest) else {
            continue;
        };
        let with_own = tasks.iter().enumerate().filter(|(at, (_, other))| *at == own || is_due(&other));
        let Some((crowd, start)) = overrun(with_own.map(|(_, (_, other))| other), deadline) else { continue };
        for (set, release) in [(before, release), (crowd, start)] {
            for other in set {
                let is_own = std::ptr::eq(other, task);
                other.blame(Some(release), (!is_own).then_some(deadline - other.duration), reason);
            }
        }
        task.blame(None, Some(task.latest), reason);
        return true;
    }
    false
}

fn is_overloaded(tasks: &[(usize, Window)], reason: &mut dyn Reason) -> bool {
    let mut deadlines: Vec<i64> = tasks.iter().map(|(_, task)| task.latest + task.duration).collect();
    deadlines.sort_unstable();
    deadlines.into_iter().any(|deadline| {
        let due = tasks.iter().map(|(_, task)| task).filter(|task| task.latest + task.duration <= deadline);
        let Some((set, release)) = overrun(due, deadline) else { return false };
        set.iter().for_each(|task| task.blame(Some(release), Some(deadline - task.duration), reason));
        true
    })
}
