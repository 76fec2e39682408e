//! What the readers share: decoding, a window on the input, and a table of names.

mod encoding;
mod names;
mod source;
mod stray;

pub use encoding::decode;
pub(crate) use names::Names;
pub(crate) use source::{LineComment, Source, character_count, is_word_byte};
