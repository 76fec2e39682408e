//! What the rules work on.

/// Which reasoning a propagator does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    /// A task starts after all those that it cannot precede. This alone decides the constraint.
    Precedences,
    /// Overload, edge finding and not-last.
    Sets,
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) task: u32,
    pub(super) release: i64,
    pub(super) deadline: i64,
    pub(super) duration: i64,
    /// The release and the deadline that the rules have found.
    pub(super) found: (i64, i64),
}
