//! Arc consistency for all-different and global cardinality: only the values of some matching or flow are kept.
//!
//! It follows Régin, *A Filtering Algorithm for Constraints of Difference in CSPs* (1994) and *Generalized Arc
//! Consistency for Global Cardinality Constraint* (1996). The graph algorithms are in
//! [`network`](super::network).

use lattice_core::{Domain, Events, Failure, IntegerLattice, IntegerSet, Outcome, Reason, range_window};

use super::alphabet::Alphabet;
use super::argument::are_independent;
use super::bits::has;
use super::explanations::hall_sets;
use super::network::{NONE, Network};
use super::{Filter, Limits, OffsetVariable, Throttling};
use crate::Context;
use crate::propagators::specialised::Operand;
use crate::words::Words;

/// The most words that the rows of a network may take.
const MOST_WORDS: usize = 1 << 24;

/// Arc consistency for all-different, on a lattice with holes from which the fixed values are gone.
pub(crate) struct Matching {
    terms: Box<[OffsetVariable]>,
    /// The value of each term in the latest matching.
    matched: Box<[i64]>,
    /// The open terms with fewer values than there are open terms. No others can be in a Hall set that matters.
    tight: Vec<usize>,
    loose: Vec<usize>,
    /// The starts of the windows that hold the values of the tight terms.
    bases: Vec<i64>,
    network: Network,
    independent: bool,
}

impl Matching {
    pub(crate) fn new(domain: &dyn Words, terms: &[OffsetVariable]) -> Self {
        Self {
            terms: terms.into(),
            matched: vec![0; terms.len()].into(),
            tight: Vec::new(),
            loose: Vec::new(),
            bases: Vec::new(),
            network: Network::default(),
            independent: are_independent(domain, terms.iter().map(|term| term.operand())),
        }
    }

    fn choose_windows<D: Domain>(&mut self, domain: &D) {
        let tight = self.tight.iter().map(|at| self.terms[*at]);
        let ends = tight.clone().map(|term| term.bounds(domain));
        let (low, high) = ends.fold((i64::MAX, i64::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
        self.bases.clear();
        if (high - low) / 64 <= (self.tight.len() / 16).max(3) as i64 {
            return self.bases.extend((low..=high).step_by(64));
        }
        for term in tight {
            let mut from = low;
            while let Some(member) = domain.next_member(term.variable(), from - term.offset) {
                let base = low + ((member + term.offset - low) & !63);
                self.bases.push(base);
                from = base + 64;
            }
        }
        self.bases.sort_unstable();
        self.bases.dedup();
    }
}

impl Filter for Matching {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let terms: Vec<_> = self.terms.iter().map(|term| (term.operand(), term.offset)).collect();
        hall_sets::are_crowded(&terms, &|_| Some(Operand::Constant(1)), reason)
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        context.spend(self.terms.len());
        self.tight.clear();
        self.loose.clear();
        self.loose
            .extend((0..self.terms.len()).filter(|at| self.terms[*at].operand().only(domain).is_none()));
        let open = self.loose.len() as u64;
        self.loose.retain(|at| {
            let is_tight = domain.count(self.terms[*at].variable()) < open;
            self.tight.extend(is_tight.then_some(*at));
            !is_tight
        });
        if self.tight.len() < 2 {
            return Ok(false);
        }
        self.choose_windows(domain);
        let Self { terms, matched, bases, network, .. } = self;
        if bases.len() * self.tight.len() > MOST_WORDS {
            return Ok(false);
        }
        network.reset(bases.len());
        for &at in &self.tight {
            let word = bases.partition_point(|base| *base <= matched[at]).saturating_sub(1);
            let bit = matched[at].abs_diff(bases[word]);
            let hint = if bit < 64 { 64 * word as u32 + bit as u32 } else { NONE };
            network.add(
                bases.iter().map(|base| domain.window(terms[at].variable(), base - terms[at].offset)),
                hint,
            );
        }
        if !network.solve(context)? {
            return Ok(false);
        }
        let mut narrowed = false;
        let mut keep = |term: OffsetVariable, kept: &[u64]| {
            bases.iter().zip(kept).try_for_each(|(base, kept)| {
                let lost = domain.window(term.variable(), base - term.offset) & !kept;
                narrowed |= lost != 0;
                term.operand().exclude_all(domain, base - term.offset, lost)
            })
        };
        for (row, &at) in self.tight.iter().enumerate() {
            let slot = network.assigned[row];
            matched[at] = bases[slot as usize / 64] + i64::from(slot % 64);
            keep(terms[at], network.row(row))?;
        }
        self.loose.iter().try_for_each(|at| keep(terms[*at], &network.roomy))?;
        Ok(narrowed)
    }

    fn events(&self, _: Throttling) -> Events {
        Events::ANY
    }

    fn is_idempotent(&self) -> bool {
        self.independent
    }
}

/// Arc consistency on the terms of a global cardinality or, without holes, bounds consistency.
pub(crate) struct Flow {
    terms: Box<[Operand]>,
    limits: Box<[Limits]>,
    alphabet: Alphabet,
    values: IntegerSet,
    /// The slot that stands for all the values that are not counted.
    other: usize,
    hints: Box<[u32]>,
    row: Box<[u64]>,
    network: Network,
    holes: bool,
}

impl Flow {
    /// The values are distinct.
    pub(crate) fn new(terms: &[Operand], limits: &[Limits], holes: bool) -> Self {
        let values = limits.iter().map(|limits| limits.value);
        let alphabet = Alphabet::new(values.clone());
        let other = alphabet
            .0
            .last()
            .map_or(0, |last| 64 * (alphabet.0.len() - 1) + last.bits.trailing_ones() as usize);
        Self {
            terms: terms.into(),
            limits: limits.into(),
            alphabet,
            values: values.collect(),
            other,
            hints: vec![NONE; terms.len()].into(),
            row: vec![0; other / 64 + 1].into(),
            network: Network::default(),
            holes,
        }
    }

    fn build<D: Domain>(&mut self, domain: &D) -> Outcome {
        let count = self.terms.len() as i64;
        self.network.reset(self.row.len());
        self.network.limit(self.other, 0, u32::MAX);
        for Limits { value, least, most } in &self.limits {
            let (least, most) = (least.low(domain).max(0), most.high(domain).min(count));
            let slot = self.alphabet.slot(*value).filter(|_| least <= most).ok_or(Failure)?;
            self.network.limit(slot, least as u32, most as u32);
        }
        for (term, hint) in self.terms.iter().zip(&self.hints) {
            let (low, high) = term.bounds(domain);
            let mut others = if self.holes { term.size(domain) } else { high - low + 1 };
            self.row.fill(0);
            for (word, block) in self.row.iter_mut().zip(&self.alphabet.0) {
                let window = if self.holes {
                    term.window(domain, block.base)
                } else {
                    range_window(low, high, block.base)
                };
                *word = window & block.bits;
                others -= i64::from(word.count_ones());
            }
            self.row[self.other / 64] |= u64::from(others > 0) << (self.other % 64);
            self.network.add(self.row.iter().copied(), *hint);
        }
        Ok(())
    }

    /// Narrows a term to its row, and says whether it lost anything.
    fn keep<D: Domain>(&self, term: Operand, row: &[u64], domain: &mut D) -> Outcome<bool> {
        let (size, (low, high)) = (term.size(domain), term.bounds(domain));
        let is_kept = |value: &i64| has(row, self.alphabet.slot(*value).unwrap_or(self.other));
        let ends = match has(row, self.other) {
            true => (low..=high).find(is_kept).zip((low..=high).rfind(is_kept)),
            false => self.alphabet.ends(row),
        };
        let (low, high) = ends.ok_or(Failure)?;
        let moved = term.raise(domain, low)? | term.cap(domain, high)?;
        let Some(variable) = term.variable().filter(|_| self.holes) else { return Ok(moved) };
        let mut counted = 0;
        for (block, kept) in self.alphabet.0.iter().zip(row) {
            let window = term.window(domain, block.base) & block.bits;
            term.exclude_all(domain, block.base, window & !kept)?;
            counted += i64::from((window & kept).count_ones());
        }
        if !has(row, self.other) && term.size(domain) > counted {
            let restricted = domain.project(variable).restrict(&self.values);
            domain.embed(variable, &restricted)?;
        }
        Ok(term.size(domain) < size)
    }
}

impl Filter for Flow {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let terms: Vec<_> = self.terms.iter().map(|term| (*term, 0)).collect();
        let most = |value| self.limits.iter().find(|limits| limits.value == value).map(|limits| limits.most);
        let least: Vec<_> = self.limits.iter().map(|limits| (limits.value, limits.least)).collect();
        hall_sets::are_crowded(&terms, &most, reason) || hall_sets::are_starved(&least, &self.terms, reason)
    }

    fn filter<D: Domain>(&mut self, domain: &mut D, context: &mut Context) -> Outcome<bool> {
        context.spend(self.terms.len() * self.row.len() + self.limits.len());
        if self.terms.len() * self.row.len() > MOST_WORDS {
            return Ok(false);
        }
        self.build(domain)?;
        if !self.network.solve(context)? {
            return Ok(false);
        }
        self.hints.copy_from_slice(&self.network.assigned);
        let mut narrowed = false;
        for (at, term) in self.terms.iter().enumerate() {
            if term.only(domain).is_none() {
                narrowed |= self.keep(*term, self.network.row(at), domain)?;
            }
        }
        Ok(narrowed)
    }

    fn events(&self, _: Throttling) -> Events {
        if self.holes { Events::ANY } else { Events::BOUNDS }
    }
}
