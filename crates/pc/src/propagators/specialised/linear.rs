//! Bounds propagation for linear inequalities, equations and disequations.
//!
//! The rules are those of Harvey and Schimpf, *Bounds Consistency Techniques for Long Linear Constraints* (2002):
//! the slack of the sum is computed once, and only summands whose range exceeds it are narrowed.

use lattice_core::{Domain, Events, Failure, IntegerLattice, Narrowing, Outcome, Variable};
use smallvec::SmallVec;

use super::{Index, Literal};
use crate::words::Words;
use crate::{Context, Cost, Propagator, Status};

/// A variable times a coefficient that is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Summand {
    pub(crate) coefficient: i64,
    pub(crate) index: Index,
}

impl Summand {
    #[inline(always)]
    pub(crate) fn variable(self) -> Variable {
        self.index.into()
    }

    #[inline(always)]
    pub(crate) fn negated(self) -> Self {
        Self { coefficient: -self.coefficient, ..self }
    }

    /// The least and the greatest value of the product.
    #[inline(always)]
    pub(crate) fn bounds<D: Words + ?Sized>(self, domain: &D) -> (i64, i64) {
        let first = self.coefficient * domain.lower(self.variable());
        let second = self.coefficient * domain.upper(self.variable());
        (first.min(second), first.max(second))
    }

    /// The event that raises the least value of the product.
    pub(super) fn rising(self) -> Events {
        if self.coefficient > 0 { Events::LOWER } else { Events::UPPER }
    }

    /// How far the variable moves while the product moves by at most `slack`, which is not negative.
    #[inline(always)]
    fn steps(self, slack: i64) -> i64 {
        let size = self.coefficient.unsigned_abs();
        // Written as a range, so that the test is not folded into the slow division.
        if size <= 1 { slack } else { (slack as u64 / size) as i64 }
    }

    /// Lets the product exceed its least value by at most `slack`, which is not negative.
    #[inline]
    pub(super) fn limit<D: Domain>(self, domain: &mut D, slack: i64) -> Outcome {
        let (variable, steps) = (self.variable(), self.steps(slack));
        if self.coefficient > 0 {
            domain.narrow(variable, Narrowing::AtMost(domain.lower(variable) + steps))
        } else {
            domain.narrow(variable, Narrowing::AtLeast(domain.upper(variable) - steps))
        }
    }

    /// Keeps the product within `above` of its least value and within `below` of its greatest.
    #[inline(always)]
    pub(super) fn confine<D: Domain>(self, domain: &mut D, above: i64, below: i64) -> Outcome {
        let variable = self.variable();
        let (up, down) = if self.coefficient > 0 { (above, below) } else { (below, above) };
        let (low, high) =
            (domain.upper(variable) - self.steps(down), domain.lower(variable) + self.steps(up));
        if low == high {
            return domain.narrow(variable, Narrowing::Exactly(low));
        }
        domain.narrow(variable, Narrowing::AtLeast(low))?;
        domain.narrow(variable, Narrowing::AtMost(high))
    }
}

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
        }
        Ok(Status::Open)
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
