//! Views, which show an integer variable through another lattice than the domain's own.

use std::borrow::Cow;

use lattice_core::{Domain, Hull, IntegerLattice, Outcome, Variable};

/// A way to read and narrow the integer variables of `D`.
pub(crate) trait LatticeView<D: Domain>: 'static {
    type Value: IntegerLattice;
    fn read(domain: &D, variable: Variable) -> Cow<'_, Self::Value>;
    fn write(domain: &mut D, variable: Variable, value: &Self::Value) -> Outcome;
}

/// The domain's own lattice.
pub(crate) struct Own;

impl<D: Domain> LatticeView<D> for Own {
    type Value = D::Integer;

    fn read(domain: &D, variable: Variable) -> Cow<'_, D::Integer> {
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

    fn read(domain: &D, variable: Variable) -> Cow<'_, Hull> {
        Cow::Owned(domain.project(variable).hull())
    }

    fn write(domain: &mut D, variable: Variable, value: &Hull) -> Outcome {
        let narrowed = domain.project(variable).restrict(&value.clone().into());
        domain.embed(variable, &narrowed)
    }
}
