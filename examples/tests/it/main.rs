//! Each example gives the right answer, and the composed domains pass the checks that a user would run.

mod composition;
mod lattices;
mod programs;
