//! The integer variables of a domain, read and narrowed on machine words.

use lattice_core::{Domain, Hull, IntegerLattice, IntegerSet, Narrowing, Outcome, Precision, Variable};

/// The part of [`Domain`] that names no lattice, so that it can stand behind `dyn`.
///
/// The compiler sees every domain through it, and is therefore compiled once. What propagators share with the
/// compiler is generic over this trait, and costs them nothing. Each method is that of `Domain` or of its lattice.
pub(crate) trait Words {
    fn precision(&self) -> Precision;
    fn is_relational(&self) -> bool;
    fn hull(&self, variable: Variable) -> Hull;
    fn members(&self, variable: Variable) -> IntegerSet;
    fn difference(&self, x: Variable, y: Variable) -> Hull;
    fn lower(&self, variable: Variable) -> i64;
    fn upper(&self, variable: Variable) -> i64;
    fn fixed(&self, variable: Variable) -> Option<i64>;
    fn count(&self, variable: Variable) -> u64;
    fn contains(&self, variable: Variable, value: i64) -> bool;
    fn window(&self, variable: Variable, base: i64) -> u64;
    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome;
}

macro_rules! forward {
    ($(fn $name:ident($this:ident: $type:ty $(, $argument:ident: $kind:ty)*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name($this: $type $(, $argument: $kind)*) -> $result {
            Domain::$name($this $(, $argument)*)
        }
    )*};
}

impl<D: Domain> Words for D {
    fn precision(&self) -> Precision {
        D::Integer::PRECISION
    }

    fn is_relational(&self) -> bool {
        D::RELATIONAL
    }

    fn hull(&self, variable: Variable) -> Hull {
        self.project(variable).hull()
    }

    fn members(&self, variable: Variable) -> IntegerSet {
        self.project(variable).members()
    }

    fn difference(&self, x: Variable, y: Variable) -> Hull {
        self.project_difference(x, y)
    }

    forward! {
        fn lower(self: &Self, variable: Variable) -> i64;
        fn upper(self: &Self, variable: Variable) -> i64;
        fn fixed(self: &Self, variable: Variable) -> Option<i64>;
        fn count(self: &Self, variable: Variable) -> u64;
        fn contains(self: &Self, variable: Variable, value: i64) -> bool;
        fn window(self: &Self, variable: Variable, base: i64) -> u64;
        fn narrow(self: &mut Self, variable: Variable, narrowing: Narrowing) -> Outcome;
    }
}
