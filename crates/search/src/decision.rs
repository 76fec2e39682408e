//! The questions by which search divides a problem in two.

use std::sync::Arc;

use lattice_core::{Domain, Formula, Hull, Integer, IntegerSet, Narrowing, Terms, Variable};
use pc::{Halt, Pc};

use crate::reals::half_line;

/// A constraint that search assumes in one branch and denies in the other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Decision {
    /// An integer variable is narrowed.
    Narrow(Variable, Narrowing),
    /// An integer variable lies in a set.
    Within(Variable, Arc<IntegerSet>),
    /// All these integer variables are at most this far from zero. Boxes of growing size reach every point of an
    /// unbounded space, which one variable at a time would not. Only the solver takes this decision.
    #[non_exhaustive]
    Near(Arc<[Variable]>, Integer),
    /// A set variable holds this member.
    Includes(Variable, Integer),
    /// A set variable lacks this member.
    Excludes(Variable, Integer),
    /// A set variable has at most this many members.
    SizeAtMost(Variable, u64),
    /// A real variable is at most this number. The other branch holds the number too.
    Below(Variable, f64),
    /// A real variable is at least this number. The other branch holds the number too.
    Above(Variable, f64),
}

/// The narrowing that keeps exactly the other values, if there is one.
#[inline]
pub(crate) fn opposite(narrowing: Narrowing) -> Option<Narrowing> {
    match narrowing {
        Narrowing::AtLeast(value) => value.checked_sub(1).map(Narrowing::AtMost),
        Narrowing::AtMost(value) => value.checked_add(1).map(Narrowing::AtLeast),
        Narrowing::Exactly(value) => Some(Narrowing::Without(value)),
        Narrowing::Without(value) => Some(Narrowing::Exactly(value)),
        _ => None,
    }
}

impl Decision {
    /// Assumes the decision if `holds`, and its negation otherwise, without propagating.
    #[inline]
    pub(crate) fn apply<D: Domain>(&self, pc: &mut Pc<D>, holds: bool) -> Result<(), Halt> {
        if let Self::Narrow(variable, narrowing) = *self
            && let Some(narrowing) = if holds { Some(narrowing) } else { opposite(narrowing) }
        {
            return pc.assume(variable, narrowing);
        }
        self.apply_slowly(pc, holds)
    }

    #[inline(never)]
    fn apply_slowly<D: Domain>(&self, pc: &mut Pc<D>, holds: bool) -> Result<(), Halt> {
        let mut assume = |variable: Variable, set: &IntegerSet| match holds {
            true => pc.assume_within(variable, set),
            false => pc.assume_within(variable, &set.complement()),
        };
        match self {
            Self::Narrow(variable, narrowing) => assume(*variable, &(*narrowing).into()),
            Self::Within(variable, set) => assume(*variable, set),
            Self::Includes(set, member) | Self::Excludes(set, member) => {
                let (sets, includes) = (pc.project_set(*set), matches!(self, Self::Includes(..)) == holds);
                pc.assume_set(*set, &if includes { sets.including(member) } else { sets.excluding(member) })
            }
            Self::SizeAtMost(set, size) => {
                let sizes = if holds { Hull::from(..=*size) } else { Hull::from(i128::from(*size) + 1..) };
                pc.assume_set(*set, &pc.project_set(*set).with_cardinality(&sizes))
            }
            Self::Below(real, cut) => pc.assume_real(*real, half_line(*cut, !holds)),
            Self::Above(real, cut) => pc.assume_real(*real, half_line(*cut, holds)),
            Self::Near(variables, radius) => {
                let near = IntegerSet::from(Hull::new(-radius, radius.clone()));
                if holds || variables.len() == 1 {
                    return variables.iter().try_for_each(|variable| assume(*variable, &near));
                }
                let far = near.complement();
                pc.post(Formula::any(variables.iter().map(|variable| variable.within(far.clone()))))
                    .map_err(|_| Halt::UnknownVariable)
            }
        }
    }
}
