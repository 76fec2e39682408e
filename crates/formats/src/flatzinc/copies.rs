//! Keeps the memory that names expand to in proportion to the file.
//!
//! The name of an array or a set is short, but each use of it may copy all its entries into the model.

use crate::error::{Place, ReadError, ReadErrorKind, Result};
use crate::limits::{COPIED_ENTRIES, COPIES_PER_BYTE};

// The memory that each of these takes, counted in entries that are a variable or an integer.
pub(super) const INTEGER_RANGE: usize = 4;
pub(super) const NODE: usize = 8;
pub(super) const REAL_RANGE: usize = 5 * NODE;

#[derive(Default)]
pub(super) struct CopyBudget {
    copied: usize,
    bytes_read: usize,
}

impl CopyBudget {
    /// Takes note of how much of the file is read, since each byte raises the budget.
    #[inline]
    pub(super) fn allow_for(&mut self, bytes_read: usize) {
        self.bytes_read = self.bytes_read.max(bytes_read);
    }

    /// Counts `entries` more copies, made by the item at `place`.
    #[inline]
    pub(super) fn spend(&mut self, entries: usize, place: Place) -> Result<()> {
        self.copied = self.copied.saturating_add(entries);
        if self.copied.saturating_sub(COPIED_ENTRIES) / COPIES_PER_BYTE > self.bytes_read {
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
