//! One call that checks a lattice or a domain: every law, and then random problems against brute force.

mod answers;
mod formulas;
mod problem;
mod suite;

pub use suite::{Conformance, Coverage, Defect};
