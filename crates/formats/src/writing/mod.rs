//! What the writers share: their error, and identifiers for any names.

mod error;
mod identifiers;

pub(crate) use error::{Refusal, Written};
pub use error::{WriteError, WriteErrorKind};
pub(crate) use identifiers::Identifiers;
