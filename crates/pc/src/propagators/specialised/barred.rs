//! Values that a variable must not take, on a lattice that has no holes to hold them.

use lattice_core::{Domain, Narrowing, Outcome, Variable};

use crate::{Context, Reversible};

/// The forbidden values between the bounds of a variable that has at most 64. A value is the bit of its remainder.
///
/// A bound that moves then reads one word, and not every variable that this one differs from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BarredValues(Reversible);

impl BarredValues {
    /// The bounds of the variable are less than this far apart.
    pub(crate) const SPAN: i64 = 64;

    pub(crate) fn new(context: &mut Context) -> Self {
        Self(context.reversible(0))
    }

    /// Forbids a value.
    #[inline(always)]
    pub(crate) fn bar<D: Domain>(
        self,
        variable: Variable,
        value: i64,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let (low, high) = (domain.lower(variable), domain.upper(variable));
        if value < low || high < value {
            return Ok(());
        }
        if value == low || value == high {
            return domain.narrow(variable, Narrowing::Without(value));
        }
        context.set(self.0, context.get(self.0) | 1 << value.rem_euclid(Self::SPAN));
        Ok(())
    }

    /// Moves the bounds, which were `low` and `high` a moment ago, off the forbidden values.
    #[inline(always)]
    pub(crate) fn skip<D: Domain>(
        self,
        variable: Variable,
        low: i64,
        high: i64,
        domain: &mut D,
        context: &Context,
    ) -> Outcome {
        // A value that has fallen below `low` comes round above `high`, where it does no harm.
        let bits = (context.get(self.0) as u64).rotate_right(low.rem_euclid(Self::SPAN) as u32);
        if (bits | bits >> (high - low)) & 1 == 0 {
            return Ok(());
        }
        domain.narrow(variable, Narrowing::WithoutAll { base: low, bits })
    }
}
