//! Bounds propagation for linear inequalities, equations and disequations.
//!
//! The rules are those of Harvey and Schimpf, *Bounds Consistency Techniques for Long Linear Constraints* (2002):
//! the slack of the sum is computed once, and only summands whose range exceeds it are narrowed.

use lattice_core::{Atom, Domain, Events, Failure, IntegerLattice, Narrowing, Outcome, Reason};
use smallvec::SmallVec;

use super::explanations::{applies, exceeds, misses};
use super::{Literal, Summand};
use crate::{Context, Cost, Propagator, Status};

/// The least and greatest value of a sum, and the widest range of a summand.
#[inline(always)]
pub(super) fn survey<D: Domain>(summands: &[Summand], domain: &D) -> (i64, i64, i64) {
    summands.iter().fold((0, 0, 0), |(least, most, widest), summand| {
        let (low, high) = summand.bounds(domain);
        (least + low, most + high, widest.max(high - low))
    })
}

fn cost_of(summands: &[Summand]) -> Cost {
    if summands.len() <= 3 { Cost::Constant } else { Cost::Linear }
}

/// `Σ summands ≤ bound`
pub(crate) struct Inequality<S> {
    pub(crate) summands: S,
    pub(crate) bound: i64,
}

impl<D: Domain, S: AsRef<[Summand]> + 'static> Propagator<D> for Inequality<S> {
    #[inline]
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let summands = self.summands.as_ref();
        context.spend(summands.len());
        let (least, most, widest) = survey(summands, domain);
        let slack = self.bound - least;
        if slack < 0 {
            return Err(Failure);
        }
        if most <= self.bound {
            return Ok(Status::Entailed);
        }
        if widest > slack {
            for summand in summands {
                let (low, high) = summand.bounds(domain);
                if high - low > slack {
                    summand.limit(domain, slack)?;
                }
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        exceeds(self.summands.as_ref().iter().copied(), self.bound, reason)
    }

    fn events(&self, position: usize) -> Events {
        self.summands.as_ref()[position].rising()
    }

    fn cost(&self) -> Cost {
        cost_of(self.summands.as_ref())
    }
}

/// `guard → Σ summands = total`
pub(crate) struct Equation<S> {
    pub(crate) summands: S,
    pub(crate) total: i64,
    pub(crate) guard: Option<Literal>,
}

/// The events of a sum's guard, which comes after its summands.
pub(super) fn guard_events(guard: Option<Literal>) -> Events {
    if guard.is_some_and(Literal::is_positive) { Events::LOWER } else { Events::UPPER }
}

impl<D: Domain, S: AsRef<[Summand]> + 'static> Propagator<D> for Equation<S> {
    #[inline]
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        /// Rounding can make bounds creep; after this many rounds the queue gets its turn.
        const ROUNDS: usize = 4;
        let summands = self.summands.as_ref();
        context.spend(summands.len());
        if let Some(guard) = self.guard {
            match guard.value(domain) {
                Some(true) => {}
                Some(false) => return Ok(Status::Entailed),
                None => return check_guard(summands, self.total, guard, domain),
            }
        }
        for _ in 0..ROUNDS {
            let (least, most, widest) = survey(summands, domain);
            let (above, below) = (self.total - least, most - self.total);
            let slack = above.min(below);
            if widest <= slack {
                return Ok(if widest == 0 { Status::Entailed } else { Status::Fixpoint });
            }
            if slack < 0 {
                return Err(Failure);
            }
            // One round projects exactly over the reals. Only rounding, a hole or a relation calls for another.
            let (mut is_exact, mut is_open) = (!D::RELATIONAL, false);
            for summand in summands {
                let (low, high) = summand.bounds(domain);
                let wanted = (low.max(high - below), high.min(low + above));
                if high - low > slack {
                    summand.confine(domain, above, below)?;
                    is_exact &= summand.bounds(domain) == wanted;
                }
                is_open |= wanted.0 != wanted.1;
            }
            if is_exact {
                return Ok(if is_open { Status::Fixpoint } else { Status::Entailed });
            }
            context.record(domain)?;
        }
        Ok(Status::Open)
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        applies(self.guard, reason) && misses(self.summands.as_ref(), self.total, self.total, reason)
    }

    fn events(&self, position: usize) -> Events {
        match self.summands.as_ref().len() {
            length if position == length => guard_events(self.guard),
            _ => Events::BOUNDS,
        }
    }

    fn cost(&self) -> Cost {
        cost_of(self.summands.as_ref())
    }
}

/// Makes an open guard false if the equation cannot hold.
#[inline]
fn check_guard<D: Domain>(
    summands: &[Summand],
    total: i64,
    guard: Literal,
    domain: &mut D,
) -> Outcome<Status> {
    let (least, most, _) = survey(summands, domain);
    if total < least || most < total {
        (!guard).assert(domain)?;
        return Ok(Status::Entailed);
    }
    Ok(if least == most { Status::Entailed } else { Status::Fixpoint })
}

/// `guard → Σ summands ≠ total`
pub(crate) struct Disequation {
    pub(crate) summands: SmallVec<[Summand; 2]>,
    pub(crate) total: i64,
    pub(crate) guard: Option<Literal>,
}

impl Disequation {
    pub(super) fn is_violated(&self, reason: &mut dyn Reason) -> bool {
        let sum = self.summands.iter().try_fold(0, |sum, summand| {
            let value = reason.fixed(summand.variable())?;
            reason.add(Atom::equal(summand.variable(), value));
            Some(sum + summand.coefficient * value)
        });
        sum == Some(self.total) && applies(self.guard, reason)
    }
}

impl<D: Domain> Propagator<D> for Disequation {
    #[inline]
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(self.summands.len());
        let required = self.guard.map_or(Some(true), |guard| guard.value(domain));
        if required == Some(false) {
            return Ok(Status::Entailed);
        }
        let (mut rest, mut open) = (self.total, None);
        for summand in &self.summands {
            let value = domain.lower(summand.variable());
            if value == domain.upper(summand.variable()) {
                rest -= summand.coefficient * value;
            } else if open.replace(summand).is_some() {
                return Ok(Status::Fixpoint);
            }
        }
        let Some(open) = open else {
            if rest == 0 {
                (!self.guard.ok_or(Failure)?).assert(domain)?;
            }
            return Ok(Status::Entailed);
        };
        let value =
            if open.coefficient.abs() == 1 { rest * open.coefficient } else { rest / open.coefficient };
        if value * open.coefficient != rest {
            return Ok(Status::Entailed);
        }
        if required == Some(true) {
            domain.narrow(open.variable(), Narrowing::Without(value))?;
        }
        Ok(if domain.contains(open.variable(), value) { Status::Fixpoint } else { Status::Entailed })
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        self.is_violated(reason)
    }

    fn events(&self, position: usize) -> Events {
        match position == self.summands.len() {
            true => guard_events(self.guard),
            false if D::Integer::PRECISION.holds_holes() => Events::FIXED,
            // The value stays until a bound reaches it.
            false => Events::BOUNDS,
        }
    }

    fn cost(&self) -> Cost {
        cost_of(&self.summands)
    }
}
