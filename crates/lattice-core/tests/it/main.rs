//! The integration tests of this crate.

mod integers;
mod real_ranges;
mod reals;
