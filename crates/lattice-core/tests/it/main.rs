//! The integration tests of this crate.

mod integers;
mod rationals;
mod real_ranges;
mod reals;
