//! Value precedence along a chain, after Gange and Stuckey, *Sequential Precede Chain for Value Symmetry Elimination*
//! (2018).
//!
//! The *rank* of a value is its place in the chain, counted from one, or zero if it is not in it. A pass from the left
//! finds the highest rank that each prefix can reach, and removes the values that would skip one. A pass from the right
//! finds the rank that each prefix must reach, and fixes the terms without which it cannot.

use lattice_core::{Atom, Outcome, Reason};

use super::bits::ones;
use super::erased::{ErasedPropagator, Recordable};
use crate::propagators::specialised::Operand;
use crate::words::Words;
use crate::{Context, Reversible, Status};

/// A term that spans this many values is taken to have one outside the chain, and is not scanned for it.
const MOST_SCANNED: i64 = 1 << 16;

pub(crate) struct ValuePrecedence {
    terms: Box<[Operand]>,
    /// Its values are distinct.
    chain: Box<[i64]>,
    /// The values of the chain in increasing order, each with its rank.
    ranks: Box<[(i64, usize)]>,
    /// The terms before this place are fixed, and reach that rank.
    settled: Reversible,
    reached: Reversible,
    /// For each open term, the highest rank that those before it can reach.
    heights: Vec<usize>,
}

impl ValuePrecedence {
    pub(crate) fn new(terms: &[Operand], chain: &[i64], context: &mut Context) -> Self {
        let mut ranks: Box<[_]> = chain.iter().copied().zip(1..).collect();
        ranks.sort_unstable();
        let [settled, reached] = [0; 2].map(|value| context.reversible(value));
        Self { terms: terms.into(), chain: chain.into(), ranks, settled, reached, heights: Vec::new() }
    }

    /// The values of the chain within some bounds, each with its rank.
    fn ranks_within(&self, (low, high): (i64, i64)) -> &[(i64, usize)] {
        let rest = &self.ranks[self.ranks.partition_point(|(value, _)| *value < low)..];
        &rest[..rest.partition_point(|(value, _)| *value <= high)]
    }

    fn rank(&self, value: i64) -> usize {
        self.ranks_within((value, value)).first().map_or(0, |(_, rank)| *rank)
    }

    /// The least rank of a term with these bounds, whose members `window` gives. It stops at one that is `enough`.
    fn least_rank(&self, (low, high): (i64, i64), enough: usize, window: impl Fn(i64) -> u64) -> usize {
        let mut least = self.rank(low);
        if least <= enough {
            return least;
        } else if self.rank(high) == 0 || high - low >= MOST_SCANNED {
            return 0;
        }
        for base in (low..=high).step_by(64) {
            for bit in ones(0, window(base)) {
                least = least.min(self.rank(base + bit as i64));
                if least <= enough {
                    return least;
                }
            }
        }
        least
    }

    /// Removes the values whose rank is above `most`.
    fn cap_rank(&self, term: Operand, most: usize, domain: &mut dyn Recordable) -> Outcome {
        let ranks = self.ranks_within(term.bounds(domain));
        let skips = |(_, rank): &&(i64, usize)| *rank > most;
        // From both ends, since a lattice without holes loses only its bounds.
        ranks.iter().rev().filter(skips).try_for_each(|(value, _)| term.exclude(domain, *value))?;
        if !domain.precision().holds_holes() {
            ranks.iter().filter(skips).try_for_each(|(value, _)| term.exclude(domain, *value))?;
        }
        Ok(())
    }
}

impl ErasedPropagator for ValuePrecedence {
    fn propagate(&mut self, domain: &mut dyn Recordable, context: &mut Context) -> Outcome<Status> {
        let (start, reached) = (context.get(self.settled) as usize, context.get(self.reached) as usize);
        let (mut height, mut is_settled) = (reached, true);
        self.heights.clear();
        for (at, &term) in self.terms.iter().enumerate().skip(start) {
            if height + 1 >= self.chain.len() && is_settled {
                return Ok(Status::Entailed);
            }
            self.heights.push(height);
            context.spend(1);
            if height + 1 < self.chain.len() {
                self.cap_rank(term, height + 1, domain)?;
            }
            height += usize::from(self.chain.get(height).is_some_and(|next| term.contains(domain, *next)));
            is_settled = is_settled && term.only(domain).is_some();
            if is_settled {
                context.set(self.settled, at as i64 + 1);
                context.set(self.reached, height as i64);
            }
        }
        let mut needed = 0;
        for (&term, &height) in self.terms[start..].iter().zip(&self.heights).rev() {
            if needed > height {
                term.settle(domain, self.chain[needed - 1])?;
            }
            needed -= usize::from(needed > reached && term.contains(domain, self.chain[needed - 1]));
            let least = self.least_rank(term.bounds(domain), needed + 1, |base| term.window(domain, base));
            needed = needed.max(least.saturating_sub(1));
        }
        Ok(Status::Open)
    }

    fn notify(&mut self, _: usize, _: &dyn Words, _: &mut Context) -> bool {
        true
    }

    /// Blames a term for its high rank, and those before it for lacking the value that would have climbed.
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let (mut height, mut lacking) = (0, Vec::new());
        for &term in &self.terms {
            let Some(&next) = self.chain.get(height) else { break };
            if term.may_be(next, reason) {
                height += 1;
                continue;
            }
            let (mut low, mut high) = term.range(reason);
            if self.least_rank((low, high), height + 1, |base| term.left(base, reason)) <= height + 1 {
                lacking.push((term, next));
                continue;
            }
            let skips = |value: i64| self.rank(value) > height + 1;
            let holes = (low..=high).filter(|value| !skips(*value));
            holes.for_each(|value| term.blame(Atom::not_equal, value, reason));
            while skips(low - 1) {
                low -= 1;
            }
            while skips(high + 1) {
                high += 1;
            }
            term.blame(Atom::at_least, low, reason);
            term.blame(Atom::at_most, high, reason);
            lacking.into_iter().for_each(|(term, value)| term.blame(Atom::not_equal, value, reason));
            return true;
        }
        false
    }
}
