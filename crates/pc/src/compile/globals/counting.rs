//! Posting global cardinality, count, bin packing, minimum and maximum.

use lattice_core::{Events, Expression, Failure, Hull, IntegerSet, Outcome, Term, Terms, Variable};

use super::arguments::limit;
use super::permutations::indices;
use crate::compile::Compiler;
use crate::compile::target::Parts;
use crate::engine::{Builtin, ListId, Watch};
use crate::propagators::global::{
    BinPacking, Count, Demon, Erased, Extremum, Flow, Limits, LongExtremum, OccurrenceCounters, SmallCount,
};
use crate::propagators::specialised::{LONG, Operand};

fn term_of(operand: Operand) -> Term {
    match operand {
        Operand::Variable(index) => Variable::from(index).into(),
        Operand::Constant(value) => value.into(),
    }
}

impl Compiler<'_> {
    /// A limit that is both the least and the most is the count itself, and so lies within the number of terms.
    fn bound_counts(&mut self, limits: &[Expression], terms: usize) -> Outcome {
        let counts = IntegerSet::from(0..=terms as i64);
        limits
            .chunks(2)
            .filter(|pair| pair[0].is_same(&pair[1]))
            .try_for_each(|pair| self.bound(&pair[..1], &counts))
    }

    pub(super) fn count(&mut self, terms: &[Expression]) -> Outcome<bool> {
        self.bound_counts(&terms[terms.len() - 2..], terms.len() - 3)?;
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let Some((terms, &[value, least, most])) = operands.split_last_chunk() else { return Ok(false) };
        match value {
            Operand::Constant(value) => self.tally(terms, &[Limits { value, least, most }])?,
            Operand::Variable(_) => {
                self.install_on(Count { terms: terms.into(), value, least, most }, &operands)
            }
        }
        Ok(true)
    }

    pub(super) fn occurrences(&mut self, terms: &[Expression], values: &[i64]) -> Outcome<bool> {
        let count = terms.len() - 2 * values.len();
        self.bound_counts(&terms[count..], count)?;
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let (terms, limits) = operands.split_at(count);
        let mut all: Vec<Limits> = (values.iter().zip(limits.chunks(2)))
            .map(|(value, pair)| Limits { value: *value, least: pair[0], most: pair[1] })
            .collect();
        all.sort_by_key(|limits| limits.value);
        let mut distinct = Vec::new();
        for same in all.chunk_by(|a, b| a.value == b.value) {
            distinct.push(same[0]);
            same[1..].chunks(1).try_for_each(|again| self.tally(terms, again))?;
        }
        self.tally(terms, &distinct)?;
        if distinct.len() > 1 {
            self.add_up_counts(terms, &distinct)?;
            self.install_filter(Flow::new(terms, &distinct, self.wants_holes()), &operands);
        }
        Ok(true)
    }

    /// The counts add up to at most the number of terms, and to at least those that have no other value.
    fn add_up_counts(&mut self, terms: &[Operand], limits: &[Limits]) -> Outcome {
        let values: IntegerSet = limits.iter().map(|limits| limits.value).collect();
        let is_counted = |term: &&Operand| match **term {
            Operand::Variable(index) => self.pc.words().members(index.into()).is_subset(&values),
            Operand::Constant(value) => values.contains(value),
        };
        let counted = terms.iter().filter(is_counted).count() as i64;
        let total = |side: fn(&Limits) -> Operand| Term::sum(limits.iter().map(side).map(term_of));
        self.post_part(&total(|limits| limits.least).at_most(terms.len() as i64))?;
        self.post_part(&total(|limits| limits.most).at_least(counted))
    }

    fn tally(&mut self, terms: &[Operand], limits: &[Limits]) -> Outcome {
        let domain = self.pc.words();
        let may_count = |term: &Operand| limits.iter().any(|limits| term.contains(domain, limits.value));
        let terms: Vec<Operand> = terms.iter().copied().filter(may_count).collect();
        if let [Limits { value, least: Operand::Constant(least), most: Operand::Constant(most) }] = *limits
            && self.quota(&terms, value, least, most)
        {
            return Ok(());
        }
        // Against an upper limit, only a term that takes the value matters.
        let has_least = limits.iter().any(|limits| limits.least.high(self.pc.words()) > 0);
        let events = if has_least || !self.precision.holds_holes() { Events::ANY } else { Events::FIXED };
        let of_terms = terms.iter().enumerate().map(|(at, term)| (at, *term, events));
        let of_limits = (terms.len()..)
            .zip(limits)
            .flat_map(|(at, limits)| [(at, limits.least, Events::LOWER), (at, limits.most, Events::UPPER)]);
        let demon =
            Demon::OccurrenceCounters(OccurrenceCounters::new(&terms, limits, self.pc.parts().context));
        let id = self.add_demon(demon, of_terms.chain(of_limits));
        self.start_demon(id, terms.len() + limits.len())
    }

    /// Posts a count that leaves a choice among a few open terms, and says whether it was one.
    fn quota(&mut self, terms: &[Operand], value: i64, least: i64, most: i64) -> bool {
        let pc = &mut *self.pc;
        let open =
            terms.iter().filter_map(|term| term.variable()).filter(|term| pc.words().fixed(*term).is_none());
        let open: Vec<Variable> = open.collect();
        let (count, sure) = (open.len() as i64, (terms.len() - open.len()) as i64);
        let (least, most) = ((least - sure).max(0), (most - sure).min(count));
        let is_choice = least <= most && least < count && most > 0;
        if !is_choice || open.len() > SmallCount::MOST_TERMS || !self.precision.holds_holes() {
            return false;
        }
        let indices = open.iter().map(|term| (*term).into()).collect();
        let quota = SmallCount::new(indices, value, least as u64, most as u64, pc.parts().context);
        let (cell, demon) = (quota.state(), pc.parts().watched.demons.len() as u32);
        pc.parts().watched.demons.push(Demon::SmallCount(quota));
        for (term, position) in open.into_iter().zip(0..) {
            let list = if least > 0 { ListId::any(term.into()) } else { ListId::fixed(term.into()) };
            pc.watch(list, Watch::DemonWhile { cell, demon, position });
        }
        true
    }

    pub(super) fn bin_packing(&mut self, terms: &[Expression], first: i64, weights: &[i64]) -> Outcome<bool> {
        let is_plain = weights.iter().all(|weight| (0..=limit(terms.len())).contains(weight));
        let Some(numbers) = indices(first, terms.len() - weights.len()).filter(|_| is_plain) else {
            return Ok(false);
        };
        let total: i64 = weights.iter().sum();
        self.bound(&terms[..weights.len()], &numbers)?;
        self.bound(&terms[weights.len()..], &(0..=total).into())?;
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let (bins, loads) = operands.split_at(weights.len());
        self.confine_all(bins, &numbers)?;
        self.post_part(&Term::sum(loads.iter().copied().map(term_of)).equals(total))?;
        let mut items: Vec<_> = bins.iter().copied().zip(weights.iter().copied()).collect();
        items.retain(|(_, weight)| *weight > 0);
        items.sort_by_key(|(_, weight)| -weight);
        let Parts { domain, context, .. } = self.pc.parts();
        let packing = BinPacking::new(domain, &items, (first, loads), context);
        let watched: Vec<_> = items.iter().map(|(bin, _)| bin).chain(loads).copied().collect();
        self.install_on(Erased::new(packing), &watched);
        Ok(true)
    }

    pub(super) fn extremum<const LEAST: bool>(&mut self, terms: &[Expression]) -> Outcome<bool>
    where
        Extremum<LEAST>: Into<Builtin>,
        LongExtremum<LEAST>: Into<Builtin>,
    {
        let (candidates, result) = terms.split_at(terms.len() - 1);
        let ends: Option<Vec<_>> =
            candidates.iter().map(|term| self.ends(term, limit(terms.len()))).collect();
        let Some(ends) = ends else { return Ok(false) };
        let (low, high) = ends.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).ok_or(Failure)?;
        self.bound(result, &Hull::new(low, high).into())?;
        let Some(mut operands) = self.arguments(terms)? else { return Ok(false) };
        let result = operands[candidates.len()];
        let mut seen = std::collections::HashSet::new();
        operands.truncate(candidates.len());
        operands.retain(|term| term.variable().is_none_or(|variable| seen.insert(variable)));
        let extremum = Extremum::<LEAST>::new(self.pc.words(), &operands, result, self.wants_holes());
        operands.push(result);
        if operands.len() <= LONG {
            self.install_on(extremum, &operands);
        } else {
            let Parts { domain, context, .. } = self.pc.parts();
            let extremum = LongExtremum::new(extremum, domain, context);
            self.install_on(extremum, &operands);
        }
        Ok(true)
    }
}
