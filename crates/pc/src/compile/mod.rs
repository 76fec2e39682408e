//! From formulas to propagators: specialised code for the shapes that have it, and a tape for the rest.

mod batch;
mod compiler;
mod exact_store;
mod functions;
mod general;
mod globals;
mod instantiation;
mod lifted;
mod posting;
mod products;
mod relations;
mod sets;
mod shape;
mod sums;
mod target;
mod unary;

use compiler::Compiler;
