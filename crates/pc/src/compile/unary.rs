//! Posting constraints between a literal and one integer variable.

use lattice_core::{Hull, IntegerSet, Outcome, Variable};
use smallvec::smallvec;

use super::Compiler;
use super::batch::{Cause, Trigger};
use super::target::Parts;
use crate::engine::{ListId, Watch};
use crate::propagators::specialised::{
    BoundLiterals, Disequation, Index, Literal, Member, RemovalLiterals, Summand, ValueLiterals,
};

impl Compiler<'_> {
    /// Posts `guard → variable ∈ set` for an open guard.
    pub(super) fn guarded_membership(
        &mut self,
        guard: Literal,
        variable: Variable,
        set: IntegerSet,
    ) -> Outcome {
        let (low, high) = (self.pc.words().lower(variable), self.pc.words().upper(variable));
        let ends = |range: &Hull| (range.low().saturate().max(low), range.high().saturate().min(high));
        let (index, holes) = (Index::from(variable), self.precision.holds_holes());
        let summands = [Summand { coefficient: 1, index }];
        let mut link = |watch, cause, value| {
            self.pc.watch(ListId::of(guard), watch);
            self.triggers.push(Trigger { variable: index, cause, value, literal: !guard });
        };
        let ranges = set.ranges_touching(&Hull::new(low, high));
        let (Some(first), Some(last)) = (ranges.first().map(ends), ranges.last().map(ends)) else {
            return (!guard).assert(self.pc.parts().domain);
        };
        let has_one_gap = ranges.len() == 2 && first.0 == low && last.1 == high && first.1 + 2 == last.0;
        match (ranges.len(), first) {
            (1, (from, to)) if from == low && to == high => {}
            (1, (from, to)) if from == to && holes => link(Watch::Exactly(index, from), Cause::Removal, from),
            (1, (from, to)) if from == low => link(Watch::AtMost(index, to), Cause::Rise, to + 1),
            (1, (from, to)) if to == high => link(Watch::AtLeast(index, from), Cause::Fall, 1 - from),
            (1, (from, to)) if self.precision.is_convex() => {
                link(Watch::AtMost(index, to), Cause::Rise, to + 1);
                link(Watch::AtLeast(index, from), Cause::Fall, 1 - from);
            }
            _ if has_one_gap && holes => link(Watch::Without(index, first.1 + 1), Cause::Fixing, first.1 + 1),
            _ if has_one_gap => {
                let propagator =
                    Disequation { summands: smallvec![summands[0]], total: first.1 + 1, guard: Some(guard) };
                self.pc.install(propagator.into(), [variable, guard.variable()]);
            }
            _ => {
                let propagator = Member::new(variable, set, guard, self.pc.words());
                self.pc.install(propagator.into(), [variable, guard.variable()]);
            }
        }
        Ok(())
    }

    /// Groups the triggers of the batch by variable, and fires those that are due.
    pub(crate) fn finish(mut self) -> Outcome {
        let mut triggers = std::mem::take(&mut self.triggers);
        self.pc.parts().watched.tags.current = None;
        triggers.sort_unstable();
        triggers.dedup();
        for group in triggers.chunk_by(|a, b| (a.variable, a.cause) == (b.variable, b.cause)) {
            let entries: Box<[(i64, Literal)]> =
                group.iter().map(|trigger| (trigger.value, trigger.literal)).collect();
            self.attach(group[0].variable, group[0].cause, entries).inspect_err(|_| {
                let Parts { domain, watched, .. } = self.pc.parts();
                let violated = |trigger: &Trigger| {
                    watched.tags.of_violated(!trigger.literal, trigger.converse(), domain)
                };
                watched.tags.current = group.iter().find_map(violated);
            })?;
        }
        Ok(())
    }

    fn attach(&mut self, index: Index, cause: Cause, entries: Box<[(i64, Literal)]>) -> Outcome {
        let (low, high) = (self.pc.words().lower(index.into()), self.pc.words().upper(index.into()));
        let Parts { domain, context, watched } = self.pc.parts();
        match cause {
            Cause::Rise | Cause::Fall => {
                let literals = BoundLiterals::new(entries, cause == Cause::Fall, context);
                literals.update(low, high, domain, context)?;
                let list = if cause == Cause::Fall { ListId::upper(index) } else { ListId::lower(index) };
                let watch = Watch::BoundLiterals(watched.bound_literals.len() as u32);
                watched.bound_literals.push(literals);
                self.pc.watch(list, watch);
            }
            Cause::Fixing if low == high => ValueLiterals(entries).update(low, domain)?,
            Cause::Fixing => {
                let watch = Watch::ValueLiterals(watched.value_literals.len() as u32);
                watched.value_literals.push(ValueLiterals(entries));
                self.pc.watch(ListId::fixed(index), watch);
            }
            Cause::Removal => self.attach_removals(index, &entries)?,
        }
        Ok(())
    }

    /// A group has one literal for each value of a window, so the n-th literal of a value goes to the n-th layer.
    fn attach_removals(&mut self, index: Index, entries: &[(i64, Literal)]) -> Outcome {
        let mut layers: Vec<Vec<(i64, Literal)>> = Vec::new();
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            layers.resize(layers.len().max(same.len()), Vec::new());
            layers.iter_mut().zip(same).for_each(|(layer, entry)| layer.push(*entry));
        }
        for mut rest in layers.iter().map(Vec::as_slice) {
            while let Some((base, _)) = rest.first() {
                let (window, later) = rest.split_at(rest.partition_point(|(value, _)| *value < base + 64));
                let Parts { domain, context, watched } = self.pc.parts();
                let literals = RemovalLiterals::new(window, context);
                literals.update(index.into(), domain, context)?;
                let watch = Watch::RemovalLiterals(watched.removal_literals.len() as u32);
                watched.removal_literals.push(literals);
                self.pc.watch(ListId::any(index), watch);
                rest = later;
            }
        }
        Ok(())
    }
}
