//! What happened to a variable, and whether it survived.

use std::ops::{BitOr, BitOrAssign};

use crate::Variable;

/// No solution is left. After it a domain is only good for [`restore`](crate::Domain::restore).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no solution is left")]
pub struct Failure;

/// The result of narrowing, so that `?` carries a [`Failure`].
pub type Outcome<T = ()> = Result<T, Failure>;

/// A set of things that can happen to a variable. Propagators use it to say what wakes them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Events(u8);

impl Events {
    /// Nothing.
    pub const NONE: Self = Self(0);
    /// One value is left.
    pub const FIXED: Self = Self(1);
    /// The lower bound rose.
    pub const LOWER: Self = Self(2);
    /// The upper bound fell.
    pub const UPPER: Self = Self(4);
    /// Either bound moved.
    pub const BOUNDS: Self = Self(6);
    /// The domain learnt something about the variable. Every change includes this.
    pub const ANY: Self = Self(8);

    /// The events of a change that did or did not move each bound and fix the variable.
    #[inline]
    pub const fn change(lower: bool, upper: bool, fixed: bool) -> Self {
        Self(8 | fixed as u8 | (lower as u8) << 1 | (upper as u8) << 2)
    }

    /// Whether the two sets share an event.
    #[inline]
    pub const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Events {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Events {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What a domain reports about one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The variable that changed.
    pub variable: Variable,
    /// Everything that happened to it since the last report.
    pub events: Events,
}

impl Change {
    /// That `variable` has met with `events`.
    #[inline(always)]
    pub const fn new(variable: Variable, events: Events) -> Self {
        Self { variable, events }
    }
}
