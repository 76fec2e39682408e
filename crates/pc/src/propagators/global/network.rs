//! Assigning terms to slots that each take between two numbers of them, on rows of bits.
//!
//! Given one assignment, a term can move to another slot just if the two lie on a cycle of moves, which may pass
//! through a *sink* that takes from slots with room and gives to slots with a surplus.

use lattice_core::{Failure, Outcome};

use super::bits::{has, insert, ones};
use crate::Context;

/// No slot, or no term.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Slot {
    load: u32,
    least: u32,
    most: u32,
    /// The term by which the latest search reached the slot.
    parent: u32,
}

#[derive(Default)]
pub(super) struct Network {
    words: usize,
    /// For each term, the slots that it may take.
    rows: Vec<u64>,
    /// For each term its slot: a hint before `solve`, and an assignment after it.
    pub(super) assigned: Vec<u32>,
    slots: Vec<Slot>,
    /// The slots with room, with a surplus, and with too few terms.
    spare: Vec<u64>,
    surplus: Vec<u64>,
    short: Vec<u64>,
    /// After `solve`, the slots that could take one more term.
    pub(super) roomy: Vec<u64>,
    reached: [Vec<u64>; 2],
    pending: Vec<u32>,
    unsettled: Vec<u32>,
}

fn refill<T: Clone>(items: &mut Vec<T>, length: usize, value: T) {
    items.clear();
    items.resize(length, value);
}

impl Network {
    /// Starts anew with no term, and `64 · words` slots that each take at most one.
    pub(super) fn reset(&mut self, words: usize) {
        self.words = words;
        self.rows.clear();
        self.assigned.clear();
        refill(&mut self.slots, 64 * words, Slot { load: 0, least: 0, most: 1, parent: NONE });
        refill(&mut self.spare, words, u64::MAX);
        let [forward, backward] = &mut self.reached;
        for set in [&mut self.surplus, &mut self.short, &mut self.roomy, forward, backward] {
            refill(set, words, 0);
        }
    }

    pub(super) fn limit(&mut self, slot: usize, least: u32, most: u32) {
        (self.slots[slot].least, self.slots[slot].most) = (least, most);
        self.load(slot, 0);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, row: impl Iterator<Item = u64>, hint: u32) {
        self.rows.extend(row);
        self.assigned.push(hint);
    }

    #[inline(always)]
    pub(super) fn row(&self, term: usize) -> &[u64] {
        &self.rows[term * self.words..][..self.words]
    }

    /// Leaves in each row the slots that the term takes in some assignment. Says whether it got to the end.
    pub(super) fn solve(&mut self, context: &mut Context) -> Outcome<bool> {
        if self.words == 1 { self.solve_in::<true>(context) } else { self.solve_in::<false>(context) }
    }

    #[inline(always)]
    fn load(&mut self, slot: usize, change: i32) {
        let Slot { load, least, most, .. } = &mut self.slots[slot];
        *load = load.wrapping_add_signed(change);
        let put = |set: &mut [u64], present: bool| {
            set[slot / 64] = set[slot / 64] & !(1 << (slot % 64)) | u64::from(present) << (slot % 64);
        };
        put(&mut self.spare, load < most);
        put(&mut self.surplus, load > least);
        put(&mut self.short, load < least);
    }

    /// `ONE` says that a row is one word, so that the loops over words vanish.
    fn solve_in<const ONE: bool>(&mut self, context: &mut Context) -> Outcome<bool> {
        let terms = self.assigned.len();
        for term in 0..terms {
            let hint = self.assigned[term] as usize;
            if hint < self.slots.len() && has(self.row(term), hint) && has(&self.spare, hint) {
                self.load(hint, 1);
            } else {
                self.assigned[term] = NONE;
            }
        }
        for term in 0..terms {
            if self.assigned[term] == NONE {
                self.augment::<ONE>(term as u32, context)?;
                if context.should_stop(1) {
                    return Ok(false);
                }
            }
        }
        while self.short.iter().any(|bits| *bits != 0) {
            self.augment::<ONE>(NONE, context)?;
            if context.should_stop(1) {
                return Ok(false);
            }
        }
        self.unsettled.clear();
        self.unsettled.extend(0..terms as u32);
        self.reached[0].copy_from_slice(&self.surplus);
        self.reached[1].copy_from_slice(&self.spare);
        self.settle::<ONE>(context);
        self.roomy.copy_from_slice(&self.reached[1]);
        while let Some(&term) = self.unsettled.first() {
            if context.should_stop(1) {
                return Ok(false);
            }
            for set in &mut self.reached {
                set.fill(0);
                insert(set, self.assigned[term as usize] as usize);
            }
            self.settle::<ONE>(context);
        }
        Ok(true)
    }

    /// Moves terms along a path: from the unassigned `source` to a slot with room or, if there is no source, from
    /// a slot with a surplus to one with too few.
    fn augment<const ONE: bool>(&mut self, source: u32, context: &mut Context) -> Outcome {
        let words = if ONE { 1 } else { self.words };
        let Self { rows, assigned, slots, pending, reached: [reached, _], .. } = self;
        let row = |term: u32| &rows[term as usize * words..][..words];
        let (start, goal) =
            if source == NONE { (&self.surplus[..], &self.short) } else { (row(source), &self.spare) };
        reached.fill(0);
        let mut enter = |reached: &mut [u64], row: &[u64], parent: u32| {
            (0..words).find_map(|word| {
                let new = row[word] & !reached[word];
                reached[word] |= new;
                let end = ones(word, new & goal[word]).next();
                match end {
                    Some(end) => slots[end].parent = parent,
                    None => ones(word, new).for_each(|slot| slots[slot].parent = parent),
                }
                end
            })
        };
        let mut end = enter(reached, start, source);
        if end.is_none() {
            pending.clear();
            pending.extend((0..assigned.len() as u32).filter(|term| assigned[*term as usize] != NONE));
        }
        let mut slot = loop {
            if let Some(end) = end {
                break end;
            }
            let before = pending.len();
            context.spend(before * words);
            pending.retain(|term| {
                let moves = end.is_none() && has(reached, assigned[*term as usize] as usize);
                if moves {
                    end = enter(reached, row(*term), *term);
                }
                !moves
            });
            if pending.len() == before {
                return Err(Failure);
            }
            pending.reverse();
        };
        self.load(slot, 1);
        loop {
            let term = self.slots[slot].parent;
            if term == NONE {
                self.load(slot, -1);
                return Ok(());
            }
            match std::mem::replace(&mut self.assigned[term as usize], slot as u32) {
                NONE => return Ok(()),
                left => slot = left as usize,
            }
        }
    }

    /// Closes the two reached sets, forward and backward. What they share is a strongly connected component, to
    /// which its terms are confined.
    #[inline(always)]
    fn settle<const ONE: bool>(&mut self, context: &mut Context) {
        let words = if ONE { 1 } else { self.words };
        let Self { rows, assigned, pending, unsettled, reached: [forward, backward], .. } = self;
        let (forward, backward) = (&mut forward[..words], &mut backward[..words]);
        let slot = |term: u32| assigned[term as usize] as usize;
        let row = |term: u32| &rows[term as usize * words..][..words];
        close(pending, unsettled, words, context, |term| {
            let joins = row(term).iter().zip(&*backward).any(|(row, set)| row & set != 0);
            backward[if ONE { 0 } else { slot(term) / 64 }] |= u64::from(joins) << (slot(term) % 64);
            joins
        });
        close(pending, unsettled, words, context, |term| {
            let joins = has(forward, slot(term));
            if joins {
                (0..words).for_each(|word| forward[word] |= row(term)[word] & backward[word]);
            }
            joins || !has(backward, slot(term))
        });
        unsettled.retain(|term| {
            let inside = has(forward, slot(*term)) && has(backward, slot(*term));
            if inside {
                let row = &mut rows[*term as usize * words..][..words];
                (0..words).for_each(|word| row[word] &= forward[word] & backward[word]);
            }
            !inside
        });
    }
}

/// Offers the terms to `absorb` until it takes no more. Passes go to and fro, which suits a path in either order.
#[inline(always)]
pub(super) fn close(
    pending: &mut Vec<u32>,
    terms: &[u32],
    words: usize,
    context: &mut Context,
    mut absorb: impl FnMut(u32) -> bool,
) {
    pending.clear();
    pending.extend(terms.iter().filter(|term| !absorb(**term)));
    let mut before = terms.len();
    context.spend(before * words);
    while !pending.is_empty() && pending.len() < before {
        before = pending.len();
        context.spend(before * words);
        pending.reverse();
        pending.retain(|term| !absorb(*term));
    }
}
