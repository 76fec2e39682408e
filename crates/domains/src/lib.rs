//! Value lattices and the domains that hold them.
//!
//! A value lattice, such as [`Interval`] or [`Bitset`], abstracts one variable. A domain, such as [`Store`], abstracts
//! many, and is what propagators run on.

mod bitset;
mod congruence;
mod extremum;
mod known_bits;
mod linear;
mod octagon;
mod polyhedron;
mod product;
mod product_element;
mod reduced;
mod store;
mod store_element;
mod union;

pub use bitset::Bitset;
pub use congruence::Congruence;
pub use known_bits::KnownBits;
pub use lattice_core::{Interval, RealInterval, SetInterval};
pub use linear::Linear;
pub use octagon::{Octagon, OctagonElement, Scalar, SignedSum};
pub use polyhedron::Polyhedron;
pub use product::Product;
pub use product_element::ProductElement;
pub use reduced::Reduced;
pub use store::Store;
pub use store_element::StoreElement;
pub use union::{Union, ValueUnion};
