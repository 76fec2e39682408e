//! Variables and their sorts.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// The kind of value that a variable or a term takes. A Boolean is an integer in 0..1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// Integers of any size.
    Integer,
    /// Real numbers.
    Real,
    /// Finite sets of integers.
    Set,
}

impl Sort {
    pub(crate) const ALL: [Self; 3] = [Self::Integer, Self::Real, Self::Set];
}

impl fmt::Display for Sort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Integer => "integer",
            Self::Real => "real",
            Self::Set => "set",
        })
    }
}

/// A variable of a [`Model`](crate::Model). Variables compare by their index.
#[derive(Clone, Copy)]
pub struct Variable {
    index: u32,
    /// The sort in the two low bits, and above them the mark of the model, or zero.
    origin: u32,
}

impl Variable {
    /// The variable at `index` of whichever model it is used with.
    #[inline(always)]
    pub const fn new(index: u32, sort: Sort) -> Self {
        Self { index, origin: sort as u32 }
    }

    /// Its position among the variables of its model, of all sorts, counted from zero.
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.index as usize
    }

    /// The kind of value that it takes.
    #[inline(always)]
    pub const fn sort(self) -> Sort {
        match self.origin & 3 {
            0 => Sort::Integer,
            1 => Sort::Real,
            _ => Sort::Set,
        }
    }

    pub(crate) const fn marked(self, mark: u32) -> Self {
        Self { index: self.index, origin: self.origin | mark << 2 }
    }

    pub(crate) const fn mark(self) -> u32 {
        self.origin >> 2
    }

    /// Whether it may be of the model with this mark. Zero stands for any model, on either side.
    #[inline]
    pub(crate) const fn suits(self, mark: u32) -> bool {
        self.mark() == mark || self.mark() == 0 || mark == 0
    }
}

impl PartialEq for Variable {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Variable {}

impl Ord for Variable {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.index.cmp(&other.index)
    }
}

impl PartialOrd for Variable {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Variable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Variable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "x{}", self.index)
    }
}
