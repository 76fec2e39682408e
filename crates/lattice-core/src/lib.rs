//! Lattice traits, intervals, terms and models for Treillis.

mod real;

pub use real::{RealBinary, RealInterval, RealUnary, RealUnion};
