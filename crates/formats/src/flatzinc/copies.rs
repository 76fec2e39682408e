//! Keeps the memory that names expand to in proportion to the file.

use super::reader::Reader;
use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::{COPIED_ENTRIES, COPIES_PER_BYTE};

/// The room that these take, where an entry that is a variable or an integer takes one.
pub(super) const INTEGER_RANGE: usize = 4;
pub(super) const NODE: usize = 8;
pub(super) const REAL_RANGE: usize = 5 * NODE;

impl Reader<'_> {
    /// Counts `entries` more copies, made by the item at `place`.
    #[inline]
    pub(super) fn copy(&mut self, entries: usize, place: Place) -> Result<()> {
        self.copied = self.copied.saturating_add(entries);
        if self.copied.saturating_sub(COPIED_ENTRIES) / COPIES_PER_BYTE > self.lexer.offset() {
            return Err(too_many(place));
        }
        Ok(())
    }
}

#[cold]
fn too_many(place: Place) -> ReadError {
    let cause = format!(
        "the uses of named arrays and sets expand past the limit of {COPIED_ENTRIES} entries, \
         and {COPIES_PER_BYTE} more for each byte of the file"
    );
    ReadError::new(ReadErrorKind::Limit, place, b"", cause)
}
