//! Views, which show an integer variable through another lattice than the domain's own.

use std::borrow::Cow;

use lattice_core::{Domain, Hull, IntegerLattice, IntegerSet, Outcome, Precision, Variable};

use crate::kept::Kept;

/// A way to read and narrow the integer variables of `D`.
pub(crate) trait LatticeView<D: Domain>: 'static {
    type Value: IntegerLattice;
    fn read<'a>(domain: &'a D, kept: &Kept, variable: Variable) -> Cow<'a, Self::Value>;
    fn write(domain: &mut D, variable: Variable, value: &Self::Value) -> Outcome;
}

/// The domain's own lattice, with its own operators.
pub(crate) struct Own;

impl<D: Domain> LatticeView<D> for Own {
    type Value = D::Integer;

    fn read<'a>(domain: &'a D, _: &Kept, variable: Variable) -> Cow<'a, D::Integer> {
        domain.project(variable)
    }

    fn write(domain: &mut D, variable: Variable, value: &D::Integer) -> Outcome {
        domain.embed(variable, value)
    }
}

/// The hull, whose arithmetic is exact whatever the domain's numbers are.
pub(crate) struct Hulls;

impl<D: Domain> LatticeView<D> for Hulls {
    type Value = Hull;

    fn read<'a>(domain: &'a D, kept: &Kept, variable: Variable) -> Cow<'a, Hull> {
        Cow::Owned(kept_point(domain, kept, variable).unwrap_or_else(|| domain.project(variable).hull()))
    }

    fn write(domain: &mut D, variable: Variable, value: &Hull) -> Outcome {
        Members::write(domain, variable, &value.clone().into())
    }
}

/// The exact set of members.
///
/// Reading them, propagating on sets and restricting the element to the result is α ∘ f ∘ γ, the best abstract
/// transformer of Cousot and Cousot (1979). It needs nothing but the required methods of a lattice.
pub(crate) struct Members;

impl<D: Domain> LatticeView<D> for Members {
    type Value = IntegerSet;

    fn read<'a>(domain: &'a D, kept: &Kept, variable: Variable) -> Cow<'a, IntegerSet> {
        Cow::Owned(
            kept_point(domain, kept, variable).map_or_else(|| domain.project(variable).members(), Into::into),
        )
    }

    fn write(domain: &mut D, variable: Variable, value: &IntegerSet) -> Outcome {
        let narrowed = domain.project(variable).restrict(value);
        domain.embed(variable, &narrowed)
    }
}

/// The value of a fixed variable, on a lattice that may be unable to hold it.
#[inline]
fn kept_point<D: Domain>(domain: &D, kept: &Kept, variable: Variable) -> Option<Hull> {
    if const { Kept::may_report::<D>() } { kept.value(domain, variable).map(Hull::point) } else { None }
}

/// Whether a lattice promises to be all ranges or all sets, so that the specialised propagators, which
/// know those two, leave nothing to find among its [`Members`].
pub(crate) const fn has_known_shape(precision: Precision) -> bool {
    precision.is_convex() || precision.holds_holes()
}
