//! Multiplication in three steps: forward arithmetic, backward arithmetic, and a search for supports.
//!
//! The steps are written once against [`IntegerLattice`]. They leave each element as the join of its values in
//! the solutions, which is bounds(Z) consistency on intervals and arc consistency on bitsets. The propagator for
//! `a · b = c` and the products inside a tape both call them.

mod bounds;
mod cursor;
mod elements;
mod propagator;
mod ranges;
#[cfg(test)]
mod tests;

pub(crate) use bounds::Supports;
pub(crate) use elements::{narrow_idempotent, narrow_square, narrow_unchanged};
pub(crate) use propagator::Times;
