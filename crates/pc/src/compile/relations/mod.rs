//! Lets a relational domain take part in the constraints: it absorbs some sums, and tracks others under names.

mod globals;
mod offer;
mod pairs;
mod sums;

pub(super) use offer::offer;
