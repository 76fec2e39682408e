//! The propagators completion: propagators that are written once and run on any abstract domain.
//!
//! [`Pc<D>`](Pc) adds to a domain `D` the constraints that `D` cannot hold. No propagator names a store, so its
//! strength comes from the domain: bounds consistency on intervals, arc consistency on bitsets.
//!
//! To add a constraint of your own, state it as a [`Predicate`](lattice_core::Predicate), and implement
//! [`Propagator`] if it needs to be fast.

mod companion;
mod compile;
mod context;
mod difference;
mod engine;
mod exact;
mod interrupt;
mod kept;
mod learning;
mod options;
mod probing;
mod propagator;
mod propagators;
pub mod real;
mod tightening;
mod transfer;
mod view;
mod words;

pub use companion::Companion;
pub use compile::{ExactStore, attach_propagator, attach_propagator_for};
pub use context::{Context, Reversible, Statistics};
pub use difference::Difference;
pub use engine::{Pc, Step};
pub use interrupt::{Cancellation, Halt, Interrupt};
pub use learning::{Explanation, Nogood};
pub use options::{Disequality, Disjunction, Form, Multiplication, Options, Predicates, Probing};
pub use propagator::{Cost, Propagator, Status};
pub use transfer::Transfer;
