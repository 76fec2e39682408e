//! One operator between small variables, on their hulls.

use lattice_core::{Domain, Events, Failure, IntegerBinary, IntegerUnary, Outcome, Reason, Span};

use super::Operand;
use super::explanations::are_refuted;
use crate::{Context, Cost, Propagator, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Unary(IntegerUnary),
    Binary(IntegerBinary),
}

impl Function {
    /// Whether one step forward and one backward leave only bounds that have a support.
    #[inline(always)]
    fn is_idempotent(self) -> bool {
        matches!(
            self,
            Self::Unary(IntegerUnary::Absolute)
                | Self::Binary(IntegerBinary::Minimum | IntegerBinary::Maximum)
        )
    }

    /// Whether one step forward and one backward show that the equation fails throughout these ranges.
    pub(crate) fn refutes(self, [left, right, result]: [Span<i64>; 3]) -> bool {
        match self {
            Self::Unary(operator) => {
                let result = result.intersection(&operator.forward(&left));
                result.is_empty() || operator.backward(&result, &left).is_empty()
            }
            Self::Binary(operator) => {
                let result = result.intersection(&operator.forward(&left, &right));
                result.is_empty() || {
                    let (left, right) = operator.backward(&result, &left, &right);
                    left.is_empty() || right.is_empty()
                }
            }
        }
    }

    /// Whether the equation holds throughout these ranges, on which it is at its fixpoint.
    #[inline(always)]
    fn is_entailed(self, [left, right, result]: [(i64, i64); 3]) -> bool {
        result.0 == result.1
            && match self {
                Self::Binary(IntegerBinary::Minimum | IntegerBinary::Maximum) => {
                    left == result || right == result
                }
                _ => left.0 == left.1 && right.0 == right.1,
            }
    }
}

/// `result = function(left, right)`, by the operators of plain ranges. A unary function ignores `right`.
pub(crate) struct Operation {
    pub(crate) function: Function,
    pub(crate) left: Operand,
    pub(crate) right: Operand,
    pub(crate) result: Operand,
}

#[inline(always)]
fn span<D: Domain>(operand: Operand, domain: &D) -> Outcome<Span<i64>> {
    let (low, high) = operand.bounds(domain);
    Span::small(low, high).ok_or(Failure)
}

impl Operation {
    /// Inlined once for each common function, so that the choice of function is made once in a run.
    #[inline(always)]
    fn run<D: Domain>(&self, function: Function, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        const ROUNDS: usize = 4;
        let operands = [self.left, self.right, self.result];
        for _ in 0..ROUNDS {
            let before @ [left, right, result] =
                [span(self.left, domain)?, span(self.right, domain)?, span(self.result, domain)?];
            let after = match function {
                Function::Unary(operator) => {
                    let result = result.intersection(&operator.forward(&left));
                    [operator.backward(&result, &left), right, result]
                }
                Function::Binary(operator) => {
                    let result = result.intersection(&operator.forward(&left, &right));
                    let (left, right) = operator.backward(&result, &left, &right);
                    [left, right, result]
                }
            };
            for position in [2, 0, 1] {
                if after[position] != before[position] {
                    operands[position].clamp(domain, *after[position].low(), *after[position].high())?;
                }
            }
            let ends = after.map(|span| (*span.low(), *span.high()));
            let is_reached = || (0..3).all(|position| operands[position].bounds(domain) == ends[position]);
            if after == before || function.is_idempotent() && !D::RELATIONAL && is_reached() {
                return Ok(if function.is_entailed(ends) { Status::Entailed } else { Status::Fixpoint });
            }
            context.record(domain)?;
        }
        Ok(Status::Open)
    }
}

impl<D: Domain> Propagator<D> for Operation {
    #[inline(never)]
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        use IntegerBinary::{Maximum, Minimum};
        match self.function {
            Function::Binary(Minimum) => self.run(Function::Binary(Minimum), domain, context),
            Function::Binary(Maximum) => self.run(Function::Binary(Maximum), domain, context),
            Function::Unary(IntegerUnary::Absolute) => {
                self.run(Function::Unary(IntegerUnary::Absolute), domain, context)
            }
            other => self.run(other, domain, context),
        }
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        are_refuted([self.left, self.right, self.result], &|spans| self.function.refutes(spans), reason)
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }
}
