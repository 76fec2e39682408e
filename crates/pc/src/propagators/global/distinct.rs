//! Value consistency for all-different: when a term is fixed, its value is removed from the others.

use lattice_core::{Atom, Domain, IntegerLattice, Narrowing, Outcome, Reason, Variable};

use crate::propagators::specialised::{Index, Operand};
use crate::{Context, Reversible};

/// A variable plus a constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OffsetVariable {
    pub(crate) index: Index,
    pub(crate) offset: i64,
}

impl OffsetVariable {
    #[inline(always)]
    pub(crate) fn variable(self) -> Variable {
        self.index.into()
    }

    #[inline(always)]
    pub(super) fn operand(self) -> Operand {
        Operand::Variable(self.index)
    }

    #[inline(always)]
    pub(super) fn bounds<D: Domain>(self, domain: &D) -> (i64, i64) {
        (domain.lower(self.variable()) + self.offset, domain.upper(self.variable()) + self.offset)
    }
}

/// Reacts to a term being fixed. One run takes a step for each term that is still open.
pub(crate) struct ValueAllDifferent {
    /// Each term with the position that its watch names. The open ones come first.
    terms: Box<[(Index, u32, i64)]>,
    /// Where each position stands in `terms`.
    places: Box<[u32]>,
    open: Reversible,
    /// The values that any number of terms may take, in increasing order.
    exempt: Box<[i64]>,
}

impl ValueAllDifferent {
    pub(crate) fn new(terms: &[OffsetVariable], exempt: &[i64], context: &mut Context) -> Self {
        Self {
            terms: terms
                .iter()
                .zip(0..)
                .map(|(term, position)| (term.index, position, term.offset))
                .collect(),
            places: (0..terms.len() as u32).collect(),
            open: context.reversible(terms.len() as i64),
            exempt: exempt.into(),
        }
    }

    #[inline(always)]
    fn is_exempt(&self, value: i64) -> bool {
        #[inline(never)]
        fn has(values: &[i64], value: i64) -> bool {
            values.binary_search(&value).is_ok()
        }
        !self.exempt.is_empty() && has(&self.exempt, value)
    }

    #[inline(always)]
    pub(super) fn propagate<D: Domain>(
        &mut self,
        position: usize,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let (place, open) = (self.places[position] as usize, context.get(self.open) as usize);
        if place >= open {
            return Ok(());
        }
        let (last, (index, _, offset)) = (open - 1, self.terms[place]);
        self.places[self.terms[last].1 as usize] = place as u32;
        self.places[position] = last as u32;
        self.terms.swap(place, last);
        context.set(self.open, last as i64);
        context.spend(open);
        let value = domain.lower(index.into()) + offset;
        if self.is_exempt(value) {
            return Ok(());
        }
        for &(other, _, offset) in &self.terms[..last] {
            domain.narrow(other.into(), Narrowing::Without(value - offset))?;
        }
        // Without holes, this term may have kept the value of one that was fixed earlier.
        if !D::Integer::PRECISION.holds_holes() {
            for &(other, _, offset) in &self.terms[open..] {
                Operand::Variable(other).exclude(domain, value - offset)?;
            }
        }
        Ok(())
    }

    /// Blames the term at `position` and another for having one value.
    pub(super) fn explain(&self, position: usize, reason: &mut dyn Reason) -> bool {
        let (index, _, offset) = self.terms[self.places[position] as usize];
        let Some(value) = reason.fixed(index.into()).filter(|value| !self.is_exempt(value + offset)) else {
            return false;
        };
        let assumed = reason.assumption().map(|atom| Index::from(atom.variable()));
        reason.add(Atom::equal(index.into(), value));
        self.terms.iter().any(|&(other, place, shift)| {
            place as usize != position
                && assumed.is_none_or(|assumed| assumed == other)
                && reason.add_if_true(Atom::equal(other.into(), value + offset - shift))
        })
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms.iter().map(|(index, ..)| Variable::from(*index))
    }
}
