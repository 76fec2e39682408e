//! What a predicate takes at one position.

use std::fmt;

use crate::Sort;

/// The type of one argument of a [`Predicate`](crate::Predicate). It displays as MiniZinc writes that type.
///
/// ```
/// use lattice_core::Parameter;
///
/// assert_eq!(Parameter::INTEGER.array().to_string(), "array[int] of var int");
/// assert_eq!(Parameter::SET.constant().to_string(), "set of int");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    sort: Sort,
    is_boolean: bool,
    is_array: bool,
    is_constant: bool,
}

impl Parameter {
    /// An integer term.
    pub const INTEGER: Self = Self::term(Sort::Integer);
    /// An integer term that is a `bool` in MiniZinc. It is read as an integer, where 1 is true.
    pub const BOOLEAN: Self = Self { is_boolean: true, ..Self::INTEGER };
    /// A term whose value is a finite set of integers.
    pub const SET: Self = Self::term(Sort::Set);
    /// A real term. Search does not fix a real to one value, so a predicate that takes one needs a decomposition.
    pub const REAL: Self = Self::term(Sort::Real);

    const fn term(sort: Sort) -> Self {
        Self { sort, is_boolean: false, is_array: false, is_constant: false }
    }

    /// An array of these, of any length.
    #[must_use]
    pub const fn array(self) -> Self {
        Self { is_array: true, ..self }
    }

    /// The same, but known when the model is stated. An integer must fit 64 bits, and a real must be a fraction.
    #[must_use]
    pub const fn constant(self) -> Self {
        Self { is_constant: true, ..self }
    }

    /// The sort of the argument, or of its entries.
    pub const fn sort(self) -> Sort {
        self.sort
    }

    /// Whether it was made from [`BOOLEAN`](Self::BOOLEAN).
    pub const fn is_boolean(self) -> bool {
        self.is_boolean
    }

    /// Whether it is an [`array`](Self::array).
    pub const fn is_array(self) -> bool {
        self.is_array
    }

    /// Whether it is [`constant`](Self::constant).
    pub const fn is_constant(self) -> bool {
        self.is_constant
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.is_array { "array[int] of " } else { "" })?;
        formatter.write_str(if self.is_constant { "" } else { "var " })?;
        formatter.write_str(match self.sort {
            Sort::Integer if self.is_boolean => "bool",
            Sort::Integer => "int",
            Sort::Real => "float",
            Sort::Set => "set of int",
        })
    }
}
