//! Programs that use only the public API of Treillis. Run one with `cargo run -p treillis-examples -- NAME`.

pub mod analyser;
pub mod apart;
pub mod congruence;
pub mod experiments;
pub mod job_shop;
pub mod known_bits;
pub mod own_propagator;
pub mod spring;

/// The result of a program.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The guide, so that its code is tested.
#[cfg(doctest)]
#[doc = include_str!("../../docs/build-your-own-solver.md")]
mod guide {}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/modelling.md")]
mod modelling {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/globals.md")]
mod globals {}

// Its fences with a title are files for the command's test of the manual.
#[allow(rustdoc::invalid_codeblock_attributes)]
#[cfg(doctest)]
#[doc = include_str!("../../docs/lab.md")]
mod lab_manual {}
