//! Integers, their ranges and sets, and the trait of the lattices that abstract them.

mod arithmetic;
mod bound;
mod interval;
mod lattice;
mod narrowing;
mod number;
mod power;
mod set;
mod span;

pub use arithmetic::{IntegerBinary, IntegerUnary};
pub use bound::{Bound, EXACT_BITS};
pub use interval::{Interval, Number};
pub use lattice::{IntegerLattice, Precision};
pub use narrowing::{Narrowing, range_window};
pub use number::Integer;
pub use set::IntegerSet;
pub use span::{Hull, Span};
