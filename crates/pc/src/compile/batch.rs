//! What the constraints of one batch share while they are posted.

use std::collections::HashMap;
use std::sync::Arc;

use lattice_core::{ConstraintTag, IntegerSet, View};

use crate::engine::Watch;
use crate::propagators::global::Columns;
use crate::propagators::specialised::{Index, Literal};

/// The user's constraint that a formula is part of, and the view that it asks for.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub(super) tag: Option<ConstraintTag>,
    pub(super) view: Option<View>,
}

/// What happens to a variable that makes a literal true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// The lower bound reaches the value.
    Rise,
    /// The upper bound comes down to the negation of the value.
    Fall,
    Removal,
    Fixing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trigger {
    pub(super) variable: Index,
    pub(super) cause: Cause,
    pub(super) value: i64,
    pub(super) literal: Literal,
}

impl Trigger {
    /// What the negation of the literal does to the variable, which is the same constraint read the other way.
    pub(super) fn converse(&self) -> Watch {
        match self.cause {
            Cause::Rise => Watch::AtMost(self.variable, self.value - 1),
            Cause::Fall => Watch::AtLeast(self.variable, 1 - self.value),
            Cause::Removal => Watch::Exactly(self.variable, self.value),
            Cause::Fixing => Watch::Without(self.variable, self.value),
        }
    }
}

/// The tables of one batch, by address and width. Each keeps its rows alive, so that no address is used twice.
#[derive(Default)]
pub(super) struct SharedTables(pub(super) HashMap<(usize, usize), SharedTable>);

pub(super) struct SharedTable {
    pub(super) _rows: Arc<[i64]>,
    pub(super) columns: Arc<Columns>,
    pub(super) values: Arc<[IntegerSet]>,
}
