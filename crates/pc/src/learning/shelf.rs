//! Keeping what was learned when the state in which it was learned is left.
//!
//! A recorder logs nothing at its root, so it cannot go back below that. It can be declared to hold at a lesser depth
//! if all that its root knows follows from the state there. Before the root learns anything else, such as the bound of a
//! solution, a copy goes on a shelf.

use lattice_core::{Atom, Sort, Variable};

use super::recorder::Recorder;
use super::trail::{Side, UNBOUNDED};

/// Copies of a recorder, by increasing depths of their roots. None is deeper than that of the recorder in use.
#[derive(Default)]
pub(crate) struct Shelf(Vec<Recorder>);

impl Shelf {
    /// Keeps a copy for `depth`, or for its own root if that is lower.
    pub(crate) fn put(&mut self, recorder: &Recorder, depth: usize) {
        let mut copy = recorder.clone();
        while copy.restore() {}
        copy.take_changes(&mut Vec::new());
        copy.implied.clear();
        self.make_way(&mut copy, depth);
        self.0.push(copy);
    }

    /// Lowers the root of a recorder that is at its root to `depth`, and drops the copies that it outdates.
    pub(crate) fn make_way(&mut self, recorder: &mut Recorder, depth: usize) {
        recorder.move_root(recorder.root().min(depth));
        recorder.is_ahead = true;
        self.0.retain(|copy| copy.root() < recorder.root());
    }

    /// The latest copy that holds at `depth`.
    pub(crate) fn take(&mut self, depth: usize) -> Option<Box<Recorder>> {
        self.0.retain(|copy| copy.root() <= depth);
        self.0.pop().map(Box::new)
    }

    pub(crate) fn memory(&self) -> usize {
        self.0.iter().map(Recorder::memory).sum()
    }
}

impl Recorder {
    /// Whether the root has ever failed. The cause of that may be gone by now, so it is not kept for analysis.
    pub(crate) fn is_root_refuted(&mut self) -> bool {
        self.is_refuted |= self.conflict.take().is_some();
        self.is_refuted
    }

    /// Has the domain told, at the next propagation, what a root that was carried down knows and it does not.
    pub(crate) fn catch_up(&mut self, is_known: &dyn Fn(Atom) -> bool) {
        if !std::mem::take(&mut self.is_ahead) {
            return;
        }
        for (state, index) in self.trail.states.iter().zip(0..) {
            for side in Side::BOTH.into_iter().filter(|side| state.bounds[*side as usize] != UNBOUNDED) {
                let atom = side.atom(index, state.bounds[side as usize]);
                self.implied.extend(Some(atom).filter(|atom| !is_known(*atom)));
            }
            let ((low, high), first) = (state.range(), state.first[0]);
            if !state.has_holes() {
                continue;
            }
            for word in (low - first) as usize / 64..=(high - first) as usize / 64 {
                let mut holes = self.trail.holes(state, word);
                while holes != 0 {
                    let value = first + 64 * word as i64 + i64::from(holes.trailing_zeros());
                    let atom = Atom::not_equal(Variable::new(index, Sort::Integer), value);
                    self.implied.extend(Some(atom).filter(|atom| !is_known(*atom)));
                    holes &= holes - 1;
                }
            }
        }
    }
}
