//! The integration tests of this crate.

mod integers;
mod printing;
mod rationals;
mod real_ranges;
mod reals;
