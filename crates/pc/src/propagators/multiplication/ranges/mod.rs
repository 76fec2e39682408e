//! The solutions of `a · b = c` in a box of plain integer ranges. Nothing here knows a lattice.
//!
//! [`Ranges::extreme`] finds the solution in which one of the three is least or greatest. It splits the box
//! by signs into [quadrants](quadrant), where the solutions are the integer points between two hyperbolas.

mod branch_and_bound;
mod budget;
mod divisors;
mod extremes;
mod factoring;
mod lines;
mod quadrant;
mod range;
#[cfg(test)]
mod tests;

pub(super) use budget::{Budget, Exhausted};
pub(super) use extremes::{BOUNDS, Ranges, Role, Solution};
pub(super) use range::{End, Number, Range};
