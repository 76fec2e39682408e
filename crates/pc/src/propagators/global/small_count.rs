//! How often one value occurs among a few terms, between constant limits.
//!
//! Rostering models have hundreds of these, so the whole state of one fits in a single reversible cell.

use lattice_core::{Domain, Outcome, Reason, Variable};

use super::bits::ones;
use super::explanations::counts;
use crate::propagators::specialised::{Index, Operand};
use crate::{Context, Reversible};

/// On a lattice with holes it prunes as a [`OccurrenceCounters`](super::OccurrenceCounters) does.
pub(crate) struct SmallCount {
    terms: Box<[Index]>,
    value: i64,
    limits: [u8; 2],
    /// A bit for each undecided term, which its watch looks at first. Above them, how many more terms may take
    /// the value and how many more may lose it.
    state: Reversible,
}

const TAKERS: u32 = SmallCount::MOST_TERMS as u32;
const LOSERS: u32 = TAKERS + 6;
const UNDECIDED: u64 = (1 << TAKERS) - 1;

impl SmallCount {
    pub(crate) const MOST_TERMS: usize = 52;

    /// `least` is below the number of terms, and `most` is from one to that number and no less than `least`.
    pub(crate) fn new(terms: Box<[Index]>, value: i64, least: u64, most: u64, context: &mut Context) -> Self {
        let count = terms.len() as u64;
        let state = ((1 << count) - 1) | most << TAKERS | (count - least) << LOSERS;
        Self { terms, value, limits: [least as u8, most as u8], state: context.reversible(state as i64) }
    }

    pub(crate) fn state(&self) -> Reversible {
        self.state
    }

    /// The term at `position` is undecided.
    #[inline(always)]
    pub(super) fn propagate<D: Domain>(
        &self,
        position: usize,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let term = Operand::Variable(self.terms[position]);
        let takes = term.contains(domain, self.value);
        if takes && term.only(domain).is_none() {
            return Ok(());
        }
        let state =
            context.get(self.state) as u64 - (1 << position) - (1 << if takes { TAKERS } else { LOSERS });
        let (takers, losers) = (state >> TAKERS & 63, state >> LOSERS);
        if takers == 0 || losers == 0 {
            context.set(self.state, 0);
            return self.decide(state & UNDECIDED, losers == 0, domain);
        }
        let is_entailed = u64::from((state & UNDECIDED).count_ones()) <= takers.min(losers);
        context.set(self.state, if is_entailed { 0 } else { state as i64 });
        Ok(())
    }

    /// Makes all the undecided terms take the value, or none of them.
    #[inline(never)]
    fn decide<D: Domain>(&self, undecided: u64, all: bool, domain: &mut D) -> Outcome {
        ones(0, undecided).map(|at| Operand::Variable(self.terms[at])).try_for_each(|term| match all {
            true => term.settle(domain, self.value).map(drop),
            false => term.exclude(domain, self.value),
        })
    }

    pub(super) fn explain(&self, reason: &mut dyn Reason) -> bool {
        let limits = self.limits.map(|limit| Operand::Constant(limit.into()));
        counts::explain(self.terms.iter().copied().map(Operand::Variable), self.value, limits, reason)
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms.iter().copied().map(Variable::from)
    }
}
