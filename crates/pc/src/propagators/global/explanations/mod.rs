//! The explanations of the global constraints.
//!
//! Each looks for a contradiction in the state of a [`Reason`](lattice_core::Reason), blames the weakest atoms that it
//! can, and says whether it found one. None knows which rule of a propagator made the narrowing, so one may serve
//! several propagators, and none costs anything until a conflict needs it.

pub(super) mod circuits;
pub(super) mod counts;
pub(super) mod energy;
pub(super) mod hall_sets;
pub(super) mod loads;
pub(super) mod orders;
pub(super) mod profiles;
pub(super) mod sequencing;
mod support;

pub(super) use support::is_free;
