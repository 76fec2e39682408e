//! Readers that turn [FlatZinc](flatzinc) and [Minibex](minibex) text into a [`Model`](lattice_core::Model), and writers of models and results.
//!
//! Input may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, with any line ends and with any
//! bytes in comments. Bad input gives a [`ReadError`], as does input past one of the [`limits`].

mod error;
pub mod flatzinc;
mod format;
pub mod limits;
pub mod minibex;
pub mod paving;
mod reals;
mod text;
mod writing;

pub use error::{ReadError, ReadErrorKind, Warning};
pub use format::Format;
pub use text::decode;
pub use writing::{WriteError, WriteErrorKind};
