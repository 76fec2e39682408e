//! Branching that a user supplies.

use lattice_core::{IntegerSet, Sort, Variable};
use pc::Pc;

use crate::decision::Decision;
use crate::space::Space;

/// A user's own way to branch. A closure `|pc: &Pc<D>| -> Option<Decision>` is one.
///
/// ```
/// use domains::{Interval, Store};
/// use lattice_core::{Domain, Model, Narrowing};
/// use pc::Pc;
/// use search::{Decision, Solver};
///
/// let mut model = Model::new();
/// let x = model.integer(0..=9);
/// let mut solver = Solver::new(Store::<Interval>::new(), &model)?;
/// solver.set_brancher(move |_: &Pc<_>| Some(Decision::Narrow(x, Narrowing::Exactly(7))));
/// assert_eq!(solver.solve()?.and_then(|solution| solution.value(x)), Some(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// To branch on a formula such as x + 3 ≤ y, see [`Solver::truths`](crate::Solver::truths).
pub trait Brancher<D>: 'static {
    /// The next decision at a node that is propagated. With `None`, or a decision that would not divide the
    /// values that are left of one of the solver's variables, the solver chooses.
    fn decide(&mut self, pc: &Pc<D>) -> Option<Decision>;
}

impl<D, F: FnMut(&Pc<D>) -> Option<Decision> + 'static> Brancher<D> for F {
    fn decide(&mut self, pc: &Pc<D>) -> Option<Decision> {
        self(pc)
    }
}

/// Whether both branches of a user's decision leave something out, so that search makes progress.
pub(crate) fn divides(space: &dyn Space, decision: &Decision) -> bool {
    let splits = |variable: Variable, set: &IntegerSet| {
        space.scope().check_sort(&variable.into(), Sort::Integer).is_ok() && {
            let candidates = space.candidates(variable);
            !candidates.is_subset(set) && !candidates.intersection(set).is_empty()
        }
    };
    let has = |variable: Variable, sort| space.scope().check_sort(&variable.into(), sort).is_ok();
    match decision {
        Decision::Includes(set, member) | Decision::Excludes(set, member) => {
            has(*set, Sort::Set) && space.sets(*set).has_member(member).is_none()
        }
        Decision::SizeAtMost(set, size) => {
            let sizes = has(*set, Sort::Set).then(|| space.sets(*set).cardinality());
            sizes.is_some_and(|sizes| {
                *size < u64::MAX && (sizes.low()..sizes.high()).contains(&&(*size).into())
            })
        }
        Decision::Below(real, cut) | Decision::Above(real, cut) => {
            has(*real, Sort::Real) && space.reals(*real).low() < *cut && *cut < space.reals(*real).high()
        }
        Decision::Narrow(variable, narrowing) => splits(*variable, &(*narrowing).into()),
        Decision::Within(variable, set) => splits(*variable, set),
        // Its second branch narrows no variable, so it would be taken again without end.
        Decision::Near(..) => false,
    }
}
