//! Reading and narrowing the arguments of a global. Each narrowing tests first, since most would change nothing.

use lattice_core::{Failure, Narrowing, Outcome};

use crate::propagators::specialised::Operand;
use crate::words::Words;

impl Operand {
    #[inline(always)]
    pub(crate) fn low<D: Words + ?Sized>(self, domain: &D) -> i64 {
        self.bounds(domain).0
    }

    #[inline(always)]
    pub(crate) fn high<D: Words + ?Sized>(self, domain: &D) -> i64 {
        self.bounds(domain).1
    }

    #[inline(always)]
    pub(super) fn only<D: Words + ?Sized>(self, domain: &D) -> Option<i64> {
        let (low, high) = self.bounds(domain);
        (low == high).then_some(low)
    }

    /// The number of values or an estimate from above, which is one just when the argument is fixed.
    #[inline(always)]
    pub(super) fn size<D: Words + ?Sized>(self, domain: &D) -> i64 {
        match self {
            Self::Variable(index) if self.only(domain).is_none() => {
                domain.count(index.into()).clamp(2, i64::MAX as u64) as i64
            }
            _ => 1,
        }
    }

    /// Raises the lower bound, and says whether it had to.
    #[inline(always)]
    pub(super) fn raise<D: Words + ?Sized>(self, domain: &mut D, low: i64) -> Outcome<bool> {
        if low > self.low(domain) {
            self.cut(domain, Narrowing::AtLeast(low)).map(|()| true)
        } else {
            Ok(false)
        }
    }

    /// Lowers the upper bound, and says whether it had to.
    #[inline(always)]
    pub(super) fn cap<D: Words + ?Sized>(self, domain: &mut D, high: i64) -> Outcome<bool> {
        if high < self.high(domain) {
            self.cut(domain, Narrowing::AtMost(high)).map(|()| true)
        } else {
            Ok(false)
        }
    }

    #[inline(always)]
    pub(super) fn settle<D: Words + ?Sized>(self, domain: &mut D, value: i64) -> Outcome<bool> {
        if self.only(domain) == Some(value) {
            return Ok(false);
        }
        self.cut(domain, Narrowing::Exactly(value)).map(|()| true)
    }

    /// Removes a value as far as the lattice can hold that.
    #[inline(always)]
    pub(super) fn exclude<D: Words + ?Sized>(self, domain: &mut D, value: i64) -> Outcome {
        if self.contains(domain, value) { self.cut(domain, Narrowing::Without(value)) } else { Ok(()) }
    }

    /// Removes the values of `bits`, which were members when last looked at.
    #[inline(always)]
    pub(super) fn exclude_all<D: Words + ?Sized>(self, domain: &mut D, base: i64, bits: u64) -> Outcome {
        if bits == 0 { Ok(()) } else { self.cut(domain, Narrowing::WithoutAll { base, bits }) }
    }

    /// Applies a narrowing that removes some value.
    #[inline(never)]
    fn cut<D: Words + ?Sized>(self, domain: &mut D, narrowing: Narrowing) -> Outcome {
        match self {
            Self::Variable(index) => domain.narrow(index.into(), narrowing),
            Self::Constant(_) => Err(Failure),
        }
    }
}

/// Whether narrowing one of `operands` leaves the others as they are.
pub(super) fn are_independent(domain: &dyn Words, operands: impl IntoIterator<Item = Operand>) -> bool {
    let mut variables: Vec<_> = operands.into_iter().filter_map(Operand::variable).collect();
    variables.sort_unstable();
    !domain.is_relational() && variables.windows(2).all(|pair| pair[0] != pair[1])
}
