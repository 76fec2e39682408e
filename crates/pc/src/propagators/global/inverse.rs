//! The inverse constraint, by channelling: when `f[i]` loses the value `j`, `g[j]` loses the value `i`.

use lattice_core::{Atom, Domain, IntegerLattice, Outcome, Reason, Variable};

use super::bits::{ReversibleBitset, ones};
use crate::Context;
use crate::propagators::specialised::Operand;

/// The positions are those of both arrays, end to end. Each entry is known to lie among the other's indices.
pub(crate) struct Inverse {
    entries: Box<[(Operand, ReversibleBitset)]>,
    first: [i64; 2],
}

impl Inverse {
    pub(crate) fn new(entries: &[Operand], first: [i64; 2], context: &mut Context) -> Self {
        let with_values = |entry: &Operand| (*entry, ReversibleBitset::full(entries.len() / 2, context));
        Self { entries: entries.iter().map(with_values).collect(), first }
    }

    #[inline(never)]
    pub(super) fn propagate<D: Domain>(
        &self,
        position: usize,
        domain: &mut D,
        context: &mut Context,
    ) -> Outcome {
        let length = self.entries.len() / 2;
        let (index, base, others) = match position.checked_sub(length) {
            None => (self.first[0] + position as i64, self.first[1], &self.entries[length..]),
            Some(offset) => (self.first[1] + offset as i64, self.first[0], &self.entries[..length]),
        };
        let (entry, known) = &self.entries[position];
        let named = |value: i64| others[(value - base) as usize].0;
        // Without holes, a bound may have come to a value that was lost while it lay inside.
        if !D::Integer::PRECISION.holds_holes() {
            for end in <[i64; 2]>::from(entry.bounds(domain)) {
                if !named(end).contains(domain, index) {
                    entry.exclude(domain, end)?;
                }
            }
        }
        if let Some(value) = entry.only(domain) {
            named(value).settle(domain, index)?;
        }
        for word in 0..known.words() {
            let (before, window) = (known.word(word, context), entry.window(domain, base + 64 * word as i64));
            known.set_word(word, before & window, context);
            ones(word, before & !window).try_for_each(|lost| others[lost].0.exclude(domain, index))?;
        }
        Ok(())
    }

    /// Blames an entry for naming another that does not name it back, where one of the two is at `position`.
    pub(super) fn explain(&self, position: usize, reason: &mut dyn Reason) -> bool {
        let length = self.entries.len() / 2;
        let side = usize::from(position >= length);
        let own = (self.entries[position].0, self.first[side] + (position % length) as i64);
        let others = self.entries[(1 - side) * length..][..length].iter().map(|(entry, _)| *entry);
        let mut pairs = others.zip(self.first[1 - side]..).flat_map(|other| [(own, other), (other, own)]);
        let is_broken = |((entry, index), (named, value)): &((Operand, i64), (Operand, i64))| {
            entry.range(reason) == (*value, *value) && !named.may_be(*index, reason)
        };
        let assumed = reason.assumption().map(Atom::variable);
        let is_assumed = |(first, second): &((Operand, i64), (Operand, i64))| {
            assumed.is_none() || [first.0, second.0].map(Operand::variable).contains(&assumed)
        };
        let Some(((entry, index), (named, value))) = pairs.find(|pair| is_assumed(pair) && is_broken(pair))
        else {
            return false;
        };
        entry.blame(Atom::equal, value, reason);
        named.blame(Atom::not_equal, index, reason);
        true
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Variable> {
        self.entries.iter().filter_map(|(entry, _)| entry.variable())
    }
}
