//! A proved solution.

use lattice_core::RealInterval;

use crate::arithmetic::boxes::is_within;

/// A proved solution.
#[derive(Clone, Debug, PartialEq)]
pub struct Root {
    pub(crate) enclosure: Vec<RealInterval>,
    pub(crate) region: Vec<RealInterval>,
}

impl Root {
    /// Restores a root from what [`enclosure`](Self::enclosure) and [`region`](Self::region) gave.
    /// `None` unless the first is a non-empty part of the second. The proof itself is taken on trust.
    pub fn from_parts(enclosure: Vec<RealInterval>, region: Vec<RealInterval>) -> Option<Self> {
        let is_valid = enclosure.len() == region.len() && !enclosure.iter().any(|side| side.is_empty());
        (is_valid && is_within(&enclosure, &region)).then_some(Self { enclosure, region })
    }

    /// A narrow box that holds the solution.
    pub fn enclosure(&self) -> &[RealInterval] {
        &self.enclosure
    }

    /// A box around the enclosure that holds no other solution.
    pub fn region(&self) -> &[RealInterval] {
        &self.region
    }

    /// Whether the two are proved to be one solution.
    pub fn is_same(&self, other: &Self) -> bool {
        is_within(&self.enclosure, &other.region) || is_within(&other.enclosure, &self.region)
    }
}
