//! Lexicographic order: one word does not come after another.
//!
//! It follows Frisch, Hnich, Kiziltan, Miguel and Walsh, *Global Constraints for Lexicographic Orderings* (2002).

use lattice_core::{Domain, Events, Failure, Outcome, Reason};

use super::explanations::orders;
use crate::propagators::specialised::Operand;
use crate::{Context, Cost, Propagator, Reversible, Status};

/// Only the first pair of letters that is not fixed and equal can be narrowed.
pub(crate) struct Lexicographic {
    pairs: Box<[(Operand, Operand)]>,
    /// Whether the words may be equal on all the pairs.
    may_tie: bool,
    /// The pairs before this one are fixed and equal.
    front: Reversible,
}

impl Lexicographic {
    pub(crate) fn new(pairs: Box<[(Operand, Operand)]>, may_tie: bool, context: &mut Context) -> Self {
        Self { pairs, may_tie, front: context.reversible(0) }
    }
}

impl<D: Domain> Propagator<D> for Lexicographic {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(self.pairs.len() / 8);
        let start = context.get(self.front) as usize;
        for (front, (left, right)) in self.pairs.iter().enumerate().skip(start) {
            if left.only(domain).is_some_and(|value| right.only(domain) == Some(value)) {
                continue;
            }
            if front != start {
                context.set(self.front, front as i64);
            }
            let gaps =
                self.pairs[front + 1..].iter().map(|(left, right)| right.high(domain) - left.low(domain));
            let rest_can_hold = gaps.into_iter().find(|gap| *gap != 0).map_or(self.may_tie, |gap| gap > 0);
            let gap = i64::from(!rest_can_hold);
            left.cap(domain, right.high(domain) - gap)?;
            right.raise(domain, left.low(domain) + gap)?;
            return Ok(if left.high(domain) < right.low(domain) { Status::Entailed } else { Status::Open });
        }
        if self.may_tie { Ok(Status::Entailed) } else { Err(Failure) }
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        orders::comes_after(&self.pairs, self.may_tie, reason)
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
