//! The sizes past which a reader refuses a file with [`ReadErrorKind::Limit`](crate::ReadErrorKind::Limit).

/// The most characters in a name or a number.
pub const LITERAL_LENGTH: usize = 10_000;

/// The most brackets or loops inside one another. In Minibex, an operator that waits for its operand counts too.
pub const NESTING: usize = 10_000;

/// The most entries in one FlatZinc array or set literal.
pub const ARRAY_LENGTH: usize = 16_000_000;

/// The most variables that a file may declare by giving only the sizes of arrays.
pub const IMPLICIT_VARIABLES: usize = 1_000_000;

/// The most terms and array entries that the loops, sums, functions and arrays of a Minibex file may add to
/// those that it spells out.
pub const EXPANDED_TERMS: usize = 4_000_000;

/// The most operations, on indices and constants too, that expanding them may take.
pub const EXPANSION_STEPS: usize = 40_000_000;
