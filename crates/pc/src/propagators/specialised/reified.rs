//! Reified unary constraints on one integer variable, such as `b ↔ x ≤ 5` and `c ↔ x = 3`.
//!
//! Models have thousands of these. They are grouped by variable, so that a change costs only the literals that it
//! decides.

use lattice_core::{Atom, Outcome, Reason, Variable};

use super::{Literal, members};
use crate::words::Words;
use crate::{Context, Reversible};

/// Blames a literal for being false, if it is. Where something is assumed, only that can have made it so.
#[inline]
fn is_blamed(literal: Literal, reason: &mut dyn Reason) -> bool {
    reason.assumption().is_none_or(|atom| atom.variable() == literal.variable())
        && reason.add_if_true((!literal).atom())
}

/// Literals that become true as a bound passes their thresholds.
pub(crate) struct BoundLiterals {
    /// In increasing order. For the upper bound, thresholds and bound are negated.
    thresholds: Box<[(i64, Literal)]>,
    upper: bool,
    passed: Reversible,
}

impl BoundLiterals {
    /// The thresholds with their literals, and whether they are those of the upper bound.
    pub(crate) fn entries(&self) -> (&[(i64, Literal)], bool) {
        (&self.thresholds, self.upper)
    }

    pub(crate) fn new(thresholds: Box<[(i64, Literal)]>, upper: bool, context: &mut Context) -> Self {
        Self { thresholds, upper, passed: context.reversible(0) }
    }

    #[inline]
    pub(crate) fn update<D: Words + ?Sized>(
        &self,
        low: i64,
        high: i64,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let bound = if self.upper { -high } else { low };
        let start = context.get(self.passed) as usize;
        let mut next = start;
        while let Some((_, literal)) = self.thresholds.get(next).filter(|(threshold, _)| *threshold <= bound)
        {
            literal.assert(domain)?;
            next += 1;
        }
        if next != start {
            context.set(self.passed, next as i64);
        }
        Ok(())
    }

    /// Blames a bound that has passed the threshold of a false literal.
    pub(crate) fn explain(&self, variable: Variable, reason: &mut dyn Reason) -> bool {
        let bound = if self.upper { -reason.upper(variable) } else { reason.lower(variable) };
        let passed =
            &self.thresholds[..self.thresholds.partition_point(|(threshold, _)| *threshold <= bound)];
        let Some((threshold, _)) = passed.iter().rev().find(|(_, literal)| is_blamed(*literal, reason))
        else {
            return false;
        };
        reason.add(if self.upper {
            Atom::at_most(variable, -threshold)
        } else {
            Atom::at_least(variable, *threshold)
        });
        true
    }

    pub(crate) fn literals(&self) -> impl Iterator<Item = Literal> {
        self.thresholds.iter().map(|(_, literal)| *literal)
    }

    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.thresholds)
    }
}

/// Literals that become true as values within one window are removed. A value has one literal in a group.
pub(crate) struct RemovalLiterals {
    base: i64,
    literals: Box<[Literal]>,
    /// The bits of the values that have a literal.
    values: u64,
    /// Those of them that are not known to be gone.
    present: Reversible,
}

impl RemovalLiterals {
    /// Each value of the window with its literal. One that has none comes with that of another.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (i64, Literal)> {
        (self.base..).zip(self.literals.iter().copied())
    }

    /// `values` is not empty, increases strictly, and spans at most 64.
    pub(crate) fn new(values: &[(i64, Literal)], context: &mut Context) -> Self {
        let (base, filler) = values[0];
        let mut literals = vec![filler; (values[values.len() - 1].0 - base + 1) as usize];
        let mut present = 0_u64;
        for (value, literal) in values {
            literals[(value - base) as usize] = *literal;
            present |= 1 << (value - base);
        }
        Self { base, literals: literals.into(), values: present, present: context.reversible(present as i64) }
    }

    #[inline]
    pub(crate) fn update<D: Words + ?Sized>(
        &self,
        variable: Variable,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let present = context.get(self.present) as u64;
        let mut gone = present & !domain.window(variable, self.base);
        if gone != 0 {
            context.set(self.present, (present ^ gone) as i64);
        }
        while gone != 0 {
            self.literals[gone.trailing_zeros() as usize].assert(domain)?;
            gone &= gone - 1;
        }
        Ok(())
    }

    /// Blames the loss of a value whose literal is false.
    pub(crate) fn explain(&self, variable: Variable, reason: &mut dyn Reason) -> bool {
        let assumed = reason.assumption().map(Atom::variable);
        members(self.base, self.values).any(|value| {
            let literal = self.literals[(value - self.base) as usize];
            assumed.is_none_or(|assumed| assumed == literal.variable())
                && !reason.contains(variable, value)
                && is_blamed(literal, reason)
                && reason.add_if_true(Atom::not_equal(variable, value))
        })
    }

    pub(crate) fn literals(&self) -> impl Iterator<Item = Literal> {
        self.literals.iter().copied()
    }

    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.literals)
    }
}

/// Literals that become true when the variable is fixed to their value, sorted by value.
pub(crate) struct ValueLiterals(pub(crate) Box<[(i64, Literal)]>);

impl ValueLiterals {
    #[inline]
    pub(crate) fn update<D: Words + ?Sized>(&self, value: i64, domain: &mut D) -> Outcome {
        let rest = &self.0[self.0.partition_point(|(key, _)| *key < value)..];
        rest.iter().take_while(|(key, _)| *key == value).try_for_each(|(_, literal)| literal.assert(domain))
    }

    /// Blames a literal of the variable's value for being false.
    pub(crate) fn explain(&self, variable: Variable, reason: &mut dyn Reason) -> bool {
        let Some(value) = reason.fixed(variable) else { return false };
        let rest = &self.0[self.0.partition_point(|(key, _)| *key < value)..];
        rest.iter().take_while(|(key, _)| *key == value).any(|(_, literal)| is_blamed(*literal, reason))
    }

    pub(crate) fn literals(&self) -> impl Iterator<Item = Literal> {
        self.0.iter().map(|(_, literal)| *literal)
    }

    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.0)
    }
}
