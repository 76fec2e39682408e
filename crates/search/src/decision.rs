//! The questions by which search divides a problem in two.

use std::sync::Arc;

use lattice_core::{
    Domain, Failure, Formula, Hull, Integer, IntegerSet, Narrowing, Outcome, Terms, Variable,
};
use pc::Pc;

/// A constraint that search assumes in one branch and denies in the other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Decision {
    /// An integer variable is narrowed.
    Narrow(Variable, Narrowing),
    /// An integer variable lies in a set.
    Within(Variable, Arc<IntegerSet>),
    /// All these integer variables are at most this far from zero. Boxes of growing size reach every point of an
    /// unbounded space, which one variable at a time would not.
    Near(Arc<[Variable]>, Integer),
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
    pub(crate) fn apply<D: Domain>(&self, pc: &mut Pc<D>, holds: bool) -> Outcome {
        if let Self::Narrow(variable, narrowing) = *self
            && let Some(narrowing) = if holds { Some(narrowing) } else { opposite(narrowing) }
        {
            return pc.assume(variable, narrowing);
        }
        self.apply_slowly(pc, holds)
    }

    #[inline(never)]
    fn apply_slowly<D: Domain>(&self, pc: &mut Pc<D>, holds: bool) -> Outcome {
        let mut assume = |variable: Variable, set: &IntegerSet| match holds {
            true => pc.assume_within(variable, set),
            false => pc.assume_within(variable, &set.complement()),
        };
        match self {
            Self::Narrow(variable, narrowing) => assume(*variable, &(*narrowing).into()),
            Self::Within(variable, set) => assume(*variable, set),
            Self::Near(variables, radius) => {
                let near = IntegerSet::from(Hull::new(-radius, radius.clone()));
                if holds || variables.len() == 1 {
                    return variables.iter().try_for_each(|variable| assume(*variable, &near));
                }
                let far = near.complement();
                pc.post(Formula::any(variables.iter().map(|variable| variable.within(far.clone()))))
                    .map_err(|_| Failure)
            }
        }
    }
}
