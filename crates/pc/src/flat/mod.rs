//! Tighter code for common shapes of formula.
//!
//! It is generic over the domain like the general form, and tests hold the two equal. It runs on machine words:
//! the compiler picks it only for a lattice that holds bounds, and for variables whose ranges at the time of
//! posting rule out overflow. Ranges only shrink while the constraint lives.

mod clause;
mod counting;
mod element;
mod equal;
mod gaps;
mod inclusion;
mod linear;
mod literal;
mod marks;
mod member;
mod operation;
mod parity;
mod position;
mod thresholds;

use clause::Clauses;
pub(crate) use counting::Counting;
pub(crate) use element::{Element, Lookup};
pub(crate) use equal::{Equal, Shifted};
pub(crate) use gaps::Gaps;
pub(crate) use inclusion::Inclusion;
pub(crate) use linear::{Disequation, Equation, Inequality, Summand};
pub(crate) use literal::{Index, Literal, Operand};
pub(crate) use marks::{Marks, members};
pub(crate) use member::Member;
pub(crate) use operation::{Function, Operation};
pub(crate) use parity::Parity;
pub(crate) use position::Position;
pub(crate) use thresholds::{Fixings, Ladder, Removals};

/// Flat code takes no variable, constant or partial sum beyond this magnitude.
pub(crate) const LIMIT: i64 = 1 << 60;

/// The constraints that watches refer to and that never enter the queue.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) clauses: Clauses,
    pub(crate) ladders: Vec<Ladder>,
    pub(crate) removals: Vec<Removals>,
    pub(crate) fixings: Vec<Fixings>,
    pub(crate) reactors: Vec<crate::global::Reactor>,
}

#[derive(Clone, Copy)]
pub(crate) struct TablesMark([u32; 6]);

impl Tables {
    pub(crate) fn mark(&self) -> TablesMark {
        let (literals, lists) = self.clauses.lengths();
        TablesMark(
            [
                literals,
                lists,
                self.ladders.len(),
                self.removals.len(),
                self.fixings.len(),
                self.reactors.len(),
            ]
            .map(|n| n as u32),
        )
    }

    pub(crate) fn truncate(&mut self, mark: TablesMark) {
        let [literals, lists, ladders, removals, fixings, reactors] = mark.0.map(|length| length as usize);
        self.clauses.truncate(literals, lists);
        self.ladders.truncate(ladders);
        self.removals.truncate(removals);
        self.fixings.truncate(fixings);
        self.reactors.truncate(reactors);
    }

    pub(crate) fn memory(&self) -> usize {
        self.clauses.memory()
            + size_of_val(&*self.reactors)
            + self.ladders.iter().map(Ladder::memory).sum::<usize>()
            + self.removals.iter().map(Removals::memory).sum::<usize>()
            + self.fixings.iter().map(Fixings::memory).sum::<usize>()
    }
}
