//! The table constraint, by compact-table: the rows that are still valid are the bits of a reversible sparse
//! bitset.
//!
//! It follows Demeulenaere and others, *Compact-Table: Efficiently Filtering Table Constraints with Reversible
//! Sparse Bit-Sets* (2016).

use std::sync::Arc;

use lattice_core::{Atom, Domain, Failure, IntegerSet, Outcome, Reason};

use super::argument::are_independent;
use super::bits::{ReversibleBitset, has, insert, ones};
use super::explanations::is_free;
use crate::propagators::specialised::Operand;
use crate::words::Words;
use crate::{Context, Cost, Propagator, Reversible, Status};

/// A table by columns. The constraints on one table share it.
pub(crate) struct Columns {
    rows: usize,
    columns: Box<[Column]>,
    /// For two columns that each lie in one window: the partners of each value, as a window of the other.
    partners: Option<[[u64; 64]; 2]>,
}

struct Column {
    /// In increasing order. A value's place here is its *code*.
    values: Box<[i64]>,
    rows: Rows,
}

enum Rows {
    /// For each word of rows, and in it for each code, the rows that have the value.
    Supports(Box<[u64]>),
    /// The code in each row, for a column with so many values that supports would take too much room.
    Codes(Box<[u32]>),
}

impl Column {
    /// Clears the `rows` that have one of `codes`, which increase, and tells `blame` each code that clears any.
    fn strike_out(&self, codes: &[usize], rows: &mut [u64], mut blame: impl FnMut(usize)) {
        let mut is_used = vec![false; codes.len()];
        for (word, bits) in rows.iter_mut().enumerate().filter(|(_, bits)| **bits != 0) {
            let mut strike = |at: usize, struck: u64, bits: &mut u64| {
                is_used[at] |= *bits & struck != 0;
                *bits &= !struck;
            };
            match &self.rows {
                Rows::Supports(supports) => {
                    let supports = &supports[word * self.values.len()..];
                    codes.iter().enumerate().for_each(|(at, code)| strike(at, supports[*code], bits));
                }
                Rows::Codes(row_codes) => ones(word, *bits).for_each(|row| {
                    codes
                        .binary_search(&(row_codes[row] as usize))
                        .into_iter()
                        .for_each(|at| strike(at, 1 << (row % 64), bits));
                }),
            }
        }
        codes.iter().zip(is_used).filter(|(_, is_used)| *is_used).for_each(|(code, _)| blame(*code));
    }
}

/// With more values than this, supports take over 16 words for each row.
const MOST_SUPPORTED: usize = 1024;

impl Columns {
    /// There is at least one row.
    pub(crate) fn new(width: usize, entries: &[i64]) -> Self {
        let rows = entries.len() / width;
        let column = |position: usize| {
            let entries = entries[position..].iter().step_by(width);
            let mut values: Vec<i64> = entries.clone().copied().collect();
            values.sort_unstable();
            values.dedup();
            let codes = entries.map(|entry| values.partition_point(|value| value < entry));
            let rows = if values.len() > MOST_SUPPORTED {
                Rows::Codes(codes.map(|code| code as u32).collect())
            } else {
                let mut supports = vec![0; rows.div_ceil(64) * values.len()];
                codes
                    .enumerate()
                    .for_each(|(row, code)| supports[row / 64 * values.len() + code] |= 1 << (row % 64));
                Rows::Supports(supports.into())
            };
            Column { values: values.into(), rows }
        };
        let columns: Box<[Column]> = (0..width).map(column).collect();
        let is_narrow =
            |column: &Column| column.values[column.values.len() - 1].abs_diff(column.values[0]) < 64;
        let partners = (width == 2 && columns.iter().all(is_narrow)).then(|| {
            let mut partners = [[0; 64]; 2];
            for row in entries.chunks(2) {
                let [a, b] = [0, 1].map(|side| (row[side] - columns[side].values[0]) as usize);
                partners[0][a] |= 1 << b;
                partners[1][b] |= 1 << a;
            }
            partners
        });
        Self { rows, columns, partners }
    }

    pub(crate) fn values(&self, column: usize) -> IntegerSet {
        self.columns[column].values.iter().copied().collect()
    }
}

/// A table of two narrow columns, which needs no state: each value knows its partners.
pub(crate) struct BinaryTable {
    terms: [(Operand, i64); 2],
    partners: Box<[[u64; 64]; 2]>,
}

impl BinaryTable {
    /// The terms lie among the values of their columns, on a lattice with holes.
    pub(crate) fn new(domain: &dyn Words, terms: &[Operand], table: &Columns) -> Option<Self> {
        let partners = table.partners.filter(|_| are_independent(domain, terms.iter().copied()))?;
        Some(Self {
            terms: [0, 1].map(|side| (terms[side], table.columns[side].values[0])),
            partners: partners.into(),
        })
    }
}

impl<D: Domain> Propagator<D> for BinaryTable {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        // The values of the side that has fewer are refuted one by one, by the loss of their partners.
        let left = self.terms.map(|(term, base)| term.left(base, reason));
        let assumed = reason.assumption().map(Atom::variable);
        let few = (0..2)
            .min_by_key(|side| (self.terms[*side].0.variable() != assumed, left[*side].count_ones()))
            .unwrap_or(0);
        let partners = ones(0, left[few]).fold(0, |bits, bit| bits | self.partners[few][bit]);
        let ((term, base), (other, first)) = (self.terms[few], self.terms[1 - few]);
        if partners & left[1 - few] != 0 {
            return false;
        }
        ones(0, partners).for_each(|bit| other.blame(Atom::not_equal, first + bit as i64, reason));
        let needed = ones(0, !left[few]).filter(|bit| self.partners[few][*bit] & !partners != 0);
        needed.for_each(|bit| term.blame(Atom::not_equal, base + bit as i64, reason));
        true
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        context.spend(16);
        let windows = self.terms.map(|(term, base)| term.window(domain, base));
        let few = usize::from(windows[1].count_ones() < windows[0].count_ones());
        let (mut lost, mut found) = (0, 0);
        for bit in ones(0, windows[few]) {
            let partners = self.partners[few][bit % 64] & windows[1 - few];
            lost |= u64::from(partners == 0) << bit;
            found |= partners;
        }
        for (side, lost) in [(few, lost), (1 - few, windows[1 - few] & !found)] {
            self.terms[side].0.exclude_all(domain, self.terms[side].1, lost)?;
        }
        let is_decided = found.is_power_of_two() || (windows[few] ^ lost).is_power_of_two();
        Ok(if is_decided { Status::Entailed } else { Status::Fixpoint })
    }
}

/// A term, and what is known of it.
struct Place {
    term: Operand,
    /// The codes that the term has, and that a live row had when last looked for.
    codes: ReversibleBitset,
    /// The size of the term when `codes` was last brought up to date.
    size: Reversible,
    /// For each code, the word in which a row was last found.
    residues: Box<[u32]>,
}

pub(crate) struct Table {
    table: Arc<Columns>,
    places: Box<[Place]>,
    rows: ReversibleBitset,
    /// The words of `rows`, of which the first `live` are not zero.
    order: Box<[u32]>,
    live: Reversible,
    /// The codes that a term has kept, and those that it has lost.
    split: [Vec<usize>; 2],
    found: Vec<u64>,
    holes: bool,
    independent: bool,
}

impl Table {
    /// With `holes`, the terms lie among the values of their columns.
    pub(crate) fn new(
        domain: &dyn Words,
        terms: &[Operand],
        table: Arc<Columns>,
        holes: bool,
        context: &mut Context,
    ) -> Self {
        let place = |(term, column): (&Operand, &Column)| Place {
            term: *term,
            codes: ReversibleBitset::full(column.values.len(), context),
            size: context.reversible(0),
            residues: vec![0; column.values.len()].into(),
        };
        let places = terms.iter().zip(&table.columns).map(place).collect();
        let rows = ReversibleBitset::full(table.rows, context);
        Self {
            order: (0..rows.words() as u32).collect(),
            live: context.reversible(rows.words() as i64),
            independent: are_independent(domain, terms.iter().copied()),
            split: Default::default(),
            found: Vec::new(),
            table,
            places,
            rows,
            holes,
        }
    }

    /// Drops the rows with a value that the term at `position` has lost, and says whether there was such a value.
    fn drop_rows<D: Domain>(&mut self, position: usize, domain: &D, context: &mut Context) -> Outcome<bool> {
        let (Place { term, codes, .. }, column) = (&self.places[position], &self.table.columns[position]);
        let [kept, lost] = &mut self.split;
        kept.clear();
        lost.clear();
        for word in 0..codes.words() {
            let mut bits = codes.word(word, context);
            for code in ones(word, bits) {
                if term.contains(domain, column.values[code]) {
                    kept.push(code);
                } else {
                    lost.push(code);
                    bits ^= 1 << (code % 64);
                }
            }
            codes.set_word(word, bits, context);
        }
        if lost.is_empty() {
            return Ok(false);
        }
        let (listed, flip) = if lost.len() < kept.len() { (lost, u64::MAX) } else { (kept, 0) };
        let mut live = context.get(self.live) as usize;
        context.spend(live * (listed.len() + 1) + codes.words());
        for at in (0..live).rev() {
            let word = self.order[at] as usize;
            let before = self.rows.word(word, context);
            let mask = match &column.rows {
                Rows::Supports(supports) => {
                    let supports = &supports[word * column.values.len()..];
                    flip ^ listed.iter().fold(0, |mask, code| mask | supports[*code])
                }
                Rows::Codes(row_codes) => ones(word, before).fold(0, |mask, row| {
                    let code = row_codes[row] as usize;
                    mask | (codes.word(code / 64, context) >> (code % 64) & 1) << (row % 64)
                }),
            };
            self.rows.set_word(word, before & mask, context);
            if before & mask == 0 {
                live -= 1;
                self.order.swap(at, live);
            }
        }
        context.set(self.live, live as i64);
        if live == 0 { Err(Failure) } else { Ok(true) }
    }

    /// Drops the codes at `position` that no row has any more and, with holes, their values.
    fn drop_values<D: Domain>(&mut self, position: usize, domain: &mut D, context: &mut Context) -> Outcome {
        let (Place { term, codes, residues, .. }, column) =
            (&mut self.places[position], &self.table.columns[position]);
        let live = &self.order[..context.get(self.live) as usize];
        if let Rows::Codes(row_codes) = &column.rows {
            self.found.clear();
            self.found.resize(codes.words(), 0);
            let rows =
                live.iter().flat_map(|word| ones(*word as usize, self.rows.word(*word as usize, context)));
            rows.for_each(|row| insert(&mut self.found, row_codes[row] as usize));
        }
        context.spend(live.len() + column.values.len());
        // The lost values of one window go together.
        let (mut base, mut lost) = (0, 0_u64);
        for word in 0..codes.words() {
            let mut bits = codes.word(word, context);
            for code in ones(word, bits) {
                let is_supported = match &column.rows {
                    Rows::Supports(supports) => {
                        let holds = |word: &&u32| {
                            let word = **word as usize;
                            supports[word * column.values.len() + code] & self.rows.word(word, context) != 0
                        };
                        holds(&&residues[code])
                            || live.iter().find(holds).map(|word| residues[code] = *word).is_some()
                    }
                    Rows::Codes(_) => has(&self.found, code),
                };
                if is_supported {
                    continue;
                }
                bits ^= 1 << (code % 64);
                if self.holes {
                    let value = column.values[code];
                    if lost == 0 || value - base >= 64 {
                        term.exclude_all(domain, base, lost)?;
                        (base, lost) = (value, 0);
                    }
                    lost |= 1 << (value - base);
                }
            }
            codes.set_word(word, bits, context);
        }
        term.exclude_all(domain, base, lost)
    }
}

impl<D: Domain> Propagator<D> for Table {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        // Each row is struck out by one lost value: first by those that cost nothing, then by a fixed term.
        let mut rows = vec![u64::MAX; self.table.rows.div_ceil(64)];
        rows[(self.table.rows - 1) / 64] >>= (64 - self.table.rows % 64) % 64;
        let mut lost = Vec::new();
        for (Place { term, .. }, column) in self.places.iter().zip(&self.table.columns) {
            let (low, high) = term.range(reason);
            let gone = (0..column.values.len()).filter(|code| !term.may_be(column.values[*code], reason));
            let (free, blamed): (Vec<usize>, Vec<usize>) = gone
                .collect::<Vec<_>>()
                .into_iter()
                .partition(|code| is_free(*term, Atom::not_equal, column.values[*code], reason));
            column.strike_out(&free, &mut rows, |_| {});
            lost.push((low != high, *term, column, blamed));
        }
        lost.sort_by_key(|(is_open, ..)| *is_open);
        for (_, term, column, codes) in lost {
            column.strike_out(&codes, &mut rows, |code| {
                term.blame(Atom::not_equal, column.values[code], reason)
            });
        }
        rows.iter().all(|word| *word == 0)
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let (mut losers, mut loser) = (0, 0);
        for position in 0..self.places.len() {
            let Place { term, size, .. } = self.places[position];
            let now = term.size(domain);
            if now != context.get(size) {
                context.set(size, now);
                if self.drop_rows(position, domain, context)? {
                    (losers, loser) = (losers + 1, position);
                }
            }
        }
        let mut open = 0;
        for position in 0..self.places.len() {
            let Place { term, size, .. } = self.places[position];
            if context.get(size) == 1 {
                continue;
            }
            // A term's own losses take no row from the values that it keeps.
            if losers > 1 || (losers == 1 && position != loser) {
                self.drop_values(position, domain, context)?;
            }
            if !self.holes {
                let (codes, values) = (&self.places[position].codes, &self.table.columns[position].values);
                let (first, last) = codes.first(context).zip(codes.last(context)).ok_or(Failure)?;
                term.raise(domain, values[first])?;
                term.cap(domain, values[last])?;
            }
            let now = term.size(domain);
            if self.independent && now != context.get(size) {
                context.set(size, now);
            }
            open += usize::from(now > 1);
        }
        Ok(match self.independent {
            true if open <= usize::from(self.holes) => Status::Entailed,
            true => Status::Fixpoint,
            false => Status::Open,
        })
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
