//! Bin packing, by the basic rules of Shaw, *A Constraint for Bin Packing* (2004).
//!
//! A bin's load lies between the weight of the items that are in it and that of the items that may be. An item stays
//! out of a bin that it would overfill, and goes into one that cannot be filled without it. That the loads add up to
//! the whole weight is left to a linear constraint.

use lattice_core::{Events, Outcome, Reason};

use super::bits::{ReversibleBitset, ones};
use super::erased::{ErasedPropagator, Recordable};
use super::explanations::loads;
use crate::propagators::specialised::Operand;
use crate::words::Words;
use crate::{Context, Reversible, Status};

struct Bin {
    /// The weight of the items that are known to be in it, and of those that are not known to be elsewhere.
    required: Reversible,
    possible: Reversible,
    /// No item before this place is a candidate.
    heaviest: Reversible,
}

pub(crate) struct BinPacking {
    /// The bin and the weight of each, from the heaviest.
    items: Box<[(Operand, i64)]>,
    loads: Box<[Operand]>,
    first: i64,
    bins: Box<[Bin]>,
    /// For each item and each 64 bins, those in which it is counted as possible and not as required.
    candidates: Box<[Reversible]>,
    /// The bins that have changed since they were revised.
    stale: ReversibleBitset,
    /// For each variable, its place among the items and then the loads.
    owners: Box<[usize]>,
    holes: bool,
}

impl BinPacking {
    /// The items come from the heaviest, weigh something, and lie among the bins. It must be installed with their
    /// variables, and then those of the loads.
    pub(crate) fn new(
        domain: &dyn Words,
        items: &[(Operand, i64)],
        (first, loads): (i64, &[Operand]),
        context: &mut Context,
    ) -> Self {
        let total = items.iter().map(|(_, weight)| weight).sum();
        let bin = |_| {
            let [required, possible, heaviest] = [0, total, 0].map(|value| context.reversible(value));
            Bin { required, possible, heaviest }
        };
        let bins = loads.iter().map(bin).collect();
        let words = items.iter().flat_map(|_| loads.chunks(64)).map(|word| u64::MAX >> (64 - word.len()));
        let operands = items.iter().map(|(bin, _)| bin).chain(loads);
        let packing = Self {
            items: items.into(),
            loads: loads.into(),
            first,
            bins,
            candidates: words.map(|word| context.reversible(word as i64)).collect(),
            stale: ReversibleBitset::full(loads.len(), context),
            owners: operands.zip(0..).filter_map(|(operand, at)| operand.variable().and(Some(at))).collect(),
            holes: domain.precision().holds_holes(),
        };
        (0..items.len()).for_each(|item| packing.recount(item, domain, context));
        packing
    }

    fn cell(&self, item: usize, word: usize) -> Reversible {
        self.candidates[item * self.loads.len().div_ceil(64) + word]
    }

    /// Brings the weights of the bins up to date with one item.
    fn recount(&self, item: usize, domain: &dyn Words, context: &mut Context) {
        let (operand, weight) = self.items[item];
        let (low, high) = operand.bounds(domain);
        for word in 0..self.loads.len().div_ceil(64) {
            let (cell, window) =
                (self.cell(item, word), operand.window(domain, self.first + 64 * word as i64));
            let candidates = context.get(cell) as u64;
            let decided = if low == high { candidates } else { candidates & !window };
            context.set(cell, (candidates ^ decided) as i64);
            context.spend(1 + decided.count_ones() as usize);
            for bin in ones(word, decided) {
                let Bin { required, possible, .. } = self.bins[bin];
                let (cell, step) =
                    if window >> (bin % 64) & 1 == 1 { (required, weight) } else { (possible, -weight) };
                context.set(cell, context.get(cell) + step);
            }
            self.stale.set_word(word, self.stale.word(word, context) | decided, context);
        }
        // Without holes, a bound may have come to a bin that was too full while it lay inside.
        if !self.holes {
            [low, high]
                .into_iter()
                .for_each(|end| self.stale.set((end - self.first) as usize, true, context));
        }
    }

    /// The counts may lag behind this run's own narrowings, which only makes it weaker until the next.
    fn revise(&self, bin: usize, domain: &mut dyn Recordable, context: &mut Context) -> Outcome {
        let (load, number, cells) = (self.loads[bin], self.first + bin as i64, &self.bins[bin]);
        let (required, possible) = (context.get(cells.required), context.get(cells.possible));
        let (mut low, mut high) = load.bounds(domain);
        if low < required || high > possible {
            load.clamp(domain, required, possible)?;
            domain.record(context)?;
            (low, high) = load.bounds(domain);
        }
        let (room, spare) = (high - required, possible - low);
        let (start, mut is_leading) = (context.get(cells.heaviest) as usize, true);
        for (item, &(operand, weight)) in self.items.iter().enumerate().skip(start) {
            if weight <= room.min(spare) {
                break;
            }
            context.spend(1);
            if context.get(self.cell(item, bin / 64)) >> (bin % 64) & 1 == 0 {
                if is_leading {
                    context.set(cells.heaviest, item as i64 + 1);
                }
                continue;
            }
            is_leading = false;
            if weight > room {
                operand.exclude(domain, number)?;
            } else {
                operand.settle(domain, number)?;
            }
        }
        if is_leading { Ok(()) } else { domain.record(context) }
    }
}

impl ErasedPropagator for BinPacking {
    fn propagate(&mut self, domain: &mut dyn Recordable, context: &mut Context) -> Outcome<Status> {
        for word in 0..self.stale.words() {
            for bin in ones(word, self.stale.word(word, context)) {
                if context.should_stop(1) {
                    return Ok(Status::Open);
                }
                self.stale.set(bin, false, context);
                self.revise(bin, domain, context)?;
            }
        }
        Ok(Status::Open)
    }

    fn notify(&mut self, position: usize, domain: &dyn Words, context: &mut Context) -> bool {
        match self.owners[position].checked_sub(self.items.len()) {
            Some(bin) => self.stale.set(bin, true, context),
            None => self.recount(self.owners[position], domain, context),
        }
        true
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        loads::explain(&self.items, self.first, &self.loads, reason)
    }

    fn events(&self, position: usize) -> Events {
        if self.owners[position] < self.items.len() { Events::ANY } else { Events::BOUNDS }
    }
}
