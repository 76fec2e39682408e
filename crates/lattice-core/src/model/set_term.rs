//! Terms and formulas on sets, as a Rust user writes them.

use std::sync::Arc;

use super::{Expression, Formula, Operator, Term};
use crate::{IntegerSet, SetBinary, Variable};

/// The operators of set terms and set variables.
///
/// The comparisons of [`Terms`](crate::Terms) serve sets too, which they order as sorted lists, and
/// [`Term::element`] selects among sets. An [`IntegerSet`] is a constant.
///
/// ```
/// use lattice_core::{IntegerSet, Model, SetTerms, Terms};
///
/// let mut model = Model::new();
/// let (s, t) = (model.set(1..=4), model.set(1..=4));
/// model.post(s.union(t).equals(IntegerSet::from(1..=3)));
/// model.post(s.has_member(t.cardinality()));
/// assert!(model.check().is_ok());
/// ```
pub trait SetTerms: Into<Term> {
    /// `self ∪ other`
    fn union(self, other: impl Into<Term>) -> Term {
        binary(Operator::SetBinary(SetBinary::Union), self.into(), other.into()).into()
    }

    /// `self ∩ other`
    fn intersection(self, other: impl Into<Term>) -> Term {
        binary(Operator::SetBinary(SetBinary::Intersection), self.into(), other.into()).into()
    }

    /// `self ∖ other`
    fn difference(self, other: impl Into<Term>) -> Term {
        binary(Operator::SetBinary(SetBinary::Difference), self.into(), other.into()).into()
    }

    /// The members of exactly one of the two.
    fn symmetric_difference(self, other: impl Into<Term>) -> Term {
        binary(Operator::SetBinary(SetBinary::SymmetricDifference), self.into(), other.into()).into()
    }

    /// The number of members.
    fn cardinality(self) -> Term {
        Expression::apply(Operator::Cardinality, [self.into().expression().clone()]).into()
    }

    /// `member ∈ self`
    fn has_member(self, member: impl Into<Term>) -> Formula {
        binary(Operator::Member, member.into(), self.into()).into()
    }

    /// `self ⊆ other`, which is stated as `self ∖ other = {}`.
    fn subset_of(self, other: impl Into<Term>) -> Formula {
        binary(Operator::Equal, self.difference(other), IntegerSet::default().into()).into()
    }
}

fn binary(operator: Operator, left: Term, right: Term) -> Expression {
    Expression::apply(operator, [left.expression().clone(), right.expression().clone()])
}

impl SetTerms for Term {}
impl SetTerms for &Term {}
impl SetTerms for Variable {}

impl From<IntegerSet> for Term {
    /// A constant set. An infinite one is refused when the term is posted.
    fn from(set: IntegerSet) -> Self {
        Expression::apply(Operator::SetConstant(Arc::new(set)), []).into()
    }
}
