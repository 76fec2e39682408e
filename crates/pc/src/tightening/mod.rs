//! Giving a domain the linear relaxation of the constraints, and choosing when it [tightens](lattice_core::Domain::tighten).
//!
//! That domain is the one under the completion, or a [companion](crate::Companion) beside it. Nothing here is compiled for each domain.

mod beside;
mod host;
mod pace;
mod tightener;

pub(crate) use host::Host;
pub(crate) use tightener::Tightener;
