//! Integers, their ranges and sets, and the trait of the lattices that abstract them.

mod arithmetic;
mod bound;
mod interval;
mod lattice;
mod narrowing;
mod number;
mod power;
mod precision;
mod set;
mod set_arithmetic;
mod set_lattice;
mod span;

pub use arithmetic::{IntegerBinary, IntegerUnary};
pub use bound::{Bound, EXACT_BITS};
pub use interval::{Interval, Number};
pub use lattice::IntegerLattice;
pub use narrowing::{Narrowing, range_window};
pub use number::Integer;
pub use precision::Precision;
pub use set::IntegerSet;
pub use span::{Hull, Span};
