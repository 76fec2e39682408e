//! Linear inequalities with many Boolean summands, by counter propagation.
//!
//! The slack is kept up to date as literals become true, and is not recomputed at each run.

use lattice_core::{Domain, Events, Failure, Outcome, Reason};

use super::explanations::exceeds;
use super::linear::survey;
use super::{Literal, Summand};
use crate::{Context, Cost, Propagator, Reversible, Status};

/// `Σ weight·literal + Σ summands ≤ bound`
///
/// The *margin* is the slack less the largest weight or range that is still open: while it is not negative,
/// nothing can be pruned. A watch subtracts the weight of each literal that becomes true, and schedules the
/// propagator only when the margin goes below zero.
pub(crate) struct PseudoBoolean {
    /// Heaviest first.
    literals: Box<[(u32, Literal)]>,
    summands: Box<[Summand]>,
    bound: i64,
    /// The bound less the true literals is `margin + reserve`.
    margin: Reversible,
    reserve: Reversible,
    /// The literals before this position are fixed.
    first_open: Reversible,
}

impl PseudoBoolean {
    /// The literals must all be open.
    pub(crate) fn new(
        mut literals: Box<[(u32, Literal)]>,
        summands: Box<[Summand]>,
        bound: i64,
        context: &mut Context,
    ) -> Self {
        literals.sort_by_key(|(weight, _)| std::cmp::Reverse(*weight));
        let [margin, reserve, first_open] = [0, bound, 0].map(|value| context.reversible(value));
        Self { literals, summands, bound, margin, reserve, first_open }
    }

    pub(crate) fn margin(&self) -> Reversible {
        self.margin
    }
}

impl<D: Domain> Propagator<D> for PseudoBoolean {
    #[inline]
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(self.summands.len());
        let room = context.get(self.margin) + context.get(self.reserve);
        let (least, most, mut widest) = survey(&self.summands, domain);
        let slack = room - least;
        if slack < 0 {
            return Err(Failure);
        }
        if widest > slack {
            widest = 0;
            for summand in &self.summands {
                summand.limit(domain, slack)?;
                let (low, high) = summand.bounds(domain);
                widest = widest.max(high - low);
            }
        }
        let start = context.get(self.first_open) as usize;
        let mut position = start;
        while let Some(&(weight, literal)) = self.literals.get(position) {
            if literal.value(domain).is_none() {
                if i64::from(weight) <= slack {
                    widest = widest.max(weight.into());
                    break;
                }
                (!literal).assert(domain)?;
            }
            position += 1;
        }
        // In a relational domain a literal may have become true just now, and is not counted yet.
        if position == self.literals.len() && most <= room && !D::RELATIONAL {
            return Ok(Status::Entailed);
        }
        if position != start {
            context.set(self.first_open, position as i64);
        }
        context.set(self.margin, slack - widest);
        context.set(self.reserve, least + widest);
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        // w·¬b is w − w·b.
        let negated = self.literals.iter().filter(|(_, literal)| !literal.is_positive());
        let bound = self.bound - negated.map(|(weight, _)| i64::from(*weight)).sum::<i64>();
        let summand = |&(weight, literal): &(u32, Literal)| {
            let summand = Summand { coefficient: weight.into(), index: literal.index() };
            if literal.is_positive() { summand } else { summand.negated() }
        };
        exceeds(self.literals.iter().rev().map(summand).chain(self.summands.iter().copied()), bound, reason)
    }

    /// The summands come first; the literals have watches of their own.
    fn events(&self, position: usize) -> Events {
        self.summands.get(position).map_or(Events::NONE, |summand| summand.rising())
    }

    fn cost(&self) -> Cost {
        if self.summands.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }
}
