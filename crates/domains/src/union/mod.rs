//! The bounded disjunctive completion of a lattice: unions of a few of its elements.
//!
//! The completion is that of Cousot and Cousot, *Systematic design of program analysis frameworks* (1979). Its
//! elements are kept free of redundant pieces and ordered piece by piece, as in Bagnara, Hill and Zaffanella,
//! *Widening operators for powerset domains* (2006).

mod element;
mod integers;
mod merging;
mod values;
mod widening;

pub use element::{Union, ValueUnion};
