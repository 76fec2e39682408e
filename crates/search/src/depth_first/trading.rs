//! Nogoods that go to other threads, and that come from them.
//!
//! A nogood holds for the solutions that beat its thread's best one. Whoever uses it may therefore miss that solution or a
//! worse one, but the coordinator has been told of it by then.

use lattice_core::Atom;
use pc::Nogood;

use super::tree::Tree;
use crate::space::Space;

/// A nogood is passed on if it has no more atoms than this, and lies over no more levels.
const MOST_ATOMS: usize = 10;
const MOST_LEVELS: usize = 4;

/// A thread that does not learn for a long time keeps no more than so many for later.
const MOST_WAITING: usize = 1 << 12;

impl Tree<'_> {
    /// Offers a nogood that has just been found, if it is short and holds for the whole problem.
    pub(super) fn offer(&mut self, nogood: &Nogood) {
        let is_whole = self.excursion.is_none() && self.skipped.is_none() && nogood.scope_depth() == 0;
        let Some(sharing) = self.sharing.as_mut().filter(|sharing| is_whole && sharing.is_whole) else {
            return;
        };
        // The name of a term, or a variable that search has added, means nothing to another thread.
        let is_common = |atom: &Atom| atom.variable().index() < sharing.sorts.len();
        let atoms = nogood.atoms();
        if atoms.len() <= MOST_ATOMS && nogood.distance() <= MOST_LEVELS && atoms.iter().all(is_common) {
            sharing.offered.iter_mut().for_each(|offered| offered.push(atoms.to_vec()));
        }
    }

    /// Hands what is on offer to `trade`, and keeps what that gives until the next restart.
    pub(super) fn trade(&mut self, trade: &mut dyn FnMut(Vec<Vec<Atom>>) -> Vec<Vec<Atom>>) {
        let Some(sharing) = &mut self.sharing else { return };
        let received = &mut sharing.received;
        received.extend(trade(sharing.offered.replace(Vec::new()).unwrap_or_default()));
        if received.len() > 2 * MOST_WAITING {
            received.sort_by_key(Vec::len);
            received.truncate(MOST_WAITING);
        }
    }

    /// Stores the nogoods that have come. Search is at its root.
    pub(super) fn take_delivery(&mut self, space: &mut dyn Space) {
        if let Some(sharing) = self.sharing.as_mut().filter(|_| space.is_recording()) {
            // A failure shows when the root is visited.
            let _ = sharing.received.drain(..).try_for_each(|atoms| space.add_nogood(&atoms));
        }
    }
}
