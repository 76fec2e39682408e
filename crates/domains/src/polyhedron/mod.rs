//! Convex polyhedra as values: the elements of the linear domain.
//!
//! A polyhedron is held by its constraints alone, never by its vertices, whose number is exponential even for a box.
//! Each question about it is a linear program, whose answer is checked in exact arithmetic.

mod affine;
mod element;
mod exchange;
mod join;
mod projection;
mod solver;
mod system;
mod widening;

pub use element::Polyhedron;
