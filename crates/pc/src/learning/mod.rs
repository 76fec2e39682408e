//! Conflict learning, on any domain and for any propagator.
//!
//! The frame is D'Silva, Haller and Kroening, *Abstract Conflict Driven Learning* (2013). The engineering is that of
//! lazy clause generation (Ohrimenko, Stuckey and Codish, *Propagation via Lazy Clause Generation*, 2009), with atoms
//! on the trail and explanations that are computed only when analysis asks for them.
//!
//! Nothing here wraps the domain. After each run of a propagator the [`Recorder`] compares the variables that the
//! domain reports with its own copy of their bounds and holes, and logs the difference with its cause. So it sees
//! every change, however it was made, and a solver can start and stop learning in the middle of a search.

mod activity;
mod analysis;
mod assumptions;
mod explainer;
mod literals;
mod minimisation;
mod nogood;
mod nogoods;
mod observation;
mod past;
mod recorder;
mod shelf;
mod trail;

pub(crate) use analysis::Analysis;
pub(crate) use explainer::{Causes, Trust};
pub use nogood::{Explanation, Nogood};
pub(crate) use recorder::Recorder;
pub(crate) use shelf::Shelf;
pub(crate) use trail::Cause;
