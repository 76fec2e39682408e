//! Contractors for systems of real equations and inequalities, and their bridge to domains.
//!
//! This module re-exports the crate [`contractors`], which works on plain boxes. [`Contracting`] makes a
//! contractor a propagator of any domain. [`probe`] and [`shave`] work on a domain itself, and on its integer
//! variables too.

mod adapter;
mod probing;

pub use adapter::Contracting;
pub use contractors::*;
pub use probing::{probe, shave};

pub use crate::exact::{ExactTest, ExactVerdict};
