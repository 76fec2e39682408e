//! What runs a user's [`Predicate`](lattice_core::Predicate): enumeration of its meaning, and the wrappers around
//! its propagator.

mod checked;
mod enumeration;
mod guarded;

pub(crate) use checked::Checked;
pub(crate) use enumeration::{Enumeration, Interrupted};
pub(crate) use guarded::Factory;
