//! Bounds consistency for all-different, by Hall intervals: no bound stays inside an interval that other terms
//! fill.
//!
//! It follows López-Ortiz, Quimper, Tromp and van Beek, *A Fast and Simple Algorithm for Bounds Consistency of
//! the AllDifferent Constraint* (2003), with sets of bits in place of their union-find forests.
//!
//! Taken by increasing upper bound, each term gets the least free value from its lower bound up. If that leaves
//! nothing free up to its upper bound, the run of taken values that ends there is a Hall interval. Upper bounds
//! are the same problem with every value negated.

use lattice_core::{Domain, Events, Failure, Outcome, Reason};

use super::explanations::energy;
use super::sorting::resort;
use super::{Filter, OffsetVariable, Throttling};
use crate::Context;
use crate::propagators::specialised::Operand;

/// A set of integers from zero up.
trait Line: Clone {
    fn insert(&mut self, low: i64, high: i64);

    /// The least integer from `value` up that is not a member.
    fn next_free(&self, value: i64) -> i64;

    /// The start of the run of members that holds `member`.
    fn run_start(&self, member: i64) -> i64;
}

macro_rules! word_line {
    ($($word:ty),*) => {$(
        impl Line for $word {
            #[inline(always)]
            fn insert(&mut self, low: i64, high: i64) {
                *self |= (2 << high) - (1 << low);
            }

            #[inline(always)]
            fn next_free(&self, value: i64) -> i64 {
                value + i64::from((self >> value).trailing_ones())
            }

            #[inline(always)]
            fn run_start(&self, member: i64) -> i64 {
                member + 1 - i64::from((self << (i64::from(Self::BITS) - 1 - member)).leading_ones())
            }
        }
    )*};
}
word_line!(u64, u128);

/// Sorted ranges, with a gap between any two.
impl Line for Vec<(i64, i64)> {
    fn insert(&mut self, low: i64, high: i64) {
        let first = self.partition_point(|run| run.1 + 1 < low);
        let end = first + self[first..].iter().take_while(|run| run.0 <= high + 1).count();
        if first == end {
            Vec::insert(self, first, (low, high));
        } else {
            self[first] = (low.min(self[first].0), high.max(self[end - 1].1));
            self.drain(first + 1..end);
        }
    }

    fn next_free(&self, value: i64) -> i64 {
        let run = self.get(self.partition_point(|run| run.1 < value));
        run.filter(|run| run.0 <= value).map_or(value, |run| run.1 + 1)
    }

    fn run_start(&self, member: i64) -> i64 {
        self[self.partition_point(|run| run.1 < member)].0
    }
}

pub(crate) struct BoundsAllDifferent {
    terms: Box<[OffsetVariable]>,
    constants: Box<[i64]>,
    /// The open terms and their bounds.
    open: Vec<(OffsetVariable, i64, i64)>,
    fixed: Vec<i64>,
    /// The open terms by upper bound, and by lower bound from the top.
    orders: [Vec<u32>; 2],
    lines: [Vec<(i64, i64)>; 2],
}

impl BoundsAllDifferent {
    pub(crate) fn new(terms: &[OffsetVariable], constants: &[i64]) -> Self {
        Self {
            terms: terms.into(),
            constants: constants.into(),
            open: Vec::new(),
            fixed: Vec::new(),
            orders: Default::default(),
            lines: Default::default(),
        }
    }

    /// Moves the lower bounds, or in the mirror the upper ones. All open terms lie within `ends`.
    #[inline(always)]
    fn sweep<D: Domain, L: Line>(
        &mut self,
        mirror: bool,
        ends: (i64, i64),
        [taken, full]: &mut [L; 2],
        domain: &mut D,
    ) -> Outcome<bool> {
        let place = |value: i64| if mirror { ends.1 - value } else { value - ends.0 };
        let range =
            |(_, low, high)| if mirror { (place(high), place(low)) } else { (place(low), place(high)) };
        for value in self.fixed.iter().filter(|value| (ends.0..=ends.1).contains(value)) {
            taken.insert(place(*value), place(*value));
        }
        full.clone_from(taken);
        let order = &mut self.orders[usize::from(mirror)];
        if order.len() != self.open.len() {
            order.clear();
            order.extend(0..self.open.len() as u32);
        }
        resort(order, |term| range(self.open[term]).1);
        let mut narrowed = false;
        for term in order.iter().map(|term| self.open[*term as usize]) {
            let (OffsetVariable { offset, .. }, (low, high)) = (term.0, range(term));
            let value = taken.next_free(low);
            if value > high {
                return Err(Failure);
            }
            taken.insert(value, value);
            let bound = full.next_free(low);
            if bound > low {
                narrowed |= match mirror {
                    true => term.0.operand().cap(domain, ends.1 - bound - offset)?,
                    false => term.0.operand().raise(domain, ends.0 + bound - offset)?,
                };
            }
            if taken.next_free(value) > high {
                full.insert(taken.run_start(value), high);
            }
        }
        Ok(narrowed)
    }

    #[inline(always)]
    fn sweep_words<D: Domain, L: Line + Default>(
        &mut self,
        ends: (i64, i64),
        domain: &mut D,
    ) -> Outcome<bool> {
        Ok(self.sweep::<D, L>(false, ends, &mut Default::default(), domain)?
            | self.sweep::<D, L>(true, ends, &mut Default::default(), domain)?)
    }
}

impl Filter for BoundsAllDifferent {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let (one, terms) =
            (Operand::Constant(1), self.terms.iter().map(|term| (term.operand(), term.offset)));
        let terms = terms.chain(self.constants.iter().map(|value| (Operand::Constant(*value), 0)));
        energy::explain(terms.map(|(term, offset)| ([term, one, one], offset)), one, reason)
    }

    /// Most all-differents gain nothing from this filter, and should not pay for watching their bounds.
    fn events(&self, throttling: Throttling) -> Events {
        if throttling == Throttling::Always { Events::BOUNDS } else { Events::FIXED }
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        context.spend(8 * self.terms.len());
        self.open.clear();
        self.fixed.clear();
        self.fixed.extend_from_slice(&self.constants);
        let mut ends = (i64::MAX, i64::MIN);
        for term in &self.terms {
            let (low, high) = term.bounds(domain);
            if low == high {
                self.fixed.push(low);
            } else {
                self.open.push((*term, low, high));
                ends = (ends.0.min(low), ends.1.max(high));
            }
        }
        if self.open.is_empty() {
            return Ok(false);
        }
        match ends.1 - ends.0 {
            ..63 => self.sweep_words::<D, u64>(ends, domain),
            63..127 => self.sweep_words::<D, u128>(ends, domain),
            _ => {
                let mut lines = std::mem::take(&mut self.lines);
                let outcome = [false, true].into_iter().try_fold(false, |narrowed, mirror| {
                    lines[0].clear();
                    Ok(narrowed | self.sweep(mirror, ends, &mut lines, domain)?)
                });
                self.lines = lines;
                outcome
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Line;

    #[test]
    fn ranges_hold_what_three_insertions_put_in() {
        let ranges = || (0..6).flat_map(|low| (low..6).map(move |high| (low, high)));
        for inserted in ranges().flat_map(|a| ranges().flat_map(move |b| ranges().map(move |c| [a, b, c]))) {
            let mut line = Vec::new();
            inserted.iter().for_each(|(low, high)| Line::insert(&mut line, *low, *high));
            let holds = |value: &i64| inserted.iter().any(|(low, high)| (low..=high).contains(&value));
            for value in 0..7 {
                assert_eq!(
                    Some(line.next_free(value)),
                    (value..).find(|value| !holds(value)),
                    "{inserted:?}"
                );
                if let Some(start) = (0..=value).rev().take_while(holds).last() {
                    assert_eq!(line.run_start(value), start, "{inserted:?}");
                }
            }
        }
    }
}
