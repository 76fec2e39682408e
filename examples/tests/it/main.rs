//! Each example gives the right answer, and the composed domains pass the checks that a user would run.

mod analysis;
mod composition;
mod lab;
mod lattices;
mod misuse;
mod own_command;
mod own_lattices;
mod predicates;
mod programs;
mod rota;
mod scale;
mod surface;
