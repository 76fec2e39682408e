//! The sizes past which a reader refuses a file with [`ReadErrorKind::Limit`](crate::ReadErrorKind::Limit).

/// The most characters in a name or a number.
pub const LITERAL_LENGTH: usize = 10_000;

/// The most brackets, annotations or loops inside one another.
pub const NESTING: usize = 10_000;

/// The most entries in one FlatZinc array or set literal.
pub const ARRAY_LENGTH: usize = 16_000_000;

/// The most variables that a file may declare by giving only the sizes of arrays.
pub const IMPLICIT_VARIABLES: usize = 1_000_000;
