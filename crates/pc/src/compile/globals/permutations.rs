//! Posting all-different, and the globals that include it.

use std::collections::HashSet;

use lattice_core::{Events, Expression, Failure, IntegerSet, LinearForm, Outcome};

use super::arguments::limit;
use crate::compile::Compiler;
use crate::engine::{ListId, Watch};
use crate::propagators::global::{
    BoundsAllDifferent, Demon, Flow, Inverse, Limits, Matching, OffsetVariable, Reachability,
    SubtourElimination, ValueAllDifferent,
};
use crate::propagators::specialised::Operand;

/// Up to this many terms, a watch for each pair costs less than a list of the open ones.
const FEW: usize = 16;

/// The flow of an all-different with exempt values has a node for each value, and so only runs on fewer than this.
const MOST_FLOW_VALUES: i64 = 4096;

/// A term as something simpler plus a small constant.
fn without_offset(term: &Expression, limit: i64) -> (Expression, i64) {
    let shifted = term.parts().map(|_| LinearForm::of(term)).and_then(|form| {
        let ([(coefficient, variable)], []) = (form.variables(), form.others()) else { return None };
        let offset = form.constant().to_i64().filter(|offset| (-limit..=limit).contains(offset))?;
        (coefficient.to_i64() == Some(1)).then(|| ((*variable).into(), offset))
    });
    shifted.unwrap_or_else(|| (term.clone(), 0))
}

/// The open terms, and the values of the others.
fn partition(terms: impl Iterator<Item = (Operand, i64)>) -> (Vec<OffsetVariable>, Vec<i64>) {
    let (mut open, mut constants) = (Vec::new(), Vec::new());
    for (operand, offset) in terms {
        match operand {
            Operand::Variable(index) => open.push(OffsetVariable { index, offset }),
            Operand::Constant(value) => constants.push(value + offset),
        }
    }
    (open, constants)
}

pub(super) fn repeats<T: Ord + Clone>(items: &[T]) -> bool {
    let mut sorted = items.to_vec();
    sorted.sort_unstable();
    sorted.windows(2).any(|pair| pair[0] == pair[1])
}

/// The `count` indices from `first`, if they are small.
pub(super) fn indices(first: i64, count: usize) -> Option<IntegerSet> {
    (first.unsigned_abs() < limit(count) as u64).then(|| (first..first + count as i64).into())
}

impl Compiler<'_> {
    pub(super) fn all_different(&mut self, terms: &[Expression], beyond_values: bool) -> Outcome<bool> {
        // Disequalities also move a bound that comes to a value later.
        if !beyond_values && !self.precision.holds_holes() {
            return Ok(false);
        }
        let (bare, offsets): (Vec<_>, Vec<_>) =
            terms.iter().map(|term| without_offset(term, limit(terms.len()))).unzip();
        let Some(operands) = self.arguments(&bare)? else { return Ok(false) };
        let (open, constants) = partition(operands.into_iter().zip(offsets));
        self.distinct(&open, &constants)?;
        if beyond_values {
            self.strengthen_distinct(&open, &constants);
        }
        Ok(true)
    }

    fn distinct(&mut self, open: &[OffsetVariable], constants: &[i64]) -> Outcome {
        if repeats(open) || repeats(constants) {
            return Err(Failure);
        }
        for same in open.chunk_by(|a, b| a.offset == b.offset).filter(|_| !constants.is_empty()) {
            let free =
                constants.iter().map(|value| value - same[0].offset).collect::<IntegerSet>().complement();
            same.iter().try_for_each(|term| self.pc.confine(term.variable(), &free))?;
        }
        if open.len() <= FEW && self.precision.holds_holes() {
            for (term, other) in open.iter().flat_map(|term| open.iter().map(move |other| (term, other))) {
                if term.index != other.index {
                    self.pc.watch(
                        ListId::fixed(term.index),
                        Watch::Differ(other.index, term.offset - other.offset),
                    );
                }
            }
        } else if open.len() > 1 {
            self.remove_fixed_values(open, &[]);
        }
        Ok(())
    }

    fn remove_fixed_values(&mut self, open: &[OffsetVariable], exempt: &[i64]) {
        let demon = Demon::ValueAllDifferent(ValueAllDifferent::new(open, exempt, self.pc.parts().context));
        let watched =
            open.iter().enumerate().map(|(at, term)| (at, Operand::Variable(term.index), Events::FIXED));
        self.add_demon(demon, watched);
    }

    pub(super) fn all_different_except(&mut self, terms: &[Expression], exempt: &[i64]) -> Outcome<bool> {
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let (exempt_set, mut exempt) = (exempt.iter().copied().collect::<IntegerSet>(), exempt.to_vec());
        exempt.sort_unstable();
        let (open, mut taken) = partition(operands.iter().map(|operand| (*operand, 0)));
        taken.retain(|value| exempt.binary_search(value).is_err());
        let ends = operands.iter().map(|operand| operand.bounds(self.pc.words()));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let has_flow = high - low < MOST_FLOW_VALUES;
        // Without holes, only the flow moves a bound that comes to a value later.
        if !has_flow && !self.precision.holds_holes() {
            return Ok(false);
        } else if repeats(&taken) {
            return Err(Failure);
        }
        self.remove_fixed_values(&open, &exempt);
        let free = taken.into_iter().collect::<IntegerSet>().complement();
        let mut seen = HashSet::new();
        for term in &open {
            self.pc.confine(term.variable(), if seen.insert(term.index) { &free } else { &exempt_set })?;
        }
        if has_flow {
            let [least, most] = [0, 1].map(Operand::Constant);
            let values = (low..=high).filter(|value| exempt.binary_search(value).is_err());
            let limits: Vec<_> = values.map(|value| Limits { value, least, most }).collect();
            if !limits.is_empty() {
                self.install_filter(Flow::new(&operands, &limits, self.wants_holes()), &operands);
            }
        }
        Ok(true)
    }

    fn strengthen_distinct(&mut self, open: &[OffsetVariable], constants: &[i64]) {
        let operands: Vec<Operand> = open.iter().map(|term| Operand::Variable(term.index)).collect();
        if open.len() <= 2 && self.precision.holds_holes() {
            // Two terms have no Hall set but a fixed value.
        } else if self.wants_holes() {
            self.install_filter(Matching::new(self.pc.words(), open), &operands);
        } else {
            self.install_filter(BoundsAllDifferent::new(open, constants), &operands);
        }
    }

    pub(super) fn circuit(&mut self, terms: &[Expression], first: i64, is_full: bool) -> Outcome<bool> {
        let Some(nodes) = indices(first, terms.len()) else { return Ok(false) };
        self.bound(terms, &nodes)?;
        let Some(successors) = self.arguments(terms)? else { return Ok(false) };
        self.confine_all(&successors, &nodes)?;
        for (node, successor) in (first..).zip(&successors).filter(|_| is_full) {
            self.confine_all(&[*successor], &IntegerSet::from([node]).complement())?;
        }
        let (open, constants) = partition(successors.iter().map(|successor| (*successor, 0)));
        self.distinct(&open, &constants)?;
        self.strengthen_distinct(&open, &constants);
        self.install_on(SubtourElimination::new(&successors, first, is_full), &successors);
        self.install_filter(Reachability::new(&successors, first, is_full), &successors);
        Ok(true)
    }

    pub(super) fn inverse(&mut self, terms: &[Expression], first: [i64; 2]) -> Outcome<bool> {
        let length = terms.len() / 2;
        let [Some(domain), Some(image)] = first.map(|first| indices(first, length)) else { return Ok(false) };
        self.bound(&terms[..length], &image)?;
        self.bound(&terms[length..], &domain)?;
        let Some(entries) = self.arguments(terms)? else { return Ok(false) };
        self.confine_all(&entries[..length], &image)?;
        self.confine_all(&entries[length..], &domain)?;
        let demon = Demon::Inverse(Inverse::new(&entries, first, self.pc.parts().context));
        let id =
            self.add_demon(demon, entries.iter().enumerate().map(|(at, entry)| (at, *entry, Events::ANY)));
        self.start_demon(id, entries.len())?;
        // With holes, a matching of one array is a matching of the other.
        for side in
            [&entries[..length], &entries[length..]].into_iter().take(if self.wants_holes() { 1 } else { 2 })
        {
            let (open, constants) = partition(side.iter().map(|entry| (*entry, 0)));
            self.strengthen_distinct(&open, &constants);
        }
        Ok(true)
    }
}
