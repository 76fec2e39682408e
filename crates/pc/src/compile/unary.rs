//! Posting constraints between a literal and one integer variable.

use lattice_core::{Domain, Hull, IntegerLattice, IntegerSet, Outcome, Variable};
use smallvec::smallvec;

use super::Compiler;
use super::batch::{Cause, Trigger};
use crate::engine::{ListId, Watch};
use crate::propagators::specialised::{
    BoundLiterals, Disequation, Index, Literal, Member, RemovalLiterals, Summand, ValueLiterals,
};

impl<D: Domain> Compiler<'_, D> {
    /// Posts `guard → variable ∈ set` for an open guard.
    pub(super) fn guarded_membership(
        &mut self,
        guard: Literal,
        variable: Variable,
        set: IntegerSet,
    ) -> Outcome {
        let (low, high) = (self.pc.domain.lower(variable), self.pc.domain.upper(variable));
        let ends = |range: &Hull| (range.low().saturate().max(low), range.high().saturate().min(high));
        let (index, holes) = (Index::from(variable), D::Integer::PRECISION.holds_holes());
        let summands = [Summand { coefficient: 1, index }];
        let mut link = |watch, cause, value| {
            self.pc.watch(ListId::of(guard), watch);
            self.triggers.push(Trigger { variable: index, cause, value, literal: !guard });
        };
        let ranges = set.ranges_touching(&Hull::new(low, high));
        let (Some(first), Some(last)) = (ranges.first().map(ends), ranges.last().map(ends)) else {
            return (!guard).assert(&mut self.pc.domain);
        };
        let has_one_gap = ranges.len() == 2 && first.0 == low && last.1 == high && first.1 + 2 == last.0;
        match (ranges.len(), first) {
            (1, (from, to)) if from == low && to == high => {}
            (1, (from, to)) if from == to && holes => link(Watch::Exactly(index, from), Cause::Removal, from),
            (1, (from, to)) if from == low => link(Watch::AtMost(index, to), Cause::Rise, to + 1),
            (1, (from, to)) if to == high => link(Watch::AtLeast(index, from), Cause::Fall, 1 - from),
            (1, (from, to)) if D::Integer::PRECISION.is_convex() => {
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
                let propagator = Member::new(variable, set, guard, &self.pc.domain);
                self.pc.install(propagator.into(), [variable, guard.variable()]);
            }
        }
        Ok(())
    }

    /// Groups the triggers of the batch by variable, and fires those that are due.
    pub(crate) fn finish(mut self) -> Outcome {
        let mut triggers = std::mem::take(&mut self.triggers);
        triggers.sort_unstable();
        triggers.dedup();
        for group in triggers.chunk_by(|a, b| (a.variable, a.cause) == (b.variable, b.cause)) {
            let entries: Box<[(i64, Literal)]> =
                group.iter().map(|trigger| (trigger.value, trigger.literal)).collect();
            self.attach(group[0].variable, group[0].cause, entries)?;
        }
        Ok(())
    }

    fn attach(&mut self, index: Index, cause: Cause, entries: Box<[(i64, Literal)]>) -> Outcome {
        let pc = &mut *self.pc;
        let (low, high) = (pc.domain.lower(index.into()), pc.domain.upper(index.into()));
        match cause {
            Cause::Rise | Cause::Fall => {
                let literals = BoundLiterals::new(entries, cause == Cause::Fall, &mut pc.context);
                literals.update(low, high, &mut pc.domain, &mut pc.context)?;
                let list = if cause == Cause::Fall { ListId::upper(index) } else { ListId::lower(index) };
                pc.watch(list, Watch::BoundLiterals(pc.watched.bound_literals.len() as u32));
                pc.watched.bound_literals.push(literals);
            }
            Cause::Fixing => {
                let value_literals = ValueLiterals(entries);
                if low == high {
                    return value_literals.update(low, &mut pc.domain);
                }
                pc.watch(ListId::fixed(index), Watch::ValueLiterals(pc.watched.value_literals.len() as u32));
                pc.watched.value_literals.push(value_literals);
            }
            Cause::Removal => {
                // The n-th literal of each value goes to the n-th layer of groups.
                let mut layers: Vec<Vec<(i64, Literal)>> = Vec::new();
                for same in entries.chunk_by(|a, b| a.0 == b.0) {
                    layers.resize(layers.len().max(same.len()), Vec::new());
                    layers.iter_mut().zip(same).for_each(|(layer, entry)| layer.push(*entry));
                }
                for mut rest in layers.iter().map(Vec::as_slice) {
                    while let Some((base, _)) = rest.first() {
                        let (window, later) =
                            rest.split_at(rest.partition_point(|(value, _)| *value < base + 64));
                        let removal_literals = RemovalLiterals::new(window, &mut pc.context);
                        removal_literals.update(index.into(), &mut pc.domain, &mut pc.context)?;
                        pc.watch(
                            ListId::any(index),
                            Watch::RemovalLiterals(pc.watched.removal_literals.len() as u32),
                        );
                        pc.watched.removal_literals.push(removal_literals);
                        rest = later;
                    }
                }
            }
        }
        Ok(())
    }
}
