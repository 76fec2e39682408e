//! Assumptions: atoms that share one level of the trail, so that a failure can be traced back to some of them.
//!
//! The analysis is the final one of Eén and Sörensson, *An Extensible SAT-solver* (2003). With one level for all, the
//! number of assumptions does not count in the distance of a nogood, and a restart does not undo them.

use super::recorder::{Assumed, Recorder};
use super::trail::Kind;

impl Recorder {
    /// Takes what is given from here on for the assumptions of this level.
    pub(crate) fn begin_assumptions(&mut self) {
        let (level, ends) = (self.trail.level, vec![self.trail.entries.len() as u32]);
        let assumed = Assumed { level, ends, is_refused: false, is_opaque: false };
        self.assumed = Some(assumed).filter(|_| level > self.trail.root);
    }

    /// Ends the entries of one assumption.
    pub(crate) fn end_assumption(&mut self, is_refused: bool) {
        if let Some(assumed) = &mut self.assumed {
            assumed.ends.push(self.trail.entries.len() as u32);
            // To keep an atom beside a lattice is no posting that hides anything.
            (assumed.is_refused, assumed.is_opaque) = (is_refused, false);
        }
    }

    /// Notes that what is learned from now on may rest on the whole of the present state.
    pub(crate) fn note_opaque(&mut self) {
        if let Some(assumed) = self.assumed.as_mut().filter(|assumed| assumed.level == self.trail.level) {
            assumed.is_opaque = true;
        }
    }

    /// The assumptions that are to blame whatever analysis finds: one that was refused, and those that no nogood can
    /// name. `None` if their level holds more than follows from them by propagation.
    pub(super) fn unnamed_assumptions(&self) -> Option<Vec<usize>> {
        let assumed = self.assumed.as_ref().filter(|assumed| !assumed.is_opaque)?;
        let mut blamed: Vec<usize> = assumed.is_refused.then(|| assumed.ends.len() - 2).into_iter().collect();
        for position in self.trail.given.iter().filter(|position| **position >= assumed.ends[0]) {
            let entry = &self.trail.entries[*position as usize];
            if entry.level > assumed.level {
                break;
            } else if position >= assumed.ends.last()? {
                return None;
            } else if entry.kind == Kind::Element {
                blamed.push(assumed.owner(*position)?);
            }
        }
        Some(blamed)
    }
}

impl Assumed {
    /// The assumption that the entry at `position` is part of, if any.
    pub(super) fn owner(&self, position: u32) -> Option<usize> {
        let after = self.ends.partition_point(|end| *end <= position);
        after.checked_sub(1).filter(|_| after < self.ends.len())
    }
}
