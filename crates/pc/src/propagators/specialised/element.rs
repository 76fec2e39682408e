//! The element constraint: `result = array[index]`, for an array of constants or of variables.

use std::borrow::Cow;
use std::sync::Arc;

use lattice_core::{
    Domain, Hull, IntegerLattice, IntegerSet, Lattice, Narrowing, Outcome, Reason, Variable, View,
};

use super::long::LONG;
use super::position::Selected;
use super::{Operand, Position, SupportMarks, element_explanation};
use crate::{Context, Cost, Propagator, Status};

/// What the two kinds of element constraint have in common.
pub(crate) trait Array {
    fn entry(&self, place: usize) -> Operand;

    /// The position, the result and the view.
    fn parts(&self) -> (Position, Operand, View);
}

impl Array for Lookup {
    fn entry(&self, place: usize) -> Operand {
        Operand::Constant(self.table[place])
    }

    fn parts(&self) -> (Position, Operand, View) {
        (self.position, self.result, self.view)
    }
}

impl Array for Element {
    fn entry(&self, place: usize) -> Operand {
        self.entries[place]
    }

    fn parts(&self) -> (Position, Operand, View) {
        (self.position, self.result, self.view)
    }
}

/// `result = table[position]`, where the result is no part of the position.
pub(crate) struct Lookup {
    table: Arc<[i64]>,
    position: Position,
    result: Operand,
    view: View,
    marks: SupportMarks,
    values: Vec<i64>,
}

impl Lookup {
    pub(crate) fn new(table: Arc<[i64]>, position: Position, result: Operand, view: View) -> Self {
        Self { table, position, result, view, marks: SupportMarks::default(), values: Vec::new() }
    }

    /// Cuts the holes of a result with a long span.
    fn filter_wide<D: Domain>(&mut self, domain: &mut D, result: Variable) -> Outcome<bool> {
        let (low, high) = (domain.lower(result), domain.upper(result));
        let Self { table, position, marks, values, .. } = self;
        let marking = high - low < SupportMarks::SPAN;
        values.clear();
        if marking {
            marks.reset(low, high);
        }
        let all = position
            .filter(domain, table, |domain, entry| {
                let keep = || if marking { marks.mark(entry) } else { values.push(entry) };
                domain.contains(result, entry).then(keep).is_some()
            })?
            .all;
        if marking {
            return marks.keep(domain, result).map(|()| all);
        }
        values.sort_unstable();
        values.dedup();
        if domain.count(result) > values.len() as u64 {
            let narrowed = domain.project(result).restrict(&values.iter().copied().collect::<IntegerSet>());
            domain.embed(result, &narrowed)?;
        }
        Ok(all)
    }
}

impl<D: Domain> Propagator<D> for Lookup {
    /// A run reads every entry that may be selected, however few the variables are.
    fn cost(&self) -> Cost {
        if self.table.len() < LONG { Cost::Linear } else { Cost::High }
    }

    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let entry = |place: i64| self.table.get(place as usize).map(|value| Operand::Constant(*value));
        element_explanation::explain(self.position, &entry, self.result, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let Self { position, result, .. } = *self;
        let (low, high) = result.bounds(domain);
        context.spend(self.table.len() / 4);
        let holes = D::Integer::PRECISION.holds_holes();
        let all = match result.variable().filter(|_| holes && self.view == View::Lattice) {
            Some(result) if high - low < 64 => {
                let (allowed, mut found) = (domain.window(result, low), 0_u64);
                let all = position
                    .filter(domain, &self.table, |_, entry| {
                        let offset = entry.wrapping_sub(low) as u64;
                        let bit = allowed & u64::from(offset < 64) << (offset & 63);
                        found |= bit;
                        bit != 0
                    })?
                    .all;
                domain.narrow(result, Narrowing::WithoutAll { base: low, bits: !found })?;
                all
            }
            Some(result) => self.filter_wide(domain, result)?,
            None => {
                let (mut least, mut most) = (high, low);
                let all = position
                    .filter(domain, &self.table, |_, entry| {
                        let fits = low <= entry && entry <= high;
                        if fits {
                            (least, most) = (least.min(entry), most.max(entry));
                        }
                        fits
                    })?
                    .all;
                result.clamp(domain, least, most)?;
                if result.bounds(domain) != (least, most) {
                    return Ok(Status::Open);
                }
                all
            }
        };
        let (low, high) = result.bounds(domain);
        Ok(if holes && all && !D::RELATIONAL && low == high { Status::Entailed } else { Status::Fixpoint })
    }
}

/// `result = entries[position]`
pub(crate) struct Element {
    pub(crate) entries: Box<[Operand]>,
    pub(crate) position: Position,
    pub(crate) result: Operand,
    pub(crate) view: View,
    /// Whether a variable of the position or the result occurs twice, so that one pass may not be enough.
    pub(crate) aliased: bool,
}

fn element_of<D: Domain>(operand: Operand, domain: &D) -> Cow<'_, D::Integer> {
    match operand {
        Operand::Variable(index) => domain.project(index.into()),
        Operand::Constant(value) => Cow::Owned(D::Integer::enclose(&Hull::point(value))),
    }
}

fn is_range<D: Domain>(operand: Operand, domain: &D) -> bool {
    let (low, high) = operand.bounds(domain);
    D::Integer::PRECISION.holds_holes()
        && operand.variable().is_none_or(|variable| domain.count(variable) > (high - low) as u64)
}

impl<D: Domain> Propagator<D> for Element {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let entry = |place: i64| self.entries.get(place as usize).copied();
        element_explanation::explain(self.position, &entry, self.result, reason)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let Self { ref entries, position, result, .. } = *self;
        let (low, high) = result.bounds(domain);
        context.spend(entries.len() / 4);
        let chosen = |selected: Selected| selected.only.map(|place| entries[place]);
        let holes = D::Integer::PRECISION.holds_holes() && self.view == View::Lattice;
        if holes && low == high {
            let selected = position.filter(domain, entries, |domain, entry| entry.contains(domain, low))?;
            chosen(selected).map_or(Ok(()), |chosen| chosen.clamp(domain, low, low))?;
        } else if holes && high - low < 64 {
            let (allowed, mut found) = (result.window(domain, low), 0);
            let selected = position.filter(domain, entries, |domain, entry| {
                let shared = allowed & entry.window(domain, low);
                found |= shared;
                shared != 0
            })?;
            result.keep(domain, low, found)?;
            if let Some(chosen) = chosen(selected) {
                chosen.clamp(domain, low, high)?;
                chosen.keep(domain, low, found)?;
            }
        } else if let Some(&chosen) = position.fixed(domain).and_then(|place| entries.get(place))
            && is_range(chosen, domain)
            && is_range(result, domain)
        {
            // Two ranges are equal by their bounds.
            chosen.clamp(domain, low, high)?;
            let (low, high) = chosen.bounds(domain);
            result.clamp(domain, low, high)?;
        } else if let (true, Some(result)) = (holes, result.variable()) {
            let mut found = D::Integer::bottom();
            let selected = position.filter(domain, entries, |domain, entry| {
                let shared = element_of(entry, domain).meet(&domain.project(result));
                found = found.join(&shared);
                !shared.is_bottom()
            })?;
            domain.embed(result, &found)?;
            chosen(selected)
                .and_then(Operand::variable)
                .map_or(Ok(()), |chosen| domain.embed(chosen, &found))?;
        } else {
            let (mut least, mut most) = (high, low);
            let selected = position.filter(domain, entries, |domain, entry| {
                let (from, to) = entry.bounds(domain);
                let overlaps = from <= high && low <= to;
                if overlaps {
                    (least, most) = (least.min(from), most.max(to));
                }
                overlaps
            })?;
            result.clamp(domain, least, most)?;
            let (low, high) = result.bounds(domain);
            chosen(selected).map_or(Ok(()), |chosen| chosen.clamp(domain, low, high))?;
        }
        let (low, high) = result.bounds(domain);
        Ok(match position.fixed(domain).and_then(|place| entries.get(place)) {
            Some(chosen) if low == high && chosen.bounds(domain) == (low, low) => Status::Entailed,
            _ if self.aliased || !(holes || D::Integer::PRECISION.is_convex()) => Status::Open,
            _ => Status::Fixpoint,
        })
    }
}
