//! The propagation engine: the arena of propagators, the watch lists, the queue and the trail.

mod arena;
mod as_domain;
mod as_element;
mod assuming;
mod blame;
mod builtin;
mod display;
mod exactly;
mod explaining;
mod fixpoint;
mod growth;
mod learning;
mod probing;
mod queue;
mod recording;
mod registration;
mod reserved;
mod state;
mod stepping;
mod sweep;
mod tags;
mod tightening;
mod watched;
mod watches;

pub(crate) use arena::ArenaEntry;
pub(crate) use builtin::Builtin;
pub(crate) use fixpoint::order;
pub(crate) use queue::PropagatorId;
pub(crate) use reserved::{Related, Summands};
pub use state::Pc;
pub use stepping::Step;
pub(crate) use watched::WatchedConstraints;
pub(crate) use watches::{ListId, Watch};
