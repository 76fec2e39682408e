//! The Θ-tree and the Θ-Λ-tree of Vilím, *Global Constraints in Scheduling* (2007).
//!
//! The leaves are tasks in the order of their releases. Each node sums up the tasks below it, so that when one enters
//! or leaves a set, the time by which the set can be over is known again in a logarithmic number of steps.

/// Before any time, and far enough from overflow to add all durations to.
pub(super) const NEVER: i64 = i64::MIN / 2;

/// What a node knows of the tasks below it.
pub(super) trait Summary: Copy {
    /// That of no task.
    const EMPTY: Self;

    /// That of these tasks and of some that are released no earlier.
    fn then(self, later: Self) -> Self;
}

/// The work of a set Θ of tasks, and the earliest time by which it can be done.
#[derive(Clone, Copy)]
pub(super) struct Theta {
    pub(super) work: i64,
    pub(super) end: i64,
}

impl Theta {
    pub(super) fn task(release: i64, work: i64) -> Self {
        Self { work, end: release + work }
    }
}

impl Summary for Theta {
    const EMPTY: Self = Self { work: 0, end: NEVER };

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        Self { work: self.work + later.work, end: later.end.max(self.end + later.work) }
    }
}

/// The same for Θ, and the most that each number becomes when Θ takes in one task of another set Λ.
#[derive(Clone, Copy)]
pub(super) struct ThetaLambda {
    pub(super) theta: Theta,
    pub(super) with_one: Theta,
}

impl Summary for ThetaLambda {
    const EMPTY: Self = Self { theta: Theta::EMPTY, with_one: Theta::EMPTY };

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        let (here, there) = (self.with_one.then(later.theta), self.theta.then(later.with_one));
        let with_one = Theta { work: here.work.max(there.work), end: here.end.max(there.end) };
        Self { theta: self.theta.then(later.theta), with_one }
    }
}

pub(super) struct Tree<S> {
    /// The root is at 1, and the children of `i` are at `2i` and `2i + 1`.
    nodes: Vec<S>,
}

impl<S> Default for Tree<S> {
    fn default() -> Self {
        Self { nodes: Vec::new() }
    }
}

impl<S: Summary> Tree<S> {
    /// Starts again with these leaves.
    pub(super) fn reset(&mut self, leaves: impl ExactSizeIterator<Item = S>) {
        let width = leaves.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(width, S::EMPTY);
        self.nodes.extend(leaves);
        self.nodes.resize(2 * width, S::EMPTY);
        for node in (1..width).rev() {
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    /// The steps that one change takes.
    pub(super) fn height(&self) -> usize {
        self.nodes.len().ilog2() as usize
    }

    pub(super) fn root(&self) -> S {
        self.nodes[1]
    }

    pub(super) fn set(&mut self, leaf: usize, summary: S) {
        let mut node = self.nodes.len() / 2 + leaf;
        self.nodes[node] = summary;
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    /// What the root would be if `leaf` were empty.
    pub(super) fn without(&self, leaf: usize) -> S {
        let (mut node, mut summary) = (self.nodes.len() / 2 + leaf, S::EMPTY);
        while node > 1 {
            let sibling = self.nodes[node ^ 1];
            summary = if node % 2 == 0 { summary.then(sibling) } else { sibling.then(summary) };
            node /= 2;
        }
        summary
    }

    /// The leaf that is reached by going to the later child wherever `is_later` says so of the two.
    fn descend(&self, mut is_later: impl FnMut(S, S) -> bool) -> usize {
        let (width, mut node) = (self.nodes.len() / 2, 1);
        while node < width {
            node = 2 * node + usize::from(is_later(self.nodes[2 * node], self.nodes[2 * node + 1]));
        }
        node - width
    }
}

impl Tree<Theta> {
    /// The first task that cannot be over by `time` together with all those after it.
    pub(super) fn first_beyond(&self, mut time: i64) -> Option<usize> {
        (self.root().end > time).then(|| {
            self.descend(|earlier, later| {
                let is_later = earlier.end + later.work <= time;
                time -= if is_later { 0 } else { later.work };
                is_later
            })
        })
    }
}

impl Tree<ThetaLambda> {
    /// The task of Λ that delays the end most. Some task must delay it.
    pub(super) fn most_delaying(&self) -> usize {
        // Once the release from which the end is counted lies to the left, only the work that a task adds matters.
        let mut by_work = false;
        self.descend(|earlier, later| {
            let (here, there) = (earlier.with_one.then(later.theta), earlier.theta.then(later.with_one));
            if by_work {
                return there.work > here.work;
            }
            by_work = there.end > here.end && there.end > later.with_one.end;
            there.end > here.end
        })
    }
}
