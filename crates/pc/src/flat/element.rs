//! An entry of an array, chosen by a variable.

use std::sync::Arc;

use lattice_core::{
    Domain, Failure, Hull, IntegerLattice, IntegerSet, Lattice, Narrowing, Outcome, Variable, View,
};

use super::{Marks, Operand, members};
use crate::{Context, Propagator, Status};

/// Removes the values of `index` that `supported` rejects, and returns how many are left that it accepts.
#[inline(always)]
fn filter<D: Domain>(
    domain: &mut D,
    index: Variable,
    mut supported: impl FnMut(&D, i64) -> bool,
) -> Outcome<usize> {
    let (mut base, high) = (domain.lower(index), domain.upper(index));
    let (mut count, mut last) = (0, high);
    while base <= high {
        let mut bits = 0;
        for value in members(base, domain.window(index, base)) {
            if supported(domain, value) {
                (count, last) = (count + 1, value);
            } else {
                bits |= 1 << (value - base);
            }
        }
        if bits != 0 {
            domain.narrow(index, Narrowing::WithoutAll { base, bits })?;
        }
        base += 64;
    }
    // Without holes, a window in the middle could not be cut while later ones remained.
    domain.narrow(index, Narrowing::AtMost(last))?;
    if count == 0 { Err(Failure) } else { Ok(count) }
}

/// `result = table[index − first]`, with `index` known to lie in the table and to differ from `result`.
pub(crate) struct Lookup {
    first: i64,
    table: Arc<[i64]>,
    index: Variable,
    result: Variable,
    view: View,
    marks: Marks,
    values: Vec<i64>,
}

impl Lookup {
    pub(crate) fn new(first: i64, table: Arc<[i64]>, index: Variable, result: Variable, view: View) -> Self {
        Self { first, table, index, result, view, marks: Marks::default(), values: Vec::new() }
    }
}

impl<D: Domain> Propagator<D> for Lookup {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let Self { first, ref table, index, result, .. } = *self;
        let (low, high) = (domain.lower(result), domain.upper(result));
        context.spend((domain.upper(index) - domain.lower(index)) as usize);
        let entry = |position: i64| table[(position - first) as usize];
        let holes = D::Integer::PRECISION.holds_holes() && self.view == View::Lattice;
        if holes && high - low < 64 {
            let (allowed, mut found) = (domain.window(result, low), 0_u64);
            filter(domain, index, |_, position| {
                let offset = entry(position).wrapping_sub(low) as u64;
                let bit = if offset < 64 { allowed & 1 << offset } else { 0 };
                found |= bit;
                bit != 0
            })?;
            domain.narrow(result, Narrowing::WithoutAll { base: low, bits: !found })?;
        } else if holes && high - low < Marks::SPAN {
            self.marks.reset(low, high);
            filter(domain, index, |domain, position| {
                domain.contains(result, entry(position)).then(|| self.marks.mark(entry(position))).is_some()
            })?;
            self.marks.keep(domain, result)?;
        } else {
            self.values.clear();
            filter(domain, index, |domain, position| {
                domain.contains(result, entry(position)).then(|| self.values.push(entry(position))).is_some()
            })?;
            let values = self.values.iter().copied();
            let (least, most) =
                values.fold((high, low), |(least, most), value| (least.min(value), most.max(value)));
            Operand::Variable(result.into()).clamp(domain, least, most)?;
            if holes {
                self.values.sort_unstable();
                self.values.dedup();
                if domain.count(result) > self.values.len() as u64 {
                    let narrowed =
                        domain.project(result).restrict(&self.values.iter().copied().collect::<IntegerSet>());
                    domain.embed(result, &narrowed)?;
                }
            }
        }
        let done = holes && !D::RELATIONAL && domain.lower(result) == domain.upper(result);
        Ok(if done { Status::Entailed } else { Status::Fixpoint })
    }
}

/// `result = entries[index − first]`, with `index` known to lie in the array.
pub(crate) struct Element {
    pub(crate) first: i64,
    pub(crate) entries: Box<[Operand]>,
    pub(crate) index: Variable,
    pub(crate) result: Operand,
    pub(crate) view: View,
    /// Whether the index or the result occurs twice, so that one pass may not be enough.
    pub(crate) aliased: bool,
}

fn element_of<D: Domain>(operand: Operand, domain: &D) -> std::borrow::Cow<'_, D::Integer> {
    match operand {
        Operand::Variable(index) => domain.project(index.into()),
        Operand::Constant(value) => std::borrow::Cow::Owned(D::Integer::enclose(&Hull::point(value))),
    }
}

impl<D: Domain> Propagator<D> for Element {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let Self { first, ref entries, index, result, .. } = *self;
        let (low, high) = result.bounds(domain);
        context.spend((domain.upper(index) - domain.lower(index)) as usize);
        let entry = |position: i64| entries[(position - first) as usize];
        let chosen = |domain: &D| domain.fixed(index).map(entry);
        let holes = D::Integer::PRECISION.holds_holes() && self.view == View::Lattice;
        if holes && low == high {
            filter(domain, index, |domain, position| entry(position).contains(domain, low))?;
            chosen(domain).map_or(Ok(()), |chosen| chosen.clamp(domain, low, low))?;
        } else if holes && high - low < 64 {
            let (allowed, mut found) = (result.window(domain, low), 0);
            filter(domain, index, |domain, position| {
                let shared = allowed & entry(position).window(domain, low);
                found |= shared;
                shared != 0
            })?;
            result.keep(domain, low, found)?;
            if let Some(chosen) = chosen(domain) {
                chosen.clamp(domain, low, high)?;
                chosen.keep(domain, low, found)?;
            }
        } else if let (true, Some(result)) = (holes, result.variable()) {
            let mut found = D::Integer::bottom();
            filter(domain, index, |domain, position| {
                let shared = element_of(entry(position), domain).meet(&domain.project(result));
                found = found.join(&shared);
                !shared.is_bottom()
            })?;
            domain.embed(result, &found)?;
            chosen(domain)
                .and_then(Operand::variable)
                .map_or(Ok(()), |chosen| domain.embed(chosen, &found))?;
        } else {
            let (mut least, mut most) = (high, low);
            filter(domain, index, |domain, position| {
                let (from, to) = entry(position).bounds(domain);
                let overlaps = from <= high && low <= to;
                if overlaps {
                    (least, most) = (least.min(from), most.max(to));
                }
                overlaps
            })?;
            result.clamp(domain, least, most)?;
            let (low, high) = result.bounds(domain);
            chosen(domain).map_or(Ok(()), |chosen| chosen.clamp(domain, low, high))?;
        }
        let (low, high) = result.bounds(domain);
        Ok(match chosen(domain) {
            Some(chosen) if low == high && chosen.bounds(domain) == (low, low) => Status::Entailed,
            _ if self.aliased || !(holes || D::Integer::PRECISION.is_convex()) => Status::Open,
            _ => Status::Fixpoint,
        })
    }
}
