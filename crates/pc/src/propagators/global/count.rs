//! How often a value that is itself a variable occurs among some terms.

use lattice_core::{Domain, Failure, Outcome, Reason};

use super::bits::ones;
use super::explanations::counts;
use crate::propagators::specialised::Operand;
use crate::{Context, Propagator, Status};

pub(crate) struct Count {
    pub(crate) terms: Box<[Operand]>,
    pub(crate) value: Operand,
    pub(crate) least: Operand,
    pub(crate) most: Operand,
}

/// Beyond this span of the value, only overlaps of bounds are counted.
const WIDEST: i64 = 1 << 10;

impl Count {
    fn of_fixed<D: Domain>(&self, value: i64, domain: &mut D) -> Outcome<Status> {
        let (mut sure, mut possible) = (0, 0);
        for term in self.terms.iter().filter(|term| term.contains(domain, value)) {
            sure += i64::from(term.only(domain).is_some());
            possible += 1;
        }
        self.most.raise(domain, sure)?;
        self.least.cap(domain, possible)?;
        if self.least.high(domain) <= sure && possible <= self.most.low(domain) {
            return Ok(Status::Entailed);
        }
        let (all, none) = (self.least.low(domain) == possible, self.most.high(domain) == sure);
        for term in self.terms.iter().filter(|_| all || none) {
            match term.only(domain) {
                None if all && term.contains(domain, value) => drop(term.settle(domain, value)?),
                None if none => term.exclude(domain, value)?,
                _ => {}
            }
        }
        Ok(Status::Open)
    }

    /// Removes the values that would occur too often or too seldom. Returns the range of counts of the others.
    fn sift<D: Domain>(&self, domain: &mut D) -> Outcome<(i64, i64)> {
        let (low, high) = self.value.bounds(domain);
        let (least, most) = (self.least.low(domain), self.most.high(domain));
        let mut range = None;
        for base in (low..=high).step_by(64) {
            let (candidates, mut counts) = (self.value.window(domain, base), [(0, 0); 64]);
            for term in &self.terms {
                let is_sure = i64::from(term.only(domain).is_some());
                for bit in ones(0, term.window(domain, base) & candidates) {
                    counts[bit] = (counts[bit].0 + is_sure, counts[bit].1 + 1);
                }
            }
            let mut lost = 0;
            for bit in ones(0, candidates) {
                let (sure, possible) = counts[bit];
                if sure > most || possible < least {
                    lost |= 1 << bit;
                } else {
                    let (fewest, greatest) = range.unwrap_or((sure, possible));
                    range = Some((sure.min(fewest), possible.max(greatest)));
                }
            }
            self.value.exclude_all(domain, base, lost)?;
        }
        range.ok_or(Failure)
    }
}

impl<D: Domain> Propagator<D> for Count {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let (low, high) = self.value.range(reason);
        self.value.variable().into_iter().for_each(|value| reason.add_state(value));
        high - low < WIDEST
            && (low..=high).all(|value| {
                !self.value.may_be(value, reason)
                    || counts::explain(self.terms.iter().copied(), value, [self.least, self.most], reason)
            })
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let (low, high) = self.value.bounds(domain);
        context.spend(self.terms.len() * (high - low + 1).min(WIDEST) as usize);
        if low == high {
            return self.of_fixed(low, domain);
        }
        let overlaps = |term: &&Operand| term.low(domain) <= high && low <= term.high(domain);
        let (fewest, greatest) = match high - low < WIDEST {
            true => self.sift(domain)?,
            false => (0, self.terms.iter().filter(overlaps).count() as i64),
        };
        self.most.raise(domain, fewest)?;
        self.least.cap(domain, greatest)?;
        Ok(Status::Open)
    }
}
