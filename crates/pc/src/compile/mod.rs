//! From formulas to propagators: specialised code for the shapes that have it, and a tape for the rest.

mod batch;
mod compiler;
mod functions;
mod globals;
mod posting;
mod products;
mod relations;
mod sets;
mod shape;
mod sums;
mod unary;

use compiler::Compiler;
