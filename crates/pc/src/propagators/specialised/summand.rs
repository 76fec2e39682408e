//! One term of a linear sum.

use lattice_core::{Domain, Events, Narrowing, Outcome, Variable};

use super::literal::Index;
use crate::words::Words;

/// A variable times a coefficient that is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Summand {
    pub(crate) coefficient: i64,
    pub(crate) index: Index,
}

impl Summand {
    #[inline(always)]
    pub(crate) fn variable(self) -> Variable {
        self.index.into()
    }

    #[inline(always)]
    pub(crate) fn negated(self) -> Self {
        Self { coefficient: -self.coefficient, ..self }
    }

    /// The least and the greatest value of the product.
    #[inline(always)]
    pub(crate) fn bounds<D: Words + ?Sized>(self, domain: &D) -> (i64, i64) {
        let first = self.coefficient * domain.lower(self.variable());
        let second = self.coefficient * domain.upper(self.variable());
        (first.min(second), first.max(second))
    }

    /// The event that raises the least value of the product.
    pub(super) fn rising(self) -> Events {
        if self.coefficient > 0 { Events::LOWER } else { Events::UPPER }
    }

    /// How far the variable moves while the product moves by at most `slack`, which is not negative.
    #[inline(always)]
    fn steps(self, slack: i64) -> i64 {
        let size = self.coefficient.unsigned_abs();
        // Written as a range, so that the test is not folded into the slow division.
        if size <= 1 { slack } else { (slack as u64 / size) as i64 }
    }

    /// Lets the product exceed its least value by at most `slack`, which is not negative.
    #[inline]
    pub(super) fn limit<D: Domain>(self, domain: &mut D, slack: i64) -> Outcome {
        let (variable, steps) = (self.variable(), self.steps(slack));
        if self.coefficient > 0 {
            domain.narrow(variable, Narrowing::AtMost(domain.lower(variable) + steps))
        } else {
            domain.narrow(variable, Narrowing::AtLeast(domain.upper(variable) - steps))
        }
    }

    /// Keeps the product within `above` of its least value and within `below` of its greatest.
    #[inline(always)]
    pub(super) fn confine<D: Domain>(self, domain: &mut D, above: i64, below: i64) -> Outcome {
        let variable = self.variable();
        let (up, down) = if self.coefficient > 0 { (above, below) } else { (below, above) };
        let (low, high) =
            (domain.upper(variable) - self.steps(down), domain.lower(variable) + self.steps(up));
        if low == high {
            return domain.narrow(variable, Narrowing::Exactly(low));
        }
        domain.narrow(variable, Narrowing::AtLeast(low))?;
        domain.narrow(variable, Narrowing::AtMost(high))
    }
}
