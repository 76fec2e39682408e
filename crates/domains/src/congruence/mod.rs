//! The arithmetical congruences a·ℤ + b, after Granger, *Static analysis of arithmetical congruences* (1989).

mod arithmetic;
mod class;
mod lattice;

pub use class::Congruence;
