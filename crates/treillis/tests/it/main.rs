//! The integration tests of this crate.

mod reals;
