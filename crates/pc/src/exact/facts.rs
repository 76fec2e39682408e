//! What is known of the variables: the view that a domain gives, and what only fractions can say.

use lattice_core::{Integer, IntegerSet, Outcome, Rational, RealInterval, Variable};

use super::number::{Number, Orders};
use super::program::At;

/// The variables as a domain or a box holds them. It is a trait object, so the reasoning is compiled once.
pub(super) trait Assignment {
    /// The value of an integer variable that is fixed.
    fn integer(&self, _variable: Variable) -> Option<Integer> {
        None
    }

    /// The value of a set variable that is fixed.
    fn set(&self, _variable: Variable) -> Option<IntegerSet> {
        None
    }

    fn real(&self, variable: Variable) -> RealInterval;

    fn narrow_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome;

    /// Makes an integer variable zero or not, as far as its lattice can hold that.
    fn assert(&mut self, _variable: Variable, _truth: bool) -> Outcome {
        Ok(())
    }

    /// See [`Context::should_stop`](crate::Context::should_stop).
    fn should_stop(&mut self, work: usize) -> bool;
}

/// What is known of one real variable beyond its interval.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    pub(super) value: Option<Number>,
    /// The constraint and the equation in it that gave the value. That equation holds, even if the value is only
    /// enclosed.
    pub(super) origin: Option<(usize, At)>,
    /// Its lower and upper bound.
    pub(super) limits: [Option<Limit>; 2],
}

/// A value for a real variable.
#[derive(Clone)]
pub(crate) struct Pin {
    pub(super) variable: Variable,
    pub(super) value: Number,
}

/// A bound, strict or not.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub(super) value: Rational,
    /// How the variable may compare with the value.
    pub(super) relation: Orders,
}

impl Facts {
    /// How a variable with these facts and this range can compare with `number`.
    pub(super) fn orders(&self, range: RealInterval, number: &Number) -> Orders {
        let by_limit = |limit: &Limit| {
            let side = limit.relation & Orders::EQUAL.complement();
            match Number::Exact(limit.value.clone()).orders(number) {
                orders if orders.allows(side.reversed()) => Orders::ALL,
                orders if orders.allows(Orders::EQUAL) => limit.relation,
                _ => side,
            }
        };
        self.limits
            .iter()
            .flatten()
            .map(by_limit)
            .fold(Number::Enclosed(range).orders(number), |all, some| all & some)
    }
}
