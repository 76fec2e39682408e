//! From formulas to propagators: specialised code for the shapes that have it, and a tape for the rest.

mod attachment;
mod batch;
mod compiler;
mod exact_store;
mod functions;
mod general;
mod globals;
mod instantiation;
mod lifted;
mod posting;
mod predicates;
mod products;
mod relations;
mod sets;
mod shape;
mod sums;
mod target;
mod unary;

pub use attachment::{attach_propagator, attach_propagator_for};
use compiler::Compiler;
pub use exact_store::ExactStore;
