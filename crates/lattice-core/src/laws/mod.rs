//! The laws of everything that a user implements, as property tests.
//!
//! | Trait | Check |
//! |---|---|
//! | [`Value`](crate::Value), of any sort | [`value`], which includes [`integer_lattice`] for a lattice of integers |
//! | [`Domain`](crate::Domain) | [`domain`] |
//! | [`Element`](crate::Element), [`ElementDomain`](crate::ElementDomain) | [`element`], [`element_widening`]; [`states`] draws elements for the other checks |
//! | [`Split`](crate::Split), [`PseudoComplement`](crate::PseudoComplement) | [`split`], [`pseudo_complement`]; `value` checks those that the lattice opts in to |
//! | [`Widen`](crate::Widen) | [`widen`], [`widening_ends`] |
//! | [`Lattice`](crate::Lattice) | [`lattice`], the algebraic laws, which soundness does not need |
//!
//! Each check draws its cases with a fixed seed. It returns the first law that breaks, with the method to mend and a
//! shrunk counterexample. `Conformance` in the crate `treillis-consistency` runs them all in one call.
//!
//! ```
//! use lattice_core::{Interval, laws};
//! use proptest::prelude::*;
//!
//! let elements = (-9..9, -9..9).prop_map(|(low, high)| Interval::<i32>::from(low..=high));
//! laws::lattice(&elements)?;
//! laws::value(&elements)?;
//! laws::widen(&laws::elements::<Interval<i32>>())?;
//! # Ok::<(), laws::Violation>(())
//! ```

mod domain;
mod domain_view;
mod element;
mod integer;
mod operators;
mod order;
mod point;
mod runner;
mod value;

pub use domain::domain;
pub use element::{element, element_widening, states};
pub use integer::integer_lattice;
pub use order::{lattice, pseudo_complement, split, widen, widening_ends};
pub use runner::Violation;
pub use value::{elements, value};
