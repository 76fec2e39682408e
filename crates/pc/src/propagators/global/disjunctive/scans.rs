//! The rules in quadratic time, by a scan of the windows for each task.

use lattice_core::{Failure, Outcome};

use super::window::{Rules, Window};
use crate::Context;
use crate::propagators::global::theta_tree::NEVER;

/// Finds new bounds for windows that are listed by release.
#[inline]
pub(super) fn apply(rules: Rules, windows: &mut [Window], context: &mut Context) -> Outcome {
    for at in 0..windows.len() {
        if context.should_stop(windows.len()) {
            break;
        }
        let Window { release, deadline, duration, .. } = windows[at];
        if rules == Rules::Precedences {
            windows[at].found.0 = release.max(completion(windows, at, release + duration).0);
            continue;
        }
        find_edges(windows, deadline)?;
        let (end, last_start) = completion(windows, at, deadline);
        if end > deadline - duration {
            windows[at].found.1 = last_start;
        }
    }
    Ok(())
}

/// When the other tasks that must start before `time` can all be over, and the latest that one can start.
#[inline(always)]
fn completion(windows: &[Window], own: usize, time: i64) -> (i64, i64) {
    let (mut end, mut last_start) = (NEVER, NEVER);
    for (at, other) in windows.iter().enumerate() {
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
fn find_edges(windows: &mut [Window], deadline: i64) -> Outcome {
    let (mut work, mut end) = (0, NEVER);
    for window in windows.iter().rev().filter(|window| window.deadline <= deadline) {
        work += window.duration;
        end = end.max(window.release + work);
    }
    if end > deadline {
        return Err(Failure);
    }
    let mut end_from_earlier = NEVER;
    for window in windows.iter_mut().take_while(|window| window.release < end) {
        let end_from_here = end_from_earlier.max(window.release + work);
        if window.deadline <= deadline {
            (end_from_earlier, work) = (end_from_here, work - window.duration);
        } else if end_from_here + window.duration > deadline {
            window.found.0 = window.found.0.max(end);
        }
    }
    Ok(())
}
