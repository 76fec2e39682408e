//! Tests of the value lattices and domains.

mod lattices;
mod operators;
