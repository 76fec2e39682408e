//! The element constraint on a long array, at a cost that follows what changed.
//!
//! While the result stays as it is, only an entry that changed can lose its place in the index, and the result keeps
//! its values as long as each has a [support](Supports). Otherwise the propagator of the whole array runs.

use lattice_core::{Domain, Failure, IntegerLattice, Lattice, Narrowing, Outcome, Reason, Variable, View};

use super::element::Array;
use super::literal::Operand;
use super::long::{LONG, Supports};
use super::position::Position;
use crate::words::Words;
use crate::{Context, Propagator, Reversible, Status};

/// `result = array[index + offset]`, where neither the index nor the result is an entry.
pub(crate) struct LongElement<A> {
    whole: A,
    index: Variable,
    offset: i64,
    result: Operand,
    /// Whether entries and result are compared by their values, and not by their bounds.
    holes: bool,
    /// The places of the entries that are variables, in the order in which they are watched.
    watched: Box<[u32]>,
    /// A queue of the places that must leave the index. Its ends are reversible, so backtracking restores it.
    lost: Vec<u32>,
    ends: [Reversible; 2],
    /// The [`size`](Self::size) of the result that every entry has been compared with.
    compared: [Reversible; 3],
    supports: Supports,
}

impl<A: Array> LongElement<A> {
    /// Gives `whole` back if it is better off by itself.
    pub(crate) fn new<D: Words + ?Sized>(whole: A, domain: &D, context: &mut Context) -> Result<Self, A> {
        let (Position::Single { index, offset }, result, view) = whole.parts() else { return Err(whole) };
        let (low, high) = (domain.lower(index) + offset, domain.upper(index) + offset);
        let precision = domain.precision();
        if high - low < LONG as i64 || !(precision.holds_holes() || precision.is_convex()) {
            return Err(whole);
        }
        let is_variable = |place: &u32| whole.entry(*place as usize).variable().is_some();
        let watched: Box<[u32]> = (low as u32..=high as u32).filter(is_variable).collect();
        let holes = precision.holds_holes() && view == View::Lattice;
        // A constant supports one value, and checking a support costs as much as scanning a word of entries.
        let values = result.variable().filter(|_| holes).map_or(1, |result| domain.count(result));
        if watched.is_empty() && values > (high - low) as u64 / 64 {
            return Err(whole);
        }
        let supports =
            Supports::new(if holes { result } else { Operand::Constant(0) }, high as usize, domain);
        let ends = [0; 2].map(|value| context.reversible(value));
        let compared = [0; 3].map(|value| context.reversible(value));
        Ok(Self { whole, index, offset, result, holes, watched, lost: Vec::new(), ends, compared, supports })
    }

    /// The variables to add it with.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        let entries = self.watched.iter().filter_map(|place| self.whole.entry(*place as usize).variable());
        entries.chain([self.index]).chain(self.result.variable()).collect()
    }

    /// Numbers that change whenever what is read of the result does. The last is never zero.
    fn size<D: Domain>(&self, domain: &D) -> [i64; 3] {
        let count = self.result.variable().filter(|_| self.holes).map_or(1, |result| domain.count(result));
        [self.result.low(domain), self.result.high(domain), count as i64]
    }

    fn can_be_result<D: Domain>(&self, place: usize, domain: &D) -> bool {
        match (self.whole.entry(place), self.result) {
            (Operand::Variable(entry), Operand::Variable(result)) if self.holes => {
                domain.project(entry.into()).overlaps(&domain.project(result.into()))
            }
            (Operand::Constant(value), other) | (other, Operand::Constant(value)) if self.holes => {
                other.contains(domain, value)
            }
            (entry, result) => {
                entry.low(domain) <= result.high(domain) && result.low(domain) <= entry.high(domain)
            }
        }
    }

    /// Takes the `lost` places out of the index, and says whether that is all there is to do.
    fn follow<D: Domain>(
        &mut self,
        lost: std::ops::Range<usize>,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome<bool> {
        let Self { index, offset, .. } = *self;
        for place in &self.lost[lost] {
            domain.narrow(index, Narrowing::Without(i64::from(*place) - offset))?;
        }
        // Without holes a lost place stays in the index until a bound comes to it.
        if !D::Integer::PRECISION.holds_holes() {
            let values = domain.lower(index)..=domain.upper(index);
            let fits = |value: &i64| self.can_be_result((value + offset) as usize, domain);
            let (low, high) = values.clone().find(fits).zip(values.rev().find(fits)).ok_or(Failure)?;
            Operand::Variable(index.into()).clamp(domain, low, high)?;
        }
        let next = |place: usize| {
            let place = (domain.next_member(index, place as i64 - offset)? + offset) as usize;
            Some((place, self.whole.entry(place)))
        };
        Ok(domain.upper(index) - domain.lower(index) >= 64
            && match self.holes {
                true => self.supports.cover_values(self.result, next, domain, context),
                false => self.supports.cover_bounds(self.result, next, domain, context),
            })
    }
}

impl<D: Domain, A: Array + Propagator<D>> Propagator<D> for LongElement<A> {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let [front, back] = self.ends.map(|end| context.get(end));
        context.set(self.ends[0], back);
        let before = self.size(domain);
        if before == self.compared.map(|cell| context.get(cell))
            && self.follow(front as usize..back as usize, domain, context)?
        {
            return Ok(Status::Fixpoint);
        }
        let status = self.whole.propagate(domain, context)?;
        let size = if status == Status::Fixpoint && !D::RELATIONAL { self.size(domain) } else { before };
        self.compared.into_iter().zip(size).for_each(|(cell, value)| context.set(cell, value));
        Ok(status)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        self.whole.explain(reason)
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        let Some(&place) = self.watched.get(position) else { return true };
        let is_selectable = domain.contains(self.index, i64::from(place) - self.offset);
        if is_selectable && !self.can_be_result(place as usize, domain) {
            self.lost.truncate(context.get(self.ends[1]) as usize);
            self.lost.push(place);
            context.set(self.ends[1], self.lost.len() as i64);
        }
        is_selectable
    }
}
