//! The quantities that an octagon bounds.

use std::ops::Neg;

use lattice_core::Variable;

/// ±x or ±x ± y. Negate one with `-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SignedSum {
    pub(super) first: Signed,
    pub(super) second: Option<Signed>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Signed {
    pub(super) variable: Variable,
    pub(super) negated: bool,
}

impl SignedSum {
    /// x + y
    pub fn sum(x: Variable, y: Variable) -> Self {
        Self { second: Some(Signed { variable: y, negated: false }), ..x.into() }
    }

    /// x − y
    pub fn difference(x: Variable, y: Variable) -> Self {
        Self { second: Some(Signed { variable: y, negated: true }), ..x.into() }
    }
}

impl From<Variable> for SignedSum {
    fn from(variable: Variable) -> Self {
        Self { first: Signed { variable, negated: false }, second: None }
    }
}

impl Neg for SignedSum {
    type Output = Self;

    fn neg(self) -> Self {
        let negate = |term: Signed| Signed { negated: !term.negated, ..term };
        Self { first: negate(self.first), second: self.second.map(negate) }
    }
}
