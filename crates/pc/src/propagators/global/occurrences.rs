//! How often given values occur among some terms, counted as the terms change.

use lattice_core::{Domain, IntegerLattice, Outcome, Reason, Variable};

use super::alphabet::Alphabet;
use super::bits::ones;
use super::explanations::counts;
use crate::propagators::specialised::Operand;
use crate::{Context, Reversible};

/// A value, and the least and the most times that it occurs.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) value: i64,
    pub(crate) least: Operand,
    pub(crate) most: Operand,
}

struct Counter {
    limits: Limits,
    slot: usize,
    /// The terms that are known to take the value, and those that are not known to have lost it.
    sure: Reversible,
    possible: Reversible,
}

/// The positions are those of the terms, and then those of the limits.
pub(crate) struct OccurrenceCounters {
    terms: Box<[Operand]>,
    alphabet: Alphabet,
    counters: Box<[Counter]>,
    /// For each term and block, the values for which the term is counted as possible and not as sure.
    undecided: Box<[Reversible]>,
}

impl OccurrenceCounters {
    /// The values increase strictly.
    pub(crate) fn new(terms: &[Operand], limits: &[Limits], context: &mut Context) -> Self {
        let alphabet = Alphabet::new(limits.iter().map(|limits| limits.value));
        let slots = alphabet.0.iter().enumerate().flat_map(|(position, block)| ones(position, block.bits));
        let counter = |(limits, slot): (&Limits, usize)| {
            let [sure, possible] = [0, terms.len() as i64].map(|count| context.reversible(count));
            Counter { limits: *limits, slot, sure, possible }
        };
        let counters = limits.iter().zip(slots).map(counter).collect();
        let blocks = terms.iter().flat_map(|_| &alphabet.0);
        let undecided = blocks.map(|block| context.reversible(block.bits as i64)).collect();
        Self { terms: terms.into(), alphabet, counters, undecided }
    }

    #[inline(never)]
    pub(super) fn propagate<D: Domain>(
        &self,
        position: usize,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let Some(term) = self.terms.get(position) else {
            return self.check(&self.counters[position - self.terms.len()], domain, context);
        };
        let blocks = &self.alphabet.0;
        for (block, cell) in blocks.iter().zip(&self.undecided[position * blocks.len()..]) {
            let undecided = context.get(*cell) as u64;
            if undecided == 0 {
                continue;
            }
            let window = term.window(domain, block.base);
            let decided = if term.only(domain).is_some() { undecided } else { undecided & !window };
            if decided != 0 {
                context.set(*cell, (undecided ^ decided) as i64);
            }
            for bit in ones(0, decided) {
                let counter = &self.counters[block.rank(bit)];
                let (cell, step) =
                    if window >> bit & 1 == 1 { (counter.sure, 1) } else { (counter.possible, -1) };
                context.set(cell, context.get(cell) + step);
                self.check(counter, domain, context)?;
                context.record(domain)?;
            }
        }
        // Without holes, a bound may have come to a value that was used up while it lay inside.
        if !D::Integer::PRECISION.holds_holes() {
            for slot in
                <[i64; 2]>::from(term.bounds(domain)).map(|end| self.alphabet.slot(end)).into_iter().flatten()
            {
                self.check(&self.counters[blocks[slot / 64].rank(slot % 64)], domain, context)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn check<D: Domain>(&self, counter: &Counter, domain: &mut D, context: &mut Context) -> Outcome {
        let Limits { least, most, .. } = counter.limits;
        let (sure, possible) = (context.get(counter.sure), context.get(counter.possible));
        most.raise(domain, sure)?;
        least.cap(domain, possible)?;
        let all = least.low(domain) == possible;
        if sure < possible && (all || most.high(domain) == sure) {
            return self.decide(counter, all, domain, context);
        }
        Ok(())
    }

    /// Makes all the undecided terms take the value, or none of them.
    #[inline(never)]
    fn decide<D: Domain>(
        &self,
        counter: &Counter,
        all: bool,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let (Limits { value, least, most }, bit) = (counter.limits, 1 << (counter.slot % 64));
        let (total, step) = if all { (counter.sure, 1) } else { (counter.possible, -1) };
        context.spend(self.terms.len());
        let cells = self.undecided[counter.slot / 64..].iter().step_by(self.alphabet.0.len());
        for (term, cell) in self.terms.iter().zip(cells) {
            if context.get(*cell) & bit == 0 {
                continue;
            }
            if all {
                term.settle(domain, value)?;
            } else {
                term.exclude(domain, value)?;
            }
            if all || !term.contains(domain, value) {
                context.set(*cell, context.get(*cell) ^ bit);
                context.set(total, context.get(total) + step);
            }
        }
        most.raise(domain, context.get(counter.sure))?;
        least.cap(domain, context.get(counter.possible)).map(drop)
    }

    pub(super) fn explain(&self, position: usize, reason: &mut dyn Reason) -> bool {
        let assumed = reason.assumption().map(|atom| atom.variable());
        let changed = self.terms.get(position).and_then(|term| term.variable());
        let values = [assumed, changed].map(|variable| reason.fixed(variable?));
        // The counters that have to do with what was assumed or has changed are the likeliest.
        let is_likely = |at: usize, Limits { value, least, most }: Limits| {
            values.contains(&Some(value))
                || at + self.terms.len() == position
                || [least, most].map(Operand::variable).contains(&assumed)
        };
        [true, false].into_iter().any(|likely| {
            let all = self.counters.iter().map(|counter| counter.limits).enumerate();
            all.filter(|(at, limits)| is_likely(*at, *limits) == likely).any(
                |(_, Limits { value, least, most })| {
                    counts::explain(self.terms.iter().copied(), value, [least, most], reason)
                },
            )
        })
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        let limits = self.counters.iter().flat_map(|counter| [counter.limits.least, counter.limits.most]);
        self.terms.iter().copied().chain(limits).filter_map(Operand::variable)
    }
}
