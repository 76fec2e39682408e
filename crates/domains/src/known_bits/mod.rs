//! The bits of an integer that are known, as compilers and the eBPF verifier keep them.
//!
//! Sums and products follow Vishwanathan, Shachnai, Narayana and Nagarakatte, *Sound, precise, and fast abstract
//! interpretation with tristate numbers* (2022).

mod arithmetic;
mod lattice;
mod pattern;
mod sums;

pub use pattern::KnownBits;
