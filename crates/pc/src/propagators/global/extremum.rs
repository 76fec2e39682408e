//! The greatest or the least of some terms.

use lattice_core::{Domain, Events, Failure, Hull, IntegerLattice, Lattice, Outcome, Reason};

use super::argument::are_independent;
use super::explanations::orders;
use crate::propagators::specialised::{Operand, Supports, Tournament};
use crate::words::Words;
use crate::{Context, Propagator, Reversible, Status};

/// It is written for the maximum. The minimum, with `LEAST`, sees every value negated.
pub(crate) struct Extremum<const LEAST: bool> {
    terms: Box<[Operand]>,
    result: Operand,
    holes: bool,
    independent: bool,
}

impl<const LEAST: bool> Extremum<LEAST> {
    pub(crate) fn new(domain: &dyn Words, terms: &[Operand], result: Operand, holes: bool) -> Self {
        let independent = are_independent(domain, terms.iter().copied().chain([result]));
        Self { terms: terms.into(), result, holes, independent }
    }

    #[inline(always)]
    fn facing((low, high): (i64, i64)) -> (i64, i64) {
        if LEAST { (-high, -low) } else { (low, high) }
    }

    /// Narrows to a range, and says whether a hole took a bound further.
    #[inline(always)]
    fn confine<D: Domain>(operand: Operand, range: (i64, i64), domain: &mut D) -> Outcome<bool> {
        let (low, high) = Self::facing(range);
        Ok((operand.raise(domain, low)? && operand.low(domain) > low)
            | (operand.cap(domain, high)? && operand.high(domain) < high))
    }

    /// The result is the value of some term. A term that goes beyond what all the others share with the result
    /// is the result.
    fn carry_holes<D: Domain>(&self, domain: &mut D) -> Outcome {
        let element = |operand: Operand| match operand.variable() {
            Some(variable) => domain.project(variable).into_owned(),
            None => D::Integer::enclose(&Hull::point(operand.low(domain))),
        };
        let result = element(self.result);
        let (mut all, mut best, mut second) = (D::Integer::bottom(), None, i64::MIN + 1);
        for term in &self.terms {
            let shared = element(*term).meet(&result);
            if !shared.is_bottom() {
                let top = Self::facing((shared.lower(), shared.upper())).1;
                let reach = best.map_or(second, |(reach, _)| reach);
                second = second.max(top.min(reach));
                best = if top > reach { Some((top, *term)) } else { best };
                all = all.join(&shared);
            }
        }
        let (_, best) = best.ok_or(Failure)?;
        let (low, high) = Self::facing((i64::MIN + 1, second));
        let allowed = D::Integer::enclose(&Hull::new(low, high)).meet(&element(best)).join(&all);
        self.result.variable().map_or(Ok(()), |result| domain.embed(result, &all))?;
        best.variable().map_or(Ok(()), |best| domain.embed(best, &allowed))
    }
}

impl<D: Domain, const LEAST: bool> Propagator<D> for Extremum<LEAST> {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        orders::is_no_extremum(&self.terms, self.result, LEAST, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(self.terms.len());
        let (mut low, mut high, mut second, mut best) = (-i64::MAX, -i64::MAX, -i64::MAX, self.result);
        for term in &self.terms {
            let (from, to) = Self::facing(term.bounds(domain));
            (low, second) = (low.max(from), second.max(to.min(high)));
            if to > high {
                (high, best) = (to, *term);
            }
        }
        let mut again = Self::confine(self.result, (low, high), domain)?;
        let (floor, ceiling) = Self::facing(self.result.bounds(domain));
        if ceiling < high {
            for term in &self.terms {
                again |= Self::confine(*term, (-i64::MAX, ceiling), domain)?;
            }
        }
        if low == ceiling {
            return Ok(Status::Entailed);
        }
        if second < floor {
            again |= Self::confine(best, (floor, ceiling), domain)?;
        }
        if self.holes {
            self.carry_holes(domain)?;
        }
        Ok(if again || self.holes || !self.independent { Status::Open } else { Status::Fixpoint })
    }

    fn events(&self, _: usize) -> Events {
        if self.holes { Events::ANY } else { Events::BOUNDS }
    }
}

/// The same rules for many terms, at a cost that follows what changed.
pub(crate) struct LongExtremum<const LEAST: bool> {
    /// Its variables come before its constants, so that a position is also a place among the terms.
    whole: Extremum<LEAST>,
    /// The greatest lower bound of a term, and the upper bounds of all.
    low: Reversible,
    highs: Tournament,
    supports: Supports,
}

impl<const LEAST: bool> LongExtremum<LEAST> {
    pub(crate) fn new<D: Words + ?Sized>(
        mut whole: Extremum<LEAST>,
        domain: &D,
        context: &mut Context,
    ) -> Self {
        whole.terms.sort_by_key(|term| term.variable().is_none());
        let (low, highs) = (context.reversible(-i64::MAX), Tournament::new(whole.terms.len(), context));
        Self { supports: Supports::new(whole.result, whole.terms.len(), domain), whole, low, highs }
    }

    /// Whether [`Extremum::carry_holes`] is sure to find nothing, given the bounds of the result.
    fn has_nothing_to_carry<D: Domain>(
        &mut self,
        (floor, ceiling): (i64, i64),
        domain: &D,
        context: &mut Context,
    ) -> bool {
        let Extremum { ref terms, result, .. } = self.whole;
        let reaching = |start| self.highs.next_above(start, ceiling - 1, context);
        // No term takes on a hole of the result if that has none, or if two terms reach its top.
        (result.size(domain) > ceiling - floor || reaching(0).and_then(|first| reaching(first + 1)).is_some())
            && self.supports.cover_values(result, |place| Some((place, *terms.get(place)?)), domain, context)
    }
}

impl<D: Domain, const LEAST: bool> Propagator<D> for LongExtremum<LEAST> {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        orders::is_no_extremum(&self.whole.terms, self.whole.result, LEAST, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let Extremum { ref terms, result, holes, .. } = self.whole;
        let low = context.get(self.low);
        Extremum::<LEAST>::confine(result, (low, self.highs.greatest(context)), domain)?;
        let (floor, ceiling) = Extremum::<LEAST>::facing(result.bounds(domain));
        let mut start = 0;
        while let Some(place) = self.highs.next_above(start, ceiling, context) {
            Extremum::<LEAST>::confine(terms[place], (-i64::MAX, ceiling), domain)?;
            context.spend(1);
            start = place + 1;
        }
        if low == ceiling {
            return Ok(Status::Entailed);
        }
        let reaching = |start| self.highs.next_above(start, floor - 1, context);
        if let Some(only) = reaching(0).filter(|first| reaching(first + 1).is_none()) {
            Extremum::<LEAST>::confine(terms[only], (floor, ceiling), domain)?;
        }
        if holes && !self.has_nothing_to_carry((floor, ceiling), domain, context) {
            context.spend(self.whole.terms.len());
            self.whole.carry_holes(domain)?;
        }
        Ok(Status::Open)
    }

    fn events(&self, position: usize) -> Events {
        Propagator::<D>::events(&self.whole, position)
    }

    fn start(&mut self, domain: &D, context: &mut Context) {
        for place in 0..self.whole.terms.len() {
            self.notify(place, domain, context);
        }
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        if let Some(term) = self.whole.terms.get(position) {
            let (low, high) = Extremum::<LEAST>::facing(term.bounds(domain));
            if low > context.get(self.low) {
                context.set(self.low, low);
            }
            self.highs.set(position, high, context);
        }
        true
    }
}
