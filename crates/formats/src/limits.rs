//! The sizes past which a reader refuses a file with [`ReadErrorKind::Limit`](crate::ReadErrorKind::Limit).
//!
//! A later version may raise them.

/// The most characters in a name or a number.
pub const LITERAL_LENGTH: usize = 10_000;

/// The most brackets or loops inside one another. In Minibex, an operator that waits for its operand counts too.
pub const NESTING: usize = 10_000;

/// The most entries in one FlatZinc array or set literal. A set that is written out in an array counts as four.
pub const ARRAY_LENGTH: usize = 16_000_000;

/// The most entries that FlatZinc items may copy from arrays and sets, beside [`COPIES_PER_BYTE`].
///
/// A name stands for its whole array in each constraint that uses it, so a short file could otherwise fill any
/// memory. Entries that take more room than an integer variable count as several.
pub const COPIED_ENTRIES: usize = 24_000_000;

/// How much each byte of a FlatZinc file adds to [`COPIED_ENTRIES`].
pub const COPIES_PER_BYTE: usize = 32;

/// The most variables that a file may declare by giving only the sizes of arrays.
pub const IMPLICIT_VARIABLES: usize = 1_000_000;

/// The most terms and array entries that the loops, sums, functions and arrays of a Minibex file may add to
/// those that it spells out.
pub const EXPANDED_TERMS: usize = 4_000_000;

/// The most operations, on indices and constants too, that expanding them may take.
pub const EXPANSION_STEPS: usize = 40_000_000;
