//! Atoms: the facts of which explanations and nogoods are made.

use std::fmt;
use std::ops::Not;

use crate::{Narrowing, Sort, Variable};

/// How an [`Atom`] compares its variable with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// x ≥ c
    AtLeast,
    /// x ≤ c
    AtMost,
    /// x = c
    Equal,
    /// x ≠ c
    NotEqual,
}

/// A fact about one integer variable whose complement is such a fact too: x ≥ c, x ≤ c, x = c or x ≠ c.
///
/// On the name of a [tracked](crate::Domain::track) sum it is a fact about that sum, such as x − y ≤ c.
///
/// ```
/// use lattice_core::{Atom, Model};
///
/// let x = Model::new().integer(0..=9);
/// assert_eq!(!Atom::at_least(x, 4), Atom::at_most(x, 3));
/// assert!(Atom::at_least(x, 4).implies(Atom::not_equal(x, 2)));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    index: u32,
    relation: Relation,
    value: i64,
}

impl Atom {
    /// The greatest magnitude of a value that learning takes.
    pub const LIMIT: i64 = 1 << 62;

    /// That `variable` stands in `relation` to `value`.
    #[inline(always)]
    pub const fn new(variable: Variable, relation: Relation, value: i64) -> Self {
        Self { index: variable.index() as u32, relation, value }
    }

    /// x ≥ c
    #[inline(always)]
    pub const fn at_least(variable: Variable, value: i64) -> Self {
        Self::new(variable, Relation::AtLeast, value)
    }

    /// x ≤ c
    #[inline(always)]
    pub const fn at_most(variable: Variable, value: i64) -> Self {
        Self::new(variable, Relation::AtMost, value)
    }

    /// x = c
    #[inline(always)]
    pub const fn equal(variable: Variable, value: i64) -> Self {
        Self::new(variable, Relation::Equal, value)
    }

    /// x ≠ c
    #[inline(always)]
    pub const fn not_equal(variable: Variable, value: i64) -> Self {
        Self::new(variable, Relation::NotEqual, value)
    }

    /// The atom that says what `narrowing` does, if there is one within the [limit](Self::LIMIT).
    #[inline]
    pub fn of(variable: Variable, narrowing: Narrowing) -> Option<Self> {
        let atom = match narrowing {
            Narrowing::AtLeast(value) => Self::at_least(variable, value),
            Narrowing::AtMost(value) => Self::at_most(variable, value),
            Narrowing::Exactly(value) => Self::equal(variable, value),
            Narrowing::Without(value) => Self::not_equal(variable, value),
            _ => return None,
        };
        (atom.value.unsigned_abs() < Self::LIMIT as u64).then_some(atom)
    }

    /// Its variable.
    #[inline(always)]
    pub const fn variable(self) -> Variable {
        Variable::new(self.index, Sort::Integer)
    }

    /// Its relation.
    #[inline(always)]
    pub const fn relation(self) -> Relation {
        self.relation
    }

    /// Its constant.
    #[inline(always)]
    pub const fn value(self) -> i64 {
        self.value
    }

    /// The narrowing that makes it true.
    #[inline(always)]
    pub const fn narrowing(self) -> Narrowing {
        match self.relation {
            Relation::AtLeast => Narrowing::AtLeast(self.value),
            Relation::AtMost => Narrowing::AtMost(self.value),
            Relation::Equal => Narrowing::Exactly(self.value),
            Relation::NotEqual => Narrowing::Without(self.value),
        }
    }

    /// Whether it is true where its variable takes `value`.
    #[inline(always)]
    pub const fn admits(self, value: i64) -> bool {
        match self.relation {
            Relation::AtLeast => value >= self.value,
            Relation::AtMost => value <= self.value,
            Relation::Equal => value == self.value,
            Relation::NotEqual => value != self.value,
        }
    }

    /// Whether `other` is true wherever this is.
    #[inline]
    pub fn implies(self, other: Self) -> bool {
        use Relation::*;
        self.index == other.index
            && match (self.relation, other.relation) {
                (Equal, _) | (AtLeast, AtLeast) | (AtMost, AtMost) => other.admits(self.value),
                (_, NotEqual) => !self.admits(other.value),
                _ => false,
            }
    }
}

impl Not for Atom {
    type Output = Self;

    /// The complement, for a value within the [limit](Self::LIMIT).
    #[inline(always)]
    fn not(self) -> Self {
        let (relation, value) = match self.relation {
            Relation::AtLeast => (Relation::AtMost, self.value.saturating_sub(1)),
            Relation::AtMost => (Relation::AtLeast, self.value.saturating_add(1)),
            Relation::Equal => (Relation::NotEqual, self.value),
            Relation::NotEqual => (Relation::Equal, self.value),
        };
        Self { relation, value, ..self }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::AtLeast => ">=",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::NotEqual => "!=",
        })
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} {} {}", self.variable(), self.relation, self.value)
    }
}
