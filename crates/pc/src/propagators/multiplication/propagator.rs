//! The propagator for `a · b = c` on variables and constants of any size.

use std::marker::PhantomData;

use lattice_core::{
    Domain, Events, Expression, Failure, Hull, Integer, IntegerBinary, IntegerLattice, IntegerUnary,
    Narrowing, Outcome, Reason, Variable,
};

use super::bounds::{in_words, square_words};
use super::elements::Completeness;
use super::ranges::Ranges;
use super::{Supports, narrow_idempotent, narrow_square, narrow_unchanged};
use crate::propagators::specialised::{Function, Operand, are_refuted};
use crate::view::LatticeView;
use crate::{Context, Cost, Propagator, Status};

/// Products below this magnitude are settled within microseconds.
const QUICK: u64 = 1 << 32;

#[derive(Clone, Debug, PartialEq)]
enum Argument {
    Variable(Variable),
    Constant(Integer),
}

/// Which arguments are the same variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Aliasing {
    /// `a · b = c`
    Distinct,
    /// `x · x = z`
    Square,
    /// `x · y = x`
    Unchanged,
    /// `x · x = x`
    Idempotent,
}

/// `a · b = c`, on the lattice that the lens `L` shows.
pub(crate) struct Times<L> {
    arguments: [Argument; 3],
    aliasing: Aliasing,
    supports: Supports,
    lens: PhantomData<L>,
}

impl<L> Times<L> {
    /// The propagator, if `a`, `b` and `c` are variables or constants.
    pub(crate) fn new(terms: [&Expression; 3]) -> Option<Self> {
        let [a, b, c] = terms.map(|term| match term {
            Expression::Variable(variable) => Some(Argument::Variable(*variable)),
            Expression::Integer(value) => Some(Argument::Constant(value.clone())),
            Expression::Node(_) => None,
        });
        let (a, b, c) = (a?, b?, c?);
        let (a, b) = if b == c { (b, a) } else { (a, b) };
        let aliasing = match (a == b, a == c) {
            (false, false) => Aliasing::Distinct,
            (true, false) => Aliasing::Square,
            (false, true) => Aliasing::Unchanged,
            (true, true) => Aliasing::Idempotent,
        };
        Some(Self { arguments: [a, b, c], aliasing, supports: Supports::default(), lens: PhantomData })
    }

    pub(crate) fn variables(&self) -> Vec<Variable> {
        let variable = |argument: &Argument| match argument {
            Argument::Variable(variable) => Some(*variable),
            Argument::Constant(_) => None,
        };
        let mut variables: Vec<Variable> = self.arguments.iter().filter_map(variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The bounds of the arguments, saturated to 64 bits.
    #[inline(always)]
    fn ends<D: Domain>(&self, domain: &D) -> [(i64, i64); 3] {
        let ends = |argument: &Argument| match argument {
            Argument::Variable(variable) => (domain.lower(*variable), domain.upper(*variable)),
            Argument::Constant(value) => (value.saturate(), value.saturate()),
        };
        [ends(&self.arguments[0]), ends(&self.arguments[1]), ends(&self.arguments[2])]
    }

    /// The three steps on plain ranges in machine words. The first jump of a search for a support is the
    /// quotient of step 2, so that step needs no code of its own here.
    #[inline(always)]
    fn on_words<D: Domain>(&mut self, given: Ranges<i64>, domain: &mut D) -> Outcome<Status> {
        let mut ranges = given;
        let [a, _, c] = given.0;
        if self.aliasing == Aliasing::Square {
            let [roots, squares] = square_words(a, c).ok_or(Failure)?;
            ranges.0 = [roots, roots, squares];
        } else if !self.supports.narrow_words(&mut ranges) {
            return Err(Failure);
        }
        if ranges != given {
            for ((argument, range), given) in self.arguments.iter().zip(ranges.0).zip(given.0) {
                let Argument::Variable(variable) = *argument else { continue };
                if range.low != given.low {
                    domain.narrow(variable, Narrowing::AtLeast(range.low))?;
                }
                if range.high != given.high {
                    domain.narrow(variable, Narrowing::AtMost(range.high))?;
                }
            }
            // A bound that falls into a hole moves on, and one that the lattice cannot hold stays.
            let exact = D::Integer::PRECISION.is_convex() && !D::RELATIONAL;
            if !exact && in_words(self.ends(domain)) != Some(ranges) {
                return Ok(Status::Open);
            }
        }
        let [a, b, c] = ranges.0.map(|range| (range.low == range.high).then_some(range.low));
        let entailed = c.is_some() && (a.and(b).is_some() || a == Some(0) || b == Some(0));
        Ok(if entailed { Status::Entailed } else { Status::Fixpoint })
    }

    #[inline(never)]
    fn on_elements<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status>
    where
        L: LatticeView<D>,
    {
        let [a, b, c] = self.arguments.each_ref().map(|argument| match argument {
            Argument::Variable(variable) => L::read(domain, &context.kept, *variable).into_owned(),
            Argument::Constant(value) => L::Value::enclose(&Hull::point(value.clone())),
        });
        let (narrowed, completeness) = self.narrow([a, b, c])?;
        completeness.record(context);
        let mut taken = true;
        for (argument, element) in self.arguments.iter().zip(&narrowed) {
            if let Argument::Variable(variable) = *argument {
                L::write(domain, variable, element)?;
                taken &= *L::read(domain, &context.kept, variable) == *element;
            }
        }
        let [a, b, c] = self.arguments.each_ref().map(|argument| match argument {
            Argument::Variable(variable) => domain.project(*variable).value(),
            Argument::Constant(value) => Some(value.clone()),
        });
        let absorbed = [&a, &b].contains(&&Some(Integer::ZERO)).then_some(Integer::ZERO);
        match (absorbed.or_else(|| Some(&a? * &b?)), c) {
            (Some(product), Some(c)) if product == c => Ok(Status::Entailed),
            (Some(_), Some(_)) => Err(Failure),
            _ if taken && completeness == Completeness::Exact => Ok(Status::Fixpoint),
            _ => Ok(Status::Open),
        }
    }

    fn narrow<V: IntegerLattice>(&mut self, [a, b, c]: [V; 3]) -> Outcome<([V; 3], Completeness)> {
        Ok(match self.aliasing {
            Aliasing::Distinct => {
                let c = c.meet(&V::forward_binary(IntegerBinary::Multiply, &a, &b));
                let mut elements = [a, b, c];
                let completeness = self.supports.narrow_product(&mut elements)?;
                (elements, completeness)
            }
            Aliasing::Square => {
                let c = c.meet(&V::forward_unary(IntegerUnary::Square, &a));
                let mut elements = [a, c];
                let completeness = narrow_square(&mut elements)?;
                let [x, z] = elements;
                ([x.clone(), x, z], completeness)
            }
            Aliasing::Unchanged => {
                let mut elements = [a, b];
                narrow_unchanged(&mut elements)?;
                let [x, y] = elements;
                ([x.clone(), y, x], Completeness::Exact)
            }
            Aliasing::Idempotent => {
                let x = Some(narrow_idempotent(&a)).filter(|x| !x.is_bottom()).ok_or(Failure)?;
                ([x.clone(), x.clone(), x], Completeness::Exact)
            }
        })
    }
}

impl<D: Domain, L: LatticeView<D>> Propagator<D> for Times<L> {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        if L::Value::PRECISION.is_convex()
            && matches!(self.aliasing, Aliasing::Distinct | Aliasing::Square)
            && let Some(ranges) = in_words(self.ends(domain))
        {
            if ranges.0[2].low.unsigned_abs() | ranges.0[2].high.unsigned_abs() >= QUICK {
                context.poll_interrupt_soon();
            }
            return self.on_words(ranges, domain);
        }
        self.on_elements(domain, context)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let operand = |argument: &Argument| match argument {
            Argument::Variable(variable) => Some(Operand::Variable((*variable).into())),
            Argument::Constant(value) => value.to_i64().map(Operand::Constant),
        };
        let [Some(a), Some(b), Some(c)] = self.arguments.each_ref().map(operand) else { return false };
        let (function, operands) = match self.aliasing {
            Aliasing::Square => (Function::Unary(IntegerUnary::Square), [a, Operand::Constant(0), c]),
            _ => (Function::Binary(IntegerBinary::Multiply), [a, b, c]),
        };
        are_refuted(operands, &|spans| function.refutes(spans), reason)
    }

    fn events(&self, _: usize) -> Events {
        if L::Value::PRECISION.is_convex() { Events::BOUNDS } else { Events::ANY }
    }

    fn cost(&self) -> Cost {
        if L::Value::PRECISION.is_convex() { Cost::Constant } else { Cost::High }
    }
}
