//! Weighted sums compared with a constant, by their bounds.

use lattice_core::{Domain, Events, Failure, IntegerLattice, Narrowing, Outcome, Variable};
use smallvec::SmallVec;

use super::{Index, Literal};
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
    pub(crate) fn bounds<D: Domain>(self, domain: &D) -> (i64, i64) {
        let first = self.coefficient * domain.lower(self.variable());
        let second = self.coefficient * domain.upper(self.variable());
        (first.min(second), first.max(second))
    }

    /// The event that raises the least value of the product.
    pub(super) fn rising(self) -> Events {
        if self.coefficient > 0 { Events::LOWER } else { Events::UPPER }
    }

    /// Lets the product exceed its least value by at most `slack`, which is not negative.
    #[inline]
    pub(super) fn limit<D: Domain>(self, domain: &mut D, slack: i64) -> Outcome {
        let (variable, size) = (self.variable(), self.coefficient.abs());
        let steps = if size == 1 { slack } else { (slack as u64 / size as u64) as i64 };
        if self.coefficient > 0 {
            domain.narrow(variable, Narrowing::AtMost(domain.lower(variable) + steps))
        } else {
            domain.narrow(variable, Narrowing::AtLeast(domain.upper(variable) - steps))
        }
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
            if widest <= above.min(below) {
                return Ok(if widest == 0 { Status::Entailed } else { Status::Fixpoint });
            }
            if above < 0 || below < 0 {
                return Err(Failure);
            }
            for summand in summands {
                let (low, high) = summand.bounds(domain);
                if high - low > above {
                    summand.limit(domain, above)?;
                }
                if high - low > below {
                    // The slack counts from the old greatest value, which the line above may have lowered.
                    let slack = below - (high - summand.bounds(domain).1);
                    if slack < 0 {
                        return Err(Failure);
                    }
                    summand.negated().limit(domain, slack)?;
                }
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
