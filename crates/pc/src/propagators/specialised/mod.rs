//! Specialised propagators for common shapes of formula: clauses, linear sums, elements and single operators.
//!
//! They are generic over the domain like the general form, and tests hold the two equal. They run on machine
//! words: the compiler picks them only for a lattice that holds bounds, and for variables whose ranges at the
//! time of posting rule out overflow. Ranges only shrink while the constraint lives.

mod barred;
mod clause;
mod element;
mod element_explanation;
mod equal;
mod explanations;
mod inclusion;
mod linear;
mod literal;
mod long;
mod long_element;
mod long_sum;
mod marks;
mod member;
mod operation;
mod parity;
mod position;
mod pseudo_boolean;
mod reified;
mod summand;
mod tournament;

pub(crate) use barred::BarredValues;
pub(crate) use clause::Clauses;
pub(crate) use element::{Array, Element, Lookup};
pub(crate) use equal::{Equal, TernarySum};
pub(crate) use explanations::{are_disjoint, are_refuted, exceeds};
pub(crate) use inclusion::Inclusion;
pub(crate) use linear::{Disequation, Equation, Inequality};
pub(crate) use literal::{Index, LIMIT, Literal, Operand};
pub(crate) use long::{LONG, Supports};
pub(crate) use long_element::LongElement;
pub(crate) use long_sum::{LongDisequation, LongSum};
pub(crate) use marks::{SupportMarks, members};
pub(crate) use member::Member;
pub(crate) use operation::{Function, Operation};
pub(crate) use parity::Parity;
pub(crate) use position::Position;
pub(crate) use pseudo_boolean::PseudoBoolean;
pub(crate) use reified::{BoundLiterals, RemovalLiterals, ValueLiterals};
pub(crate) use summand::Summand;
pub(crate) use tournament::Tournament;
