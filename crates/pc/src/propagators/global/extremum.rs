//! The greatest or the least of some terms.

use lattice_core::{Domain, Events, Failure, Hull, IntegerLattice, Lattice, Outcome};

use super::argument::are_independent;
use crate::propagators::specialised::Operand;
use crate::{Context, Propagator, Status};

/// It is written for the maximum. The minimum, with `LEAST`, sees every value negated.
pub(crate) struct Extremum<const LEAST: bool> {
    terms: Box<[Operand]>,
    result: Operand,
    holes: bool,
    independent: bool,
}

impl<const LEAST: bool> Extremum<LEAST> {
    pub(crate) fn new<D: Domain>(terms: &[Operand], result: Operand, holes: bool) -> Self {
        let independent = are_independent::<D>(terms.iter().copied().chain([result]));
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
