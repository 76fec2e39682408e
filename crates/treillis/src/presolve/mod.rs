//! Presolve: rewriting a model into a smaller one with the same solutions, before it is loaded.
//!
//! Variables keep their indices and their meaning. One that is eliminated is declared fixed, so that it costs search
//! nothing, and [`Postsolve`] gives it its value back in each solution. Encoding the sets is a step of its own,
//! which comes first and makes a new model.

mod bounds;
mod classes;
mod duplicates;
mod indices;
mod postsolve;
mod rewriting;
mod sets;
mod views;

pub(crate) use postsolve::Postsolve;
pub(crate) use rewriting::presolve;
pub(crate) use sets::{SetDecoder, encode_sets};
pub(crate) use views::relax_views;
