//! Posting a literal that stands for constants being in a set variable.

use lattice_core::{Expression, Integer, Operator, SetBinary, Variable};
use smallvec::{SmallVec, smallvec};

use super::Compiler;
use super::shape::{Truth, truth};
use crate::engine::Builtin;
use crate::propagators::specialised::Inclusion;

/// Reads `member ∈ set`, or `members ∖ set = ∅`, which is how a subset is stated.
fn included(formula: &Expression) -> Option<(SmallVec<[Integer; 2]>, Variable)> {
    match formula.parts()? {
        (Operator::Member, [Expression::Integer(member), Expression::Variable(set)]) => {
            Some((smallvec![member.clone()], *set))
        }
        (Operator::Equal, [difference, rest]) => match (difference.parts()?, rest.parts()?.0) {
            (
                (Operator::SetBinary(SetBinary::Difference), [part, Expression::Variable(set)]),
                Operator::SetConstant(rest),
            ) if rest.is_empty() => {
                let Operator::SetConstant(members) = part.parts()?.0 else { return None };
                (members.count() <= Inclusion::MOST).then(|| (members.values().collect(), *set))
            }
            _ => None,
        },
        _ => None,
    }
}

impl Compiler<'_> {
    /// Says whether the formula had this shape and was posted.
    pub(super) fn inclusion(&mut self, formula: &Expression) -> bool {
        let Some((Operator::Equivalent, [left, right])) = formula.parts() else { return false };
        let pair =
            |guard, other| included(other).and_then(|atom| Some((atom, truth(guard, self.pc.words())?)));
        let Some(((members, set), Truth::Open(guard))) = pair(left, right).or_else(|| pair(right, left))
        else {
            return false;
        };
        self.pc.install(Builtin::from(Inclusion { members, set, guard }), [set, guard.variable()]);
        true
    }
}
