//! Branching decisions: the constraints by which search divides a problem in two.

use std::sync::Arc;

use lattice_core::{Domain, Formula, Hull, Integer, IntegerSet, Narrowing, Terms, Variable};
use pc::{Halt, Pc};

use crate::nogoods::opposite;
use crate::reals::half_line;
use crate::space::Space;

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

impl Decision {
    /// The decision if `holds`, and its negation otherwise, where that is one narrowing.
    #[inline]
    pub(crate) fn narrowing(&self, holds: bool) -> Option<(Variable, Narrowing)> {
        let Self::Narrow(variable, narrowing) = *self else { return None };
        Some((variable, if holds { narrowing } else { opposite(narrowing)? }))
    }

    /// Assumes the decision if `holds`, and its negation otherwise, without propagating.
    #[inline]
    pub(crate) fn apply<D: Domain>(&self, pc: &mut Pc<D>, holds: bool) -> Result<(), Halt> {
        if let Some((variable, narrowing)) = self.narrowing(holds) {
            return pc.assume(variable, narrowing);
        }
        self.apply_to(pc, holds)
    }

    /// The same on any space. [`apply`](Self::apply) is only a short cut for the commonest decision.
    pub(crate) fn apply_to(&self, space: &mut dyn Space, holds: bool) -> Result<(), Halt> {
        if let Some((variable, narrowing)) = self.narrowing(holds) {
            return space.assume(variable, narrowing);
        }
        let mut assume = |variable: Variable, set: &IntegerSet| match holds {
            true => space.assume_within(variable, set),
            false => space.assume_within(variable, &set.complement()),
        };
        match self {
            Self::Narrow(variable, narrowing) => assume(*variable, &(*narrowing).into()),
            Self::Within(variable, set) => assume(*variable, set),
            Self::Includes(set, member) | Self::Excludes(set, member) => {
                let (sets, includes) = (space.sets(*set), matches!(self, Self::Includes(..)) == holds);
                space
                    .assume_set(*set, &if includes { sets.including(member) } else { sets.excluding(member) })
            }
            Self::SizeAtMost(set, size) => {
                let sizes = if holds { Hull::from(..=*size) } else { Hull::from(i128::from(*size) + 1..) };
                space.assume_set(*set, &space.sets(*set).with_cardinality(&sizes))
            }
            Self::Below(real, cut) => space.assume_real(*real, half_line(*cut, !holds)),
            Self::Above(real, cut) => space.assume_real(*real, half_line(*cut, holds)),
            Self::Near(variables, radius) => {
                let near = IntegerSet::from(Hull::new(-radius, radius.clone()));
                if holds || variables.len() == 1 {
                    return variables.iter().try_for_each(|variable| assume(*variable, &near));
                }
                let far = near.complement();
                space
                    .post(Formula::any(variables.iter().map(|variable| variable.within(far.clone()))))
                    .map_err(|_| Halt::UnknownVariable)
            }
        }
    }
}
