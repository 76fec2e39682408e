//! Presolve: rewriting a model into a smaller one with the same solutions, before it is loaded.
//!
//! Variables keep their indices and their meaning. One that is eliminated is declared fixed, so that it costs search
//! nothing, and [`Postsolve`] gives it its value back in each solution.

mod bounds;
mod classes;
mod duplicates;
mod indices;
mod postsolve;
mod rewriting;
mod views;

pub(crate) use postsolve::Postsolve;
pub(crate) use rewriting::presolve;
pub(crate) use views::relax_views;
