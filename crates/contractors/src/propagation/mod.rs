//! Hull consistency: evaluates constraints upward and projects them back down, to a fixpoint.

pub(crate) mod decomposition;
pub(crate) mod hc4;
pub(crate) mod hull_consistency;
pub(crate) mod incremental;
pub(crate) mod queue;
pub(crate) mod revise;
pub(crate) mod smear;
pub(crate) mod trace;
