//! The integration tests of this crate.

mod integers;
mod reals;
