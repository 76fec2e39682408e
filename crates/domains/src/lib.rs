//! Value lattices and the domains that hold them.
//!
//! A value lattice, such as [`Interval`], abstracts one variable. A domain, such as [`Store`], abstracts
//! many, and is what propagators run on.

mod store;

pub use lattice_core::{Interval, RealInterval, SetInterval};
pub use store::Store;
