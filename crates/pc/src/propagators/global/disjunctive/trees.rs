//! The rules in O(n log n) time, on Θ-trees.

use lattice_core::{Failure, Outcome};

use super::window::{Rules, Window};
use crate::Context;
use crate::propagators::global::theta_tree::{Summary, Theta, ThetaLambda, Tree};

/// The room that the rules work in, which is kept from run to run.
#[derive(Default)]
pub(super) struct Trees {
    theta: Tree<Theta>,
    theta_lambda: Tree<ThetaLambda>,
    /// Times, each with the place of its window, in order.
    latest_starts: Vec<(i64, usize)>,
    ends: Vec<(i64, usize)>,
}

fn sort_by(order: &mut Vec<(i64, usize)>, windows: &[Window], time: impl Fn(&Window) -> i64) {
    order.clear();
    order.extend(windows.iter().map(time).zip(0..));
    order.sort_unstable_by_key(|(time, _)| *time);
}

fn leaf(window: Window) -> Theta {
    Theta::task(window.release, window.duration)
}

impl Trees {
    /// Finds new bounds for windows that are listed by release.
    #[inline(never)]
    pub(super) fn apply(&mut self, rules: Rules, windows: &mut [Window], context: &mut Context) -> Outcome {
        sort_by(&mut self.latest_starts, windows, |window| window.deadline - window.duration);
        match rules {
            Rules::Precedences => sort_by(&mut self.ends, windows, |window| window.release + window.duration),
            Rules::Sets => {
                sort_by(&mut self.ends, windows, |window| window.deadline);
                self.find_edges(windows, context)?;
            }
        }
        // Θ holds the tasks that must start before the end at hand.
        self.theta.reset(windows.iter().map(|_| Theta::EMPTY));
        let mut entered = 0;
        for &(time, own) in &self.ends {
            if context.should_stop(self.theta.height()) {
                break;
            }
            while let Some(&(_, other)) = self.latest_starts.get(entered).filter(|(start, _)| *start < time) {
                self.theta.set(other, leaf(windows[other]));
                entered += 1;
            }
            let window = &mut windows[own];
            // Leaving the task itself out can only bring the end forward.
            let end_beyond = |time: i64| {
                (self.theta.root().end > time).then(|| self.theta.without(own).end).filter(|end| *end > time)
            };
            if rules == Rules::Precedences {
                window.found.0 = end_beyond(window.release).unwrap_or(window.release);
            } else if end_beyond(window.deadline - window.duration).is_some() {
                let last = self.latest_starts[..entered].iter().rfind(|(_, other)| *other != own);
                window.found.1 = last.map_or(window.deadline, |(start, _)| *start);
            }
        }
        Ok(())
    }

    /// Θ holds the tasks that are due by a deadline, and Λ the later ones that have not been put after Θ yet.
    fn find_edges(&mut self, windows: &mut [Window], context: &mut Context) -> Outcome {
        let tree = &mut self.theta_lambda;
        tree.reset(
            windows.iter().map(|window| ThetaLambda { theta: leaf(*window), with_one: leaf(*window) }),
        );
        for &(deadline, last) in self.ends.iter().rev() {
            if context.should_stop(tree.height()) {
                break;
            }
            let end = tree.root().theta.end;
            if end > deadline {
                return Err(Failure);
            }
            while tree.root().with_one.end > deadline {
                let late = tree.most_delaying();
                windows[late].found.0 = windows[late].found.0.max(end);
                tree.set(late, ThetaLambda::EMPTY);
            }
            tree.set(last, ThetaLambda { theta: Theta::EMPTY, with_one: leaf(windows[last]) });
        }
        Ok(())
    }
}
