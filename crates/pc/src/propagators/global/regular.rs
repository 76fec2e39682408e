//! The regular constraint: the terms spell a word that an automaton accepts.
//!
//! It follows Pesant, *A Regular Language Membership Constraint for Finite Sequences of Variables* (2004). The
//! automaton is unrolled into one layer of states between each two letters, and a state stays while some accepted
//! word passes through it.

use lattice_core::global::Automaton;
use lattice_core::{Atom, Domain, Failure, Outcome, Reason};

use super::alphabet::Alphabet;
use super::argument::are_independent;
use super::bits::{ReversibleBitset, has, insert, ones};
use super::explanations::is_free;
use crate::propagators::specialised::Operand;
use crate::words::Words;
use crate::{Context, Cost, Propagator, Reversible, Status};

/// The symbols of one block that lead to one state.
struct Arrow {
    to: u32,
    block: u32,
    symbols: u64,
}

pub(crate) struct Regular {
    letters: Box<[Operand]>,
    /// The letter at each position among the variables.
    owners: Box<[usize]>,
    /// The size of each letter when it was last revised.
    sizes: Box<[Reversible]>,
    /// The states before each letter, and after the last.
    layers: Box<[ReversibleBitset]>,
    /// The letters that have changed, or beside which a layer has.
    stale: ReversibleBitset,
    alphabet: Alphabet,
    arrows: Box<[Arrow]>,
    start: usize,
    is_accepting: Box<[bool]>,
    /// Where the arrows of each state start, and where the last end.
    starts: Box<[u32]>,
    /// The symbols and next states that one revision may use, and those that it has used.
    scratch: [Box<[u64]>; 4],
    holes: bool,
    independent: bool,
}

impl Regular {
    /// There is at least one letter. With `holes`, the letters lie among the symbols.
    pub(crate) fn new(
        domain: &dyn Words,
        letters: &[Operand],
        automaton: &Automaton,
        holes: bool,
        context: &mut Context,
    ) -> Self {
        let (transitions, states) = (automaton.transitions(), automaton.states());
        let alphabet = Alphabet::new(transitions.iter().map(|(_, symbol, _)| *symbol));
        let (mut arrows, mut starts) = (Vec::<Arrow>::new(), Vec::new());
        for &(from, symbol, to) in transitions {
            let Some(slot) = alphabet.slot(symbol) else { continue };
            let (to, block, symbols) = (to as u32, (slot / 64) as u32, 1 << (slot % 64));
            match arrows.last_mut() {
                Some(last) if starts.len() > from && (last.to, last.block) == (to, block) => {
                    last.symbols |= symbols
                }
                _ => {
                    starts.resize(from + 1, arrows.len() as u32);
                    arrows.push(Arrow { to, block, symbols });
                }
            }
        }
        starts.resize(states + 1, arrows.len() as u32);
        let layers: Box<[ReversibleBitset]> =
            (0..=letters.len()).map(|_| ReversibleBitset::full(states, context)).collect();
        for state in 0..states {
            layers[0].set(state, state == automaton.start(), context);
            layers[letters.len()].set(state, automaton.is_accepting(state), context);
        }
        let (blocks, words) = (alphabet.0.len(), layers[0].words());
        Self {
            letters: letters.into(),
            owners: (0..letters.len()).filter(|at| letters[*at].variable().is_some()).collect(),
            sizes: letters.iter().map(|_| context.reversible(0)).collect(),
            stale: ReversibleBitset::full(letters.len(), context),
            arrows: arrows.into(),
            start: automaton.start(),
            is_accepting: (0..states).map(|state| automaton.is_accepting(state)).collect(),
            starts: starts.into(),
            scratch: [blocks, words, blocks, words].map(|length| vec![0; length].into()),
            independent: are_independent(domain, letters.iter().copied()),
            layers,
            alphabet,
            holes,
        }
    }

    /// Keeps the values of one letter, and the states on its two sides, that some transition joins.
    fn revise<D: Domain>(&mut self, at: usize, domain: &mut D, context: &mut Context) -> Outcome {
        let (letter, before, after) = (self.letters[at], &self.layers[at], &self.layers[at + 1]);
        let [symbols, targets, used_symbols, used_targets] = &mut self.scratch;
        for (position, block) in self.alphabet.0.iter().enumerate() {
            (symbols[position], used_symbols[position]) = (letter.window(domain, block.base), 0);
        }
        for word in 0..after.words() {
            (targets[word], used_targets[word]) = (after.word(word, context), 0);
        }
        let mut work = 0;
        for word in 0..before.words() {
            let mut kept = 0;
            for state in ones(word, before.word(word, context)) {
                let arrows = &self.arrows[self.starts[state] as usize..self.starts[state + 1] as usize];
                work += arrows.len();
                for arrow in arrows {
                    let usable = arrow.symbols & symbols[arrow.block as usize];
                    if usable != 0 && has(targets, arrow.to as usize) {
                        used_symbols[arrow.block as usize] |= usable;
                        insert(used_targets, arrow.to as usize);
                        kept |= 1 << (state % 64);
                    }
                }
            }
            if before.set_word(word, kept, context) && at > 0 {
                self.stale.set(at - 1, true, context);
            }
        }
        context.spend(work);
        let (low, high) = self.alphabet.ends(used_symbols).ok_or(Failure)?;
        for (word, used) in used_targets.iter().enumerate() {
            if after.set_word(word, *used, context) && at + 1 < self.letters.len() {
                self.stale.set(at + 1, true, context);
            }
        }
        if self.holes {
            for (position, block) in self.alphabet.0.iter().enumerate() {
                letter.exclude_all(domain, block.base, symbols[position] & !used_symbols[position])?;
            }
        } else {
            letter.raise(domain, low)?;
            letter.cap(domain, high)?;
        }
        if self.independent {
            context.set(self.sizes[at], letter.size(domain));
        }
        Ok(())
    }
}

impl<D: Domain> Propagator<D> for Regular {
    fn explain(&mut self, reason: &mut dyn Reason) -> bool {
        let (states, blocks) = (self.is_accepting.len(), &self.alphabet.0);
        let symbol = |block: usize, bit: usize| blocks[block].base + bit as i64;
        let arrows =
            |state: usize| &self.arrows[self.starts[state] as usize..self.starts[state + 1] as usize];
        let left = |letter: &Operand| {
            blocks.iter().map(|block| letter.left(block.base, reason) & block.bits).collect()
        };
        let left: Vec<Vec<u64>> = self.letters.iter().map(left).collect();
        // The states before each letter from which a word can still be finished, from the last letter back.
        let mut alive = vec![self.is_accepting.to_vec()];
        for symbols in left.iter().rev() {
            let next = &alive[alive.len() - 1];
            let leads_on =
                |arrow: &Arrow| arrow.symbols & symbols[arrow.block as usize] != 0 && next[arrow.to as usize];
            alive.push((0..states).map(|state| arrows(state).iter().any(leads_on)).collect());
        }
        if alive.pop().is_none_or(|first| first[self.start]) {
            return false;
        }
        // Only the lost symbols that would lead from a dead state to a live one are blamed (Gange, Stuckey and
        // Szymanek, *MDD Propagators with Explanation*, 2011).
        let mut reached = vec![self.start];
        for ((letter, left), alive) in self.letters.iter().zip(&left).zip(alive.iter().rev()) {
            let mut barred = vec![0; blocks.len()];
            let leaving = || reached.iter().flat_map(|state| arrows(*state));
            leaving()
                .filter(|arrow| alive[arrow.to as usize])
                .for_each(|arrow| barred[arrow.block as usize] |= arrow.symbols);
            for (block, barred) in barred.iter_mut().enumerate() {
                for bit in ones(0, blocks[block].bits & !left[block]) {
                    match *barred >> bit & 1 == 1 {
                        true => letter.blame(Atom::not_equal, symbol(block, bit), reason),
                        false => {
                            *barred |=
                                u64::from(is_free(*letter, Atom::not_equal, symbol(block, bit), reason))
                                    << bit
                        }
                    }
                }
            }
            let open = leaving().filter(|arrow| arrow.symbols & !barred[arrow.block as usize] != 0);
            reached = open.map(|arrow| arrow.to as usize).collect();
            reached.sort_unstable();
            reached.dedup();
        }
        true
    }

    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        // States that cannot be reached go in one sweep forward, and dead ends in one sweep back.
        let mut from = 0;
        while let Some(at) = self.stale.first_from(from, context).or_else(|| self.stale.last(context)) {
            if context.should_stop(1) {
                return Ok(Status::Open);
            }
            self.stale.set(at, false, context);
            self.revise(at, domain, context)?;
            from = at + 1;
        }
        Ok(if self.independent { Status::Fixpoint } else { Status::Open })
    }

    fn cost(&self) -> Cost {
        Cost::High
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn notify(&mut self, position: usize, domain: &D, context: &mut Context) -> bool {
        let at = self.owners[position];
        let has_changed = self.letters[at].size(domain) != context.get(self.sizes[at]);
        if has_changed {
            self.stale.set(at, true, context);
        }
        has_changed
    }
}
